"""Puts a casualty into a route, or takes one out."""

from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.beds import book, redirect
from goldenhour.solvers.lns.state import MOST_POOLED, Record, State
from goldenhour.solvers.lns.timing import ON_TIME, retime


@inlined
def begin_visit(state: State, visit: Record, casualty: int, hospital: int, closes: bool) -> None:
    person = state.people[casualty]
    visit.casualty, visit.hospital, visit.closes = casualty, hospital, closes
    visit.colour, visit.least_fetch = person.colour, person.least_fetch
    visit.deadline, visit.reach_hard = person.deadline, person.reach_hard
    visit.reported_at = person.reported_at
    visit.on_scene, visit.handover = person.on_scene, person.handover


@inlined
def take_offer(state: State, casualty: int) -> None:
    offer, person = state.offer, state.people[casualty]
    route, gap = offer.route, offer.gap
    visits = state.visits[route]
    if offer.joins_earlier:
        redirect(state, route, gap, offer.hospital)
        visits[gap].closes = False
    for position in range(state.routes[route].length + 1, gap, -1):
        visits[position + 1] = visits[position]
    state.routes[route].length += 1
    begin_visit(state, visits[gap + 1], casualty, offer.hospital, not offer.joins_later)
    book(state, offer.hospital, person.colour, 1)
    state.step.balance -= person.prize
    retime(state, route, gap + 1 - offer.joins_earlier, gap + 1)


@inner
def remove(state: State, route: int, first: int, count: int) -> None:
    """Move a string of visits to the pool. The route's times are stale until it is mended."""
    visits = state.visits[route]
    for position in range(first, first + count):
        visit = visits[position]
        book(state, visit.hospital, visit.colour, -1)
        state.step.balance += state.people[visit.casualty].prize
        add_to_pool(state.step, visit.casualty)
        if visit.closes:
            visits[first - 1].closes = True
    state.routes[route].length -= count
    for position in range(first, state.routes[route].length + 1):
        visits[position] = visits[position + count]


@inner
def mend(state: State, route: int, first: int, last: int) -> None:
    """Retime a route, moving to the pool whoever is now late. Even a removal can cause that."""
    while True:
        fault = retime(state, route, first, last)
        if fault == ON_TIME:
            return
        remove(state, route, fault, 1)
        first, last = min(first, fault - 1), max(last, fault)


@inlined
def add_to_pool(step: Record, casualty: int) -> None:
    """Note someone to be placed in this step. Those beyond the pool's size wait for another."""
    if step.pooled < MOST_POOLED:
        step.pool[step.pooled] = casualty
        step.pooled += 1


@inlined
def position_of(state: State, route: int, casualty: int) -> int:
    for position in range(1, state.routes[route].length + 1):
        if state.visits[route, position].casualty == casualty:
            return position
    return NOBODY
