"""Bounds for the whole problem: a cheap one at once, and tighter ones while time lasts."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from goldenhour.core import Bound, Problem, Routes, build_problem
from goldenhour.model.scenario import Scenario
from goldenhour.solvers import Findings, blind_to_stays
from goldenhour.solvers.bounds.care import care_bounds
from goldenhour.solvers.bounds.fastest import with_fastest_fleet
from goldenhour.solvers.bounds.finish import priced_finishes, quick_finish
from goldenhour.solvers.bounds.meter import Meter
from goldenhour.solvers.bounds.nearest import OutOfTimeError
from goldenhour.solvers.bounds.network import build_network, servable
from goldenhour.solvers.bounds.saved import saved_bounds
from goldenhour.solvers.bounds.served import most_served
from goldenhour.solvers.bounds.triage import triage_costs
from goldenhour.solvers.control import Control
from goldenhour.travel import NO_ROAD
from goldenhour.travel.zones import ZonedTravel

_WARM_UP_ITERATIONS = 1000
_MOST_ZONED_PAIRS = 2_000_000
_CARE_SHARE = 0.8
_DECIMALS = 6


@blind_to_stays
def solve(problem: Problem, start: Routes, control: Control) -> Findings:
    objective, best = problem.objective, None
    bounds = _bounds_in_worth if objective.maximises else _bounds_in_minutes
    with suppress(OutOfTimeError):
        for bound in bounds(with_fastest_fleet(_without_dear_zones(problem)), Meter(control)):
            if best is None or bound.tightness(objective) > best.tightness(objective):
                best = bound
                yield bound


def warm_up() -> None:
    scenario = {
        "format": "goldenhour/1",
        "triage": {"red": {"reach_soft": 1}},
        "hospitals": [{"id": "H", "x": 0, "y": 0}],
        "ambulances": [{"id": "A", "base": "H"}],
        "casualties": [{"id": f"C{n}", "x": n, "y": 2, "triage": "red"} for n in range(2)],
    }
    for objective in ("triage", "survivors"):
        problem = build_problem(Scenario.model_validate(scenario | {"objective": objective}))
        list(solve(problem, Routes.empty(1), Control(iterations=_WARM_UP_ITERATIONS)))


def _without_dear_zones(problem: Problem) -> Problem:
    """Zones only add time, so a bound may ignore them where they would take too long to apply."""
    others = problem.hospital_count + problem.casualty_count * problem.chained
    large = problem.casualty_count * others > _MOST_ZONED_PAIRS
    if large and isinstance(problem.travel, ZonedTravel):
        return replace(problem, travel=problem.travel.clear)
    return problem


def _bounds_in_worth(problem: Problem, meter: Meter) -> Iterator[Bound]:
    by_deadline = problem.objective.on_time_only
    if problem.queues or not by_deadline:
        yield from care_bounds(problem, meter, _CARE_SHARE if by_deadline else 1.0)
    if by_deadline:
        yield from saved_bounds(problem, meter)


def _bounds_in_minutes(problem: Problem, meter: Meter) -> Iterator[Bound]:
    network = build_network(problem, servable(problem), meter.control)
    possible = network.done < NO_ROAD
    served = most_served(problem, network.people[possible])
    if not served:
        yield Bound(0, served)
    elif problem.objective.by_colour:
        for cost in triage_costs(problem, network, possible, served, meter):
            yield Bound(_minutes(cost), served)
    else:
        yield Bound(_minutes(quick_finish(problem, network, possible, served)), served)
        for seconds in priced_finishes(problem, network, possible, served, meter, share=1):
            yield Bound(_minutes(seconds), served)


def _minutes(seconds: float) -> float:
    """Round as a plan's value is rounded, which keeps their order."""
    return round(float(seconds) / 60, _DECIMALS)
