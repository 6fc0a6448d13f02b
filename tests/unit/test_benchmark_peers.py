"""The comparison is fair: the routers' models keep our rules, and a loss is shown as one."""

from importlib import import_module

import pytest

from benchmarks.peers import tactics
from benchmarks.peers.contestants import PEERS
from benchmarks.peers.results import Result, Results
from goldenhour.core import build_problem, judge
from goldenhour.studies.generate import generate

for package in ("pyvrp", "vroom"):
    pytest.importorskip(package)
tables = import_module("benchmarks.peers.tables")


def scores(peer, problem):
    found = []
    tactics.route(
        import_module(f"benchmarks.peers.with_{peer}").solve, problem, 0.1, 0, found.append
    )
    return [judge(problem, routes) for routes in found]


@pytest.mark.parametrize("peer", PEERS)
@pytest.mark.parametrize("family", ["city-quake", "nyu"])
def test_all_whom_a_router_serves_are_on_time_by_our_rules(peer, family):
    problem = build_problem(generate(family, casualties=30, hospitals=2, ambulances=1))
    found = scores(peer, problem)
    assert None not in found
    best = max(found, key=lambda score: score.value)
    assert 0 < best.value == best.served < 30


@pytest.mark.parametrize(("peer", "family"), [("vroom", "evacuate"), ("ortools", "triage")])
def test_everyone_is_served_within_the_beds_and_the_crews(peer, family):
    problem = build_problem(generate(family, casualties=8, hospitals=3, ambulances=3))
    assert max(score.served for score in scores(peer, problem)) == 8


def test_districts_merge_into_one_valid_plan(monkeypatch):
    monkeypatch.setattr(tactics, "MOST_JOBS_WHOLE", 20)
    monkeypatch.setattr(tactics, "JOBS_A_DISTRICT", 20)
    problem = build_problem(generate("city-quake", casualties=60, hospitals=3))
    first, second, third = (score.value for score in scores("vroom", problem))
    assert 0 < first < second < third


def results_of(objective, **runs):
    results = Results()
    common = {"objective": objective, "casualties": 9, "budget": 10, "machine": "a laptop"}
    for name, series in runs.items():
        for seed, (value, served) in enumerate(series):
            found = {"contestant": name, "seed": seed, "value": value, "served": served}
            results.add(Result(scenario="town", **found, **common))
    return results


def test_a_loss_and_a_missing_answer_are_shown():
    runs = {"goldenhour": [(4, 9), (6, 9)], "pyvrp": [(8, 8)], "vroom": [(None, 0)]}
    text = tables.section(results_of("saved", **runs, eddbf=[(5, 5)]))
    for part in ("5 (4–6)", "no answer", "-37.5%", "mean: pyvrp on town", "seed: eddbf on town"):
        assert part in text


def test_a_lower_cost_that_serves_fewer_is_no_win():
    text = tables.section(results_of("triage", goldenhour=[(90, 9)], ortools=[(50, 8)]))
    for part in ("50, 8 served", "+1 served", "mean: nobody"):
        assert part in text


def test_a_second_run_replaces_the_first(tmp_path):
    results = results_of("saved", goldenhour=[(4, 9), (6, 9)], pyvrp=[(8, 8)])
    results.add(results.results[0].model_copy(update={"value": 7}))
    results.write(tmp_path / "results.json")
    kept = Results.read(tmp_path / "results.json").results
    assert [(run.contestant, run.value) for run in kept] == [("pyvrp", 8), ("goldenhour", 7)]
