"""What the search minimises: a smooth stand-in for the objective that adds up over routes."""

from goldenhour.solvers.compiling import by_reference, compiled, inlined, inner
from goldenhour.solvers.lns.care import loss_at
from goldenhour.solvers.lns.queues import cost_of_admission
from goldenhour.solvers.lns.route import cost_of_shift, left_after_waiting, waiting_in
from goldenhour.solvers.lns.state import Record, State

_LEVELLING_ROUNDS = 20


@inlined
def route_cost(state: State, route: int) -> float:
    summary, costs = state.routes[route], state.costs
    cost: float = costs.busy * summary.busy - costs.changed_order * orders_kept(state, route)
    if costs.waiting > 0:
        cost += costs.waiting * waiting_in(state, route)
    if costs.counts_care:
        for position in range(1, summary.length + 1):
            cost += state.visits[route, position].loss
    if costs.counts_time:
        cost += summary.lateness
        for peak in range(costs.peaks):
            cost += _peak_cost(costs, peak, summary.finish[peak])
    elif costs.slack > 0:
        cost -= costs.slack * _useful_slack(state, route)
    return cost


@inlined
def _useful_slack(state: State, route: int) -> float:
    """Return the mean time by which a route's visits could be put off, with a bonus for much.

    Scraps of time in many routes save nobody. The bonus gathers them until another trip fits.
    """
    ample = int(state.tuning.ample_slack * state.costs.trip)
    # An empty route is judged by its end mark.
    count, total, squares = max(1, state.routes[route].length), 0.0, 0.0
    for position in range(1, count + 1):
        visit = state.visits[route, position]
        slack = float(min(visit.latest - visit.arrive, ample))
        total += slack
        squares += slack * slack
    return float((total + squares / ample) / count)


@inlined
def orders_kept(state: State, route: int) -> float:
    """Return the price of the orders that a route keeps."""
    summary, kept = state.routes[route], 0.0
    for position in range(1, min(summary.ordered, summary.length) + 1):
        visit = state.visits[route, position]
        kept += _price_kept(state, summary.ambulance, position, visit.casualty, visit.hospital)
    return kept


@inlined
def _price_kept(state: State, ambulance: int, position: int, casualty: int, hospital: int) -> float:
    person = state.people[casualty]
    if person.ordered_route != ambulance or person.ordered_position != position:
        return 0.0
    return float(person.call_price + person.hospital_price * (person.ordered_hospital == hospital))


@inner
def cost_of_reordering(state: State, route: int, gap: int, casualty: int) -> float:
    """Return what a visit after this gap costs in changed orders, if it goes where it was told."""
    summary, hospital = state.routes[route], state.people[casualty].ordered_hospital
    price = -_price_kept(state, route, gap + 1, casualty, hospital)
    for position in range(gap + 1, min(summary.ordered, summary.length) + 1):
        visit = state.visits[route, position]
        price += _price_kept(state, route, position, visit.casualty, visit.hospital)
        price -= _price_kept(state, route, position + 1, visit.casualty, visit.hospital)
    return float(state.costs.changed_order * price)


@inlined
def cost_of_diverting(state: State, person: Record, route: int, gap: int, hospital: int) -> float:
    """Return what is to be added to `cost_of_reordering` for a visit that ends at this hospital."""
    as_told = person.ordered_route == route and person.ordered_position == gap + 1
    if not as_told or person.ordered_hospital == hospital:
        return 0.0
    return float(state.costs.changed_order * person.hospital_price)


@inner
def cost_of_delay(
    state: State,
    person: Record,
    route: int,
    gap: int,
    shared: bool,
    arrive: int,
    done: int,
    delay: int,
) -> float:
    """Return what an insertion adds to waiting, last completions and lateness.

    It moves the visits after the gap by `delay`. If it is `shared` with those who are aboard at
    the gap, they are now handed over at `done`.
    """
    visits = state.visits[route]
    before, after = visits[gap], visits[gap + 1]
    waiting = person.urgency * (done - person.reported_at) + delay * after.urgency_left
    if shared:
        aboard = visits[gap + 1 - before.aboard].urgency_left - after.urgency_left
        waiting += aboard * (done - visits[gap + before.to_close].free)
    cost: float = state.costs.waiting * waiting
    if not state.costs.counts_time:
        return cost
    at_end = left_after_waiting(delay, visits[state.routes[route].length + 1].waited - after.waited)
    since = before.leave if shared else before.free
    cost += _cost_of_finishing(state, route, person, since, done, at_end)
    if state.costs.counts_lateness:
        cost += person.late_cost * max(0.0, arrive - person.reach_soft)
        if cost < state.offer.cost:
            cost += _cost_of_lateness(state, route, gap + 1, delay, state.offer.cost - cost)
    return cost


@inlined
def estimate_of_delay(state: State, visit: Record, delay: int) -> float:
    """Return about what a visit and all later ones lose by a delay: a parabola, and then a line."""
    one, two, trips = visit.risk_left[0], visit.risk_left[1], delay / state.costs.trip
    bend = (two - 2 * one) / 2
    return float(trips * (one + bend * (min(trips, 2.0) - 1)))


@inner
def cost_of_care(
    state: State,
    route: int,
    gap: int,
    shared: bool,
    hospital: int,
    done: int,
    delay: int,
    enough: float,
) -> float:
    """Return what an insertion costs the route's patients in worth, or `enough` and more.

    The arguments are those of `cost_of_delay`, with the hospital at which the trip ends.
    """
    visits, cost = state.visits[route], 0.0
    for position in range(gap + 1 - visits[gap].aboard if shared else gap + 1, gap + 1):
        visit, was_done = visits[position], visits[gap + visits[gap].to_close].free
        if visit.hospital == hospital:
            cost += cost_of_shift(state, visit, was_done, done - was_done)
        else:
            patient = state.patients[visit.casualty]
            cost += cost_of_admission(state, patient, hospital, done)
            cost -= cost_of_admission(state, patient, visit.hospital, was_done)
    waited = visits[gap + 1].waited
    for position in range(gap + 1, state.routes[route].length + 1):
        closing = visits[position + visits[position].to_close]
        shift = left_after_waiting(delay, closing.waited - waited)
        if shift == 0 or (cost >= enough and shift > 0):
            break
        cost += cost_of_shift(state, visits[position], closing.free, shift)
    return cost


@inlined
def _cost_of_finishing(
    state: State, route: int, person: Record, since: int, done: int, delay: int
) -> float:
    cost = 0.0
    for peak in range(state.costs.peaks):
        old = state.routes[route].finish[peak]
        new = old + delay if old > since else old
        if peak == person.peak:
            new = max(new, done)
        cost += _peak_cost(state.costs, peak, new) - _peak_cost(state.costs, peak, old)
    return cost


@inlined
def _cost_of_lateness(state: State, route: int, first: int, delay: int, enough: float) -> float:
    """Return the cost of reaching the visits from `first` on later, or `enough` and more."""
    cost, waited = 0.0, state.visits[route, first].waited
    for position in range(first, state.routes[route].length + 1):
        visit = state.visits[route, position]
        person = state.people[visit.casualty]
        overdue = visit.arrive - person.reach_soft
        shift = left_after_waiting(delay, visit.waited - waited)
        cost += person.late_cost * (max(0.0, overdue + shift) - max(0.0, overdue))
        if cost >= enough and delay > 0:
            break
    return cost


@compiled
def mean_cost_of_delay(whole: State, delay: int) -> float:
    """Return the worth that a route loses, on average, by a delay from its middle on."""
    state, total, busy = by_reference(whole), 0.0, 0
    for route in range(len(state.serves)):
        visits, length = state.visits[route], state.routes[route].length
        busy += length > 0
        for position in range(1, length + 1):
            visit = visits[position]
            patient, done = state.patients[visit.casualty], visits[position + visit.to_close].free
            later = loss_at(state, patient, visit.hospital, done + delay)
            total += (later - loss_at(state, patient, visit.hospital, done)) * position / length
    return total / max(1, busy)


@inner
def set_levels(state: State) -> None:
    """Put each level where delaying every route by a second costs what the objective says."""
    costs = state.costs
    for peak in range(costs.peaks):
        level = -costs.softness
        for _ in range(_LEVELLING_ROUNDS):
            above, total = 0, 0.0
            for route in range(len(state.serves)):
                finish = state.routes[route].finish[peak]
                if finish > level:
                    above += 1
                    total += finish
            previous, level = level, (total - costs.softness) / max(1, above)
            if level == previous:
                break
        costs.level[peak] = level


@inlined
def _peak_cost(costs: Record, peak: int, finish: float) -> float:
    excess = max(0.0, finish - costs.level[peak])
    return float(costs.peak_weight[peak] * excess * excess / (2 * costs.softness))
