"""The bound that prices care: its grid of time hides no profit, and it is close with queues."""

import numpy as np
import pytest

from goldenhour.core import build_problem
from goldenhour.core.survival import chance_at
from goldenhour.solvers.bounds import care_patients, relaxation
from goldenhour.solvers.bounds.care_trips import BLOCK, Charges, most_profit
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
    size, per_cell = 2 * grid.cells + BLOCK + 2, 1 / grid.pace / 3600
    rates = np.zeros((stations + 1, size))
    rates[:, : grid.cells] = rng.exponential(per_cell, (stations + 1, grid.cells))
    rates *= rng.random(rates.shape) < 0.5
    fleet = np.concatenate([np.zeros(grid.cells), rates[-1]])[::-1].cumsum().cumsum()[::-1] / 4
    bays = rates[:-1, ::-1].cumsum(axis=1)[:, ::-1].copy()
    remoteness = rng.exponential(600, stations)
    return Charges(fleet, bays, remoteness, rng.exponential(0.05, stations))


def profit_by_the_second(problem, network, patients, grid, charges, row):
    """Try every origin, hospital and second of care, and the earliest and the latest handover."""

    def read(table, seconds, lead=0):
        return np.interp(lead + (seconds - grid.begin) * grid.pace, np.arange(len(table)), table)

    who, best = network.people[row], 0.0
    origins = [
        (s, t) for s, t in zip(*(c[row] for c in patients.fetch), strict=True) if t < NO_ROAD
    ]
    for station, carry in zip(*(column[row] for column in patients.carry), strict=True):
        if carry >= NO_ROAD or not origins:
            continue
        soonest = patients.leaves[row] + carry
        care = np.arange(soonest, max(soonest, grid.begin + grid.cells / grid.pace) + 60)
        chance = chance_at(problem.curves, problem.casualties, np.full(len(care), who), care)
        if problem.objective.on_time_only:
            chance = care <= problem.casualties.deadline[who]
        profit = patients.weight[row] * patients.shares[station, patients.care[row]] * chance
        profit -= read(charges.bay[station], care) + charges.bed[station]
        profit += read(charges.bay[station], care + patients.treatment[row])
        before = min(t - charges.remoteness[s] for s, t in origins) + patients.work[row] + carry
        paid = read(charges.ambulance, care - before, grid.cells)
        paid -= read(charges.ambulance, care + charges.remoteness[station], grid.cells)
        open_by_then = care >= patients.ready_at[station]
        best = (profit - np.minimum(paid, paid[0]))[open_by_then].max(initial=best)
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
