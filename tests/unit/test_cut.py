import numpy as np
import pytest

from goldenhour.core import Routes, judge, merge
from goldenhour.core.columns import NO_LIMIT
from goldenhour.planning.append import append_on_time, append_rest
from goldenhour.planning.cut import Cutter
from tests.support import problem_of, random_scenario


def cuts(matrix):
    for seed in range(20):
        data = random_scenario(seed, casualties=80, ambulances=9, hospitals=6, matrix=matrix)
        problem = problem_of(data)
        routes = append_on_time(problem, Routes.empty(9))
        routes = routes.keep(routes.drivers() % 3 > 0)
        cutter = Cutter(problem, np.random.default_rng(seed))
        yield problem, routes, cutter.cut(routes, 1 + seed % 9, most_casualties=1000)


@pytest.mark.parametrize("matrix", [False, True])
def test_groups_share_out_everything_once(matrix):
    for problem, _, pieces in cuts(matrix):
        assert all(len(piece.ambulances) for piece in pieces)
        assert sorted(np.concatenate([p.ambulances for p in pieces])) == list(range(9))
        casualties = np.concatenate([piece.casualties for piece in pieces])
        assert sorted(casualties) == np.flatnonzero(problem.at_stake).tolist()
        beds = np.zeros(6, int)
        for piece in pieces:
            beds[piece.hospitals] += piece.beds
        limited = problem.hospitals.beds < NO_LIMIT
        assert (beds == problem.hospitals.beds)[limited].all()


@pytest.mark.parametrize("matrix", [False, True])
def test_groups_that_use_all_they_can_merge_without_overbooking(matrix):
    for problem, routes, pieces in cuts(matrix):
        answers = []
        for piece in pieces:
            part, start = piece.of(problem), piece.inward(routes)
            assert judge(part, start)
            answers.append((piece, append_rest(part, start)))
        assert judge(problem, merge(routes, answers)).served > len(routes.served())


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("matrix", [False, True])
def test_legs_copied_from_the_whole_are_the_pieces_own(plain, matrix):
    sizes = {"casualties": 40, "ambulances": 6, "hospitals": 4}
    problem = problem_of(random_scenario(1, **sizes, plain=plain, matrix=matrix))
    routes = append_on_time(problem, Routes.empty(6))
    for piece in Cutter(problem, np.random.default_rng(0)).cut(routes, 3, 100):
        assert all(map(np.array_equal, piece.with_legs_of(problem).legs, piece.of(problem).legs))
