"""Times a route, and notes at each visit what makes a trial insertion take constant time."""

from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.state import PEAKS, Record, State

ON_TIME = 0


@inner
def retime(state: State, route: int, first: int, last: int) -> int:
    """Time a route in which only the visits from `first` to `last` are new or changed.

    Return ON_TIME, or else the position of the first visit that is late or has no road.
    """
    first, last = max(first, 1), min(last + 1, state.routes[route].length)
    _look_up_legs(state, route, first, last)
    fault = _time_forwards(state, route, first)
    if fault == ON_TIME:
        _limit_backwards(state, route, last)
        if state.costs.counts_time:
            _note_finishes(state, route)
    return fault


@inlined
def drive_to(state: State, visit: Record, origin: int) -> int:
    """Return the drive to a visit, which is none if it is the end mark."""
    return 0 if visit.casualty == NOBODY else int(state.reach[visit.casualty, origin])


@inlined
def arrival(visit: Record, free: int, drive: int) -> int:
    """Return when a visit, or a person, is reached by an ambulance that is free at some time."""
    return int((free if free > visit.reported_at else visit.reported_at) + drive)


@inlined
def room_between(before: Record, after: Record) -> int:
    """Return the most that a trip between two visits could take."""
    return int(after.latest - after.least_fetch - before.free)


@inlined
def scene_of(state: State, casualty: int) -> int:
    """Return the column of `reach` for setting off from a casualty."""
    return len(state.sites) + len(state.serves) + casualty


@inlined
def _look_up_legs(state: State, route: int, first: int, last: int) -> None:
    visits = state.visits[route]
    for position in range(first, last + 1):
        visit = visits[position]
        visit.drive = state.reach[visit.casualty, visits[position - 1].origin]
        if visit.closes and visit.hospital != NOBODY:
            handover = state.sites[visit.hospital].handover
            visit.origin = visit.hospital
            visit.delivery = state.carry[visit.casualty, visit.hospital] + handover
        else:
            visit.origin, visit.delivery = scene_of(state, visit.casualty), 0


@inlined
def _time_forwards(state: State, route: int, first: int) -> int:
    summary, visits = state.routes[route], state.visits[route]
    before = visits[first - 1]
    clock, waited = before.free + 0, before.waited + 0
    aboard, unloading, due = 0, 0, NO_LIMIT
    if not before.closes:
        aboard, unloading, due = before.aboard, before.unloading, before.due
    for position in range(first, summary.length + 1):
        visit = visits[position]
        if visit.reported_at > clock:
            waited += visit.reported_at - clock
            clock = visit.reported_at
        clock += visit.drive
        if clock > visit.reach_hard:
            return position
        visit.arrive, visit.waited = clock, waited
        clock += visit.on_scene
        aboard += visit.hospital != NOBODY
        unloading += visit.handover
        due = min(due, visit.deadline)
        visit.leave, visit.aboard, visit.unloading, visit.due = clock, aboard, unloading, due
        if visit.closes:
            clock += visit.delivery + unloading
            if clock > due:
                return position
            aboard, unloading, due = 0, 0, NO_LIMIT
        visit.free = clock
    end = visits[summary.length + 1]
    end.casualty, end.hospital, end.latest = NOBODY, NOBODY, NO_LIMIT
    end.drive, end.least_fetch, end.reported_at = 0, 0, 0
    end.arrive, end.waited = clock, waited
    summary.busy = clock - visits[0].free - waited
    return ON_TIME


@inlined
def _limit_backwards(state: State, route: int, last: int) -> None:
    """Set each `latest` as if its trip began there, which is so once an insertion splits it."""
    visits = state.visits[route]
    while not visits[last].closes:
        last += 1
    set_off_by = visits[last + 1].latest - visits[last + 1].drive
    by_arrivals, due, span = 0, 0, 0
    for position in range(last, 0, -1):
        visit = visits[position]
        if visit.closes:
            due, by_arrivals, span = set_off_by, NO_LIMIT, visit.delivery
        else:
            by_arrivals -= visits[position + 1].drive + visit.on_scene
            span += visits[position + 1].drive
        span += visit.on_scene + visit.handover
        due = min(due, visit.deadline)
        by_arrivals = min(by_arrivals, visit.reach_hard)
        visit.latest = latest = min(due - span, by_arrivals)
        set_off_by = latest - visit.drive


@inlined
def _note_finishes(state: State, route: int) -> None:
    summary = state.routes[route]
    for peak in range(PEAKS):
        summary.finish[peak] = 0
    lateness, done = 0.0, 0
    for position in range(summary.length, 0, -1):
        visit = state.visits[route, position]
        person = state.people[visit.casualty]
        if visit.closes:
            done = visit.free
        if person.peak != NOBODY and done > summary.finish[person.peak]:
            summary.finish[person.peak] = done
        lateness += person.late_cost * max(0.0, visit.arrive - person.reach_soft)
    summary.lateness = lateness
