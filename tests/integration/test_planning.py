"""Whole jobs on a real farm. Budgets are iterations wherever the result is compared."""

import gc

import pytest

import goldenhour as gh
from benchmarks.chaos.rig import wait_until
from goldenhour.collector import collector_paused
from goldenhour.core import Routes
from goldenhour.planning.incumbent import Incumbent
from goldenhour.studies.generate import generate
from tests.brute_force import optimum
from tests.support import faults, plan_of, problem_of, random_scenario


@pytest.fixture(scope="module")
def client(farm_url):
    with gh.Client(farm_url) as connected:
        yield connected


@pytest.fixture(scope="module")
def city():
    return generate("city-quake", casualties=900, hospitals=14).to_dict()


def solved(client, data, **options):
    plan = client.submit(data, **options).result()
    assert not [note for note in plan.notes if "failed" in note]
    assert not gh.check(gh.Scenario.model_validate(data), plan).violations
    return plan


@pytest.mark.parametrize("objective", ["saved", "makespan", "triage"])
@pytest.mark.parametrize("regions_only", [False, True])
@pytest.mark.parametrize("matrix", [False, True])
def test_any_mix_of_fields_passes_the_check(client, objective, regions_only, matrix):
    sizes = {"casualties": 60, "ambulances": 5, "hospitals": 4}
    data = random_scenario(7, **sizes, objective=objective, matrix=matrix)
    plan = solved(client, data, seconds=0.5, regions_only=regions_only)
    assert plan.scope == ("regions" if regions_only else "city")
    assert faults(data, plan.to_dict()) == []


@pytest.mark.parametrize("objective", ["saved", "makespan", "triage"])
def test_a_large_mixed_scenario_is_cut_and_merged(client, objective):
    data = random_scenario(3, casualties=500, ambulances=24, hospitals=8, objective=objective)
    for casualty in data["casualties"]:
        casualty["deadline"] /= 2
    plan = solved(client, data, iterations=20_000, solvers="insertion,ruin-recreate")
    assert "ruin-recreate" in {step.solver for step in plan.history}


@pytest.mark.parametrize("objective", ["saved", "makespan", "triage"])
@pytest.mark.parametrize("seed", range(3))
def test_small_scenarios_are_proven_optimal(client, objective, seed):
    data = random_scenario(seed, casualties=5, objective=objective)
    plan = solved(client, data, seconds=20)
    assert plan.optimal
    assert plan.value == pytest.approx(optimum(problem_of(data)).score.value)


def test_crossing_borders_saves_more_than_any_plan_within_regions(client, city):
    within = solved(client, city, iterations=5000, regions_only=True)
    across = solved(client, city, iterations=20_000)
    assert within.value == sum(region.value for region in within.regions)
    assert within.bound == sum(region.bound for region in within.regions)
    assert within.value <= within.bound < across.value <= across.bound


def test_regions_only_keeps_ambulances_to_their_hospital(client, city):
    base = {ambulance["id"]: ambulance["base"] for ambulance in city["ambulances"]}
    plan = solved(client, city, iterations=1000, regions_only=True, solvers="eddbf,lpt")
    assert {region.winner for region in plan.regions} <= {"eddbf", "lpt", "first-plan", None}
    for route in plan.routes:
        assert {s.hospital for s in route.stops if s.action == "deliver"} == {base[route.ambulance]}


def test_iterations_give_the_same_plan_on_any_number_of_workers(client, city):
    options = {"iterations": 100_000, "seed": 5}
    alone = gh.solve(city, workers=1, **options)
    together = solved(client, city, **options)
    assert alone.to_dict() | {"history": []} == together.to_dict() | {"history": []}
    local = gh.solve(city, executor="local", workers=3, **options)
    assert local.to_dict() | {"history": []} == together.to_dict() | {"history": []}
    assert solved(client, city, iterations=100_000, seed=6).routes != together.routes


def test_published_plans_never_get_worse(client, city):
    values = [plan.value for plan in client.submit(city, seconds=1.5).watch()]
    assert values == sorted(values)


def test_a_warm_start_is_never_made_worse(client, city):
    good = solved(client, city, iterations=50_000)
    assert solved(client, city, iterations=1, solvers="eddbf", warm_start=good).value >= good.value


def test_a_warm_start_that_gains_by_a_worthless_stop_is_kept(client):
    data = {
        "hospitals": [{"id": "H1", "x": 0, "y": 0}, {"id": "H2", "x": 50, "y": 0}],
        "ambulances": [{"id": "A", "base": "H1"}],
        "casualties": [
            {"id": "S", "x": 49, "y": 0, "triage": "expectant"},
            {"id": "C", "x": 51, "y": 0, "reported_at": 100, "deadline": 103},
        ],
    }
    by_way_of_s = plan_of(data, Routes.from_lists([[0, ~1, 1, ~1]]))
    assert solved(client, data, iterations=100, warm_start=by_way_of_s).value == 1


def test_a_stale_warm_start_is_repaired(client, city):
    old = solved(client, city, iterations=20_000)
    hospitals = [city["hospitals"][0] | {"status": "closed"}, *city["hospitals"][1:]]
    changed = city | {"hospitals": hospitals, "casualties": city["casualties"][50:]}
    first = {"iterations": 1, "solvers": "eddbf"}
    cold = solved(client, changed, **first)
    warm = solved(client, changed, **first, warm_start=old.to_dict())
    assert warm.history[0].value > cold.history[0].value


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"casualties": []}, None),
        ({"ambulances": []}, "no ambulance"),
        ({"hospitals": [{"id": "H0", "x": 0, "y": 0, "status": "closed"}]}, "no bed"),
    ],
)
def test_nothing_to_do_gives_a_plan_that_says_so(client, change, reason):
    data = random_scenario(0, hospitals=1, plain=True) | change
    plan = solved(client, data, seconds=20)
    assert (plan.value, plan.optimal, plan.routes) == (0, True, ())
    assert {entry.reason for entry in plan.unserved} == ({reason} if reason else set())
    assert plan.notes


def test_an_exact_solver_says_when_a_scenario_is_too_large(client, city):
    notes = solved(client, city, iterations=1, solvers="cpsat").notes
    assert any("cpsat cannot hold the whole scenario" in note for note in notes)


def test_cancelling_keeps_the_best_plan(client, city):
    job = client.submit(city, seconds=600)
    first = next(job.watch())
    job.cancel()
    assert job.result().value >= first.value
    assert client.job(job.id).status().state == "cancelled"


def test_ignoring_beds_serves_everyone(client):
    data = random_scenario(0, hospitals=1, objective="makespan", plain=True)
    data["hospitals"][0]["beds"] = 2
    assert [entry.reason for entry in solved(client, data, seconds=20).unserved] == ["no bed"] * 4
    unlimited = client.submit(data, seconds=20, ignore_beds=True).result()
    assert not unlimited.unserved
    assert any("limits on beds are ignored" in note for note in unlimited.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solvers": ["edbf"]}, "no solver 'edbf'"),
        ({"solvers": "grasp"}, "grasp cannot handle the objective saved"),
        ({"solvers": "lpt"}, "lpt cannot handle ambulances with several seats"),
        ({"seconds": -1}, "seconds"),
        ({"seconds": 1, "iterations": 5}, "not both"),
    ],
)
def test_bad_options_are_refused(client, options, message):
    data = random_scenario(0, plain=True)
    data["ambulances"][0]["seats"] = 2
    with pytest.raises(gh.InputError, match=message):
        client.submit(data, **options)


def test_a_finished_search_is_freed_without_the_cycle_collector(city):
    # An orchestrator collects seldom, so a cycle would keep the tables of every revision.
    def incumbents():
        return sum(type(each) is Incumbent for each in gc.get_objects())

    with collector_paused(), gh.Client(executor="local") as local:
        before = incumbents()
        local.submit(city, iterations=200).result()
        assert wait_until(lambda: incumbents() <= before, "the search to be freed")
