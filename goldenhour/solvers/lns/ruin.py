"""Opens a few related routes, and takes some of their casualties out."""

from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.chance import below, uniform
from goldenhour.solvers.lns.edits import add_to_pool, mend, position_of, remove
from goldenhour.solvers.lns.journal import back_up, open_route
from goldenhour.solvers.lns.related import anyone, someone_related
from goldenhour.solvers.lns.state import Record, State
from goldenhour.solvers.lns.tails import cross_routes


@inlined
def ruin(state: State) -> None:
    step, tuning = state.step, state.tuning
    seed = anyone(state)
    if state.standing.unserved > 0 and uniform(step) < tuning.unserved_seed:
        seed = state.unserved[below(step, state.standing.unserved)]
    strings, draws = 1 + below(step, tuning.strings), 1 + below(step, tuning.time_draws)
    crosses = state.people[seed].route != NOBODY and uniform(step) < tuning.crossing
    if crosses and cross_routes(state, seed, draws):
        strings = 0
    if uniform(step) < tuning.far_route:
        _open_far_route(state, seed)
    _gather(state, seed, strings, draws)


@inlined
def _gather(state: State, seed: int, strings: int, draws: int) -> None:
    """Meet the seed's neighbours. Pool the unserved, and open the routes of the others."""
    step, tuning = state.step, state.tuning
    newcomers, bystanders = 1 + below(step, tuning.newcomers), tuning.bystanders
    casualty = seed
    for _ in range(tuning.meetings):
        route = state.people[casualty].route
        if route == NOBODY:
            if newcomers > 0 and not _is_pooled(step, casualty):
                add_to_pool(step, casualty)
                newcomers -= 1
        elif strings > 0:
            if open_route(state, route):
                _cut_string(state, route, position_of(state, route, casualty), tuning.string_length)
                strings -= 1
        elif bystanders > 0:
            bystanders -= open_route(state, route)
        if strings + bystanders == 0 and (newcomers == 0 or state.standing.unserved == 0):
            break
        casualty = someone_related(state, seed, draws)


@inlined
def _open_far_route(state: State, casualty: int) -> None:
    """Open a route, however far away, that may serve a casualty. Make room if few others may."""
    person, fleet = state.people[casualty], len(state.serves)
    owed = person.promised_by != NOBODY and person.promised_by != person.route
    route = person.promised_by if owed else below(state.step, fleet)
    while not state.serves[route, person.crew]:
        route = (route + 1) % fleet
    opened = open_route(state, route)
    length, wanting = state.routes[route].length, person.route == NOBODY and person.choosy
    if opened and length > 0 and (owed or wanting):
        position = 1 if owed else 1 + below(state.step, length)
        _cut_string(state, route, position, length if person.pinned else state.tuning.string_length)


@inner
def _cut_string(state: State, route: int, position: int, longest: int) -> None:
    length = state.routes[route].length
    count = 1 + below(state.step, min(length, longest))
    first = min(max(1, position - below(state.step, count)), length - count + 1)
    back_up(state, route)
    remove(state, route, first, count)
    mend(state, route, first - 1, first - 1)


@inlined
def _is_pooled(step: Record, casualty: int) -> bool:
    found = False
    for slot in range(step.pooled):
        found |= step.pool[slot] == casualty
    return found
