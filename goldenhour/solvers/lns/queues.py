"""The hospitals' queues, run again exactly wherever a step has changed an arrival."""

from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.care import loss_at, note_shortfall
from goldenhour.solvers.lns.state import RANK_FIELDS, WAITING, Record, State

# An arrival's key has the class in its highest bits, then the handover, and then the order.
_CLASS_SHIFT = 56
_HANDOVER_SHIFT = 24
_NEVER = 1 << 40


@inlined
def has_queue(state: State, hospital: int) -> bool:
    return bool(state.costs.has_queues and hospital != NOBODY and state.queues[hospital].bays > 0)


@inner
def announce_route(state: State, route: int) -> None:
    """Tell the queues whom a route brings, and when."""
    visits = state.visits[route]
    for position in range(1, state.routes[route].length + 1):
        visit = visits[position]
        hospital = visit.hospital if has_queue(state, visit.hospital) else NOBODY
        announce(state, visit.casualty, hospital, visits[position + visit.to_close].free)
        if state.costs.has_transfers:
            patient = state.patients[visit.casualty]
            if patient.fetched_at != visit.arrive:
                patient.fetched_at = visit.arrive
                mark_changed(state, patient.stays_at)


@inlined
def announce(state: State, who: int, hospital: int, handed_over: int) -> None:
    """Call this at most once for each patient between two calls of `run_changed_queues`."""
    patient = state.patients[who]
    patient.seen = state.step.updates
    if patient.hospital != hospital:
        mark_changed(state, patient.hospital)
        if hospital != NOBODY:
            queue = state.queues[hospital]
            patient.next_newcomer, queue.newcomer = queue.newcomer, who
    elif patient.handed_over == handed_over:
        return
    mark_changed(state, hospital)
    patient.hospital, patient.handed_over = hospital, handed_over


@inlined
def withdraw_if_unannounced(state: State, who: int) -> None:
    patient = state.patients[who]
    if patient.seen != state.step.updates:
        announce(state, who, patient.stays_at, patient.joined)


@inlined
def mark_changed(state: State, hospital: int) -> None:
    if hospital != NOBODY and not state.queues[hospital].changed:
        state.queues[hospital].changed = True
        state.changed_queues[state.step.queues] = hospital
        state.step.queues += 1


@inner
def run_changed_queues(state: State) -> None:
    """Run them in their spare rows, and add what the change costs to the step's balance."""
    step = state.step
    for slot in range(step.queues):
        hospital = state.changed_queues[slot]
        queue = state.queues[hospital]
        queue.row ^= 1
        _line_up(state, hospital, queue.row ^ 1)
        _run(state, hospital)
        step.balance += state.totals[queue.row].cost - state.totals[queue.row ^ 1].cost
    step.updates += 1


@inlined
def undo_queues(state: State) -> None:
    """Go back to the queues as of the last commit."""
    for slot in range(state.step.queues):
        queue = state.queues[state.changed_queues[slot]]
        for place in range(state.totals[queue.row].count):
            state.patients[state.arrivals[queue.row, place].patient].hospital = NOBODY
    for slot in range(state.step.queues):
        hospital = state.changed_queues[slot]
        queue = state.queues[hospital]
        queue.row ^= 1
        queue.changed = False
        for place in range(state.totals[queue.row].count):
            arrival = state.arrivals[queue.row, place]
            patient = state.patients[arrival.patient]
            patient.hospital, patient.handed_over = hospital, arrival.handed_over
    state.step.queues = 0


@inner
def commit_queues(state: State) -> None:
    for slot in range(state.step.queues):
        hospital = state.changed_queues[slot]
        queue = state.queues[hospital]
        queue.changed = False
        _note_harm(state, hospital)
        are_fetched_in_time(state, hospital, True)
        for field in range(RANK_FIELDS):
            state.standing.rank[field] -= queue.rank[field]
            queue.rank[field] = 0
        for place in range(state.totals[queue.row].count):
            turn = state.turns[queue.row, place]
            patient = state.patients[turn.patient]
            patient.waits_until = turn.start if turn.start > turn.handed_over else 0
            note_shortfall(state, queue.rank, patient, hospital, turn.start)
            queue.rank[WAITING] -= _waiting(patient, hospital, turn.start)
        for field in range(RANK_FIELDS):
            state.standing.rank[field] += queue.rank[field]
    state.step.queues = 0


@inlined
def _waiting(patient: Record, hospital: int, care: int) -> int:
    """Return the waiting that no route counts, times the urgency."""
    before = patient.waited if hospital == patient.stays_at else 0
    return int(patient.urgency * (before + care - patient.handed_over))


@inner
def are_fetched_in_time(state: State, hospital: int, notes_turns: bool) -> bool:
    """Return whether all who are moved from a hospital leave before they would have a bay."""
    queue, place, queue_class = state.queues[hospital], 0, 0
    turns, count = state.turns[queue.row], state.totals[queue.row].count
    for slot in range(queue.first_movable, queue.first_movable + queue.movable):
        patient = state.patients[state.movable[slot]]
        if patient.queue_class != queue_class:
            place, queue_class = 0, patient.queue_class
        key = _key(patient, patient.joined)
        while True:
            turn = turns[place]
            moment = max(patient.joined, turn.bay_free, turns[place - 1].start if place else 0)
            if place == count or moment < turn.start:
                break
            if moment == turn.start and key <= _key(state.patients[turn.patient], turn.handed_over):
                break
            place += 1
        if notes_turns:
            patient.turn_at = moment
        elif patient.hospital != hospital and patient.fetched_at >= moment:
            return False
    return True


@inlined
def _key(patient: Record, handed_over: int) -> int:
    return int(
        (patient.queue_class << _CLASS_SHIFT) + (handed_over << _HANDOVER_SHIFT) + patient.order
    )


@inlined
def cost_of_admission(state: State, patient: Record, hospital: int, handed_over: int) -> float:
    """Return what one more patient would lose there, and about what those behind would."""
    if not has_queue(state, hospital):
        return loss_at(state, patient, hospital, handed_over)
    row = state.queues[hospital].row
    turns, low, high = state.turns[row], 0, state.totals[row].count + 0
    while low < high:
        middle = (low + high) >> 1
        turn = turns[middle]
        ahead = turn.queue_class <= patient.queue_class and turn.handed_over <= handed_over
        if ahead or turn.start < handed_over:
            low = middle + 1
        else:
            high = middle
    behind = turns[low]
    start = max(handed_over, behind.bay_free)
    overlap = max(0, patient.treatment - max(0, behind.start - start))
    waiting = state.costs.waiting * patient.urgency * (start - handed_over)
    return float(loss_at(state, patient, hospital, start) + waiting + overlap * behind.harm)


@inlined
def _line_up(state: State, hospital: int, source: int) -> None:
    """Sort those who stay and the newcomers. They are nearly in order, so insertion is quick."""
    queue, count = state.queues[hospital], 0
    for place in range(state.totals[source].count):
        who = state.arrivals[source, place].patient
        if state.patients[who].hospital == hospital:
            _insert(state, queue.row, count, who)
            count += 1
    while queue.newcomer != NOBODY:
        _insert(state, queue.row, count, queue.newcomer)
        queue.newcomer = state.patients[queue.newcomer].next_newcomer
        count += 1
    state.totals[queue.row].count = count


@inlined
def _insert(state: State, row: int, place: int, who: int) -> None:
    patient, arrivals = state.patients[who], state.arrivals[row]
    key = _key(patient, patient.handed_over)
    while place > 0 and arrivals[place - 1].key > key:
        arrivals[place] = arrivals[place - 1]
        place -= 1
    arrival = arrivals[place]
    arrival.key, arrival.patient, arrival.handed_over = key, who, patient.handed_over


@inlined
def _run(state: State, hospital: int) -> None:
    """Give out the bays. `state.bays`, from the turn's own place on, has them by time free."""
    queue, free_at = state.queues[hospital], state.bays
    arrivals, turns, total = (
        state.arrivals[queue.row],
        state.turns[queue.row],
        state.totals[queue.row],
    )
    count = total.count + 0
    bays = min(queue.bays, count + 1)
    for bay in range(bays):
        free_at[bay] = queue.ready_at
    reds_end = _first_of_class(state, queue.row, 1, 0)
    yellows_end = _first_of_class(state, queue.row, 2, reds_end)
    red, yellow, other, now, cost = 0, reds_end, yellows_end, 0, 0.0
    for place in range(count):
        red_at = arrivals[red].handed_over if red < reds_end else _NEVER
        yellow_at = arrivals[yellow].handed_over if yellow < yellows_end else _NEVER
        other_at = arrivals[other].handed_over if other < count else _NEVER
        now = max(max(now, free_at[place]), min(red_at, min(yellow_at, other_at)))
        if red_at <= now:
            chosen, red = red, red + 1
        elif yellow_at <= now:
            chosen, yellow = yellow, yellow + 1
        else:
            chosen, other = other, other + 1
        turn, patient = turns[place], state.patients[arrivals[chosen].patient]
        turn.patient, turn.handed_over = arrivals[chosen].patient, patient.handed_over
        turn.queue_class, turn.treatment = patient.queue_class, patient.treatment
        turn.start, turn.bay_free = now, free_at[place]
        turn.loss = loss_at(state, patient, hospital, now)
        cost += turn.loss + state.costs.waiting * _waiting(patient, hospital, now)
        bay, ends = place + bays, min(NO_LIMIT, now + patient.treatment)
        while bay > place + 1 and free_at[bay - 1] > ends:
            free_at[bay] = free_at[bay - 1]
            bay -= 1
        free_at[bay] = ends
    turns[count].start, turns[count].bay_free, turns[count].harm = NO_LIMIT, free_at[count], 0.0
    total.cost = cost


@inlined
def _first_of_class(state: State, row: int, queue_class: int, place: int) -> int:
    count, least = state.totals[row].count, queue_class << _CLASS_SHIFT
    while place < count and state.arrivals[row, place].key < least:
        place += 1
    return place


@inlined
def _note_harm(state: State, hospital: int) -> None:
    """Behind one more patient, each gets the next one's bay, until idle time has absorbed it."""
    row = state.queues[hospital].row
    turns = state.turns[row]
    for place in range(state.totals[row].count - 1, -1, -1):
        turn, following = turns[place], turns[place + 1]
        treatment, own = max(1, turn.treatment), 0.0
        if following.bay_free > turn.start:
            patient = state.patients[turn.patient]
            own = loss_at(state, patient, hospital, following.bay_free) - turn.loss
            own += state.costs.waiting * patient.urgency * (following.bay_free - turn.start)
        idle = following.start - max(turn.start, following.bay_free)
        turn.harm = (own + max(0, treatment - idle) * following.harm) / treatment
