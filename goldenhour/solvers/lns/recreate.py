"""The second half of a step: inserts each casualty of the pool where they cost least."""

import math

from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.beds import admits, admits_aboard, shortlist_hospitals
from goldenhour.solvers.lns.care import loss_at
from goldenhour.solvers.lns.costs import (
    cost_of_care,
    cost_of_delay,
    cost_of_diverting,
    cost_of_reordering,
    estimate_of_delay,
)
from goldenhour.solvers.lns.driving import delivery_time, fetch_time, scene_of
from goldenhour.solvers.lns.queues import cost_of_admission, has_queue
from goldenhour.solvers.lns.route import (
    arrival,
    drive_to,
    due_in,
    left_after_waiting,
    may_carry,
    room_between,
    take_offer,
)
from goldenhour.solvers.lns.solution import back_up
from goldenhour.solvers.lns.state import State
from goldenhour.solvers.rng import uniform

_NARROW_SHARE = 0.85


@inlined
def recreate(state: State) -> None:
    step = state.step
    _order_pool(state)
    step.capricious = state.tuning.caprice > 0 and uniform(step) < state.tuning.caprice
    step.blink = uniform(step) if step.capricious else state.tuning.blink
    narrow = state.tuning.window > 0 and uniform(step) < _NARROW_SHARE
    step.window = int(state.tuning.window * state.costs.trip) if narrow else 0
    for turn in range(step.pooled):
        casualty = step.pool[turn]
        if not invite_offers(state, casualty, state.tuning.hospitals):
            continue
        if not step.capricious:
            limit_offer(state, casualty)
        for slot in range(step.opened):
            seek_offer(state, casualty, step.routes[slot])
        if state.offer.route != NOBODY:
            back_up(state, state.offer.route)
            take_offer(state, casualty)


@inlined
def _order_pool(state: State) -> None:
    step, tuning = state.step, state.tuning
    draw = uniform(step)
    for turn in range(step.pooled):
        casualty = step.pool[turn]
        person, key = state.people[casualty], uniform(step)
        if draw < tuning.shortest_first:
            key = person.least / person.prize * (1 + tuning.order_noise * key)
        elif draw < tuning.shortest_first + tuning.earliest_first:
            key += min(float(min(person.deadline, person.reach_hard)), person.reach_soft)
        slot = turn
        while slot > 0 and step.pool_keys[slot - 1] > key:
            step.pool[slot], step.pool_keys[slot] = step.pool[slot - 1], step.pool_keys[slot - 1]
            slot -= 1
        step.pool[slot], step.pool_keys[slot] = casualty, key


@inlined
def invite_offers(state: State, casualty: int, breadth: int) -> bool:
    """Forget the last offer and shortlist hospitals. Return False if none has a bed."""
    offer = state.offer
    offer.cost, offer.route, offer.breadth, offer.least = math.inf, NOBODY, breadth, 0
    offer.reach_by = state.people[casualty].reach_hard
    return bool(state.costs.mixed_fleet) or _shortlist(state, 0, casualty)


@inlined
def limit_offer(state: State, casualty: int) -> None:
    """Pass over places that are worse than leaving the casualty where they are."""
    person, offer = state.people[casualty], state.offer
    offer.cost = person.prize
    if person.may_stay:
        patient = state.patients[casualty]
        offer.cost = cost_of_admission(state, patient, patient.stays_at, patient.joined)
        offer.cost += state.costs.waiting * patient.urgency * patient.waited
        offer.reach_by = patient.turn_at - 1


@inner
def _shortlist(state: State, route: int, casualty: int) -> bool:
    person, offer, nearest = state.people[casualty], state.offer, state.shortlist[0]
    offer.shortlisted, nearest.hospital, nearest.delivery, nearest.price = 1, NOBODY, 0, 0.0
    if person.transport:
        offer.shortlisted = shortlist_hospitals(state, route, casualty, offer.breadth)
    offer.least = person.least_fetch + person.on_scene + person.handover + nearest.delivery
    return bool(offer.shortlisted > 0)


@inner
def seek_offer(state: State, casualty: int, route: int) -> None:
    """Replace the offer if a route has a cheaper place."""
    person, summary, visits = state.people[casualty], state.routes[route], state.visits[route]
    if not may_carry(state, route, person) or summary.length + 2 >= len(visits):
        return
    if state.costs.mixed_fleet and not _shortlist(state, route, casualty):
        return
    shares, least = summary.seats > 1 and person.transport, state.offer.least
    window = state.step.window if person.route != NOBODY else 0
    for gap in range(summary.length + 1):
        before, after = visits[gap], visits[gap + 1]
        if window and gap < summary.length and abs(before.free - person.moment) > window:
            continue
        sets_off = before.leave if shares else before.free
        if sets_off > person.last_call or _is_hopeless(state, casualty, sets_off):
            break
        fee = cost_of_reordering(state, route, gap, casualty) if gap < summary.ordered else 0.0
        if room_between(before, after) >= least and before.closes:
            _try_own_trip(state, casualty, route, gap, fee)
        if shares:
            if 0 < before.load <= summary.seats - person.seats:
                _try_ending_trip(state, casualty, route, gap, fee)
            if after.hospital != NOBODY:
                _try_joining_trip(state, casualty, route, gap, fee)


@inlined
def _is_hopeless(state: State, casualty: int, sets_off: int) -> bool:
    """Whether a trip that begins at this second, or later, loses more than the offer costs."""
    if not state.costs.counts_care:
        return False
    done = sets_off + state.offer.least
    return bool(loss_at(state, state.patients[casualty], NOBODY, done) > state.offer.cost)


@inlined
def _with_care(
    state: State,
    cost: float,
    casualty: int,
    route: int,
    gap: int,
    shared: bool,
    hospital: int,
    done: int,
    delay: int,
) -> float:
    """Return a cost with the worth that the newcomer and the others lose, or one past the offer."""
    patient, least = state.patients[casualty], state.offer.cost
    # A deadline is a step, which no parabola fits.
    estimated = not shared and not state.costs.counts_reds
    if estimated:
        cost += estimate_of_delay(state, state.visits[route, gap + 1], delay)
    own = loss_at(state, patient, hospital, done)
    if cost + own >= least and not shared:
        return math.inf
    cost += cost_of_admission(state, patient, hospital, done) if has_queue(state, hospital) else own
    if not estimated and (cost < least or shared):
        cost += cost_of_care(state, route, gap, shared, hospital, done, delay, least - cost)
    return cost


@inlined
def _try_own_trip(state: State, casualty: int, route: int, gap: int, fee: float) -> None:
    person, offer, busy = state.people[casualty], state.offer, state.costs.busy
    before, after = state.visits[route, gap], state.visits[route, gap + 1]
    fetch = fetch_time(state, route, casualty, before.origin)
    arrive = arrival(person, before.free, fetch)
    if arrive > offer.reach_by:
        return
    work = person.on_scene + person.handover
    due = min(after.latest - after.least_fetch, due_in(state.routes[route], person))
    fixed, least = fee + busy * (fetch + work - after.drive), offer.cost
    for rank in range(offer.shortlisted):
        choice = state.shortlist[rank]
        done = arrive + work + choice.delivery
        if done > due or fixed + busy * (choice.delivery + after.least_fetch) >= least:
            break
        origin = choice.hospital if person.transport else scene_of(state, casualty)
        onward = drive_to(state, route, after, origin)
        resume = arrival(after, done, onward)
        cost = fixed + busy * (choice.delivery + onward) + choice.price
        cost += cost_of_diverting(state, person, route, gap, choice.hospital)
        if resume <= after.latest and cost < least:
            if not (state.costs.counts_care or state.step.capricious):
                least = cost
            delay = resume - after.arrive
            if state.costs.counts_delay:
                cost += cost_of_delay(state, person, route, gap, False, arrive, done, delay)
            if state.costs.counts_care:
                cost = _with_care(
                    state, cost, casualty, route, gap, False, choice.hospital, done, delay
                )
            _bid(state, cost, route, gap, choice.hospital, False, False)


@inlined
def _try_ending_trip(state: State, casualty: int, route: int, gap: int, fee: float) -> None:
    """Try the casualty as a trip's last pickup. Any later pickups become a trip of their own."""
    person, offer = state.people[casualty], state.offer
    before, after = state.visits[route, gap], state.visits[route, gap + 1]
    fetch = fetch_time(state, route, casualty, scene_of(state, before.casualty))
    arrive = arrival(person, before.leave, fetch)
    work = person.on_scene + person.handover
    unloaded = arrive + work + before.unloading
    due = min(after.latest - after.least_fetch, before.due, due_in(state.routes[route], person))
    if arrive > offer.reach_by or unloaded + state.shortlist[0].delivery > due:
        return
    replaced = before.delivery + after.drive
    refund = before.aboard * state.sites[before.hospital].price
    for rank in range(offer.shortlisted + 1):
        hospital = state.shortlist[rank].hospital if rank < offer.shortlisted else before.hospital
        site = state.sites[hospital]
        delivery = delivery_time(state, route, casualty, hospital)
        done = unloaded + delivery
        if done > due:
            continue
        onward = drive_to(state, route, after, hospital)
        resume = arrival(after, done, onward)
        cost = state.costs.busy * (fetch + work + delivery + onward - replaced)
        cost += (before.aboard + 1) * site.price - refund
        cost += fee + cost_of_diverting(state, person, route, gap, hospital)
        if (
            resume <= after.latest
            and cost < offer.cost
            and admits_aboard(state, route, gap, hospital, person)
        ):
            delay = resume - after.arrive
            if state.costs.counts_delay:
                cost += cost_of_delay(state, person, route, gap, True, arrive, done, delay)
            if state.costs.counts_care:
                cost = _with_care(state, cost, casualty, route, gap, True, hospital, done, delay)
            _bid(state, cost, route, gap, hospital, True, False)


@inlined
def _try_joining_trip(state: State, casualty: int, route: int, gap: int, fee: float) -> None:
    """Try the casualty as a pickup on the way to the visit after the gap."""
    person, visits = state.people[casualty], state.visits[route]
    before, after = visits[gap], visits[gap + 1]
    fetch = fetch_time(state, route, casualty, before.origin)
    arrive = arrival(person, before.free, fetch)
    if arrive > min(after.latest - person.on_scene, state.offer.reach_by):
        return
    onward = fetch_time(state, route, after.casualty, scene_of(state, casualty))
    resume = arrival(after, arrive + person.on_scene, onward)
    added = fetch + person.on_scene + person.handover + onward - after.drive
    cost = fee + state.costs.busy * added + state.sites[after.hospital].price
    if resume > after.latest or cost >= state.offer.cost:
        return
    last, delay = gap + 1 + after.to_close, resume - after.arrive
    closing, following = visits[last], visits[last + 1]
    done = closing.free + left_after_waiting(delay, closing.waited - after.waited) + person.handover
    if (
        closing.load + person.seats <= state.routes[route].seats
        and done <= min(following.latest - following.drive, closing.due)
        and done <= due_in(state.routes[route], person)
        and admits(state, after.hospital, person)
    ):
        shared, delay = not before.closes, delay + person.handover
        if state.costs.counts_delay:
            cost += cost_of_delay(state, person, route, gap, shared, arrive, done, delay)
        if state.costs.counts_care:
            cost = _with_care(
                state, cost, casualty, route, gap, shared, after.hospital, done, delay
            )
        _bid(state, cost, route, gap, after.hospital, False, True)


@inlined
def _bid(
    state: State,
    cost: float,
    route: int,
    gap: int,
    hospital: int,
    joins_earlier: bool,
    joins_later: bool,
) -> None:
    offer = state.offer
    if cost < offer.cost and uniform(state.step) >= state.step.blink:
        offer.cost, offer.route, offer.gap, offer.hospital = cost, route, gap, hospital
        offer.joins_earlier, offer.joins_later = joins_earlier, joins_later
