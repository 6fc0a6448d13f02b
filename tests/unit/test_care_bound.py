"""The bound that prices care: its grid of time hides no profit, and it is close with queues."""

from itertools import product

import numpy as np
import pytest

from goldenhour.core import build_problem
from goldenhour.core.survival import chance_at
from goldenhour.solvers.bounds import care_patients, relaxation
from goldenhour.solvers.bounds.care_tables import BLOCK, LEAD, Charges
from goldenhour.solvers.bounds.care_trips import most_profit
from goldenhour.solvers.bounds.network import build_network, servable
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns import ruin_recreate
from goldenhour.studies.generate import generate
from goldenhour.travel import NO_ROAD
from tests.bound_cases import strained_case
from tests.brute_force import holds, optimum
from tests.exact_cases import run
from tests.support import problem_of, realistic_scenario

every_objective = pytest.mark.parametrize("objective", ["survivors", "saved"])


def jagged_charges(rng, grid, stations):
    """Prices that change as much from one cell to the next as the tables allow."""
    rates = np.zeros((2, stations, 2 * grid.cells + LEAD + 2 * BLOCK))
    shape = (2, stations, grid.cells)
    rates[..., : grid.cells] = rng.exponential(1 / grid.pace / 3600, shape) * (
        rng.random(shape) < 0.5
    )
    ambulance, bay = rates[..., ::-1].cumsum(axis=2)[..., ::-1].astype(np.float32)
    ambulance = np.pad(ambulance, ((0, 0), (LEAD, 0)), "reflect", reflect_type="odd")
    return Charges(ambulance, bay, rng.exponential(0.05, stations))


def profit_by_the_second(problem, network, patients, grid, charges, row):
    """Try every origin, hospital, second of handover and second of care."""

    def read(table, seconds, lead=0):
        return np.interp(lead + (seconds - grid.begin) * grid.pace, np.arange(len(table)), table)

    who, best = network.people[row], 0.0
    origins, hospitals = (
        [
            (station, time)
            for station, time in zip(which[row], seconds[row], strict=True)
            if time < NO_ROAD
        ]
        for which, seconds in (patients.fetch, patients.carry)
    )
    for (origin, fetch), (station, carry) in product(origins, hospitals):
        trip = fetch + patients.work[row] + carry
        soonest = max(patients.worked[row] + carry, int(grid.begin) + trip)
        seconds = np.arange(soonest, max(soonest, grid.begin + grid.cells / grid.pace) + trip + 60)
        cost = read(charges.ambulance[origin], seconds - trip, LEAD)
        cost -= read(charges.ambulance[station], seconds, LEAD)
        chance = chance_at(problem.curves, problem.casualties, np.full(len(seconds), who), seconds)
        if problem.objective.on_time_only:
            chance = seconds <= problem.casualties.deadline[who]
        profit = patients.weight[row] * patients.shares[station, patients.care[row]] * chance
        profit -= read(charges.bay[station], seconds) + charges.bed[station]
        profit += read(charges.bay[station], seconds + patients.treatment[row])
        profit -= np.minimum.accumulate(cost) if problem.queues else cost
        best = profit[seconds >= patients.ready_at[station]].max(initial=best)
    return best


@every_objective
@pytest.mark.parametrize("cells", [6, 40])
def test_no_second_between_the_moments_has_more_profit(objective, cells, monkeypatch):
    monkeypatch.setattr(care_patients, "_CELLS", (cells, cells))
    found, true = [], []
    for seed in range(40):
        data = realistic_scenario(seed, vehicles=False, casualties=6, objective=objective)
        data["ambulances"] = [unit | {"seats": 1} for unit in data["ambulances"]]
        problem, rng = problem_of(data), np.random.default_rng(seed)
        network = build_network(problem, servable(problem), Control())
        if not len(rows := np.flatnonzero(network.done < NO_ROAD)):
            continue
        grid = care_patients.grid_for(problem, network, rows, 900.0)
        patients = care_patients.patients_of(problem, network, grid)
        for row in np.tile(rows, 2):
            charges = jagged_charges(rng, grid, network.station_count + 1)
            found.append(most_profit(patients, np.array([row]), grid, charges))
            true.append(profit_by_the_second(problem, network, patients, grid, charges, row))
    assert (np.array(found) >= np.array(true) - 1e-5).all()
    assert np.count_nonzero(true) > 100 and sum(found) < (1 + 8 / cells) * sum(true)


@every_objective
def test_no_plan_beats_a_bound_on_a_coarse_grid(objective, monkeypatch):
    monkeypatch.setattr(care_patients, "_CELLS", (5, 5))
    for seed in range(200, 216):
        problem = strained_case(seed, objective, realistic=True)
        best = optimum(problem, pins=False).score
        assert all(holds(b, best) for b in run(relaxation.solve, problem, iterations=4000).bounds)


@pytest.mark.parametrize(
    ("family", "casualties", "objective", "gap"),
    [
        ("crowded", 400, "survivors", 0.05),
        ("crash", 150, "survivors", 0.02),
        ("crowded", 600, "saved", 0.1),
    ],
)
def test_with_queues_the_bound_is_close_to_a_good_plan(family, casualties, objective, gap):
    scenario = generate(family, casualties=casualties)
    problem = build_problem(scenario.model_copy(update={"objective": objective}))
    bound = run(relaxation.solve, problem, iterations=30_000).bounds[-1]
    plan = run(ruin_recreate.solve, problem, iterations=30_000).score
    assert (1 - gap) * bound.value <= plan.value <= bound.value < casualties


def test_a_curve_that_starts_above_one_is_bounded_too():
    person = {"id": "C", "x": 1, "y": 0, "survival": {"a": 90, "b": -0.01, "c": 1}}
    data = {"hospitals": [{"id": "H", "x": 0, "y": 0}], "ambulances": [{"id": "A", "base": "H"}]}
    problem = problem_of(data | {"objective": "survivors", "casualties": [person]})
    best = optimum(problem).score
    assert best.value > 80
    assert all(holds(b, best) for b in run(relaxation.solve, problem, iterations=4000).bounds)
