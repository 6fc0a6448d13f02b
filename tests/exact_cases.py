"""Seeded cases for the exact solvers and the bounds, and a way to run a solver to its end."""

import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

from goldenhour.core import Bound, Routes, Score, judge, replay, visits_of
from goldenhour.solvers.control import Control
from tests.brute_force import holds, optimum
from tests.support import problem_of, random_scenario


class Result(NamedTuple):
    score: Score
    bounds: list[Bound]

    @property
    def proven(self):
        return any(bound.is_met_by(self.score) for bound in self.bounds)


def run(solve, problem, start=None, **control):
    """Return the best score and every bound, having checked each answer against the rules."""
    start = start or Routes.empty(problem.ambulance_count)
    scores, bounds = [judge(problem, start)], []
    for finding in solve(problem, start, Control(**control)):
        if isinstance(finding, Bound):
            bounds.append(finding)
            continue
        scores.append(judge(problem, finding))
        assert scores[-1] is not None
        if problem.objective.on_time_only:
            visits = visits_of(problem, finding)
            done = replay(problem, finding).depart[visits.last_stop]
            assert (done <= problem.casualties.deadline[visits.casualty]).all()
            assert problem.at_stake[visits.casualty].all()
    return Result(max(scores, key=lambda score: score.rank), bounds)


def mixed_case(seed, objective, casualties=4):
    """Every field. A third have a matrix, a fifth pins, and some report most casualties late."""
    rng = random.Random(seed)
    sizes = {"casualties": casualties, "ambulances": rng.choice([1, 2, 2, 3])}
    data = random_scenario(seed, **sizes, objective=objective, matrix=seed % 3 == 0)
    return _varied(data, rng)


def region_case(seed, casualties=6, *, at_hospital=False):
    """One hospital and single trips, with every other field."""
    rng = random.Random(seed)
    sizes = {"casualties": casualties, "ambulances": rng.choice([1, 2, 2, 3]), "hospitals": 1}
    data = random_scenario(seed, **sizes, matrix=seed % 3 == 0)
    data["hospitals"][0]["status"] = "open"
    for ambulance in data["ambulances"]:
        ambulance["seats"] = 1
        if at_hospital:
            ambulance.pop("x", None), ambulance.pop("y", None)
    for casualty in data["casualties"]:
        casualty["transport"] = True
    if at_hospital and "ids" in data["travel"]:
        data["travel"] = {"metric": "euclidean"}
    problem = _varied(data, rng)
    return all_reported(problem) if at_hospital else problem


def jobs_on(ambulances, jobs):
    """Return the region whose casualties have these (trip, deadline) pairs, in minutes."""
    return problem_of(
        {
            "format": "goldenhour/1",
            "hospitals": [{"id": "H", "x": 0, "y": 0}],
            "ambulances": [{"id": f"A{n}", "base": "H"} for n in range(ambulances)],
            "casualties": [
                {"id": f"C{n}", "x": trip / 2, "y": 0, "deadline": deadline}
                for n, (trip, deadline) in enumerate(jobs)
            ],
        }
    )


def _varied(data, rng):
    if rng.random() < 0.25:
        for casualty in data["casualties"]:
            casualty["reported_at"] = rng.choice([0, 10, 20])
            casualty["deadline"] += casualty["reported_at"]
    if rng.random() < 0.15:
        data["casualties"][0]["weight"] = 1 / 3
    if "triage" in data and rng.random() < 0.5:
        data["triage"]["red"] |= {"reach_soft": 3.21, "reach_hard": rng.uniform(5, 25)}
    problem = problem_of(data)
    if rng.random() < 0.2:
        pinned = np.array([rng.random() < 0.4 for _ in data["casualties"]])
        problem = replace(problem, casualties=problem.casualties._replace(pinned=pinned))
    return problem


def shuttle_case(seed, casualties=4):
    """`makespan` with single trips and nobody to wait for, and every other field."""
    rng = random.Random(seed)
    sizes = {"ambulances": rng.choice([1, 2, 2]), "hospitals": rng.choice([1, 2, 3])}
    data = random_scenario(
        seed, casualties=casualties, **sizes, objective="makespan", matrix=seed % 2 == 0
    )
    for ambulance in data["ambulances"]:
        ambulance["seats"] = 1
    for casualty in data["casualties"]:
        casualty["transport"] = True
    return all_reported(_varied(data, rng))


def all_reported(problem):
    known = problem.casualties._replace(reported_at=np.zeros(problem.casualty_count, np.int64))
    return replace(problem, casualties=known)


def pair_case(seed, casualties):
    """One or two ambulances at a region's hospital, with either weights or a lack of beds."""
    rng = random.Random(seed)
    sizes = {"casualties": casualties, "ambulances": rng.choice([1, 2, 2, 2]), "hospitals": 1}
    data = random_scenario(seed, **sizes, plain=True)
    for ambulance in data["ambulances"]:
        ambulance |= {"available_at": rng.choice([0, 0, 7]), "level": rng.choice(["bls", "als"])}
    for casualty in data["casualties"]:
        casualty["level"] = rng.choice(["bls"] * 5 + ["als"])
        casualty["weight"] = rng.choice([0, 0.5, 1, 3]) if seed % 2 else 1
    if not seed % 2:
        data["hospitals"][0]["beds"] = rng.randint(1, casualties)
    return problem_of(data)


def assert_exact(problem, *solvers):
    """The plan is the best that a solver may give, and the bound is the best of any plan."""
    best_answer = optimum(problem, stepping_stones=False).score
    best = optimum(problem, pins=False).score
    for solve in solvers:
        result = run(solve, problem)
        assert result.score.merit == pytest.approx(best_answer.merit)
        assert all(holds(bound, best) for bound in result.bounds)
        assert any(bound.is_met_by(best) for bound in result.bounds)
