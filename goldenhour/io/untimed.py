"""Routes as other solvers write them: the order of the stops, with no times and no claims."""

from collections.abc import Mapping
from typing import Any

from goldenhour.core.build import build_problem
from goldenhour.core.plan_writer import read_routes
from goldenhour.core.timeline import replay
from goldenhour.model.plan import Missed, Plan, Visit
from goldenhour.model.scenario import Scenario


class UntimedPlan(Plan):
    """Its times and its value are 0 until `with_times` has seen its scenario."""


def is_untimed(data: Mapping[str, Any]) -> bool:
    try:
        stops = [stop for route in data["routes"] for stop in route["stops"]]
        return bool(stops) and not any(stop.keys() & {"arrive", "depart"} for stop in stops)
    except (TypeError, KeyError, AttributeError):
        return False


def padded(data: Mapping[str, Any]) -> dict[str, Any]:
    """Return untimed routes with all that a plan must have."""
    routes = []
    for route in data["routes"]:
        stops, aboard = [], list[Any]()
        for stop in route["stops"]:
            if "hospital" in stop:
                usual: dict[str, Any] = {"action": "deliver", "casualties": aboard}
                aboard = []
            else:
                usual = {"action": "pickup"}
                aboard += [stop.get("casualty")] * (stop.get("action") != "treat")
            stops.append({"arrive": 0, "depart": 0, **usual, **stop})
        routes.append({**route, "stops": stops})
    return {"unserved": [], **data, "value": 0, "bound": None, "routes": routes}


def with_times(scenario: Scenario, plan: Plan) -> Plan:
    """Return the plan with every stop as early as it can be, and everyone else unserved."""
    timeline = replay(build_problem(scenario), routes := read_routes(scenario, plan))
    first = {unit.id: int(routes.offsets[n]) for n, unit in enumerate(scenario.ambulances)}
    people, sites = ({r.id for r in group} for group in (scenario.casualties, scenario.hospitals))
    timed, seen = [], {entry.casualty for entry in plan.unserved}
    seen.update(stay.casualty for stay in plan.staying)
    for route in reversed(plan.routes):
        stops, at = [], first.pop(route.ambulance, None)
        for stop in route.stops:
            known = stop.casualty in people if isinstance(stop, Visit) else stop.hospital in sites
            seen.update([stop.casualty] if isinstance(stop, Visit) else [])
            if known and at is not None:
                times = {"arrive": timeline.arrive[at] / 60, "depart": timeline.depart[at] / 60}
                stop, at = stop.model_copy(update=times), at + 1
            stops.append(stop)
        timed.append(route.model_copy(update={"stops": tuple(stops)}))
    everyone = (record.id for group in (scenario.casualties, scenario.skipped) for record in group)
    others = (Missed(casualty=name) for name in everyone if name not in seen)
    return plan.model_copy(
        update={"routes": tuple(reversed(timed)), "unserved": (*plan.unserved, *others)}
    )
