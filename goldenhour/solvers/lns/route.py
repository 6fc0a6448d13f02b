"""One route: its times, the slack that it caches, and how visits are put in and taken out."""

from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.beds import book, redirect
from goldenhour.solvers.lns.care import loss_at
from goldenhour.solvers.lns.driving import delivery_time, fetch_time, scene_of
from goldenhour.solvers.lns.queues import has_queue
from goldenhour.solvers.lns.state import MOST_POOLED, PEAKS, Record, State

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
        if state.costs.counts_care:
            _note_losses(state, route, first)
    return fault


@inlined
def drive_to(state: State, route: int, visit: Record, origin: int) -> int:
    """Return the drive to a visit, which is none if it is the end mark."""
    return 0 if visit.casualty == NOBODY else fetch_time(state, route, visit.casualty, origin)


@inlined
def arrival(visit: Record, free: int, drive: int) -> int:
    """Return when a visit, or a person, is reached by an ambulance that is free at some time."""
    return int((free if free > visit.reported_at else visit.reported_at) + drive)


@inlined
def may_carry(state: State, route: int, person: Record) -> bool:
    """Return whether an ambulance has the crew and the seats for someone."""
    return bool(state.serves[route, person.crew] and person.seats <= state.routes[route].seats)


@inlined
def due_in(summary: Record, visit: Record) -> int:
    """Return by when a route must have handed over the casualty of a visit, or a person."""
    return int(min(visit.deadline, summary.available_until + visit.overtime))


@inlined
def room_between(before: Record, after: Record) -> int:
    """Return the most that a trip between two visits could take."""
    return int(after.latest - after.least_fetch - before.free)


@inlined
def left_after_waiting(delay: int, waiting: int) -> int:
    """Return what is left of a delay, or of a gain, after some waiting for reports."""
    return delay if waiting == 0 else max(0, delay - waiting)


@inner
def waiting_in(state: State, route: int) -> int:
    """Return the seconds from report to care, times urgency, summed over a route."""
    visits, total = state.visits[route], 0
    for position in range(1, state.routes[route].length + 1):
        visit = visits[position]
        total += visit.urgency * (visits[position + visit.to_close].free - visit.reported_at)
    return total


@inlined
def _look_up_legs(state: State, route: int, first: int, last: int) -> None:
    visits = state.visits[route]
    for position in range(first, last + 1):
        visit = visits[position]
        visit.drive = fetch_time(state, route, visit.casualty, visits[position - 1].origin)
        if visit.closes and visit.hospital != NOBODY:
            visit.origin = visit.hospital
            visit.delivery = delivery_time(state, route, visit.casualty, visit.hospital)
        else:
            visit.origin, visit.delivery = scene_of(state, visit.casualty), 0


@inlined
def _time_forwards(state: State, route: int, first: int) -> int:
    summary, visits = state.routes[route], state.visits[route]
    before = visits[first - 1]
    clock, waited = before.free + 0, before.waited + 0
    aboard, load, unloading, due = 0, 0, 0, NO_LIMIT
    if not before.closes:
        aboard, load, unloading, due = before.aboard, before.load, before.unloading, before.due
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
        load += visit.seats
        unloading += visit.handover
        due = min(due, due_in(summary, visit))
        visit.leave, visit.aboard, visit.unloading, visit.due = clock, aboard, unloading, due
        visit.load = load
        if visit.closes:
            clock += visit.delivery + unloading
            if clock > due:
                return position
            aboard, load, unloading, due = 0, 0, 0, NO_LIMIT
        visit.free = clock
    end = visits[summary.length + 1]
    end.casualty, end.hospital, end.latest = NOBODY, NOBODY, NO_LIMIT
    end.drive, end.least_fetch, end.reported_at, end.urgency_left = 0, 0, 0, 0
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
    by_arrivals, due, span, closing, urgency = 0, 0, 0, last, visits[last + 1].urgency_left + 0
    for position in range(last, 0, -1):
        visit = visits[position]
        if visit.closes:
            due, by_arrivals, span, closing = set_off_by, NO_LIMIT, visit.delivery, position
        else:
            by_arrivals -= visits[position + 1].drive + visit.on_scene
            span += visits[position + 1].drive
        span += visit.on_scene + visit.handover
        due = min(due, due_in(state.routes[route], visit))
        by_arrivals = min(by_arrivals, visit.reach_hard)
        visit.latest = latest = min(due - span, by_arrivals)
        set_off_by = latest - visit.drive
        urgency += visit.urgency
        visit.to_close, visit.urgency_left = closing - position, urgency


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


@inlined
def _note_losses(state: State, route: int, first: int) -> None:
    visits, length, trip = state.visits[route], state.routes[route].length, int(state.costs.trip)
    while not visits[first - 1].closes:
        first -= 1
    one, two = 0.0, 0.0
    visits[length + 1].risk_left[0] = visits[length + 1].risk_left[1] = 0
    for position in range(length, 0, -1):
        visit = visits[position]
        if position >= first:
            done = visits[position + visit.to_close].free
            visit.loss = 0.0
            if not has_queue(state, visit.hospital):
                visit.loss = loss_at(state, state.patients[visit.casualty], visit.hospital, done)
            if not state.costs.counts_reds:
                visit.risk[0] = cost_of_shift(state, visit, done, trip)
                visit.risk[1] = cost_of_shift(state, visit, done, 2 * trip)
        one, two = one + visit.risk[0], two + visit.risk[1]
        visit.risk_left[0], visit.risk_left[1] = one, two


@inlined
def cost_of_shift(state: State, visit: Record, done: int, shift: int) -> float:
    """Someone who waits for a bay loses nothing by a handover that is still before their turn."""
    patient = state.patients[visit.casualty]
    if not has_queue(state, visit.hospital):
        return float(loss_at(state, patient, visit.hospital, done + shift) - visit.loss)
    turn = patient.waits_until if patient.hospital == visit.hospital else 0
    before, after = max(turn, done), max(turn, done + shift)
    if before == after:
        return 0.0
    hospital = visit.hospital
    return loss_at(state, patient, hospital, after) - loss_at(state, patient, hospital, before)


@inlined
def begin_visit(state: State, visit: Record, casualty: int, hospital: int, closes: bool) -> None:
    person = state.people[casualty]
    visit.casualty, visit.hospital, visit.closes = casualty, hospital, closes
    visit.colour, visit.urgency = person.colour, person.urgency
    visit.least_fetch, visit.seats = person.least_fetch, person.seats
    visit.deadline, visit.reach_hard = person.deadline, person.reach_hard
    visit.reported_at, visit.overtime = person.reported_at, person.overtime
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
