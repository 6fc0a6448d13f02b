"""A step works on a few open routes, and is then kept or undone."""

from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.beds import book_route
from goldenhour.solvers.lns.costs import route_cost
from goldenhour.solvers.lns.ranking import rerank
from goldenhour.solvers.lns.state import MOST_OPEN_ROUTES, State
from goldenhour.solvers.lns.timing import room_between


@inlined
def begin(state: State) -> None:
    state.step.opened, state.step.pooled, state.step.balance = 0, 0, 0.0


@inlined
def open_route(state: State, route: int) -> bool:
    """Let the step use a route. Return False if it already may, or has too many."""
    step = state.step
    for slot in range(step.opened):
        if step.routes[slot] == route:
            return False
    if step.opened == MOST_OPEN_ROUTES:
        return False
    step.routes[step.opened], step.backed_up[step.opened] = route, False
    step.opened += 1
    return True


@inner
def back_up(state: State, route: int) -> int:
    """Call this before each change to an open route. Return where the copy is."""
    step, slot = state.step, 0
    while step.routes[slot] != route:
        slot += 1
    if not step.backed_up[slot]:
        step.backed_up[slot] = True
        _copy_route(state, route, _backup(state, slot))
    return _backup(state, slot)


@inlined
def cost_of_step(state: State) -> float:
    step = state.step
    cost: float = step.balance
    for slot in range(step.opened):
        if step.backed_up[slot]:
            cost += route_cost(state, step.routes[slot]) - route_cost(state, _backup(state, slot))
    return cost


@inlined
def undo(state: State) -> None:
    step = state.step
    for slot in range(step.opened):
        if step.backed_up[slot]:
            route = step.routes[slot]
            book_route(state, route, -1)
            _copy_route(state, _backup(state, slot), route)
            book_route(state, route, 1)


@inlined
def commit(state: State) -> None:
    step = state.step
    for slot in range(step.opened):
        backup = _backup(state, slot)
        if step.backed_up[slot] and _is_same(state, step.routes[slot], backup):
            step.backed_up[slot] = False
        if step.backed_up[slot]:
            for position in range(1, state.routes[backup].length + 1):
                mark_unserved(state, state.visits[backup, position].casualty)
    for slot in range(step.opened):
        if step.backed_up[slot]:
            record_route(state, step.routes[slot])


@inner
def record_route(state: State, route: int) -> None:
    """Bring the lists and the rank up to date with a route that has changed."""
    visits = state.visits[route]
    room = room_between(visits[0], visits[1])
    for position in range(1, state.routes[route].length + 1):
        person = state.people[visits[position].casualty]
        if person.route == NOBODY and person.wanted:
            state.standing.unserved -= 1
            moved = state.unserved[state.standing.unserved]
            state.unserved[person.slot], state.people[moved].slot = moved, person.slot
        person.route, person.moment = route, visits[position].arrive
        room = max(room, room_between(visits[position], visits[position + 1]))
    state.routes[route].room = room
    rerank(state, route)


@inlined
def mark_unserved(state: State, casualty: int) -> None:
    person = state.people[casualty]
    person.route, person.moment = NOBODY, person.last_call
    if person.wanted:
        person.slot = state.standing.unserved
        state.unserved[person.slot] = casualty
        state.standing.unserved += 1


@inlined
def _backup(state: State, slot: int) -> int:
    return len(state.serves) + slot


@inlined
def _is_same(state: State, route: int, other: int) -> bool:
    for position in range(1, state.routes[route].length + 2):
        one, two = state.visits[route, position], state.visits[other, position]
        if one.casualty != two.casualty or (one.casualty != NOBODY and one.origin != two.origin):
            return False
    return True


@inlined
def _copy_route(state: State, source: int, target: int) -> None:
    state.routes[target] = state.routes[source]
    originals, copies = state.visits[source], state.visits[target]
    for position in range(1, state.routes[source].length + 2):
        copies[position] = originals[position]
