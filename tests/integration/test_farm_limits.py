"""Size limits, slow links, failovers, user rights and power cuts, against real servers."""

import base64
import socket
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pytest
import redis as redis_py

import goldenhour as gh
from benchmarks.chaos import faults
from benchmarks.chaos.proxy import Proxy
from benchmarks.chaos.replicas import ReplicatedRig
from benchmarks.chaos.rig import Rig, free_port, wait_until
from benchmarks.chaos.witness import final_plan
from goldenhour.farm import blobs, journal, settings
from goldenhour.farm.address import parse
from goldenhour.farm.append_only_file import repair_append_only_file
from goldenhour.farm.connection import client
from goldenhour.farm.health import serve_health
from goldenhour.farm.roster import job_ids
from goldenhour.farm.store import JobStore
from goldenhour.planning.options import Options

REGION = gh.generate("region", casualties=30)
LIGHT = {"iterations": 1000, "solvers": ["ruin-recreate"]}


@pytest.fixture
def rig():
    with Rig(slots=1) as running:
        running.start_server()
        yield running


def is_solved(job):
    plan = final_plan(job)
    return plan.history[-1].solver and not [note for note in plan.notes if "failed" in note]


def test_travel_times_may_pass_the_limit_on_a_value_and_a_plan_that_does_fails_its_job(rig):
    rig.await_ready(rig.start_worker(), rig.start_orchestrator())
    assert faults.pass_value_limit(rig).history[-1].solver
    rig.redis.config_set("proto-max-bulk-len", "1mb")
    with gh.Client(rig.url) as farm:
        hopeless = farm.submit(gh.generate("city-quake", casualties=9000), seconds=1)
        wait_until(lambda: hopeless.status().state == "failed")
        assert "Redis keeps refusing" in hopeless.status().error


def test_an_upload_may_outlast_the_timeout_and_a_lost_answer_makes_no_second_job(rig):
    data = bytes(range(256)) * 4000
    with Proxy(rig.socket) as link, client(parse(rig.url_through(link)), 0.5) as redis:
        link.bytes_a_second, link.swallow_reply_to = len(data), b"PERSIST"
        store = JobStore.create(redis, REGION, Options(), {"warm_start": data})
        assert link.swallow_reply_to is None
    assert job_ids(rig.redis) == [store.id]
    assert JobStore.open(rig.redis, store.id).field("warm_start") == data
    assert rig.redis.ttl(store.key()) == -1


def test_a_part_that_timed_out_and_arrives_last_spoils_nothing(rig, monkeypatch):
    data, write, delayed = bytes(range(256)) * 4000, blobs._write, []

    def delay_the_first_large_part(redis, key, fields, seconds):
        if not delayed and max(map(len, fields.values())) > blobs._SMALLEST:
            delayed.append((redis, key, fields, seconds))
            raise redis_py.TimeoutError
        write(redis, key, fields, seconds)

    monkeypatch.setattr(blobs, "_write", delay_the_first_large_part)
    monkeypatch.setattr(blobs, "_BRISK_SECONDS", 1000)
    store = JobStore.create(rig.redis, REGION, Options(), {"warm_start": data})
    write(*delayed[0])
    assert store.field("warm_start") == data
    assert rig.redis.ttl(store.key()) == -1


def test_after_a_failover_behind_one_address_everyone_finds_the_new_primary(rig):
    with Rig() as successor, Proxy(rig.socket) as address:
        successor.start_server()
        successor.redis.config_set("requirepass", rig.password)
        url = rig.url_through(address)
        services = rig.start_worker(GOLDENHOUR_URL=url), rig.start_orchestrator(GOLDENHOUR_URL=url)
        rig.await_ready(*services)
        with gh.Client(url) as farm:
            assert is_solved(farm.submit(REGION, **LIGHT))
            address.target = successor.socket
            rig.redis.replicaof(settings.LOOPBACK, free_port())
            assert is_solved(farm.submit(REGION, **LIGHT))


def test_an_event_is_acknowledged_only_once_a_replica_has_it(monkeypatch):
    event = {"type": "casualty", "key": "once", "id": "late", "x": 1, "y": 1, "deadline": 99}
    with ReplicatedRig() as rig:
        rig.start_server()
        with gh.Client(rig.url) as farm:
            job = farm.submit(REGION, **LIGHT)
            with faults.frozen(rig.replica.server), monkeypatch.context() as patch:
                patch.setattr(journal, "REPLICA_MILLISECONDS", 50)
                for _ in ("sent", "sent again"):
                    with pytest.raises(gh.FarmError, match="no replica has confirmed"):
                        job.send(event)
            assert job.send(event).duplicate
            rig.kill_primary()
            assert [entry.event["id"] for entry in job.log().events] == ["late"]


def test_a_user_without_channel_rights_solves_and_flower_says_what_it_lacks(rig):
    rig.redis.execute_command("ACL SETUSER plain on >secret ~* +@all resetchannels")
    url = f"unix://plain:secret@{rig.socket}"
    rig.await_ready(
        rig.start_worker(GOLDENHOUR_URL=url), rig.start_orchestrator(GOLDENHOUR_URL=url)
    )
    flower = rig.spawn(
        "flower", settings.module_command(settings.FLOWER_MODULE), GOLDENHOUR_URL=url
    )
    with gh.Client(url) as farm:
        assert is_solved(farm.submit(REGION, **LIGHT))
    assert "give it &*" in wait_until(flower.cause_of_death)


@pytest.mark.skipif(not socket.has_dualstack_ipv6(), reason="this machine has no IPv6")
def test_the_health_port_listens_on_ipv6():
    port = free_port()
    serve_health("::1", port, lambda: True, lambda: True)
    with urlopen(f"http://[::1]:{port}/readyz") as reply:
        assert reply.status == 200


def test_flower_shows_no_password_and_guards_its_metrics(rig):
    port, worker = free_port(), rig.start_worker()
    rig.await_ready(worker)
    variables = {"GOLDENHOUR_FLOWER": str(port), "GOLDENHOUR_FLOWER_LOGIN": "ops:login"}
    rig.spawn("flower", settings.module_command(settings.FLOWER_MODULE), **variables)

    def page(path, login=b"ops:login"):
        headers = {"Authorization": f"Basic {base64.b64encode(login).decode()}"}
        try:
            with urlopen(Request(f"http://127.0.0.1:{port}{path}", headers=headers)) as reply:
                return reply.read().decode()
        except HTTPError as error:
            return str(error.code)
        except OSError:
            return ""

    wait_until(lambda: '"conf"' in page("/api/workers?refresh=1"))
    name = page("/api/workers").split('"')[1]
    for path in ("/", "/broker", "/api/workers", f"/worker/{name}", "/metrics"):
        assert len(page(path)) > 100
        assert rig.password not in page(path)
        assert page(path, b"ops:wrong") == "401"


@pytest.mark.parametrize(("cut", "zeros"), [(0, 4096), (5, 0), (30, 4096), (14, 0)])
def test_a_journal_that_a_power_cut_left_is_repaired_and_copied(rig, cut, zeros):
    rig.redis.set("kept", 1)
    rig.redis.pipeline().set("goldenhour:job:0123456789ab", 1).set("second", 2).execute()
    rig.kill_server()
    file = rig.journal()
    assert repair_append_only_file(rig.folder) is None
    damaged = file.read_bytes()[: -cut or None] + bytes(zeros)
    file.write_bytes(damaged)

    message = repair_append_only_file(rig.folder)
    [copy] = rig.folder.glob("before-repair-*/*")
    assert copy.read_bytes() == damaged and str(copy) in message
    assert ("job 0123456789ab" in message) == bool(cut)
    rig.start_server()
    assert rig.redis.dbsize() == (1 if cut else 3)


def test_damage_before_the_end_of_a_journal_is_left_to_the_user(rig):
    for key in "abc":
        rig.redis.set(key, 1)
    rig.kill_server()
    damaged = rig.journal().read_bytes().replace(b"$1\r\na", b"$x\r\na")
    rig.journal().write_bytes(damaged)
    with pytest.raises(gh.FarmError, match="Restore the folder from a backup"):
        repair_append_only_file(rig.folder)
    assert rig.journal().read_bytes() == damaged
