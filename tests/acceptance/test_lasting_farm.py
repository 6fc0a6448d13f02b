import json
import signal
import subprocess
import sys
from contextlib import contextmanager
from urllib.request import urlopen

import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families
from typer.testing import CliRunner

import goldenhour as gh
from benchmarks.chaos.rig import free_port, wait_until
from benchmarks.chaos.witness import final_plan
from goldenhour.cli import app
from goldenhour.farm.backup import COMMANDS_FILE
from goldenhour.farm.lasting import LastingFarm
from goldenhour.studies.generate import generate

CITY = generate("city-quake", casualties=200)
COMMAND = [sys.executable, "-m", "goldenhour", "farm", "--workers", "1", "--flower-port", "0"]


@contextmanager
def lasting_farm(data, metrics_port):
    """Yield the URL of `goldenhour farm`, and see that SIGTERM stops it cleanly."""
    command = [*COMMAND, "--data", str(data), "--metrics-port", str(metrics_port)]
    log = data.with_suffix(".log")
    with (
        log.open("w") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as farm,
    ):
        try:
            url = farm.stdout.readline().strip()
            assert url, log.read_text()
            processes = psutil.Process(farm.pid).children(recursive=True)
            ports = [port for process in processes for port in process.net_connections("inet")]
            assert {port.laddr.ip for port in ports} == {"127.0.0.1"}
            yield url
        finally:
            farm.send_signal(signal.SIGTERM)
    assert farm.returncode == 0
    lines = [json.loads(line) for line in log.read_text().splitlines() if line.startswith("{")]
    assert not [line for line in lines if line["level"] == "error"]


def metrics(port):
    with urlopen(f"http://127.0.0.1:{port}/metrics") as page:
        families = text_string_to_metric_families(page.read().decode())
    return {sample.name: sample.value for family in families for sample in family.samples}


def test_stopped_and_started_again_its_jobs_go_on(tmp_path, monkeypatch):
    monkeypatch.setenv("GOLDENHOUR_WARM", "insertion,ruin-recreate,last-pass")
    data, port = tmp_path / "data", free_port()
    with lasting_farm(data, port) as url, gh.Client(url) as client:
        job = client.submit(CITY, seconds=300, solvers=["insertion", "ruin-recreate"])
        wait_until(lambda: job.status().phase == "borders")
        before, measured = job.best(), metrics(port)
        assert measured["goldenhour_first_plan_seconds_count"] == 1
        assert measured["goldenhour_queue_wait_seconds_count"] > 0
        assert measured["goldenhour_solver_wins_total"] > 0
        with pytest.raises(gh.FarmError, match="already running"):
            LastingFarm(data).start()
        line = ["backup", str(tmp_path / "copy"), "--data", str(data)]
        assert CliRunner().invoke(app, line, catch_exceptions=False).exit_code == 0
        assert job.id.encode() in (tmp_path / "copy" / COMMANDS_FILE).read_bytes()

    with lasting_farm(data, port) as same_url, gh.Client(url) as client:
        assert same_url == url
        job = client.job(job.id)
        wait_until(lambda: metrics(port)["goldenhour_queue_wait_seconds_count"])
        assert job.best().value >= before.value
        job.send({"type": "hospital", "id": CITY.hospitals[0].id, "status": "full", "at": 0})
        wait_until(lambda: metrics(port)["goldenhour_event_lag_seconds_count"] == 1)
        job.cancel()
        assert final_plan(job).events == 1


def test_it_opens_to_others_only_with_a_password(tmp_path, monkeypatch):
    monkeypatch.delenv("GOLDENHOUR_PASSWORD", raising=False)
    with pytest.raises(gh.InputError, match="set GOLDENHOUR_PASSWORD"):
        LastingFarm(tmp_path, listen="0.0.0.0:6379")
