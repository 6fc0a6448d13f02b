"""Solvers and dispatch policies from other packages."""

import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import goldenhour as gh
from goldenhour.solvers import plugins, registry

EXAMPLES = Path(__file__).parents[2] / "examples"
# The first plan takes the nearer deadline, and so loses the two who are far away together.
TRAP = {
    "hospitals": [{"id": "H", "x": 0, "y": 0}],
    "ambulances": [{"id": "A", "base": "H", "seats": 2}],
    "casualties": [
        {"id": "near", "x": -5, "y": 0, "deadline": 10},
        *({"id": f"far{n}", "x": 10, "y": 0, "deadline": 20} for n in (1, 2)),
    ],
}
PAIR = """
def pair(task):
    yield [[*(c for c in task.casualties if c.deadline > 15), task.hospitals[0]]]
def idle(task):
    return [[] for _ in task.ambulances]
"""


@pytest.fixture(autouse=True)
def _forget_plugins():
    yield
    while registry.PLUGINS:
        del registry.SOLVERS[registry.PLUGINS.popitem()[0]]


def raises(task):
    raise ZeroDivisionError


def hangs(task):
    while True:
        pass


def cheats(task):
    yield [[*task.casualties, task.hospitals[0]]]


def babbles(task):
    yield "routes"


@pytest.mark.parametrize(
    ("plugin", "why"),
    [
        (raises, "ZeroDivisionError() in test_plugins.py, line"),
        (hangs, "no answer"),
        (cheats, "breaks the rules"),
        (babbles, "a list of stops for each ambulance"),
    ],
)
def test_a_bad_solver_is_named_and_cannot_spoil_the_plan(plugin, why, monkeypatch):
    monkeypatch.setattr(plugins, "SILENT_SECONDS", 0.2)
    plan = gh.solve(TRAP, executor="local", iterations=50, solvers=[plugin])
    assert gh.check(TRAP, plan).valid and plan.value >= 1
    assert any(plugin.__name__ in note and why in note for note in plan.notes)


def test_installed_plugins_race_on_the_farm_and_are_credited(tmp_path):
    (tmp_path / "mine.py").write_text(PAIR)
    (info := tmp_path / "mine-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[goldenhour.solvers]\npair = mine:pair\n[goldenhour.policies]\nidle = mine:idle\n"
    )
    (tmp_path / "trap.json").write_text(json.dumps(TRAP))
    (tmp_path / "none.jsonl").write_text('{"type": "clock", "at": 1}')

    def run(words):
        command = [sys.executable, "-m", "goldenhour", *words.split()]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return json.loads(subprocess.check_output(command, cwd=tmp_path, env=environment))

    plan = run("solve trap.json --solvers pair --iterations 10 --workers 1 -o -")
    assert (plan["value"], plan["regions"][0]["winner"]) == (2, "pair")
    assert run("drill trap.json none.jsonl --policies idle --json")[0]["unserved"] == 3


def test_the_tutorials_solver_is_credited(capsys):
    page = (EXAMPLES.parent / "docs/tutorials/solver.md").read_text(encoding="utf-8")
    exec(page.split("```python")[1].split("```")[0], {})
    assert "reds-first" in capsys.readouterr().out


def test_a_function_cannot_be_sent_to_a_farm(farm_url):
    with pytest.raises(gh.InputError, match="entry point"):
        gh.solve(TRAP, url=farm_url, solvers=[cheats])


def test_a_policy_that_cheats_is_refused():
    with pytest.raises(gh.InputError, match="break the rules"):
        gh.drill(TRAP, [], [lambda task: next(cheats(task))])


@pytest.mark.parametrize(
    ("name", "said"),
    [("earliest_deadline", "earliest-deadline: "), ("nearest_first", "'nearest_first'")],
)
def test_the_examples_run(name, said, capsys):
    runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    assert said in capsys.readouterr().out
