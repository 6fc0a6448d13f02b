"""A service with a farm of its own, on a machine where things go wrong."""

import os
import signal
import socket
import sys
from contextlib import ExitStack, suppress

import psutil
import pytest
from typer.testing import CliRunner

import goldenhour as gh
from benchmarks.chaos.disk import filled, has_small_disks, on_small_disk
from benchmarks.chaos.rig import Rig, wait_until
from benchmarks.chaos.witness import final_plan
from goldenhour.cli import app
from goldenhour.errors import DiskFullError
from goldenhour.farm import disk_guard
from goldenhour.farm.backup import COMMANDS_FILE, write_backup
from goldenhour.farm.lasting import METRICS_PORT, LastingFarm
from goldenhour.farm.processes import ProcessGroup
from goldenhour.farm.settings import FLOWER_PORT
from tests.service import TOKEN, TOWN, serving

PRESET = {name: TOWN[name] for name in ("hospitals", "ambulances")}


def tick(minute):
    return {"type": "clock", "at": minute, "key": f"at {minute}"}


def run(*line):
    return CliRunner().invoke(app, list(map(str, line)), catch_exceptions=False)


def child_of(service, word):
    children = psutil.Process(service.process.pid).children()
    return next(child for child in children if word in " ".join(child.cmdline()))


@pytest.fixture(scope="module", autouse=True)
def _few_solvers():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GOLDENHOUR_WARM", "insertion")
        yield


@pytest.fixture(scope="module")
def cramped(tmp_path_factory):
    """The usual ports of Flower and the metrics are taken, and the disk is small if it can be."""
    disk, log = tmp_path_factory.mktemp("disk"), tmp_path_factory.mktemp("log") / "serve.log"
    with ExitStack() as stack:
        for port in (METRICS_PORT, FLOWER_PORT):
            with suppress(OSError):
                stack.enter_context(socket.create_server(("127.0.0.1", port)))
        within = on_small_disk(disk) if has_small_disks() else ()
        flags, errors = ("--data", disk, "--workers", "1"), stack.enter_context(log.open("w"))
        service = stack.enter_context(serving(*flags, within=within, stderr=errors))
        service.disk, service.log = disk, log
        service.farm = stack.enter_context(gh.Client(service.url, token=TOKEN))
        yield service


def test_busy_ports_stop_nothing_and_a_restarted_service_keeps_its_own(cramped):
    told = next(line for line in cramped.log.read_text().splitlines() if "9464 is busy" in line)
    port = int(told.split()[-1])
    child_of(cramped, "goldenhour_orchestrator").kill()
    with pytest.raises(OSError, match="in use"):
        socket.create_server(("127.0.0.1", port))
    assert final_plan(cramped.farm.submit(TOWN, iterations=10)).routes
    with cramped.client("") as http:
        assert http.head(f"http://127.0.0.1:{port}/readyz").status_code == 200


@pytest.mark.skipif(not has_small_disks(), reason="needs a mount namespace")
def test_on_a_full_disk_plans_are_read_the_disk_is_named_and_nothing_is_lost(cramped, tmp_path):
    job = cramped.farm.submit(TOWN, iterations=10)
    job.send(tick(1))
    plan, path = final_plan(job), f"/v1/jobs/{job.id}"
    crew = cramped.client(cramped.link(path, "crew", "A1")["token"])

    def check_that_it_only_reads():
        assert job.best() == plan
        assert crew.get(f"{path}/ambulances/A1").json()["id"] == "A1"
        assert cramped.http.get(f"{path}/files/run-sheets.csv").status_code == 200
        assert len(job.log().events) == 1
        for store in (lambda: job.send(tick(2)), lambda: cramped.farm.submit(TOWN), job.cancel):
            with pytest.raises(DiskFullError, match="disk is full"):
                store()

    with filled(cramped.process.pid, cramped.disk):
        wait_until(lambda: "disk is full" in cramped.http.get("/readyz").text)
        assert f"the disk that holds {cramped.disk} is full" in cramped.log.read_text()
        check_that_it_only_reads()
        # A disk that fills before anyone notices ends the server.
        os.kill(child_of(cramped, "valkey-server").pid, signal.SIGKILL)
        check_that_it_only_reads()
        assert run("backup", tmp_path / "copy", "--url", cramped.url, "--token", TOKEN).stdout
    wait_until(lambda: cramped.http.get("/readyz").json() == {"status": "ok"})
    assert job.send(tick(2)) == gh.Receipt(2)
    assert final_plan(job).clock == 2
    assert cramped.log.read_text().count("NOREPLICAS") < 15


def test_a_backup_in_mid_search_starts_another_service(cramped, tmp_path):
    preset = cramped.http.post("/v1/presets", json={"scenario": PRESET}).headers["Location"]
    job = cramped.farm.submit(gh.generate("city-quake", casualties=200), seconds=2)
    viewer = cramped.link(f"/v1/jobs/{job.id}", "viewer")["token"]
    job.send_all(map(tick, range(3)))
    run("backup", tmp_path / "copy", "--url", cramped.url, "--token", TOKEN)
    assert (tmp_path / "copy").stat().st_mode & 0o077 == 0

    with (
        serving("--data", tmp_path / "copy", "--workers", "1") as copy,
        gh.Client(copy.url, token=viewer) as client,
    ):
        twin = client.job(job.id)
        assert (final_plan(twin).events, twin.events()) == (3, job.events())
        assert copy.http.get(preset).json() == cramped.http.get(preset).json()
        assert len(copy.http.get("/v1/jobs").json()["jobs"]) == len(cramped.farm.jobs())


def test_a_backup_loads_into_a_server_that_is_already_running(either_url, tmp_path):
    with gh.Client(either_url) as client:
        job = client.submit(TOWN, iterations=10)
        job.send(tick(1))
        plan = job.result()
    run("backup", tmp_path / "copy", "--url", either_url)
    with Rig() as rig:
        rig.start_server()
        with socket.socket(socket.AF_UNIX) as pipe, gh.Client(rig.url) as client:
            pipe.connect(str(rig.socket))
            commands = (tmp_path / "copy" / COMMANDS_FILE).read_bytes()
            pipe.sendall(f"AUTH {rig.password}\r\n".encode() + commands + b"QUIT\r\n")
            assert b"\n-" not in pipe.makefile("rb").read()
            assert client.job(job.id).best() == plan


def test_a_backup_replaces_nothing_and_one_that_breaks_off_leaves_nothing(tmp_path):
    def breaks_off():
        yield b"*1\r\n"
        raise gh.FarmError("gone")

    with pytest.raises(gh.FarmError):
        write_backup(tmp_path / "copy", breaks_off())
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "mine").touch()
    for taken in (tmp_path, tmp_path / "mine"):
        with pytest.raises(gh.InputError, match="name a new folder"):
            write_backup(taken, [])
    with pytest.raises(gh.InputError, match="name another place"):
        write_backup(tmp_path / "no" / "such", [])
    with pytest.raises(gh.InputError, match="no farm runs"):
        run("backup", tmp_path / "copy", "--data", tmp_path)


def test_a_farm_that_finds_its_disk_full_at_the_start_says_so(tmp_path, monkeypatch):
    full = disk_guard.shutil.disk_usage(tmp_path)._replace(free=0)
    monkeypatch.setattr(disk_guard.shutil, "disk_usage", lambda _: full)
    with pytest.raises(gh.FarmError, match=f"the disk that holds {tmp_path} is full"):
        LastingFarm(tmp_path).start()


def test_a_process_that_keeps_dying_is_given_up(tmp_path):
    group, lines = ProcessGroup(tmp_path), []
    try:
        command = [sys.executable, "-c", "import time; time.sleep(0.2)"]
        group.start("flower", command, {}, lines.append).keep_alive(tries=2)
        wait_until(lambda: len(lines) == 2)
    finally:
        group.kill()
    assert lines[1].endswith("the farm goes on without it")
