"""PyVRP: iterated local search, with a prize for each casualty."""

import time
import warnings
from dataclasses import replace

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.IteratedLocalSearch import IteratedLocalSearchCallbacks
from pyvrp.search import NeighbourhoodParams

from benchmarks.peers.model import Model, Report
from goldenhour.core import Problem, Routes

PRIZE_IN_TRIPS = 12
# At the default, few of the unserved are ever tried, since hundreds are equally near.
NEIGHBOURS = 400
# For single trips. The default takes the whole run to fall to a useful level.
_MILD_PENALTY = pyvrp.PenaltyParams(max_penalty=100)
# The load of one patient, so great that overloading never earns its penalty.
LOAD = 10_000
# Its first plan of many shipments can take the whole run, so single trips get a turn first.
SINGLE_TRIP_SHARE = 0.1
ORIENTEERING_UNITS = 10_000
MEAN_PRIZE = 2000


def solve(model: Model, seconds: float, seed: int, report: Report) -> None:
    end = time.monotonic() + seconds
    if model.shared:
        solve(replace(model, shared=False), seconds * SINGLE_TRIP_SHARE, seed, report)
    listener = _Listener(model, report)
    params = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(callbacks=listener),
        neighbourhood=NeighbourhoodParams(num_neighbours=NEIGHBOURS),
        penalty=pyvrp.PenaltyParams() if model.shared else _MILD_PENALTY,
    )
    warnings.simplefilter("ignore", PenaltyBoundWarning)
    result = pyvrp.solve(_data(model), lambda _: time.monotonic() > end, seed, False, params=params)
    listener.on_best(result.best)


def solve_orienteering(problem: Problem, seconds: float, seed: int, report: Report) -> None:
    """Each ambulance makes one trip to the only hospital, which ends by the common deadline."""
    end, people, fleet = time.monotonic() + seconds, problem.casualties, problem.ambulances
    places = np.concatenate([people.place, fleet.place, problem.hospitals.place])
    # In units of which a route has a few thousand, as its default penalties expect.
    unit = max(1.0, people.deadline[0] / ORIENTEERING_UNITS)
    matrix = np.ceil(problem.travel.table_from(places, places) / unit).astype(np.int64)
    prizes = np.ceil(people.weight / people.weight.mean() * MEAN_PRIZE).astype(int).tolist()
    limit, count = int(people.deadline[0] / unit), problem.ambulance_count
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0)] * len(places),
        clients=[pyvrp.Client(n, prize=prize, required=False) for n, prize in enumerate(prizes)],
        depots=[pyvrp.Depot(place) for place in range(len(prizes), len(places))],
        vehicle_types=[
            pyvrp.VehicleType(start_depot=n, end_depot=count, max_distance=limit)
            for n in range(count)
        ],
        distance_matrices=[matrix],
        duration_matrices=[0 * matrix],
    )
    best = pyvrp.solve(data, lambda _: time.monotonic() > end, seed, False).best
    tours = {
        route.vehicle_type(): [stop.idx for stop in route if not stop.is_depot()] + [~0]
        for route in best.routes()
    }
    report(Routes.from_lists([tours.get(n, []) for n in range(count)]))


class _Listener(IteratedLocalSearchCallbacks):
    def __init__(self, model: Model, report: Report) -> None:
        self._model, self._report = model, report

    def on_best(self, best: pyvrp.Solution) -> None:
        self._report(_routes(self._model, best))


def _routes(model: Model, solution: pyvrp.Solution) -> Routes:
    return model.routes(
        {
            route.vehicle_type(): [
                ~stop.idx if stop.is_delivery() else stop.idx
                for stop in route
                if not stop.is_depot()
            ]
            for route in solution.routes()
        }
    )


def _data(model: Model) -> pyvrp.ProblemData:
    fleet, people = model.problem.ambulances, model.problem.casualties
    # PyVRP has no skills, so each kind of crew is a load that only such a crew has room for.
    crews = np.unique(people.crew[model.casualty])
    crews = crews[~fleet.serves[:, crews].all(axis=0)]
    loads = ((people.crew[model.casualty, None] == crews) * LOAD).tolist()
    rooms = (fleet.serves[:, crews] * model.size * LOAD).tolist()
    prizes = np.ceil(model.worth * PRIZE_IN_TRIPS * model.typical_trip).astype(int).tolist()
    count = model.problem.ambulance_count
    vehicles = [
        pyvrp.VehicleType(
            capacity=[int(fleet.seats[unit]) * LOAD] * model.shared + rooms[unit],
            start_depot=unit,
            end_depot=count,
            tw_early=int(fleet.available_at[unit]),
        )
        for unit in range(count)
    ]
    jobs = [_job(model, job, loads[job], prizes[job]) for job in range(model.size)]
    matrix = model.matrix().astype(np.int64)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0)] * len(matrix),
        clients=[] if model.shared else jobs,
        depots=[pyvrp.Depot(place) for place in (*map(model.start, range(count)), model.end)],
        vehicle_types=vehicles,
        distance_matrices=[matrix],
        duration_matrices=[matrix],
        shipments=jobs if model.shared else [],
    )


def _job(model: Model, job: int, load: list[int], prize: int) -> pyvrp.Client | pyvrp.Shipment:
    earliest, latest = int(model.earliest[job]), int(model.latest[job])
    if not model.shared:
        return pyvrp.Client(
            job, pickup=load, tw_early=earliest, tw_late=latest, prize=prize, required=False
        )
    ready, handover = model.ready(job), model.handover(job)
    return pyvrp.Shipment(
        job,
        model.destination(job),
        pickup_tw_early=ready,
        pickup_tw_late=latest - earliest + ready,
        delivery_tw_late=latest - handover,
        delivery_service_duration=handover,
        amount=[LOAD, *load],
        prize=prize,
        required=False,
    )
