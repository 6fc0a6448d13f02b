"""Tokens with names and an end, viewers without names, and the removal of old incidents."""

import re
from itertools import islice
from pathlib import Path

import pytest

from goldenhour.farm.connection import connect
from tests.service import TOWN, messages

TAP = {"type": "mission", "ambulance": "A1", "casualty": "C1", "state": "picked_up", "key": "tap"}


def test_the_log_says_who_sent_each_event_and_who_exported_it(service):
    job = service.start_job()
    day, night = (service.acting_as(job, "dispatcher", name=name) for name in ("Day", "Night"))
    day.post(f"{job}/events", json={"type": "clock", "at": 1})
    night.get(f"{job}/files/tracking.csv")
    log = day.get(f"{job}/log").json()
    assert [entry["name"] for entry in log["events"]] == ["Day"]
    exports = [(a["name"], a["what"]) for a in log["actions"] if a["did"] == "exported"]
    assert exports == [("Night", "files/tracking.csv"), ("Day", "log")]


def test_a_dispatcher_manages_only_the_links_of_the_field(service):
    job = service.start_job()
    viewer, dispatcher = service.link(job, "viewer"), service.acting_as(job, "dispatcher")
    crew = dispatcher.post(f"{job}/tokens", json={"role": "crew", "subject": "A1"}).json()
    assert [each["id"] for each in dispatcher.get(f"{job}/tokens").json()] == [crew["id"]]
    for role in ("dispatcher", "viewer"):
        assert dispatcher.post(f"{job}/tokens", json={"role": role}).status_code == 403
    assert dispatcher.delete(f"{job}/tokens/{viewer['id']}").status_code == 403
    assert dispatcher.delete(f"{job}/tokens/{crew['id']}").status_code == 204


@pytest.mark.parametrize("ending", ["link_revoked", "link_expired"])
def test_a_stream_ends_with_its_token_although_there_is_no_news(service, ending):
    job = service.start_job()
    link = service.link(job, "crew", "A1", expires=2 if ending == "link_expired" else None)
    crew = service.client(link["token"])
    with crew.stream("GET", f"{job}/stream") as reply:
        heard = messages(reply)
        if ending == "link_revoked":
            service.http.delete(f"{job}/tokens/{link['id']}")
        *_, last = heard
    assert (last["event"], last["data"]) == ("link_ended", {"code": ending})
    assert crew.get("/v1/me").json()["code"] == ending


def test_a_tap_on_a_revoked_link_waits_for_the_dispatcher_and_counts_at_its_own_time(service):
    job, http = service.start_job(confirm=True), service.http
    link = service.link(job, "crew", "A1", name="Medic 1")
    crew = service.client(link["token"])
    http.post(f"{job}/events", json={"type": "clock", "at": 5})
    service.plan(job)
    http.delete(f"{job}/tokens/{link['id']}")
    taps = [TAP, {"type": "ambulance", "id": "A1", "in_service": False, "key": "out"}]
    with http.stream("GET", f"{job}/stream") as reply:
        for _ in range(2):
            refusal = crew.post(f"{job}/events", json=taps)
            assert (refusal.status_code, refusal.json()["held"]) == (401, 2)
        assert next(m for m in messages(reply) if m["event"] == "held")["data"] == {"count": 2}
    assert "held" not in crew.post(f"{job}/events", json=TAP | {"ambulance": "A/2"}).json()
    assert len(service.events(job)) == 1

    http.post(f"{job}/events", json={"type": "clock", "at": 20})
    first, second = http.get(f"{job}/held").json()
    http.post(f"{job}/held/{first['id']}/accept")
    http.delete(f"{job}/held/{second['id']}")
    *_, entry = http.get(f"{job}/log").json()["events"]
    assert (entry["name"], entry["event"]) == ("Medic 1", TAP | {"at": 5})
    assert http.get(f"{job}/held").json() == []


def test_a_revoked_link_cannot_fill_the_farm(service):
    job = service.start_job()
    link = service.link(job, "crew", "A1")
    service.http.delete(f"{job}/tokens/{link['id']}")
    floods = ([TAP | {"key": f"{batch}-{n}"} for n in range(150)] for batch in range(2))
    crew = service.client(link["token"])
    assert [crew.post(f"{job}/events", json=f).json().get("held") for f in floods] == [150, None]


def test_a_viewer_without_names_finds_none_on_any_route_or_stream(service):
    people = [
        {"id": "C1", "name": "Zoë O'Hara", "tag": "T-4417", "triage": "red"},
        {"id": "TAG77", "tag": "TAG77", "triage": "yellow"},
    ]
    town = TOWN | {"casualties": [each | {"lat": 41.01, "lon": 29.09} for each in people]}
    job = service.start_job(town, confirm=True)
    nameless, viewer = (service.acting_as(job, "viewer", names=names) for names in (False, True))
    loaded = {"type": "mission", "state": "picked_up", "casualty": "T-4417"}
    events = [
        {"type": "casualty", "id": "T-4417", "name": "Zoe Hara", "extra": {"kin": "Quentin"}},
        loaded | {"ambulance": "A1"},
        {"type": "casualty", "id": "m-red-2", "tag": "1"},
        loaded | {"ambulance": "A/2"},
        loaded | {"ambulance": "A1", "casualty": None, "site": "m", "triage": "red", "tag": "Q9Z"},
    ]
    assert not any(r["refused"] for r in service.http.post(f"{job}/events", json=events).json())
    service.plan(job)
    personal = re.compile("Zo[eë]|Hara|T-4417|TAG77|Q9Z|Quentin")

    def everything(http):
        names = {"ambulance": "A1", "hospital": "H1", "name": "tracking.json"}
        for path, methods in service.http.get("/openapi.json").json()["paths"].items():
            if "get" in methods and "{job}" in path and not path.endswith("stream"):
                address = path.format(job=job.split("/")[-1], **names)
                yield http.get(address, params={"casualty": "C1"} if "why" in path else None)

    replies = list(everything(nameless))
    assert [reply.url.path for reply in replies if personal.search(reply.text)] == []
    plain = list(everything(viewer))
    assert [reply.status_code for reply in replies] == [reply.status_code for reply in plain]
    assert len(set(personal.findall("".join(reply.text for reply in plain)))) == 7
    record = nameless.get(f"{job}/record").json()
    assert "KADIKÖY" in str(record["hospitals"]) and "C1" in [p["id"] for p in record["patients"]]

    with nameless.stream("GET", f"{job}/stream", headers={"Last-Event-ID": "0-"}) as reply:
        heard = list(islice(messages(reply), len(events) + 1))
    assert heard[1]["data"]["event"]["casualty"] == "C1" and not personal.search(str(heard))
    assert nameless.get(f"{job}/events", params={"after": 1}).is_success
    for path in ("files/tracking.xlsx", "why?casualty=T-4417"):
        assert nameless.get(f"{job}/{path}").json()["code"] == "names_withheld"


def test_an_ended_incident_is_removed_from_the_disk_and_an_open_one_stays(service, farm_url):
    folder, http = Path(connect(farm_url).config_get("dir")["dir"]), service.http

    def on_disk(text):
        return any(text.encode() in path.read_bytes() for path in folder.rglob("appendonly.aof.*"))

    ended, running = service.start_job(), service.start_job()
    http.post(f"{ended}/events", json={"type": "casualty", "id": "C1", "name": "Zelda"})
    service.plan(ended)
    http.post(f"{ended}/cancel")
    try:
        http.put("/v1/retention", json={"days": 1})
        assert http.get(ended).is_success and on_disk("Zelda")
        reply = http.put("/v1/retention", json={"days": 1e-9})
    finally:
        http.put("/v1/retention", json={"days": None})
    assert reply.json() == {"days": 1e-9, "erasing": False}
    assert (http.get(ended).status_code, on_disk("Zelda")) == (404, False)
    assert http.get(running).is_success
