"""Passwords, TLS, Sentinel and versions, against real servers."""

import json
import shutil
import socket
import sys

import pytest
import trustme
from kombu.transport.redis import Channel
from redis import Redis

import goldenhour as gh
from benchmarks.chaos.rig import Rig, free_port, wait_until
from benchmarks.chaos.witness import final_plan
from goldenhour.farm import presence, settings
from goldenhour.farm.broker import celery_app
from goldenhour.farm.server import server_command
from goldenhour.farm.store import FORMAT, JobStore
from goldenhour.studies.generate import generate
from goldenhour_workers import workarounds

REGION = generate("region", casualties=30)
LIGHT = {"iterations": 1000, "solvers": ["ruin-recreate"]}
PASSWORD = "p@ss/w:rd 1"
ENCODED = "p%40ss%2Fw%3Ard%201"


@pytest.fixture
def bare():
    with Rig() as rig:
        rig.start_server()
        yield rig


def refusal(rig, module, **variables):
    """Return how a service dies, once its log has proved to be JSON."""
    service = rig.spawn(module, settings.module_command(module), **variables)
    cause = wait_until(service.cause_of_death)
    assert json.loads(rig.log[-1])["level"] == "error"
    return cause


def test_a_wrong_password_is_refused_and_never_shown(bare):
    url = bare.url.replace(bare.password, "wrong-secret")
    with pytest.raises(gh.FarmError, match="refused the password") as caught:
        gh.Client(url)
    cause = refusal(bare, "goldenhour_workers", GOLDENHOUR_URL=url)
    assert "code 3" in cause
    assert "refused the password" in cause
    assert "wrong-secret" not in str(caught.value) + "".join(bare.log)


def test_another_protocol_is_refused_by_client_and_services(bare):
    bare.redis.set("goldenhour:protocol", presence.PROTOCOL + 1)
    with pytest.raises(gh.FarmError, match="install the version that the farm runs"):
        gh.Client(bare.url)
    for module in ("goldenhour_workers", "goldenhour_orchestrator"):
        assert "code 3: the farm speaks protocol" in refusal(bare, module)


def test_a_job_of_a_newer_format_is_refused(bare):
    with gh.Client(bare.url) as client:
        job = client.submit(REGION)
        bare.redis.hset(JobStore(bare.redis, job.id).key(), "format", FORMAT + 1)
        with pytest.raises(gh.FarmError, match="newer goldenhour"):
            client.job(job.id)


def test_a_server_that_never_answers_is_given_up(monkeypatch):
    monkeypatch.setattr("goldenhour.farm.connection.GREETING_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"redis://:secret@127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(gh.FarmError, match="cannot reach the farm") as caught:
            gh.Client(url)
    assert "secret" not in str(caught.value)


def test_the_command_exits_3_when_nothing_listens(bare):
    file = bare.folder / "region.json"
    file.write_text(REGION.model_dump_json(exclude_unset=True))
    solve = [sys.executable, "-m", "goldenhour", "solve", str(file)]
    command = bare.spawn("client", solve, GOLDENHOUR_URL=f"unix://{bare.folder}/nothing.sock")
    assert "code 3: error: cannot reach the farm" in wait_until(command.cause_of_death)


@pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
def test_a_job_goes_on_after_sentinel_fails_over_with_tls_and_passwords(tmp_path):
    authority, ca, identity = trustme.CA(), tmp_path / "ca.pem", tmp_path / "server.pem"
    authority.cert_pem.write_to_path(ca)
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(identity)
    master, replica, sentinel = free_port(), free_port(), free_port()

    def start(port, *arguments, password=PASSWORD):
        folder = tmp_path / str(port)
        folder.mkdir()
        options = {
            "bind": "127.0.0.1",
            "dir": str(folder),
            "requirepass": password,
            "tls-port": str(port),
            "tls-cert-file": str(identity),
            "tls-key-file": str(identity),
            "tls-ca-cert-file": str(ca),
            "tls-auth-clients": "no",
            "tls-replication": "yes",
        }
        _, file = server_command(folder, options)
        return rig.spawn("server", ["redis-server", file, *map(str, arguments)])

    def direct(port, password=PASSWORD):
        return Redis("127.0.0.1", port, password=password, ssl=True, ssl_ca_certs=str(ca))

    def fail_over(dying):
        """Sentinel is hasty only meanwhile, or it would take a busy server for dead."""
        watcher.sentinel_set("farm", "down-after-milliseconds", 1000)
        rig.kill(dying)
        wait_until(lambda: watcher.sentinel_master("farm")["port"] == replica)
        watcher.sentinel_set("farm", "down-after-milliseconds", 30_000)
        wait_until(lambda: not watcher.sentinel_master("farm")["is_sdown"])

    with Rig(slots=1) as rig:
        first = start(master, "--repl-diskless-sync-delay", 0)
        start(replica, "--replicaof", "127.0.0.1", master, "--masterauth", PASSWORD)
        start(sentinel, "--sentinel", password="watcher")
        wait_until(lambda: direct(master).info().get("slave0", {}).get("state") == "online")
        watcher = direct(sentinel, "watcher")
        wait_until(watcher.ping)
        watcher.sentinel_monitor("farm", "127.0.0.1", master, 1)
        watcher.sentinel_set("farm", "auth-pass", PASSWORD)
        watcher.sentinel_set("farm", "failover-timeout", 3000)

        with pytest.raises(gh.FarmError, match="certificate"):
            gh.Client(f"rediss://:{ENCODED}@127.0.0.1:{master}")
        url = (
            f"rediss+sentinel://:{ENCODED}@127.0.0.1:{sentinel}/farm"
            f"?sentinel_password=watcher&ssl_ca_certs={ca}"
        )
        rig.start_worker(GOLDENHOUR_URL=url, GOLDENHOUR_WARM="ruin-recreate,last-pass")
        rig.start_orchestrator(GOLDENHOUR_URL=url)
        with gh.Client(url) as client:
            before = final_plan(client.submit(REGION, **LIGHT))
            job = client.submit(REGION, seconds=3600, solvers=["ruin-recreate"])
            wait_until(lambda: job.best() and watcher.sentinel_slaves("farm"))
            wait_until(lambda: direct(replica).hget(JobStore(rig.redis, job.id).key(), "plan"))
            fail_over(first)
            job.cancel()
            assert gh.check(REGION, final_plan(job)).valid
            assert final_plan(client.submit(REGION, **LIGHT)).routes == before.routes
        assert not [line for line in rig.log if PASSWORD in line or ENCODED in line]


def test_acknowledging_on_a_lost_connection_is_only_a_connection_error(bare, monkeypatch):
    """Anything else stops the worker, which a restart of Redis did now and then."""
    monkeypatch.setattr(Channel, "_connparams", workarounds.settings_of_a_live_channel)
    connection = celery_app(bare.url).connection_for_read()
    running_tasks = connection.default_channel.qos
    bare.kill(bare.server)
    connection.collect()
    with pytest.raises(connection.connection_errors):
        running_tasks.ack("a task")
