"""The client does the same over Redis and over HTTP, where a token's role also binds it."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import urlsplit

import pytest
import typer.main
from typer.testing import CliRunner

import goldenhour as gh
from benchmarks.chaos.proxy import Proxy
from benchmarks.chaos.rig import free_port
from goldenhour.cli import app
from goldenhour.client import http_job
from goldenhour.errors import ClosedError, UnknownJobError
from goldenhour.studies.batch import solve_each
from tests.service import TOKEN, TOWN
from tests.support import realistic_scenario

# Clocks go back at 03:00, three and a half hours after the start.
NIGHT = TOWN | {"start": "2026-10-24T23:30", "zone": "Europe/Berlin"}
FULL = {"type": "hospital", "id": "H1", "status": "full"}


@pytest.fixture
def client(either_url):
    with gh.Client(either_url) as connected:
        yield connected


def test_a_job_from_submission_to_deletion(client):
    job = client.submit(NIGHT, iterations=200)
    assert gh.check(NIGHT, job.result()).valid
    assert (job.name, job.start.tzinfo.key) == (TOWN["name"], "Europe/Berlin")
    assert client.job(job.id).submitted == job.submitted == client.jobs()[-1].submitted

    assert job.send(FULL | {"at": 2}).number == 1
    assert next(job.watch()).events == 1
    assert job.result() == job.best()
    assert [status.state for status in job.progress()] == ["idle"]
    assert job.scenario().hospitals[0].status == "full"
    assert len(job.record().patients) == 3

    job.cancel()
    with pytest.raises(ClosedError):
        job.send(FULL)
    job.delete()
    job.delete()
    for ask in (job.status, lambda: client.job(job.id), lambda: client.job("../presets")):
        with pytest.raises(UnknownJobError, match="goldenhour jobs"):
            ask()


def test_receipts_say_what_became_of_each_event(client):
    job = client.submit(NIGHT, iterations=10)
    keyed = FULL | {"at": 5, "key": "k"}
    events = [keyed, {"type": "?"}, keyed | {"at": 6}, FULL | {"id": "H9"}, FULL | {"shoe": 1}]
    stored, unread, repeated, unknown, odd = job.send_all(events)
    assert (stored, odd) == (gh.Receipt(1), gh.Receipt(2, ignored=("shoe",)))
    assert repeated == gh.Receipt(1, duplicate=True, differs=True)
    assert unread.refused and "H9" in unknown.refused
    with pytest.raises(gh.InputError, match="H9"):
        job.send(FULL | {"id": "H9"})
    assert job.send_all([]) == []
    assert [entry.number for entry in job.events(1)] == [2]
    assert [entry.number for entry in job.events(0, 1)] == [1]
    assert job.events(0, 0) == job.events(7) == []


def test_a_time_of_day_is_read_by_the_jobs_clock_and_a_null_lifts_a_limit(client):
    job = client.submit(NIGHT, iterations=10)
    job.send({"type": "clock", "at": 1400})
    job.send({"type": "hospital", "id": "H1", "beds": None, "at": "23:00", "from": "23:10:30"})
    event = job.events(1)[0].event
    assert (event["at"], event["from"], event["beds"]) == (1470, 1480.5, None)


def test_a_plan_is_given_its_own_scenario_and_a_log_is_restored(client, tmp_path):
    job = client.submit(TOWN, iterations=200, confirm=True)
    first = job.result()
    job.send({"type": "casualty", "id": "R", "triage": "red", "lat": 41.0, "lon": 29.09, "at": 1})
    latest = job.result()
    assert (len(job.scenario(first).casualties), len(job.scenario(latest).casualties)) == (3, 4)
    (tmp_path / "log.json").write_text(job.log().to_json())
    twin = client.restore(tmp_path / "log.json")
    assert (twin.result(), twin.record(), twin.events()) == (latest, job.record(), job.events())
    with pytest.raises(gh.InputError, match="this is not a log"):
        client.restore({"format": "goldenhour/1"})


def test_an_order_is_explained_and_a_policy_previewed(client):
    job = client.submit(TOWN, iterations=50)
    job.result()
    assert job.why("C1").casualty == "C1"
    assert job.why(ambulance="A/2").ambulance == "A/2"
    with pytest.raises(gh.InputError, match="C9"):
        job.why("C9")
    preview = job.preview({"red_first": True}, seconds=0.1)
    assert (preview.current.red_first, preview.proposed.red_first) == (False, True)
    assert job.events() == []


def test_a_study_leaves_no_job_behind(client):
    before = len(client.jobs())
    assert len(list(solve_each(client, [TOWN] * 3, iterations=10))) == 3
    assert len(client.jobs()) == before


@pytest.mark.parametrize("seed", range(2))
def test_both_ways_store_the_same_job_and_give_the_same_routes(seed, farm_url, service):
    scenario = realistic_scenario(seed, objective="survivors", matrix=seed == 0)
    options = {"iterations": 50, "margin": 15, "red_first": True, "ignore_beds": seed == 1}
    options["warm_start"] = gh.solve(scenario, iterations=10, url=farm_url)
    with gh.Client(farm_url) as direct, gh.Client(service.url, token=TOKEN) as served:
        one, other = (client.submit(scenario, **options) for client in (direct, served))
        assert one.result().routes == other.result().routes
        assert one.scenario() == other.scenario() == direct.job(other.id).scenario()
        assert one.log().options == other.log().options


def test_a_link_is_enough_and_its_role_binds_the_client(service):
    path = service.start_job()
    with gh.Client(service.link(path, "crew", "A1")["url"]) as crew:
        assert "token" not in crew.url
        job = crew.job(path.split("/")[-1])
        job.send({"type": "ambulance", "id": "A1", "in_service": False}, role="dispatcher")
        for ask in (lambda: job.send(FULL), job.log, job.delete, lambda: crew.submit(TOWN)):
            with pytest.raises(gh.FarmError, match="Forbidden"):
                ask()
    (entry,) = service.http.get(f"{path}/events").json()["events"]
    assert (entry["role"], entry["subject"]) == ("crew", "A1")


def test_a_viewer_without_names_gets_none_through_the_client(service):
    path = service.start_job()
    named = {"type": "casualty", "id": "C1", "name": "Ayşe Demir", "tag": "T-4711"}
    service.http.post(f"{path}/events", json=named).raise_for_status()
    with gh.Client(service.link(path, "viewer", names=False)["url"]) as viewer:
        job = viewer.job(path.split("/")[-1])
        plan = job.result()
        seen = [plan, job.scenario(plan), job.record(), job.log(), *job.events()]
    text = "".join(each.model_dump_json() for each in seen)
    assert "C1" in text and "Demir" not in text and "4711" not in text


def test_a_lost_reply_makes_no_second_job_and_no_second_event(service):
    with (
        Proxy(urlsplit(service.url).port) as proxy,
        gh.Client(f"http://127.0.0.1:{proxy.port}", token=TOKEN) as client,
    ):
        before, proxy.swallow_reply_to = len(client.jobs()), b"goldenhour-log/1"
        job = client.submit(TOWN, iterations=10)
        assert (proxy.swallow_reply_to, len(client.jobs())) == (None, before + 1)
        proxy.swallow_reply_to = b'"full"'
        assert job.send(FULL) == gh.Receipt(1)
        assert (proxy.swallow_reply_to, len(job.events())) == (None, 1)


def test_more_events_than_a_request_or_a_page_holds(service, monkeypatch):
    monkeypatch.setattr(http_job, "MOST_EVENT_BYTES", 100_000)
    with gh.Client(service.url, token=TOKEN) as client:
        job = client.submit(TOWN, iterations=10)
        receipts = job.send_all({"type": "clock", "at": 0} for _ in range(5003))
        numbers = [entry.number for entry in job.events()]
        assert [receipt.number for receipt in receipts] == numbers == list(range(1, 5004))
        job.delete()


@pytest.mark.parametrize(
    "change", [{"travel": {"metric": "roads", "osm": "town.osm"}}, {"hospitals": "hospitals.csv"}]
)
def test_an_uploaded_log_cannot_name_a_file(service, change):
    log = service.http.get(f"{service.start_job()}/log").json()
    reply = service.http.post("/v1/logs", json=log | {"scenario": log["scenario"] | change})
    assert reply.status_code == 422
    assert "the log" in reply.json()["detail"]


@contextmanager
def other_site(status):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status)
            self.send_header("Location", "/elsewhere/v1/farm")
            self.end_headers()
            self.wfile.write(b"<h1>Welcome</h1>")

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"


@pytest.mark.parametrize(
    ("status", "cure"), [(200, "board's address"), (502, "is running"), (308, "'/elsewhere'")]
)
def test_another_site_is_not_taken_for_the_service(status, cure):
    with other_site(status) as url, pytest.raises(gh.FarmError, match=cure):
        gh.Client(url, token=TOKEN)


def test_a_wrong_address_or_token_gets_its_cure(service, farm_url, monkeypatch):
    monkeypatch.delenv("GOLDENHOUR_TOKEN", raising=False)
    cures = {
        (service.url, None): "needs a token",
        (service.url, "şifre"): "needs a token",
        (service.url, "secret"): "refused the token",
        (service.url + "board", TOKEN): "board's address",
        (service.url.replace("http", "https"), TOKEN): "write http://",
        (service.url.replace("//", "//me:secret@"), None): "cannot be read",
        ("http://127.0.0.1:port", TOKEN): "cannot be read",
        (f"http://127.0.0.1:{free_port()}", TOKEN): "goldenhour serve",
        (farm_url, "secret"): "only the service takes one",
    }
    for (url, token), cure in cures.items():
        with pytest.raises((gh.InputError, gh.FarmError), match=cure) as refusal:
            gh.Client(url, token=token)
        assert "secret" not in str(refusal.value)


def test_every_command_that_is_a_client_takes_a_token(service):
    flags = {
        name: {flag for parameter in command.params for flag in parameter.opts}
        for name, command in typer.main.get_command(app).commands.items()
    }
    without = {name for name, has in flags.items() if "--url" in has and "--token" not in has}
    assert without == {"serve", "demo", "worker", "orchestrator", "flower"}
    job = service.start_job().split("/")[-1]
    line = ["status", job, "--json", "--url", service.url, "--token", TOKEN]
    assert json.loads(CliRunner().invoke(app, line, catch_exceptions=False).stdout)["job"] == job
