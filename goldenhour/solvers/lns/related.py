"""Draws casualties who are near one another, in place and in time."""

from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.chance import below, mostly_low, uniform
from goldenhour.solvers.lns.state import NUMBER_MASK, State
from goldenhour.travel.base import NO_ROAD

_CELLS_TRIED = 4
# Even where neighbours are known, those who compete for a bed must sometimes meet.
_BY_HOSPITAL = 0.1


@inlined
def anyone(state: State) -> int:
    return int(state.cells[below(state.step, len(state.cells))])


@inlined
def _someone_near(state: State, casualty: int) -> int:
    step = state.step
    if state.neighbours.shape[1] > 0 and uniform(step) >= _BY_HOSPITAL:
        return int(state.neighbours[casualty, mostly_low(step, state.neighbours.shape[1])])
    for _ in range(_CELLS_TRIED if len(state.sites) else 0):
        rank = mostly_low(step, min(state.tuning.near_cells, len(state.sites)))
        site = state.sites[state.nearest[casualty, rank] & NUMBER_MASK]
        if site.cell_size > 0:
            return int(state.cells[site.cell_start + below(step, site.cell_size)])
    return anyone(state)


@inner
def someone_related(state: State, casualty: int, draws: int) -> int:
    """Return, of several who are near in place, the nearest in time."""
    moment = state.people[casualty].moment
    best, least = casualty, NO_ROAD
    for _ in range(draws):
        other = _someone_near(state, casualty)
        apart = abs(state.people[other].moment - moment)
        if other != casualty and apart < least:
            best, least = other, apart
    return best
