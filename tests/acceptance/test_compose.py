"""The compose file's own commands, environment and health checks, as local processes.

Only what a container would keep apart is changed: host names, ports and Redis's folder.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest
import yaml

import goldenhour as gh
from benchmarks.chaos.rig import Rig, free_port, wait_until
from benchmarks.chaos.witness import final_plan
from goldenhour.farm import presence
from goldenhour.farm.connection import connect
from goldenhour.studies.generate import generate
from tests.browser import CHROMIUM, chromium

pytestmark = pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server")

SECRETS = {"GOLDENHOUR_PASSWORD": "compose-secret", "GOLDENHOUR_FLOWER_LOGIN": "ops:petals"}
CITY = generate("city-quake", casualties=200)
PROGRAMS = {"goldenhour": [sys.executable, "-m", "goldenhour"], "python": [sys.executable]}


def compose_services():
    def value(found):
        return SECRETS[found["name"]] if found["kind"] == "?" else found["default"] or '""'

    text = (Path(__file__).parents[2] / "docker-compose.yml").read_text()
    text = re.sub(r"\$\{(?P<name>\w+):(?P<kind>[-?])(?P<default>[^}]*)\}", value, text)
    return yaml.safe_load(text)["services"]


class Container:
    def __init__(self, rig, name, service, ports):
        self.ports = ports | {"9464": free_port()}
        self._service = service
        self._environment = {k: self._local(v) for k, v in service["environment"].items()}
        command = self._command(service["command"])
        if name == "redis":
            command += ["--port", str(ports["6379"]), "--bind", "127.0.0.1", "--dir", rig.folder]
        self.process = rig.spawn(name, command, **self._environment)

    def is_healthy(self):
        assert self.process.cause_of_death() is None
        form, *words = self._service["healthcheck"]["test"]
        command = self._command(["sh", "-c", *words] if form == "CMD-SHELL" else words)
        environment = os.environ | self._environment
        return subprocess.run(command, env=environment, capture_output=True).returncode == 0

    def _command(self, words):
        return [*PROGRAMS.get(words[0], words[:1]), *map(self._local, words[1:])]

    def _local(self, text):
        text = re.sub(r"0\.0\.0\.0|(?<=//)redis", "127.0.0.1", str(text))
        return re.sub(r"\b(6379|9464|5555|8080)\b", lambda port: str(self.ports[port[0]]), text)


@pytest.fixture(scope="module")
def stack():
    ports = {"6379": free_port(), "5555": free_port(), "8080": free_port()}
    with Rig() as rig:
        rig.url = f"redis://:{SECRETS['GOLDENHOUR_PASSWORD']}@127.0.0.1:{ports['6379']}"
        rig.containers = {
            name: Container(rig, name, service, ports)
            for name, service in compose_services().items()
            if "profiles" not in service
        }
        rig.flower = f"http://127.0.0.1:{ports['5555']}"
        for container in rig.containers.values():
            wait_until(container.is_healthy)
        yield rig


def test_nothing_is_open_beyond_loopback():
    published = [port for each in compose_services().values() for port in each.get("ports", [])]
    assert published
    assert all(port.startswith("127.0.0.1:") for port in published)


def test_redis_keeps_everything_and_all_is_behind_a_password(stack):
    with connect(stack.url) as redis:
        assert redis.config_get("appendonly", "appendfsync", "maxmemory-policy") == {
            "appendonly": "yes",
            "appendfsync": "always",
            "maxmemory-policy": "noeviction",
        }
    with pytest.raises(gh.FarmError, match="password"):
        gh.Client(re.sub(r":[^:]*@", "", stack.url))
    with pytest.raises(HTTPError, match="401"):
        urlopen(f"{stack.flower}/tasks")


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_flower_shows_each_tasks_job_region_solver_and_result(stack):
    user, password = SECRETS["GOLDENHOUR_FLOWER_LOGIN"].split(":")
    with gh.Client(stack.url) as client, chromium() as browser:
        page = browser.new_page(http_credentials={"username": user, "password": password})
        job = client.submit(CITY, seconds=3600)

        def finished_task():
            page.goto(f"{stack.flower}/tasks", wait_until="networkidle", timeout=120_000)
            rows = page.locator("tr").all_inner_texts()
            return next((row for row in rows if job.id in row and "saved" in row), None)

        shown = wait_until(finished_task)
        job.cancel()
        assert gh.check(CITY, final_plan(job)).valid
    assert re.search(
        rf"job {job.id}, [\w ]+, [a-z-]+\s.*'saved': \d+.*'bound'.*'best_so_far'", shown
    )


def test_services_stop_cleanly_and_log_json_without_passwords(stack):
    for name in ("flower", "worker", "orchestrator"):
        process = stack.containers[name].process
        process.terminate()
        assert "exited with code 0" in wait_until(process.cause_of_death)
    with connect(stack.url) as redis:
        assert presence.members(redis) == []
    lines = [json.loads(line) for line in stack.log if line.startswith("{")]
    stopped = {line["service"] for line in lines if line["message"] == "stopped"}
    assert stopped == {"worker", "orchestrator"}
    assert not re.search("compose-secret|petals", "".join(stack.log))
