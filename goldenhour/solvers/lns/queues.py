"""The hospitals' queues, run again exactly wherever a step has changed an arrival."""

from goldenhour.arrays import Table
from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.care import loss_at, note_shortfall
from goldenhour.solvers.lns.state import RANK_FIELDS, WAITING, Record, State

# An arrival's key has the class in its highest bits, then the handover, and then the order.
_CLASS_SHIFT = 56
_HANDOVER_SHIFT = 24
NEVER = 1 << 40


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
    """Call this at most once for each patient between two commits, or undoings."""
    patient = state.patients[who]
    patient.seen = state.step.updates
    if patient.hospital != hospital or (hospital != NOBODY and patient.handed_over != handed_over):
        _move(state, who, hospital, handed_over)


@inner
def _move(state: State, who: int, hospital: int, handed_over: int) -> None:
    patient, change = state.patients[who], state.changes[state.step.changes]
    change.patient, change.hospital, change.handed_over = who, patient.hospital, patient.handed_over
    state.step.changes += 1
    if patient.hospital != NOBODY:
        mark_changed(state, patient.hospital)
        queue = state.queues[patient.hospital]
        arrival = state.arrivals[queue.row, patient.place]
        arrival.gone, queue.first_turn = True, min(queue.first_turn, arrival.turn)
        queue.leavers += 1
    patient.hospital, patient.handed_over = hospital, handed_over
    if hospital != NOBODY:
        mark_changed(state, hospital)
        patient.key = key_of(patient, handed_over)
        before, after = NOBODY, state.queues[hospital].newcomer
        while after != NOBODY and state.patients[after].key < patient.key:
            before, after = after, state.patients[after].next_newcomer
        patient.next_newcomer = after
        if before == NOBODY:
            state.queues[hospital].newcomer = who
        else:
            state.patients[before].next_newcomer = who


@inlined
def withdraw_if_unannounced(state: State, who: int) -> None:
    patient = state.patients[who]
    if patient.seen != state.step.updates:
        announce(state, who, patient.stays_at, patient.joined)


@inlined
def mark_changed(state: State, hospital: int) -> None:
    if hospital != NOBODY and not state.queues[hospital].changed:
        queue = state.queues[hospital]
        queue.changed, queue.newcomer, queue.leavers = True, NOBODY, 0
        queue.first_turn = state.totals[queue.row].count
        state.changed_queues[state.step.queues] = hospital
        state.step.queues += 1


@inner
def run_changed_queues(state: State) -> float:
    """Run them in their spare rows, and return what the change costs."""
    cost = 0.0
    for slot in range(state.step.queues):
        hospital = state.changed_queues[slot]
        queue = state.queues[hospital]
        cost -= state.turns[queue.row, state.totals[queue.row].count].cost
        queue.row ^= 1
        _line_up(state, hospital, queue.row ^ 1)
        cost += _run(state, hospital)
    state.step.queues_ran = True
    return cost


@inlined
def undo_queues(state: State) -> None:
    """Go back to the queues as of the last commit."""
    for slot in range(state.step.queues):
        queue = state.queues[state.changed_queues[slot]]
        queue.row ^= state.step.queues_ran
        queue.changed = False
    for slot in range(state.step.changes):
        change = state.changes[slot]
        patient = state.patients[change.patient]
        patient.hospital, patient.handed_over = change.hospital, change.handed_over
        if change.hospital != NOBODY:
            state.arrivals[state.queues[change.hospital].row, patient.place].gone = False
    _end_update(state.step)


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
            arrival = state.arrivals[queue.row, place]
            patient = state.patients[arrival.patient]
            patient.place = place
            patient.waits_until = arrival.start if arrival.start > arrival.handed_over else 0
            note_shortfall(state, queue.rank, patient, hospital, arrival.start)
            queue.rank[WAITING] -= _waiting(patient, hospital, arrival.start)
        for field in range(RANK_FIELDS):
            state.standing.rank[field] += queue.rank[field]
    _end_update(state.step)


@inlined
def _end_update(step: Record) -> None:
    step.queues, step.changes, step.queues_ran = 0, 0, False
    step.updates += 1


@inlined
def cost_of_start(state: State, patient: Record, hospital: int, care: int) -> float:
    loss = loss_at(state, patient, hospital, care)
    return float(loss + state.costs.waiting * _waiting(patient, hospital, care))


@inlined
def take_bay(free_at: Table, first: int, bays: int, ends: int) -> None:
    """`free_at` has the bays by time free, from `first` on. Afterwards they begin one further."""
    bay = first + bays
    while bay > first + 1 and free_at[bay - 1] > ends:
        free_at[bay] = free_at[bay - 1]
        bay -= 1
    free_at[bay] = ends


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
        key = key_of(patient, patient.joined)
        while True:
            turn = turns[place]
            moment = max(patient.joined, turn.bay_free, turns[place - 1].start if place else 0)
            if place == count or moment < turn.start:
                break
            if moment == turn.start and key <= key_of(
                state.patients[turn.patient], turn.handed_over
            ):
                break
            place += 1
        if notes_turns:
            patient.turn_at = moment
        elif patient.hospital != hospital and patient.fetched_at >= moment:
            return False
    return True


@inlined
def key_of(patient: Record, handed_over: int) -> int:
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
    """Merge the newcomers with those who are not gone."""
    queue, old, count, place = state.queues[hospital], state.arrivals[source], 0, 0
    arrivals, total, who = state.arrivals[queue.row], state.totals[queue.row], queue.newcomer
    reds, yellows, longest, end = 0, 0, 0, state.totals[source].count
    while place < end or who != NOBODY:
        if who != NOBODY and (place == end or state.patients[who].key < old[place].key):
            arrival, patient = arrivals[count], state.patients[who]
            arrival.key, arrival.patient, arrival.start = patient.key, who, NOBODY
            arrival.handed_over, arrival.treatment = patient.handed_over, patient.treatment
            arrival.gone, who = False, patient.next_newcomer
        else:
            place += 1
            if old[place - 1].gone:
                continue
            arrivals[count] = old[place - 1]
        queue_class = arrivals[count].key >> _CLASS_SHIFT
        reds, yellows = reds + (queue_class == 0), yellows + (queue_class == 1)
        longest = max(longest, arrivals[count].treatment)
        count += 1
    total.count, total.reds, total.yellows, total.longest_treatment = count, reds, yellows, longest


@inlined
def _run(state: State, hospital: int) -> float:
    """Give out the bays, and return what the queue costs."""
    queue, free_at = state.queues[hospital], state.bays
    arrivals, turns = state.arrivals[queue.row], state.turns[queue.row]
    total = state.totals[queue.row]
    count, reds_end, yellows_end = total.count + 0, total.reds + 0, total.reds + total.yellows
    bays = min(queue.bays, count + 1)
    for bay in range(bays):
        free_at[bay] = queue.ready_at
    red, yellow, other, filled, cost = 0, reds_end, yellows_end, 0, 0.0
    for place in range(count + 1):
        turn = turns[place]
        turn.red, turn.yellow, turn.filled, turn.cost = red, yellow, filled, cost
        turn.bay_free = free_at[place]
        if place == count:
            break
        red_at = arrivals[red].handed_over if red < reds_end else NEVER
        yellow_at = arrivals[yellow].handed_over if yellow < yellows_end else NEVER
        other_at = arrivals[other].handed_over if other < count else NEVER
        now = max(free_at[place], min(red_at, yellow_at, other_at))
        if red_at <= now:
            chosen, red = red, red + 1
        elif yellow_at <= now:
            chosen, yellow = yellow, yellow + 1
        else:
            chosen, other = other, other + 1
        arrival = arrivals[chosen]
        if arrival.start != now:
            arrival.cost = cost_of_start(state, state.patients[arrival.patient], hospital, now)
        arrival.start, arrival.turn = now, place
        turn.patient, turn.handed_over, turn.start = arrival.patient, arrival.handed_over, now
        turn.queue_class, turn.treatment = arrival.key >> _CLASS_SHIFT, arrival.treatment
        ends = min(NO_LIMIT, now + arrival.treatment)
        cost, filled = cost + arrival.cost, filled + ends - turn.bay_free
        take_bay(free_at, place, bays, ends)
    turns[count].start, turns[count].harm = NO_LIMIT, 0.0
    return cost


@inlined
def _note_harm(state: State, hospital: int) -> None:
    """Behind one more patient, each gets the next one's bay, until idle time has absorbed it."""
    row = state.queues[hospital].row
    turns = state.turns[row]
    for place in range(state.totals[row].count - 1, -1, -1):
        turn, following = turns[place], turns[place + 1]
        treatment, own = max(1, turn.treatment), 0.0
        if following.bay_free > turn.start:
            own = cost_of_start(state, state.patients[turn.patient], hospital, following.bay_free)
            own -= following.cost - turn.cost
        idle = following.start - max(turn.start, following.bay_free)
        turn.harm = (own + max(0, treatment - idle) * following.harm) * (1 / treatment)
