"""Each ambulance's own travel times."""

import math

from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.state import State
from goldenhour.travel.base import NO_ROAD, ROUNDING_GUARD


@inlined
def fetch_time(state: State, route: int, casualty: int, origin: int) -> int:
    """Return the drive to a casualty. `origin` is a column of `State.reach`."""
    seconds = int(state.reach[casualty, origin])
    return (
        _own_time(state, route, casualty, origin, seconds) if state.costs.mixed_fleet else seconds
    )


@inlined
def delivery_time(state: State, route: int, casualty: int, hospital: int) -> int:
    """Return the drive to a hospital and its handover. Without a helipad there is no way by air."""
    seconds = int(state.carry[casualty, hospital])
    if state.costs.mixed_fleet:
        barred = state.routes[route].flies and not state.helipad[hospital]
        seconds = NO_ROAD if barred else _own_time(state, route, casualty, hospital, seconds)
    return seconds + int(state.sites[hospital].handover)


@inlined
def scene_of(state: State, casualty: int) -> int:
    """Return the column of `State.reach` for setting off from a casualty."""
    return len(state.sites) + len(state.serves) + casualty


@inner
def _own_time(state: State, route: int, casualty: int, other_end: int, by_road: int) -> int:
    vehicle = state.routes[route]
    seconds = int(state.flight[casualty, other_end]) if vehicle.flies else by_road
    if seconds >= NO_ROAD:
        return NO_ROAD
    return int(min(NO_ROAD, math.ceil(seconds / vehicle.speed - ROUNDING_GUARD)))
