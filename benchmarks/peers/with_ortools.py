"""OR-Tools routing: a greedy first plan, then guided local search. It has no seed."""

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.peers.model import HORIZON, Model, Report
from goldenhour.core import Routes
from goldenhour.core.columns import GREEN, RED, YELLOW

PENALTY_IN_TRIPS = 12
# Costs are whole numbers, and a second of driving costs 1. A second of the objective costs this.
OBJECTIVE_SCALE = 100
SHORTEST_MILLISECONDS = 500


def solve(model: Model, seconds: float, seed: int, report: Report) -> None:
    router = _Router(model)
    search = pywrapcp.DefaultRoutingSearchParameters()
    first = routing_enums_pb2.FirstSolutionStrategy
    search.first_solution_strategy = (
        first.PATH_CHEAPEST_ARC
        if model.problem.objective.on_time_only
        else first.PARALLEL_CHEAPEST_INSERTION
    )
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(max(SHORTEST_MILLISECONDS, round(seconds * 1000)))
    router.routing.AddAtSolutionCallback(lambda: router.report_if_better(report))
    router.routing.SolveWithParameters(search)


class _Router:
    """Its nodes are the model's locations and, if trips are shared, then one for each delivery."""

    def __init__(self, model: Model) -> None:
        self._model, self._least_cost = model, np.inf
        problem, matrix = model.problem, model.matrix()
        if model.shared:
            jobs = range(model.size)
            places = [*range(model.end + 1), *map(model.destination, jobs)]
            matrix = matrix[np.ix_(places, places)]
            matrix[:, model.end + 1 :] += np.array([model.handover(job) for job in jobs], np.int32)
        self._colours = (RED, YELLOW, GREEN) if problem.objective.by_colour else ()
        starts = [*map(model.start, range(problem.ambulance_count))]
        starts += [model.end] * len(self._colours)
        self._nodes = pywrapcp.RoutingIndexManager(
            len(matrix), len(starts), starts, [model.end] * len(starts)
        )
        self.routing = pywrapcp.RoutingModel(self._nodes)
        drive = self.routing.RegisterTransitMatrix(matrix.tolist())
        self.routing.SetArcCostEvaluatorOfAllVehicles(drive)
        waits = HORIZON if problem.casualties.reported_at.any() else 0
        self.routing.AddDimension(drive, waits, HORIZON - 1, False, "time")
        self._time = self.routing.GetDimensionOrDie("time")
        for unit, ready in enumerate(problem.ambulances.available_at.tolist()):
            self._time.CumulVar(self.routing.Start(unit)).SetValue(ready)
        for job in range(model.size):
            self._add_job(job)
        if model.shared:
            self._add_seats()
        if problem.objective.by_colour:
            self._add_triage_costs()

    def _add_job(self, job: int) -> None:
        model, routing = self._model, self.routing
        first = last = self._nodes.NodeToIndex(job)
        penalty = HORIZON * OBJECTIVE_SCALE
        if model.problem.objective.on_time_only:
            penalty = int(np.ceil(model.worth[job] * PENALTY_IN_TRIPS * model.typical_trip))
        routing.AddDisjunction([first], penalty)
        if self._colours or not model.may_serve[:, job].all():
            routing.VehicleVar(first).SetValues(
                [-1, *np.flatnonzero(model.may_serve[:, job]).tolist()]
            )
        if model.shared:
            last = self._nodes.NodeToIndex(model.end + 1 + job)
            routing.AddDisjunction([last], 0)
            routing.AddPickupAndDelivery(first, last)
            routing.solver().Add(routing.VehicleVar(first) == routing.VehicleVar(last))
            self._time.CumulVar(first).SetMin(model.ready(job))
        self._time.CumulVar(last).SetRange(int(model.earliest[job]), int(model.latest[job]))

    def _add_seats(self) -> None:
        model, problem = self._model, self._model.problem
        boarding = [1] * model.size + [0] * (model.end + 1 - model.size) + [-1] * model.size
        change = self.routing.RegisterUnaryTransitVector(boarding)
        seats = problem.ambulances.seats.tolist()
        self.routing.AddDimensionWithVehicleCapacity(change, 0, seats, True, "seats")
        # Deliveries have nodes of their own, so the hospitals' are never visited.
        for node in range(model.end - problem.hospital_count, model.end):
            self.routing.AddDisjunction([self._nodes.NodeToIndex(node)], 0)
            self.routing.ActiveVar(self._nodes.NodeToIndex(node)).SetValue(0)

    def _add_triage_costs(self) -> None:
        model, people = self._model, self._model.problem.casualties
        stops = [self._nodes.NodeToIndex(job) for job in range(model.size)]
        soft = people.reach_soft[model.casualty] + model.work
        for job in np.flatnonzero(soft < HORIZON):
            cost = round(people.late_cost[model.casualty[job]] * OBJECTIVE_SCALE)
            self._time.SetCumulVarSoftUpperBound(stops[job], int(soft[job]), cost)
        # A colour's last completion is charged as the finish of a vehicle that never moves.
        for vehicle, colour in enumerate(self._colours, model.problem.ambulance_count):
            end = self.routing.End(vehicle)
            self.routing.SetVehicleUsedWhenEmpty(True, vehicle)
            for job in np.flatnonzero(people.colour[model.casualty] == colour):
                self.routing.solver().Add(
                    self._time.CumulVar(end) >= self._time.CumulVar(stops[job])
                )
            weight = people.colour_weight[people.colour == colour].max(initial=0)
            self._time.SetCumulVarSoftUpperBound(end, 0, round(weight * OBJECTIVE_SCALE))

    def report_if_better(self, report: Report) -> None:
        if (cost := self.routing.CostVar().Min()) < self._least_cost:
            self._least_cost = cost
            report(self._routes())

    def _routes(self) -> Routes:
        model, routing = self._model, self.routing
        tours: dict[int, list[int]] = {}
        for unit in range(model.problem.ambulance_count):
            index, tours[unit] = routing.Start(unit), []
            while not routing.IsEnd(index := routing.NextVar(index).Value()):
                node = self._nodes.IndexToNode(index)
                tours[unit].append(node if node < model.size else ~(node - model.end - 1))
        return model.routes(tours)
