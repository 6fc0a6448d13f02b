"""`goldenhour solve`, run as a user runs it."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from goldenhour.studies.generate import generate
from tests.support import faults

COMMAND = [sys.executable, "-m", "goldenhour"]


@pytest.fixture
def city(tmp_path):
    path = tmp_path / "city.json"
    path.write_text(json.dumps(generate("city-quake", casualties=400, hospitals=6).to_dict()))
    return path


def heed_ctrl_c():
    """A shell's background jobs ignore it, and so would their children."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def run(*arguments):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True)


def test_the_plan_goes_to_standard_output_and_all_else_to_standard_error(city, farm_url):
    done = run("solve", city, "--seconds", 0.5, "-o", "-", "--url", farm_url)
    assert done.returncode == 0
    assert "Saved" in done.stderr
    assert faults(json.loads(city.read_text()), json.loads(done.stdout)) == []


def test_ctrl_c_keeps_the_best_plan_and_leaves_nothing_behind(city, tmp_path):
    plan = tmp_path / "plan.json"
    (tmp_path / "goldenhour_workers.py").write_text("raise SystemExit('the user has a workers.py')")
    arguments = [sys.executable, "-P", *COMMAND[1:], "solve", city, "--seconds", "100", "-o", plan]
    with subprocess.Popen(
        arguments,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        preexec_fn=heed_ctrl_c,
    ) as solving:
        next(line for line in solving.stderr if "s left" in line)
        farm = psutil.Process(solving.pid).children(recursive=True)
        os.killpg(solving.pid, signal.SIGINT)
        assert "Traceback" not in solving.stderr.read()
    assert solving.returncode == 0
    assert run("check", city, plan).returncode == 0
    _, alive = psutil.wait_procs(farm, timeout=10)
    assert farm
    assert not [process for process in alive if process.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--solvers", "tabu"], "tabu cannot handle the objective saved"),
        (["--seconds", "0"], "seconds"),
        (["-o", "no/such/folder/plan.json"], "no/such/folder"),
        (["--report", "page.json"], ".html"),
    ],
)
def test_bad_flags_exit_2(city, flags, message):
    done = run("solve", city, *flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_the_scenario_is_never_written_over(city):
    before = city.read_bytes()
    assert run("solve", city, "-o", city).returncode == 2
    assert city.read_bytes() == before


def test_an_unreachable_farm_exits_3(city, tmp_path):
    done = run("solve", city, "--url", f"unix://{tmp_path}/nobody.sock")
    assert done.returncode == 3
    assert "cannot reach" in done.stderr


def test_importing_the_package_loads_no_solver_library():
    code = "import sys, goldenhour as gh; gh.solve; print({'numba', 'ortools'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
