"""Follows `Score.rank` from step to step, and keeps the best plan seen."""

from goldenhour.arrays import Floats, Table
from goldenhour.core.columns import NOBODY, RED, YELLOW
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.costs import changes_order
from goldenhour.solvers.lns.state import RANK_FIELDS, State

# One order serves all objectives: under `saved` TIME is 0, and under the others COLOUR is.
PINS, WEIGHT, TIME, ORDERS, COLOUR, DRIVING = range(RANK_FIELDS)
_RED_OVER_YELLOW = 1 << 20
# Finer than a plan's value is given, and coarser than the noise of adding in another order.
_TIME_STEPS_PER_SECOND = 1e5


@inlined
def rerank(state: State, route: int) -> None:
    summary, total = state.routes[route], state.standing.rank
    pins, weight, colour, driving = 0, 0.0, 0, 0
    for position in range(1, summary.length + 1):
        visit = state.visits[route, position]
        person = state.people[visit.casualty]
        driving += visit.drive
        if visit.closes and person.transport:
            driving += visit.delivery - state.sites[visit.hospital].handover
        pins += person.pinned
        weight += person.weight
        if person.weight > 0 and not state.costs.counts_time:
            colour += _RED_OVER_YELLOW * (person.colour == RED) + (person.colour == YELLOW)
    share = (
        float(pins),
        weight,
        0.0,
        -1.0 * changes_order(state, route),
        float(colour),
        -float(driving),
    )
    for field in range(RANK_FIELDS):
        total[field] += share[field] - summary.rank[field]
        summary.rank[field] = share[field]
    summary.differs_from_best = True


@inner
def keep_if_best(state: State) -> bool:
    """Return whether the plan is better than any before it, and if so copy it."""
    standing = state.standing
    if state.costs.counts_time:
        standing.rank[TIME] = -round(_time_value(state) * _TIME_STEPS_PER_SECOND)
    if not _outranks(standing.rank, standing.best_rank):
        return False
    for field in range(RANK_FIELDS):
        standing.best_rank[field] = standing.rank[field]
    standing.improvements += 1
    for route in range(len(state.serves)):
        if state.routes[route].differs_from_best:
            state.routes[route].differs_from_best = False
            write_stops(state, route, state.best)
    return True


@inlined
def write_stops(state: State, route: int, table: Table) -> None:
    count = 0
    for position in range(1, state.routes[route].length + 1):
        visit = state.visits[route, position]
        count += 1
        table[route, count] = visit.casualty
        if visit.closes and visit.hospital != NOBODY:
            count += 1
            table[route, count] = ~visit.hospital
    table[route, 0] = count


@inlined
def _outranks(rank: Floats, other: Floats) -> bool:
    for field in range(RANK_FIELDS):
        if rank[field] != other[field]:
            return bool(rank[field] > other[field])
    return False


@inlined
def _time_value(state: State) -> float:
    value = 0.0
    for peak in range(state.costs.peaks):
        last = 0.0
        for route in range(len(state.serves)):
            last = max(last, state.routes[route].finish[peak])
        value += state.costs.peak_weight[peak] * last
    for route in range(len(state.serves)):
        value += state.routes[route].lateness
    return value
