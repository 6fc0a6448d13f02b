from itertools import permutations

import pytest

from goldenhour.core import Routes, judge
from tests.brute_force import optimum
from tests.support import problem_of, random_scenario


@pytest.mark.parametrize("objective", ["saved", "makespan", "triage"])
@pytest.mark.parametrize("seed", range(4))
def test_it_equals_judging_every_string_of_stops(objective, seed):
    data = random_scenario(seed, casualties=2, hospitals=1, objective=objective, matrix=seed % 2)
    problem = problem_of(data)
    strings = {stops for length in range(5) for stops in permutations([0, 1, ~0, ~0], length)}
    scores = [
        judge(problem, Routes.from_lists([stops[:cut], stops[cut:]]))
        for stops in strings
        for cut in range(len(stops) + 1)
    ]
    depth = 2 if objective == "saved" else 3
    best = max(score.rank[:depth] for score in scores if score)
    assert optimum(problem).score.rank[:depth] == best


def test_a_weightless_casualty_can_bring_an_ambulance_nearer_before_a_report():
    problem = problem_of(
        {
            "format": "goldenhour/1",
            "hospitals": [{"id": "H", "x": 0, "y": 0}],
            "ambulances": [{"id": "A", "x": 20, "y": 0}],
            "casualties": [
                {"id": "stone", "x": 10, "y": 0, "deadline": 99, "weight": 0},
                {"id": "later", "x": 1, "y": 0, "deadline": 35, "reported_at": 30},
            ],
        }
    )
    assert optimum(problem).score.value == 1
    assert optimum(problem, stepping_stones=False).score.value == 0
