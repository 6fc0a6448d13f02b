"""Vehicle trackers, in each form that Traccar's documentation gives."""

import time
from datetime import UTC, datetime, timedelta

import pytest

from goldenhour.api.osmand import fix_in
from goldenhour.errors import InputError

PLACE = {"lat": 41.002, "lon": 29.003}
COORDS = {"latitude": 41.002, "longitude": 29.003, "accuracy": 5, "speed": -1}


def iso(seconds):
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}.000Z"


FORMS = {
    "query": lambda s, t: ("GET", {"params": {"id": s, "timestamp": t, "batt": 75, **PLACE}}),
    "posted query": lambda s, t: (
        "POST",
        {"params": {"deviceid": s, "timestamp": t * 1000, "location": "41.002,29.003"}},
    ),
    "form": lambda s, t: ("POST", {"data": {"id": s, "timestamp": iso(t), **PLACE}}),
    "json": lambda s, t: (
        "POST",
        {"json": {"location": {"timestamp": iso(t), "coords": COORDS}, "device_id": s}},
    ),
    "forwarded": lambda s, t: (
        "POST",
        {"json": {"position": {"id": 7, "fixTime": iso(t), **COORDS}, "device": {"uniqueId": s}}},
    ),
    "forwarded for a device with its own identifier": lambda s, t: (
        "POST",
        {
            "params": {"id": s},
            "json": {"position": {"fixTime": iso(t), **COORDS}, "device": {"uniqueId": "8600"}},
        },
    ),
}


def positions(service, job):
    crews = service.http.get(f"{job}/record").json()["crews"]
    return {crew["id"]: crew["position"] for crew in crews}


def test_each_form_moves_the_trackers_own_ambulance_as_of_the_fix(service):
    preset, anybody = service.make_preset(), service.client("")
    began = datetime.now(UTC).replace(microsecond=0) - timedelta(minutes=30)
    job = service.start_incident(preset, start=began.isoformat())
    secret = service.link(preset, "tracker", "A1")["token"]
    for minute, (name, form) in enumerate(FORMS.items(), 10):
        method, request = form(secret, int(began.timestamp()) + 60 * minute)
        assert anybody.request(method, "/v1/track", **request).json() == {"taken": True}, name
        found = positions(service, job)
        assert found["A1"].items() >= (PLACE | {"at": minute}).items() and found["A/2"] is None
    service.http.delete(job)


def test_a_trackers_secret_moves_nothing_else_and_no_other_token_tracks(service):
    job, anybody = service.start_job(), service.client("")
    link = service.link(job, "tracker", "A1")
    assert link["url"] == f"{service.url}v1/track"
    tricks = {"ambulance": "A/2", "deviceid": "A/2", "type": "ambulance", "in_service": "false"}
    anybody.get("/v1/track", params={"id": link["token"], **PLACE, **tricks})
    assert service.events(job) == [{"type": "position", "ambulance": "A1", **PLACE}]

    crew = service.link(job, "crew", "A1")["token"]
    service.http.delete(f"{job}/tokens/{link['id']}")
    secrets = {crew: 403, "administrator": 403, "A1": 401, link["token"]: 401}
    for secret, status in secrets.items():
        assert anybody.get("/v1/track", params={"id": secret, **PLACE}).status_code == status
    assert len(service.events(job)) == 1


def test_an_incident_finds_an_ambulance_where_its_tracker_last_was(service):
    preset, now = service.make_preset(), int(time.time())
    first, second = (service.link(preset, "tracker", name)["token"] for name in ("A1", "A/2"))
    fixes = [(first, 41.005, now - 60), (first, 41.009, now - 120), (second, 41.009, now - 3600)]
    for secret, lat, stamp in fixes:
        params = {"id": secret, "lat": lat, "lon": 29, "timestamp": stamp}
        assert service.client("").get("/v1/track", params=params).is_success
    job = service.start_incident(preset)
    fleet = service.http.get(f"{job}/scenario").json()["ambulances"]
    assert [unit.get("lat") for unit in fleet] == [41.005, None]
    service.http.delete(job)


@pytest.mark.parametrize(
    "stamp",
    [
        *("1609459200", "1609459200000", "1609459200.0", "2021-01-01T00:00:00Z"),
        *("2021-01-01 00:00:00", "2021-01-01T03:00:00+03:00", "2021-01-01T03:00:00 03:00"),
    ],
)
def test_each_kind_of_timestamp_is_read(stamp):
    assert fix_in(PLACE | {"timestamp": stamp}).time == 1609459200


@pytest.mark.parametrize(
    "given", [{}, {"lat": 0, "lon": 0}, PLACE | {"valid": "false"}, PLACE | {"accuracy": 3000}]
)
def test_a_device_that_does_not_know_where_it_is_gives_no_fix(given):
    assert fix_in(given) is None


@pytest.mark.parametrize("given", [{"lat": "nan"}, {"lon": 181}, {"lon": None}, {"timestamp": "²"}])
def test_a_bad_parameter_is_named(given):
    with pytest.raises(InputError, match=next(iter(given))):
        fix_in(PLACE | given)
