"""Finds the cheapest place for a casualty in a route, and the hospital to go with it."""

import math

from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.beds import admits, admits_aboard, shortlist_hospitals
from goldenhour.solvers.lns.chance import uniform
from goldenhour.solvers.lns.costs import cost_of_delay, cost_of_going_first
from goldenhour.solvers.lns.state import State
from goldenhour.solvers.lns.timing import arrival, drive_to, room_between, scene_of


@inlined
def invite_offers(state: State, casualty: int, breadth: int) -> bool:
    """Forget the last offer and shortlist hospitals. Return False if none has a bed."""
    person, offer, nearest = state.people[casualty], state.offer, state.shortlist[0]
    offer.cost, offer.route, offer.shortlisted = math.inf, NOBODY, 1
    nearest.hospital, nearest.delivery, nearest.price = NOBODY, 0, 0.0
    if person.transport:
        offer.shortlisted = shortlist_hospitals(state, casualty, breadth)
    offer.least = person.least_fetch + person.on_scene + person.handover + nearest.delivery
    return bool(offer.shortlisted > 0)


@inner
def seek_offer(state: State, casualty: int, route: int) -> None:
    """Replace the offer if a route has a cheaper place."""
    person, summary, visits = state.people[casualty], state.routes[route], state.visits[route]
    if not state.serves[route, person.crew] or summary.length + 2 >= len(visits):
        return
    shares, least = summary.seats > 1 and person.transport, state.offer.least
    fee = cost_of_going_first(state, route, casualty)
    for gap in range(summary.length + 1):
        before, after = visits[gap], visits[gap + 1]
        if (before.leave if shares else before.free) > person.last_call:
            break
        if room_between(before, after) >= least and before.closes:
            _try_own_trip(state, casualty, route, gap, fee)
        if shares:
            if 0 < before.aboard < summary.seats:
                _try_ending_trip(state, casualty, route, gap)
            if after.hospital != NOBODY:
                _try_joining_trip(state, casualty, route, gap, fee)
        fee = 0.0


@inlined
def _try_own_trip(state: State, casualty: int, route: int, gap: int, fee: float) -> None:
    person, offer, busy = state.people[casualty], state.offer, state.costs.busy
    before, after = state.visits[route, gap], state.visits[route, gap + 1]
    fetch = state.reach[casualty, before.origin]
    arrive = arrival(person, before.free, fetch)
    if arrive > person.reach_hard:
        return
    work = person.on_scene + person.handover
    due = min(after.latest - after.least_fetch, person.deadline)
    fixed, least = fee + busy * (fetch + work - after.drive), offer.cost
    for rank in range(offer.shortlisted):
        choice = state.shortlist[rank]
        done = arrive + work + choice.delivery
        if done > due or fixed + busy * (choice.delivery + after.least_fetch) >= least:
            break
        origin = choice.hospital if person.transport else scene_of(state, casualty)
        onward = drive_to(state, after, origin)
        resume = arrival(after, done, onward)
        cost = fixed + busy * (choice.delivery + onward) + choice.price
        if resume <= after.latest and cost < least:
            least = cost
            if state.costs.counts_time:
                delay = resume - after.arrive
                cost += cost_of_delay(state, person, route, gap, before.free, arrive, done, delay)
            _bid(state, cost, route, gap, choice.hospital, False, False)


@inlined
def _try_ending_trip(state: State, casualty: int, route: int, gap: int) -> None:
    """Try the casualty as a trip's last pickup. Any later pickups become a trip of their own."""
    person, offer = state.people[casualty], state.offer
    before, after = state.visits[route, gap], state.visits[route, gap + 1]
    fetch = state.reach[casualty, scene_of(state, before.casualty)]
    arrive = arrival(person, before.leave, fetch)
    work = person.on_scene + person.handover
    unloaded = arrive + work + before.unloading
    due = min(min(after.latest - after.least_fetch, person.deadline), before.due)
    if arrive > person.reach_hard or unloaded + state.shortlist[0].delivery > due:
        return
    replaced = before.delivery + after.drive
    refund = before.aboard * state.sites[before.hospital].price
    for rank in range(offer.shortlisted + 1):
        hospital = state.shortlist[rank].hospital if rank < offer.shortlisted else before.hospital
        site = state.sites[hospital]
        delivery = state.carry[casualty, hospital] + site.handover
        done = unloaded + delivery
        if done > due:
            continue
        onward = drive_to(state, after, hospital)
        resume = arrival(after, done, onward)
        cost = state.costs.busy * (fetch + work + delivery + onward - replaced)
        cost += (before.aboard + 1) * site.price - refund
        if (
            resume <= after.latest
            and cost < offer.cost
            and admits_aboard(state, route, gap, hospital, person)
        ):
            if state.costs.counts_time:
                delay = resume - after.arrive
                cost += cost_of_delay(state, person, route, gap, before.leave, arrive, done, delay)
            _bid(state, cost, route, gap, hospital, True, False)


@inlined
def _try_joining_trip(state: State, casualty: int, route: int, gap: int, fee: float) -> None:
    """Try the casualty as a pickup on the way to the visit after the gap."""
    person, visits = state.people[casualty], state.visits[route]
    before, after = visits[gap], visits[gap + 1]
    fetch = state.reach[casualty, before.origin]
    arrive = arrival(person, before.free, fetch)
    if arrive > min(after.latest - person.on_scene, person.reach_hard):
        return
    onward = state.reach[after.casualty, scene_of(state, casualty)]
    resume = arrival(after, arrive + person.on_scene, onward)
    added = fetch + person.on_scene + person.handover + onward - after.drive
    cost = fee + state.costs.busy * added + state.sites[after.hospital].price
    if resume > after.latest or cost >= state.offer.cost:
        return
    last, clock = gap + 1, resume
    while not visits[last].closes:
        clock = arrival(visits[last + 1], clock + visits[last].on_scene, visits[last + 1].drive)
        last += 1
    closing, following = visits[last], visits[last + 1]
    done = clock + closing.free - closing.arrive + person.handover
    if (
        closing.aboard < state.routes[route].seats
        and done <= min(min(following.latest - following.drive, closing.due), person.deadline)
        and admits(state, after.hospital, person)
    ):
        if state.costs.counts_time:
            delay = resume - after.arrive + person.handover
            cost += cost_of_delay(state, person, route, gap, before.free, arrive, done, delay)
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
    if cost < offer.cost and uniform(state.step) >= state.tuning.blink:
        offer.cost, offer.route, offer.gap, offer.hospital = cost, route, gap, hospital
        offer.joins_earlier, offer.joins_later = joins_earlier, joins_later
