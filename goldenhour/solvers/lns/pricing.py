"""Reads bed prices off a plan, so that a search can go on where another left off."""

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.lns.state import State

_CANDIDATES = 12
_ROUNDS = 60
_FIRST_STEP = 0.5
_LAST_STEP = 0.02
_MOMENTUM = 0.9
_SMOOTHING_BEDS = 4


def infer_prices(state: State, markup: float) -> None:
    """Set prices at which the plan's trips, each choosing for itself, would just fit the beds."""
    sites = state.sites
    if len(sites) < 2 or (sites["beds"] > 1).all() or not state.routes["length"].any():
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
