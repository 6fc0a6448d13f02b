"""About what a step costs in the queues, from only the turns around what it changes.

Most steps fail here, and so never run a whole queue. Nothing is written but scratch.
"""

from goldenhour.core.columns import NO_LIMIT, NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.queues import NEVER, cost_of_start, take_bay
from goldenhour.solvers.lns.state import Record, Records, State


@inner
def estimate_changed_queues(state: State) -> float:
    cost = 0.0
    for slot in range(state.step.queues):
        cost += _estimate(state, state.changed_queues[slot])
    return cost


@inlined
def _estimate(state: State, hospital: int) -> float:
    """Give out bays from the first turn that can differ, and price those well past the last."""
    queue, lines, free_at = state.queues[hospital], state.lines, state.bays
    arrivals, turns = state.arrivals[queue.row], state.turns[queue.row]
    total = state.totals[queue.row]
    first, newcomers = _sort_newcomers(state, queue)
    bays = min(queue.bays, total.count + newcomers + 1)
    _restore_bays(state, queue, first, bays)
    red, yellow, other = lines[0], lines[1], lines[2]
    red.end, yellow.end, other.end = total.reds, total.reds + total.yellows, total.count
    red.place, yellow.place = turns[first].red, turns[first].yellow
    other.place = first - red.place - yellow.place + red.end + yellow.end
    pending = newcomers + queue.leavers
    for queue_class in range(len(lines)):
        pending -= _find_next(state, arrivals, lines[queue_class])
    cost, filled, taken = turns[first].cost + 0.0, turns[first].filled + 0, 0
    spare = bays + state.tuning.lookahead
    while True:
        if pending == 0:
            was = turns[red.place + yellow.place + other.place - red.end - yellow.end]
            alike = was.red == red.place and was.yellow == yellow.place
            if alike and (spare <= 0 or filled == was.filled or was.start == NO_LIMIT):
                return float(cost - was.cost + (filled - was.filled) * was.harm)
            spare -= 1
        now = max(free_at[taken], min(red.next_at, yellow.next_at, other.next_at))
        line = lines[0 if red.next_at <= now else 1 if yellow.next_at <= now else 2]
        if line.next_is_new:
            patient = state.patients[line.newcomer]
            cost += cost_of_start(state, patient, hospital, now)
            ends, line.newcomer = now + patient.treatment, patient.next_newcomer
            if line.newcomer != NOBODY and (
                state.patients[line.newcomer].queue_class != patient.queue_class
            ):
                line.newcomer = NOBODY
            pending -= 1
        else:
            arrival = arrivals[line.place]
            if arrival.start == now:
                cost += arrival.cost
            else:
                cost += cost_of_start(state, state.patients[arrival.patient], hospital, now)
            ends = now + arrival.treatment
            line.place += 1
        pending -= _find_next(state, arrivals, line)
        ends = min(ends, NO_LIMIT)
        filled += ends - free_at[taken]
        take_bay(free_at, taken, bays, ends)
        taken += 1


@inlined
def _sort_newcomers(state: State, queue: Record) -> tuple[int, int]:
    """Note each line's first newcomer. Return the first turn that can differ, and their count."""
    for queue_class in range(len(state.lines)):
        state.lines[queue_class].newcomer = NOBODY
    first, count, who = queue.first_turn + 0, 0, queue.newcomer + 0
    while who != NOBODY:
        patient = state.patients[who]
        if state.lines[patient.queue_class].newcomer == NOBODY:
            state.lines[patient.queue_class].newcomer = who
            first = _earliest_turn(state, queue, patient, first)
        count, who = count + 1, patient.next_newcomer
    return first, count


@inlined
def _earliest_turn(state: State, queue: Record, patient: Record, latest: int) -> int:
    """Return a turn, up to `latest`, before which a newcomer cannot have a bay."""
    turns, arrivals = state.turns[queue.row], state.arrivals[queue.row]
    total, low, high = state.totals[queue.row], 0, latest
    while low < high:
        middle = (low + high) >> 1
        turn = turns[middle]
        # Whoever of their class is still to have a bay, and came before them, keeps them waiting.
        place, end = turn.red + 0, total.reds + 0
        if patient.queue_class == 1:
            place, end = turn.yellow + 0, total.reds + total.yellows
        elif patient.queue_class == 2:
            place = middle - turn.red - turn.yellow + 2 * total.reds + total.yellows
            end = total.count
        if turn.start < patient.handed_over or (place < end and arrivals[place].key < patient.key):
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _restore_bays(state: State, queue: Record, turn: int, bays: int) -> None:
    """Put into `State.bays` when each is free, as it stood before a turn."""
    turns, free_at = state.turns[queue.row], state.bays
    soonest, longest, unknown = (
        turns[turn].bay_free,
        state.totals[queue.row].longest_treatment,
        bays,
    )
    while turn > 0 and unknown > 1 and turns[turn - 1].start + longest > soonest:
        turn -= 1
        ends = min(NO_LIMIT, turns[turn].start + turns[turn].treatment)
        if ends > soonest:
            unknown -= 1
            bay = unknown
            while bay + 1 < bays and free_at[bay + 1] < ends:
                free_at[bay] = free_at[bay + 1]
                bay += 1
            free_at[bay] = ends
    for bay in range(unknown):
        free_at[bay] = soonest


@inlined
def _find_next(state: State, arrivals: Records, line: Record) -> int:
    """Note who is next in a line. Return how many were passed over, since they are gone."""
    before = line.place + 0
    while line.place < line.end and arrivals[line.place].gone:
        line.place += 1
    line.next_is_new = False
    line.next_at = arrivals[line.place].handed_over if line.place < line.end else NEVER
    if line.newcomer != NOBODY:
        patient = state.patients[line.newcomer]
        if line.place == line.end or patient.key < arrivals[line.place].key:
            line.next_is_new, line.next_at = True, patient.handed_over
    return int(line.place - before)
