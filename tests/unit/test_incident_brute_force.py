"""With patients aboard and orders priced, the search still finds the best plan of all."""

import random

import pytest

from goldenhour.core.ranking import judge
from goldenhour.model.plan import Delivery
from tests.brute_force import best_of_all
from tests.incidents import Desk, event
from tests.support import realistic_scenario


def closed_while_loaded(objective):
    """Yield tiny incidents in which a hospital closes as a crew is on its way there."""
    for seed in range(1000):
        shape = {"casualties": 3 + seed % 2, "ambulances": 2, "hospitals": 3}
        desk = Desk(realistic_scenario(seed, objective=objective, **shape), iterations=400)
        drives = [
            (before.depart, stop)
            for route in desk.plan.routes
            for before, stop in zip(route.stops, route.stops[1:], strict=False)
            if isinstance(stop, Delivery) and stop.arrive > before.depart + 1
        ]
        if drives:
            left, stop = random.Random(seed).choice(drives)
            desk.send(event("hospital", left + 0.5, id=stop.hospital, status="closed"))
            if desk.draft.planner.problem.aboard.any():
                yield seed, desk


@pytest.mark.parametrize("objective", ["saved", "survivors", "makespan", "triage"])
def test_the_plan_after_a_closure_equals_brute_force(objective):
    for _, (seed, desk) in zip(range(10), closed_while_loaded(objective), strict=False):
        problem, routes = desk.draft.planner.problem, desk.draft.routes(final=True)
        best = best_of_all(problem)
        assert judge(problem, routes).merit == pytest.approx(best.merit, abs=1e-5), seed
        assert not [note for note in desk.plan.notes if "failed" in note]
