"""A small step in which two trips exchange their patients, with or without the hospitals.

A queue makes the estimates that guide an insertion rough. This step needs none, and costs little.
"""

from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.beds import admits, book
from goldenhour.solvers.lns.route import begin_visit, may_carry, mend, position_of
from goldenhour.solvers.lns.solution import back_up, open_route
from goldenhour.solvers.lns.state import Record, State
from goldenhour.solvers.rng import uniform

_WITH_HOSPITALS = 0.5


@inner
def swap_trips(state: State, casualty: int, other: int) -> bool:
    """Return whether it was made. That needs each to have a trip of their own."""
    route, other_route = state.people[casualty].route, state.people[other].route
    if route == NOBODY or other_route == NOBODY or casualty == other:
        return False
    position, other_position = (
        position_of(state, route, casualty),
        position_of(state, other_route, other),
    )
    one, two = state.visits[route, position], state.visits[other_route, other_position]
    if not (_rides_alone(one) and _rides_alone(two)):
        return False
    person, partner = state.people[casualty], state.people[other]
    if not (may_carry(state, route, partner) and may_carry(state, other_route, person)):
        return False
    hospital, other_hospital = one.hospital + 0, two.hospital + 0
    if uniform(state.step) < _WITH_HOSPITALS:
        hospital, other_hospital = other_hospital, hospital
    if not _rebook(state, one, two, hospital, other_hospital):
        return False
    open_route(state, route)
    open_route(state, other_route)
    back_up(state, route)
    back_up(state, other_route)
    begin_visit(state, one, other, hospital, True)
    begin_visit(state, two, casualty, other_hospital, True)
    if route == other_route:
        mend(state, route, min(position, other_position), max(position, other_position))
    else:
        mend(state, route, position, position)
        mend(state, other_route, other_position, other_position)
    return True


@inlined
def _rides_alone(visit: Record) -> bool:
    return bool(visit.closes and visit.aboard == 1)


@inlined
def _rebook(state: State, one: Record, two: Record, hospital: int, other_hospital: int) -> bool:
    """Book each visit's new hospital for the other's patient, unless either is refused."""
    person, partner = state.people[two.casualty], state.people[one.casualty]
    book(state, one.hospital, one.colour, -1)
    book(state, two.hospital, two.colour, -1)
    if admits(state, hospital, person):
        book(state, hospital, person.colour, 1)
        if admits(state, other_hospital, partner):
            book(state, other_hospital, partner.colour, 1)
            return True
        book(state, hospital, person.colour, -1)
    book(state, one.hospital, one.colour, 1)
    book(state, two.hospital, two.colour, 1)
    return False
