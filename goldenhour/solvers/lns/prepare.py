"""Lays a problem out for the search, with lives, pins, promises and time on one scale."""

import numpy as np

from goldenhour.arrays import Floats, Table
from goldenhour.core import Problem, Routes, build_problem
from goldenhour.core.columns import NO_LIMIT, NOBODY, RED, URGENCY
from goldenhour.model.scenario import Scenario
from goldenhour.solvers.lns.solution import load
from goldenhour.solvers.lns.state import (
    CHOICE,
    COSTS,
    MOST_OPEN_ROUTES,
    NUMBER_BITS,
    NUMBER_MASK,
    OFFER,
    PEAKS,
    PERSON,
    ROUTE,
    SITE,
    STANDING,
    STEP,
    VISIT,
    Record,
    Records,
    State,
)
from goldenhour.solvers.lns.tuning import Tuning

_SPARE_VISITS = 16
# Added to the time of a hospital that cannot admit someone, so that it ranks after all that can.
_REFUSED = 1 << (30 - NUMBER_BITS)

# In typical trips. Under `makespan` and `triage` a promise only breaks ties.
_SERVING_PRIZE = 1e5
_CHANGED_ORDER_IN_TIME = 0.02
_CHANGED_ORDER_IN_LIVES = 0.1
# In typical trips, for a casualty who weighs as much as the mean of those left out.
_MARGINAL_PRIZE = 20.0
# When ties are settled: what each term of the rank counts for, beside its neighbour.
_NEXT_TERM = 100.0
_WAITING_BESIDE_TIME = 1e-6
_DRIVING_BESIDE_WAITING = 1e-3
# Seconds. A longer one may stand for a missing road.
_LONGEST_TYPICAL_TRIP = 24 * 3600


def prepare(problem: Problem, start: Routes, seed: int, tuning: Tuning) -> State:
    reach, carry = problem.legs
    nearest = _nearest(problem)
    people = _people(problem)
    _note_prospects(problem, people, nearest)
    costs = costs_of(problem, people, tuning)
    set_prizes(problem, people, costs, tuning)
    sites = _sites(problem)
    fleet = problem.ambulance_count
    longest = np.diff(start.offsets).max(initial=0)
    capacity = min(len(people), max(longest, 2 * len(people) // max(1, fleet)) + _SPARE_VISITS)
    state = State(
        people=people,
        sites=sites,
        routes=_routes(problem),
        visits=_visits(problem, capacity),
        best=np.zeros((fleet, 2 * capacity + 1), np.int32),
        reach=reach,
        carry=reach if problem.travel.symmetric else carry,
        serves=np.ascontiguousarray(problem.ambulances.serves),
        offers=np.ascontiguousarray(problem.hospitals.offers),
        nearest=nearest,
        neighbours=_neighbours(problem, people, tuning.neighbours),
        cells=_cells(people, sites, nearest),
        unserved=np.zeros(len(people), np.int32),
        shortlist=np.zeros(len(sites) + 1, CHOICE),
        offer=np.zeros(1, OFFER)[0],
        costs=costs,
        tuning=tuning.record(),
        step=np.zeros(1, STEP)[0],
        standing=np.zeros(1, STANDING)[0],
    )
    state.step["random"] = seed % (1 << 64)
    state.standing["best_rank"] = -np.inf
    load(state, start)
    set_scale(state)
    return state


def with_room(state: State, visits: int = 0) -> State:
    """Return the state, with longer rows if a route has filled its own or will need more."""
    width = state.visits.shape[1]
    if max(visits, state.routes["length"].max()) + 2 < width or width - 2 >= len(state.people):
        return state
    rows = np.hstack([state.visits, np.zeros_like(state.visits)], dtype=VISIT)
    best = np.pad(state.best, ((0, 0), (0, 2 * width)))
    return with_room(state._replace(visits=rows, best=best), visits)


def _nearest(problem: Problem) -> Table:
    nearest: Table = problem.legs.carry + problem.hospitals.handover.astype(np.int32)
    np.minimum(nearest, _REFUSED - 1, out=nearest)
    refused = ~problem.admits(np.arange(problem.casualty_count))
    nearest[refused & problem.casualties.transport[:, None]] += _REFUSED
    nearest <<= NUMBER_BITS
    nearest |= np.arange(problem.hospital_count, dtype=np.int32)
    nearest.sort()
    return nearest


def _people(problem: Problem) -> Records:
    given = problem.casualties
    people = np.zeros(problem.casualty_count, PERSON)
    for field in ("reach_hard", "reported_at", "on_scene", "crew", "care", "colour"):
        people[field] = getattr(given, field)
    for field in ("transport", "pinned", "reach_soft", "late_cost"):
        people[field] = getattr(given, field)
    people["urgency"] = URGENCY[given.colour]
    people["handover"] = given.handover * given.transport
    saved = problem.objective.on_time_only
    people["deadline"] = given.deadline if saved else NO_LIMIT
    people["weight"] = np.round(given.weight * 1e6) if saved else 1
    people["peak"] = 0
    if problem.objective.by_colour:
        people["peak"] = np.where(given.colour < PEAKS, given.colour, NOBODY)
    return people


def _note_prospects(problem: Problem, people: Records, nearest: Table) -> None:
    """Work out the best that each casualty can hope for."""
    given = problem.casualties
    delivery = nearest[:, 0] >> NUMBER_BITS if problem.hospital_count else _REFUSED
    fetch = people["least_fetch"] = problem.legs.reach.min(axis=1, initial=NO_LIMIT)
    least = fetch + given.on_scene + (given.handover + delivery) * given.transport
    people["least"] = np.minimum(least, NO_LIMIT)
    if (problem.ambulances.seats > 1).any():
        # The way to a hospital past another casualty can be shorter than the direct one.
        least = fetch + given.on_scene
    people["last_call"] = np.minimum(people["deadline"] - least, given.reach_hard - fetch)
    serves, promised = problem.ambulances.serves, problem.ambulances.promised
    crews = serves.sum(axis=0)[given.crew]
    people["choosy"] = crews < len(serves)
    people["promised_by"] = NOBODY
    people["promised_by"][promised[promised != NOBODY]] = np.flatnonzero(promised != NOBODY)
    people["wanted"] = (
        problem.at_stake
        & (crews > 0)
        & (given.reported_at <= people["last_call"])
        & ((delivery < _REFUSED) | ~given.transport)
    )


def _sites(problem: Problem) -> Records:
    sites = np.zeros(problem.hospital_count, SITE)
    for field in ("handover", "beds", "colour_beds"):
        sites[field] = getattr(problem.hospitals, field)
    return sites


def _routes(problem: Problem) -> Records:
    fleet = problem.ambulance_count
    routes = np.zeros(fleet + MOST_OPEN_ROUTES, ROUTE)
    routes["seats"][:fleet] = problem.ambulances.seats
    routes["promised"][:fleet] = problem.ambulances.promised
    return routes


def _visits(problem: Problem, capacity: int) -> Records:
    fleet = problem.ambulance_count
    visits = np.zeros((fleet + MOST_OPEN_ROUTES, capacity + 2), VISIT)
    starts = visits[:fleet, 0]
    starts["closes"] = True
    starts["origin"] = problem.hospital_count + np.arange(fleet)
    starts["hospital"] = NOBODY
    starts["leave"] = starts["free"] = problem.ambulances.available_at
    return visits


def _neighbours(problem: Problem, people: Records, count: int) -> Table:
    wanted = np.flatnonzero(people["wanted"])
    if not problem.chained or not len(wanted):
        return np.zeros((len(people), 0), np.int32)
    apart = problem.legs.reach[:, problem.hospital_count + problem.ambulance_count + wanted]
    order = np.argsort(apart, axis=1, kind="stable")[:, :count]
    return np.ascontiguousarray(wanted[order], np.int32)


def _cells(people: Records, sites: Records, nearest: Table) -> Table:
    wanted = np.flatnonzero(people["wanted"])
    if not len(sites):
        return wanted.astype(np.int32)
    home = nearest[wanted, 0] & NUMBER_MASK
    sites["cell_size"] = sizes = np.bincount(home, minlength=len(sites))
    sites["cell_start"] = np.cumsum(sizes) - sizes
    return wanted[np.argsort(home, kind="stable")].astype(np.int32)


def costs_of(problem: Problem, people: Records, tuning: Tuning) -> Record:
    costs = np.zeros(1, COSTS)[0]
    least = people["least"][people["wanted"] & (people["least"] < _LONGEST_TYPICAL_TRIP)]
    trip = costs["trip"] = max(1.0, least.mean()) if len(least) else 1.0
    if problem.objective.on_time_only:
        costs["busy"], costs["scale"] = 1, trip
        costs["changed_order"] = _CHANGED_ORDER_IN_LIVES * tuning.life * trip
        return costs
    costs["changed_order"] = _CHANGED_ORDER_IN_TIME * trip
    costs["softness"] = tuning.softness * trip
    costs["counts_time"] = costs["counts_delay"] = True
    costs["counts_lateness"] = (people["reach_soft"] < NO_LIMIT).any()
    if problem.objective.last_completion:
        costs["peaks"] = costs["peak_weight"][0] = 1
    else:
        costs["peaks"] = PEAKS
        for peak in range(PEAKS):
            weights = problem.casualties.colour_weight[people["peak"] == peak]
            costs["peak_weight"][peak] = weights.max(initial=0)
    costs["busy"] = tuning.thrift * _finish_weight(costs) / max(1, problem.ambulance_count)
    return costs


def set_scale(state: State) -> None:
    """Work out what it costs if one route of the plan takes a typical trip longer.

    That depends on the user's weights and on how many are late, and the temperature must follow.
    """
    people, costs = state.people, state.costs
    if costs["counts_time"]:
        lateness = people["late_cost"][people["moment"] > people["reach_soft"]].sum()
        costs["scale"] = (
            costs["trip"] * (_finish_weight(costs) + lateness) / max(1, len(state.serves))
        )


def _finish_weight(costs: Record) -> float:
    """Where no finish counts, working time must still settle the ties."""
    return float(costs["peak_weight"].sum()) or 1.0


def set_prizes(problem: Problem, people: Records, costs: Record, tuning: Tuning) -> None:
    prize = np.full(len(people), _SERVING_PRIZE)
    weight = problem.casualties.weight
    if problem.objective.on_time_only and weight.any():
        people["share"] = weight / weight[weight > 0].mean()
        prize = tuning.life * weight / weight[weight > 0].min()
        prize += tuning.red_bonus * (people["colour"] == RED)
    people["prize"] = costs["trip"] * (prize + people["pinned"] * (prize.sum() + 1))


def weigh_ties(state: State) -> None:
    """Set the costs and prizes so that each term of the rank outweighs the next."""
    people, costs, fleet = state.people, state.costs, max(1, len(state.serves))
    urgency = max(1.0, people["urgency"][people["route"] != NOBODY].sum() / fleet)
    unit = _WAITING_BESIDE_TIME * _finish_weight(costs) if costs["counts_time"] else 1.0
    costs["counts_delay"], costs["slack"], costs["softness"] = True, 0, 1
    costs["waiting"], costs["scale"] = unit / urgency, unit * costs["trip"]
    costs["busy"] = _DRIVING_BESIDE_WAITING * costs["waiting"]
    state.sites["price"] = 0
    term = _NEXT_TERM * costs["scale"]
    if costs["counts_time"]:
        costs["changed_order"] = term
    else:
        life = _NEXT_TERM**3 * term
        lightest = people["weight"][people["weight"] > 0].min(initial=np.inf)
        prize = life * people["weight"] / lightest + term
        prize += _NEXT_TERM * term * (people["colour"] == RED)
        people["prize"] = prize + people["pinned"] * (prize.sum() + 1)
        costs["changed_order"] = _NEXT_TERM**2 * term


def opening_prizes(state: State) -> Floats:
    """Return prizes under which the light give way, where heavier casualties are left out.

    At their full prizes they fill every scrap of time, and no room gathers for a heavier one.
    """
    people, waiting = state.people, state.unserved[: state.standing["unserved"]]
    weight, prizes = people["weight"], people["prize"].copy()
    if state.costs["counts_time"] or not weight[waiting].any() or not np.ptp(weight[state.cells]):
        return prizes
    share = weight / weight[waiting].mean()
    lowered = state.costs["trip"] * _MARGINAL_PRIZE * share * np.minimum(1, share) ** 2
    return np.where(people["pinned"], prizes, np.minimum(prizes, lowered))


def sample_problem() -> Problem:
    scenario = {
        "format": "goldenhour/1",
        "hospitals": [{"id": "H", "x": 0, "y": 0}],
        "ambulances": [{"id": "A", "base": "H"}],
        # Only one fits, so that every solver has someone left to try.
        "casualties": [{"id": name, "x": 1, "y": 0, "deadline": 2} for name in ("C", "D")],
    }
    return build_problem(Scenario.model_validate(scenario))
