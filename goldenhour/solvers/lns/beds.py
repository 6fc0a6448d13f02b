"""Who may go to which hospital, the count of free beds, and the price of a bed."""

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.solvers.lns.driving import delivery_time
from goldenhour.solvers.lns.state import NUMBER_MASK, Record, State
from goldenhour.travel.base import NO_ROAD

_CANDIDATES = 12
_ROUNDS = 60
_FIRST_STEP = 0.5
_LAST_STEP = 0.02
_MOMENTUM = 0.9
_SMOOTHING_BEDS = 4


@inlined
def admits(state: State, hospital: int, person: Record) -> bool:
    site = state.sites[hospital]
    return bool(
        site.beds > 0
        and site.colour_beds[person.colour] > 0
        and state.offers[hospital, person.care]
    )


@inlined
def book(state: State, hospital: int, colour: int, beds: int) -> None:
    """Take a bed, or with -1 give it back."""
    if hospital != NOBODY:
        site = state.sites[hospital]
        site.beds -= beds
        site.colour_beds[colour] -= beds
        state.step.balance += beds * site.price


@inlined
def book_route(state: State, route: int, beds: int) -> None:
    for position in range(1, state.routes[route].length + 1):
        visit = state.visits[route, position]
        book(state, visit.hospital, visit.colour, beds)


@inner
def admits_aboard(state: State, route: int, last: int, hospital: int, newcomer: Record) -> bool:
    """Return whether a newcomer, and all who are aboard after a visit, could go there."""
    closing = state.visits[route, last]
    first = last + 1 if hospital == closing.hospital else last + 1 - closing.aboard
    fits = True
    for position in range(first, last + 1):
        visit = state.visits[route, position]
        fits &= admits(state, hospital, state.people[visit.casualty])
        book(state, hospital, visit.colour, 1)
    fits &= admits(state, hospital, newcomer)
    for position in range(first, last + 1):
        book(state, hospital, state.visits[route, position].colour, -1)
    return fits


@inlined
def redirect(state: State, route: int, last: int, hospital: int) -> None:
    """Send all who are aboard after a visit to another hospital."""
    for position in range(last - state.visits[route, last].aboard + 1, last + 1):
        visit = state.visits[route, position]
        book(state, visit.hospital, visit.colour, -1)
        book(state, hospital, visit.colour, 1)
        visit.hospital = hospital


@inlined
def shortlist_hospitals(state: State, route: int, casualty: int, breadth: int) -> int:
    """List the nearest hospitals at which a route could leave a casualty, and return how many."""
    person, count = state.people[casualty], 0
    for rank in range(len(state.sites)):
        hospital = state.nearest[casualty, rank] & NUMBER_MASK
        if admits(state, hospital, person):
            site, choice = state.sites[hospital], state.shortlist[count]
            choice.hospital, choice.price = hospital, site.price
            choice.delivery = delivery_time(state, route, casualty, hospital)
            count += not state.costs.mixed_fleet or choice.delivery < NO_ROAD
            if count == breadth:
                break
    return count


@inlined
def adjust_prices(state: State, vacancy: float) -> None:
    """Price each hospital's beds so that one is free for the given share of the time.

    A bed that is never free can change hands only between two routes that one step opens.
    """
    step = state.tuning.price_step * state.costs.scale
    for hospital in range(len(state.sites)):
        site = state.sites[hospital]
        site.price = max(0.0, site.price + step * (vacancy - (site.beds > 0)))


def price_unit(state: State) -> float:
    """Return the cost in which prices pass between searches, whose own costs may differ."""
    return float(state.costs["scale" if state.costs["counts_time"] else "trip"])


def infer_prices(state: State, markup: float) -> None:
    """Set prices at which the plan's trips, each choosing for itself, would just fit the beds."""
    sites = state.sites
    scarce = len(sites) > 1 and (sites["beds"] <= 1).any()
    if not (markup and scarce and state.routes["length"].any()):
        return
    used, aboard, costs = _trips(state)
    beds = sites["beds"] + np.bincount(used, aboard, len(sites))
    trips = np.arange(len(used))
    # A trip's own hospital is always a candidate, however many full ones are nearer.
    ranking = costs.copy()
    ranking[trips, used] = -np.inf
    count = min(_CANDIDATES, len(sites))
    candidates = np.argpartition(ranking, count - 1, axis=1)[:, :count]
    costs = np.take_along_axis(costs, candidates, axis=1)
    prices, drift = np.zeros((2, len(sites)))
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, _ROUNDS) * state.costs["trip"]:
        chosen = candidates[trips, (costs + prices[candidates]).argmin(axis=1)]
        demand = np.bincount(chosen, aboard, len(sites))
        # Neighbouring hospitals must rise together, which without momentum takes ages.
        drift = _MOMENTUM * drift + (demand - beds) / (demand + beds + _SMOOTHING_BEDS)
        prices = np.maximum(0, prices + step * drift)
    sites["price"] = markup * prices * state.costs["scale"] / state.costs["trip"]


def _trips(state: State) -> tuple[Ints, Ints, Floats]:
    """Return each trip's hospital and load, and its seconds a head by way of each hospital."""
    fleet = len(state.serves)
    visits = state.visits[:fleet]
    within = np.arange(visits.shape[1]) <= state.routes["length"][:fleet, None]
    route, position = np.nonzero(within & visits["closes"] & (visits["hospital"] != NOBODY))
    last, following = visits[route, position], visits["casualty"][route, position + 1]
    onward = state.reach[following, : len(state.sites)] * (following != NOBODY)[:, None]
    seconds = (state.carry[last["casualty"], : len(state.sites)] + onward).astype(np.float32)
    seconds += state.sites["handover"]
    return last["hospital"], last["aboard"], seconds / last["aboard"][:, None].astype(np.float32)
