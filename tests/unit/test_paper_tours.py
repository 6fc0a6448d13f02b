"""The encoding under the published searches, against the rules."""

import numpy as np
import pytest

from goldenhour.core import Routes, judge
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.baselines.papers.decode import DRIVING, MISSED, VALUE
from goldenhour.solvers.baselines.papers.moves import (
    INSERT,
    REVERSE,
    SWAP,
    Moves,
    cross,
    make_moves,
)
from goldenhour.solvers.baselines.papers.search import Search
from goldenhour.solvers.baselines.papers.tours import CUT, Tours, cut_at_random
from goldenhour.solvers.control import Control
from tests.support import problem_of, random_scenario


def random_tour(problem, seed):
    search = Search(problem, Routes.empty(problem.ambulance_count), Control(seed=seed))
    sequence = search.rng.permutation(problem.casualty_count)[None]
    return search, search.rate(cut_at_random(sequence, problem.ambulance_count, search.rng))


def tour(genes, hospital):
    return Tours(np.array([genes], np.int32), np.array([hospital], np.int32))


@pytest.mark.parametrize("matrix", [False, True])
@pytest.mark.parametrize("objective", ["makespan", "triage"])
def test_a_tour_costs_what_the_rules_say_of_its_routes(objective, matrix):
    for seed in range(60):
        data = random_scenario(
            seed, casualties=12, ambulances=3, objective=objective, matrix=matrix
        )
        problem = problem_of(data)
        search, rated = random_tour(problem, seed)
        score, cost = judge(problem, next(search.news())), rated.costs[0]
        assert (12 - cost[MISSED], cost[DRIVING]) == (score.served, score.driving)
        assert cost[VALUE] / 60 == pytest.approx(score.value)


def test_repair_finds_everyone_a_crew_and_leaves_no_usable_bed_empty():
    for seed in range(60):
        problem = problem_of(random_scenario(seed, casualties=12, ambulances=4, objective="triage"))
        search, rated = random_tour(problem, seed)
        genes, hospital = rated.tours.genes[0], rated.tours.hospital[0]
        casualties, drivers = genes[genes != CUT], np.cumsum(genes == CUT)[genes != CUT]
        assert sorted(casualties) == list(range(12))
        serves = problem.ambulances.serves[:, problem.casualties.crew[casualties]]
        assert (serves[drivers, np.arange(12)] == serves.any(axis=0)).all()

        spare, housed = problem.hospitals.colour_beds.copy(), hospital != NOBODY
        np.subtract.at(spare, (hospital[housed], problem.casualties.colour[housed]), 1)
        free = problem.hospitals.beds - np.bincount(hospital[housed], minlength=2)
        assert min(spare.min(), free.min()) >= 0
        has_bed = (spare.T > 0)[problem.casualties.colour] & (free > 0)
        assert not (has_bed & search.ground.admits)[~housed].any()


@pytest.mark.parametrize(
    ("kind", "expected"),
    [(SWAP, [3, 1, CUT, 2, 0]), (INSERT, [1, CUT, 2, 3, 0]), (REVERSE, [3, 2, CUT, 1, 0])],
)
def test_the_three_moves(kind, expected):
    moved = tour([0, 1, CUT, 2, 3], [0, 0, 0, 0])
    make_moves(moved, Moves(*np.array([[kind], [0], [4], [1]])), np.ones((4, 2), bool))
    assert moved.genes.tolist() == [expected]
    assert moved.hospital.tolist() == [[1, 0, 0, 0]]


def test_crossover_keeps_one_parents_span_and_cuts_and_takes_the_others_order():
    child, mate = tour([0, 1, 2, CUT, 3, 4], [0] * 5), tour([4, CUT, 2, 0, 1, 3], [1] * 5)
    cross(child, mate, np.array([[1, 2]]), np.empty(5, bool))
    assert child.genes.tolist() == [[4, 1, 2, CUT, 0, 3]]
    assert child.hospital.tolist() == [[1, 0, 0, 1, 1]]
