"""A dispatcher runs an incident from the command line, over Redis and over HTTP."""

import json
import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from goldenhour.cli import app
from goldenhour.errors import InputError

TOWN = {
    "name": "town \x1b[31m",
    "hospitals": [{"id": "Near", "x": 0, "y": 0}, {"id": "Far", "x": 20, "y": 0}],
    "ambulances": [{"id": "A1", "base": "Near"}],
    "casualties": [{"id": f"C{n}", "x": 5, "y": 0, "deadline": 30 * n} for n in (1, 2)],
}


@pytest.fixture
def run(tmp_path, either_url, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GOLDENHOUR_URL", either_url)
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)


@pytest.fixture
def job(run, tmp_path):
    (tmp_path / "town.json").write_text(json.dumps(TOWN))
    job = run("submit town.json --iterations 300").stdout.strip()
    run(f"plan {job} --wait")
    return job


def test_an_incident_from_submission_to_deletion(run, job, tmp_path):
    assert run(f"send {job} --type hospital --id Near --status full --at 7").stdout == "1 stored\n"
    assert "C1 to Far" in run(f"plan {job} --wait -o page.html").stdout
    assert (tmp_path / "page.html").exists()
    assert json.loads(run(f"status {job} --json").stdout)["clock"] == 7
    assert "1 in the plan, 0 waiting" in run(f"status {job}").stdout
    listing = run("jobs").stdout
    assert job in listing and "\x1b" not in listing
    assert json.loads(run(f"log {job} --events").stdout)["status"] == "full"
    run(f"cancel {job}")
    run(f"delete {job}")
    assert job not in run("jobs --json").stdout


def test_a_desk_that_missed_a_revision_is_told_what_changed_since_its_plan(run, job):
    run(f"plan {job} -o seen.json")
    for news in ("--type hospital --id Near --status full --at 7", "--type clock --at 8"):
        run(f"send {job} {news}")
        latest = run(f"plan {job} --wait").stdout
    assert "none to be given now" in latest
    assert "C1 to Far" in run(f"plan {job} --since seen.json").stdout


def test_check_says_that_it_does_not_follow_a_live_plans_clock(run, job, tmp_path):
    run(f"send {job} --type hospital --id Near --status full --at 11")
    run(f"plan {job} --wait -o plan.json")
    near, far = TOWN["hospitals"]
    now = TOWN | {"hospitals": [near | {"status": "full"}, far]}
    (tmp_path / "now.json").write_text(json.dumps(now))
    checked = run("check now.json plan.json")
    assert checked.exit_code == 1
    assert "before the hospital filled" in checked.stderr


def test_a_restored_incident_goes_on_as_the_first_would(run, job, tmp_path):
    run(f"send {job} --type hospital --id Near --status full --at 7")
    run(f"plan {job} --wait")
    run(f"log {job} -o log.json")
    twin = run("restore log.json").stdout.strip()
    plans = []
    for each in (job, twin):
        run(f"send {each} --type ambulance --id A1 --out-of-service --at 12")
        plans.append(json.loads(run(f"plan {each} --wait -o -").stdout))
    assert plans[0]["abandoned"] == plans[1]["abandoned"] != []
    assert plans[0]["revision"] == plans[1]["revision"] == 2

    log = json.loads((tmp_path / "log.json").read_text())
    del log["events"][0]
    (tmp_path / "log.json").write_text(json.dumps(log))
    with pytest.raises(InputError, match="do not lead to its plan"):
        run("restore log.json")


def test_a_feed_outlives_its_bad_lines(run, job):
    lines = [
        '{"type": "clock", "at": 3, "key": "k"}',
        "not JSON",
        '{"type": "hospital", "id": "Naer", "status": "full"}',
        '{"type": "clock", "at": 3, "key": "k"}',
        '{"type": "clock", "at": 4}',
    ]
    done = subprocess.run(
        [sys.executable, "-m", "goldenhour", "send", job, "-"],
        input="\n".join(lines),
        capture_output=True,
        text=True,
        env=os.environ,
    )
    assert (done.returncode, done.stdout) == (2, "2 stored, 2 refused, 1 duplicate\n")
    assert "line 2" in done.stderr and "did you mean 'Near'?" in done.stderr


def test_job_commands_say_that_they_need_a_farm(run, monkeypatch):
    monkeypatch.delenv("GOLDENHOUR_URL")
    with pytest.raises(InputError, match="goldenhour farm"):
        run("jobs")


def test_the_demo_fills_a_hospital_and_leaves_only_its_page(run, tmp_path):
    before = run("jobs --json").stdout.count('"job"')
    told = run("demo --seconds 0.5").stdout
    assert "reports that it is full" in told and "Revision 1, at minute 20" in " ".join(
        told.split()
    )
    assert [path.name for path in tmp_path.iterdir()] == ["goldenhour-demo.html"]
    assert run("jobs --json").stdout.count('"job"') == before
