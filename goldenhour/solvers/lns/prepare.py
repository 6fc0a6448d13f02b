"""Lays a problem out for the search."""

import numpy as np

from goldenhour.arrays import Table
from goldenhour.core import Problem, Routes, build_problem, service_of
from goldenhour.core.columns import NO_LIMIT, NOBODY, QUEUE_CLASS, URGENCY
from goldenhour.model.scenario import Scenario
from goldenhour.solvers.lns.care import patients_of, queuing
from goldenhour.solvers.lns.solution import load
from goldenhour.solvers.lns.state import (
    ARRIVAL,
    CHANGE,
    CHOICE,
    LINE,
    MOST_OPEN_ROUTES,
    NUMBER_BITS,
    NUMBER_MASK,
    OFFER,
    PEAKS,
    PERSON,
    QUEUE,
    ROUTE,
    SITE,
    STANDING,
    STEP,
    TOTAL,
    TURN,
    VISIT,
    Records,
    State,
)
from goldenhour.solvers.lns.tuning import Tuning, as_record
from goldenhour.solvers.lns.weighing import costs_of, counts_care, set_scale, weigh_value

_SPARE_VISITS = 16
# Added to the time of a hospital that cannot admit someone, so that it ranks after all that can.
_REFUSED = 1 << (30 - NUMBER_BITS)


def prepare(
    problem: Problem, start: Routes, seed: int, tuning: Tuning, *, everyone: bool = False
) -> State:
    """With `everyone`, the search also places those who add nothing to the value."""
    reach, carry = problem.legs
    flight = problem.legs_by(problem.flight).reach if problem.flight else reach
    nearest = _nearest(problem)
    people = _people(problem, everyone)
    _note_orders(problem, people, start, everyone)
    _note_prospects(problem, people, nearest, flight, everyone)
    costs = costs_of(problem, people, tuning, everyone)
    patients, chances = patients_of(problem)
    inbound = problem.inbound[1:] if problem.inbound else ((), ())
    queues, longest_queue = _queues(problem)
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
        flight=flight,
        helipad=np.ascontiguousarray(problem.hospitals.helipad),
        shares=np.ascontiguousarray(problem.hospitals.share),
        patients=patients,
        chances=chances,
        inbound=np.array(inbound, np.int32),
        queues=queues,
        arrivals=np.zeros((2 * len(sites), longest_queue), ARRIVAL),
        turns=np.zeros((2 * len(sites), longest_queue + 1), TURN),
        totals=np.zeros(2 * len(sites), TOTAL),
        bays=np.zeros(3 * longest_queue + 3, np.int32),
        lines=np.zeros(QUEUE_CLASS.max() + 1, LINE),
        changes=np.zeros(len(patients) * problem.queues, CHANGE),
        changed_queues=np.zeros(len(sites), np.int32),
        movable=_movable(problem, patients, queues),
        serves=np.ascontiguousarray(problem.ambulances.serves),
        offers=np.ascontiguousarray(problem.hospitals.offers),
        nearest=nearest,
        neighbours=_neighbours(problem, people, tuning.neighbours),
        cells=_cells(people, sites, nearest),
        unserved=np.zeros(len(people), np.int32),
        shortlist=np.zeros(len(sites) + 1, CHOICE),
        offer=np.zeros(1, OFFER)[0],
        costs=costs,
        tuning=as_record(tuning),
        step=np.zeros(1, STEP)[0],
        standing=np.zeros(1, STANDING)[0],
    )
    state.step["random"] = seed % (1 << 64)
    state.standing["best_rank"] = -np.inf
    weigh_value(state, tuning)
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


def _people(problem: Problem, everyone: bool) -> Records:
    given = problem.casualties
    people = np.zeros(problem.casualty_count, PERSON)
    for field in ("reach_hard", "reported_at", "on_scene", "crew", "care", "colour"):
        people[field] = getattr(given, field)
    for field in ("transport", "pinned", "reach_soft", "late_cost"):
        people[field] = getattr(given, field)
    people["may_stay"], people["overtime"] = problem.may_stay, NO_LIMIT * problem.aboard
    people["urgency"] = URGENCY[given.colour]
    people["handover"] = given.handover * given.transport
    people["seats"] = given.seats * given.transport
    may_be_late = everyone & (problem.serves_late | given.pinned)
    people["deadline"] = np.where(
        problem.objective.on_time_only & ~may_be_late, given.deadline, NO_LIMIT
    )
    people["weight"] = np.round(given.weight * 1e6) if problem.objective.maximises else 1
    people["peak"] = 0
    if problem.objective.by_colour:
        people["peak"] = np.where(given.colour < PEAKS, given.colour, NOBODY)
    return people


def _note_orders(problem: Problem, people: Records, start: Routes, everyone: bool) -> None:
    orders = problem.orders
    people["aboard"], people["ordered_route"] = problem.aboard, NOBODY
    for field, column in (
        ("ordered_route", orders.ambulance),
        ("ordered_position", orders.turn + 1),
        ("ordered_hospital", orders.hospital),
        ("call_price", np.round(orders.call_price * 1e6)),
        ("hospital_price", np.round(orders.hospital_price * 1e6)),
    ):
        people[field][orders.casualty] = column
    if counts_care(problem, everyone):
        people["deadline"][problem.kept_if_late] = NO_LIMIT
    elif problem.objective.on_time_only and problem.kept_if_late.any():
        # This search knows only hard deadlines, so whoever is late at the start is given up.
        service = service_of(problem, start)
        late = service.casualty[~service.on_time & problem.kept_if_late[service.casualty]]
        people["deadline"][late], people["weight"][late] = NO_LIMIT, 0


def _note_prospects(
    problem: Problem, people: Records, nearest: Table, flight: Table, everyone: bool
) -> None:
    """Work out the best that each casualty can hope for."""
    given = problem.casualties
    delivery = nearest[:, 0] >> NUMBER_BITS if problem.hospital_count else _REFUSED
    admitted = (delivery < _REFUSED) | ~given.transport
    fetch = problem.legs.reach.min(axis=1, initial=NO_LIMIT)
    if problem.mixed_fleet:
        quickest = problem.ambulances.speed.max()
        by_air = flight.min(axis=1, initial=NO_LIMIT)
        fetch = np.minimum(np.minimum(fetch, by_air) / quickest, NO_LIMIT).astype(np.int64)
        delivery = np.minimum(delivery / quickest, fetch).astype(np.int64)
    people["least_fetch"] = fetch
    least = fetch + given.on_scene + (given.handover + delivery) * given.transport
    people["least"] = np.minimum(least, NO_LIMIT)
    if (problem.ambulances.seats > 1).any():
        # The way to a hospital past another casualty can be shorter than the direct one.
        least = fetch + given.on_scene
    people["last_call"] = np.minimum(people["deadline"] - least, given.reach_hard - fetch)
    serves = problem.ambulances.serves
    crews = serves.sum(axis=0)[given.crew]
    people["choosy"] = crews < len(serves)
    people["wanted"] = (
        (problem.at_stake | problem.kept_if_late | everyone)
        & (crews > 0)
        & (given.reported_at <= people["last_call"])
        & admitted
    )


def _sites(problem: Problem) -> Records:
    sites = np.zeros(problem.hospital_count, SITE)
    for field in ("handover", "beds", "colour_beds"):
        sites[field] = getattr(problem.hospitals, field)
    return sites


def _queues(problem: Problem) -> tuple[Records, int]:
    """Return the queues, and the most patients that one can come to have."""
    hospitals, queues = problem.hospitals, np.zeros(problem.hospital_count, QUEUE)
    queues["bays"], queues["ready_at"] = hospitals.bays * queuing(problem), hospitals.ready_at
    queues["row"], queues["newcomer"] = 2 * np.arange(len(queues)), NOBODY
    most = np.minimum(hospitals.beds, problem.casualty_count)
    most += np.bincount(problem.stays.hospital, minlength=len(most))
    if problem.inbound:
        most = most + np.bincount(problem.inbound.hospital, minlength=len(most))
    return queues, int(most[queues["bays"] > 0].max(initial=0))


def _movable(problem: Problem, patients: Records, queues: Records) -> Table:
    who = problem.stays.casualty[problem.stays.until_care]
    keys = (patients[field][who] for field in ("order", "joined", "queue_class", "stays_at"))
    queues["movable"] = counts = np.bincount(patients["stays_at"][who], minlength=len(queues))
    queues["first_movable"] = np.cumsum(counts) - counts
    return who[np.lexsort(tuple(keys))].astype(np.int32)


def _routes(problem: Problem) -> Records:
    fleet = problem.ambulance_count
    routes = np.zeros(fleet + MOST_OPEN_ROUTES, ROUTE)
    for field in ("seats", "speed", "flies", "available_until"):
        routes[field][:fleet] = getattr(problem.ambulances, field)
    routes["ambulance"][:fleet] = np.arange(fleet)
    np.maximum.at(routes["ordered"], problem.orders.ambulance, problem.orders.turn + 1)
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
    # At a site hundreds are equally near, and each must have different ones for neighbours.
    tie = np.random.default_rng(0).random(apart.shape, np.float32)
    order = np.argsort(apart + tie, axis=1)[:, :count]
    return np.ascontiguousarray(wanted[order], np.int32)


def _cells(people: Records, sites: Records, nearest: Table) -> Table:
    wanted = np.flatnonzero(people["wanted"])
    if not len(sites):
        return wanted.astype(np.int32)
    home = nearest[wanted, 0] & NUMBER_MASK
    sites["cell_size"] = sizes = np.bincount(home, minlength=len(sites))
    sites["cell_start"] = np.cumsum(sizes) - sizes
    return wanted[np.argsort(home, kind="stable")].astype(np.int32)


def sample_problem(objective: str = "saved") -> Problem:
    scenario = {
        "format": "goldenhour/1",
        "objective": objective,
        "hospitals": [{"id": "H", "x": 0, "y": 0}],
        "ambulances": [{"id": "A", "base": "H"}],
        # Only one fits, so that every solver has someone left to try.
        "casualties": [{"id": name, "x": 1, "y": 0, "deadline": 2} for name in ("C", "D")],
    }
    return build_problem(Scenario.model_validate(scenario))
