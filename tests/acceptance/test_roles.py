"""What each role may do, on every route."""

import pytest

from tests.service import TOWN

SUBJECTS = {"dispatcher": None, "viewer": None, "crew": "A1", "hospital": "H1", "tracker": "A1"}
DISPATCHER, READERS = {"dispatcher"}, {"dispatcher", "viewer"}
SENDERS, PEOPLE = {"dispatcher", "crew", "hospital"}, {"dispatcher", "viewer", "crew", "hospital"}
LINKS = dict.fromkeys(
    ("get /tokens", "post /tokens", "delete /tokens/{id}", "post /links", "get /actions"),
    DISPATCHER,
)
# A route that none of these tables names is the administrator's alone.
UNDER_A_JOB = LINKS | {
    "get ": READERS,
    "get /plan": READERS,
    "get /record": READERS,
    "get /view": READERS,
    "get /scenario": READERS,
    "get /log": READERS,
    "get /events": READERS,
    "get /submission": READERS,
    "get /progress": READERS,
    "get /identity": PEOPLE,
    "get /places": PEOPLE,
    "get /map": READERS,
    "get /map/streets": READERS,
    "get /map/borders": READERS,
    "get /map/routes/{ambulance}": READERS,
    "get /why": READERS,
    "get /files/{name}": READERS,
    "post /preview": DISPATCHER,
    "get /stream": PEOPLE,
    "post /events": SENDERS,
    "get /ambulances/{ambulance}": READERS | {"crew"},
    "get /hospitals/{hospital}": READERS | {"hospital"},
    "get /exercise": PEOPLE,
    "patch /exercise": DISPATCHER,
    "get /held": DISPATCHER,
    "post /held/{id}/accept": DISPATCHER,
    "delete /held/{id}": DISPATCHER,
}
UNDER_A_PRESET = LINKS | {
    "get ": READERS,
    "get /standby": PEOPLE,
    "get /stream": PEOPLE,
    "post /events": SENDERS,
}
FOR_A_PRESETS_TOKENS = {
    "get /v1/jobs": READERS,
    "post /v1/jobs": DISPATCHER,
    "post /v1/jobs/{job}/cancel": DISPATCHER,
    "get /v1/presets": READERS,
}
FOR_ANY_TOKEN = [
    f"get /v1/{path}"
    for path in (
        *("me", "farm", "presets/defaults"),
        *("map", "map/streets", "map/places", "map/tiles/{z}/{x}/{y}"),
    )
]
FOR_ANYBODY = ("get /healthz", "get /readyz")
WITH_THEIR_OWN_SECRET = ("get /v1/track", "post /v1/track")
NAMES = {"ambulance": "A1", "hospital": "H1", "id": "x", "name": "tracking.json"}
NAMES |= dict.fromkeys("zxy", 0)


def may_use(route, scope, role):
    """`scope` says whether the token is the job's, its preset's, or of something else."""
    allowed = dict.fromkeys(FOR_ANY_TOKEN, PEOPLE)

    def under(prefix, table):
        return {each.replace(" ", f" {prefix}", 1): roles for each, roles in table.items()}

    if scope in ("job", "preset"):
        allowed |= under("/v1/jobs/{job}", UNDER_A_JOB)
    if scope == "preset":
        allowed |= under("/v1/presets/{preset}", UNDER_A_PRESET) | FOR_A_PRESETS_TOKENS
    if scope == "other preset":
        allowed |= {each: roles for each, roles in FOR_A_PRESETS_TOKENS.items() if "{" not in each}
    return role in allowed.get(route, ())


def test_every_route_with_every_role(service):
    preset, http = service.make_preset(), service.http
    job = service.start_incident(preset)
    holders = {"job": job, "preset": preset}
    tokens = {
        (scope, role): service.link(holder, role, subject)["token"]
        for scope, holder in holders.items()
        for role, subject in SUBJECTS.items()
    }
    tokens["other job", "dispatcher"] = service.link(service.start_job(), "dispatcher")["token"]
    tokens["other preset", "dispatcher"] = service.link(service.make_preset(), "dispatcher")[
        "token"
    ]
    revoked = service.link(preset, "dispatcher")
    http.delete(f"{preset}/tokens/{revoked['id']}")
    expired = service.link(job, "dispatcher", expires=0.001)
    invalid = {"none": "", "guess": "x", "revoked": revoked["token"], "expired": expired["token"]}
    tokens |= {("invalid", name): token for name, token in invalid.items()}

    paths = http.get("/openapi.json").json()["paths"]
    routes = [f"{method} {path}" for path, methods in paths.items() for method in methods]
    ids = {scope: holder.split("/")[-1] for scope, holder in holders.items()}
    wrong = []
    for route in sorted(routes, key=lambda route: route.endswith("/cancel")):
        method, path = route.format(**ids, **NAMES).split()
        for (scope, role), token in tokens.items():
            headers = {"Authorization": f"Bearer {token}".strip()}
            with http.stream(method, path, json=[], headers=headers) as reply:
                if route in FOR_ANYBODY or may_use(route, scope, role):
                    expected = (200, 204, 404, 422)
                else:
                    unknown = scope == "invalid" or route in WITH_THEIR_OWN_SECRET
                    expected = (401,) if unknown else (403,)
                if reply.status_code not in expected:
                    wrong.append((route, scope, role, reply.status_code))
    assert not wrong


@pytest.fixture
def job(service):
    return service.start_job(TOWN, confirm=True)


def sent(http, job, *events):
    return http.post(f"{job}/events", json=list(events)).status_code


LOADED = {"type": "mission", "ambulance": "A1", "state": "picked_up"}
BY_SITE = LOADED | {"site": "m", "triage": "red", "tag": "T-1", "key": "tap"}


def test_a_crew_loads_by_site_corrects_its_patient_and_takes_its_own_taps_back(service, job):
    crew, other = service.acting_as(job, "crew", "A1"), service.acting_as(job, "crew", "A/2")
    recoloured = {"type": "casualty", "id": "T-1", "triage": "yellow", "tag": "T-2"}
    assert sent(crew, job, BY_SITE, recoloured) == 200
    patients = service.http.get(f"{job}/record").json()["patients"]
    (aboard,) = (each for each in patients if each["state"] == "aboard")
    assert (aboard["tag"], aboard["triage"]) == ("T-2", "yellow")

    undo = {"type": "undo", "of": "tap"}
    forbidden = [
        (other, {"type": "casualty", "id": "T-2", "triage": "black"}),
        (other, undo),
        (other, {"type": "undo", "number": 1}),
        (crew, {"type": "casualty", "id": "C1", "triage": "green"}),
        (crew, {"type": "casualty", "id": "T-2", "removed": True}),
        (crew, {"type": "casualty", "id": "T-2", "at_hospital": "H1"}),
    ]
    assert {sent(http, job, event) for http, event in forbidden} == {403}
    # Another's key makes a duplicate, and must not make the event that it names one's own.
    assert sent(other, job, {"type": "acknowledge", "ambulance": "A/2", "key": "tap"}, undo) == 403
    assert sent(crew, job, {"type": "undo", "number": 2}, undo) == 200
    assert service.http.get(f"{job}/record").json()["counts"]["red"]["scene"] == 2


def test_a_crew_adds_someone_only_by_reporting_on_them(service, job):
    crew = service.acting_as(job, "crew", "A1")
    found = {"type": "casualty", "id": "N", "triage": "red", "lat": 41.01, "lon": 29.09}
    assert sent(crew, job, found) == 403
    assert sent(crew, job, found, LOADED | {"casualty": "N"}) == 200
    assert service.http.get(f"{job}/record").json()["counts"]["red"]["aboard"] == 1


def test_a_hospital_confirms_arrivals_registers_walk_ins_and_asks_for_transfers(service, job):
    here, there = (service.acting_as(job, "hospital", name) for name in ("H1", "H/2"))
    arrived = LOADED | {"casualty": "C1", "state": "delivered", "hospital": "H1"}
    walk_in = {"type": "casualty", "id": "W", "triage": "red", "at_hospital": "H1", "key": "w"}
    transfer = {"type": "casualty", "id": "C1", "transfer": "required"}
    undo = {"type": "undo", "of": "w"}
    assert sent(here, job, transfer) == 403
    for event in (arrived, walk_in, transfer, undo):
        assert (sent(there, job, event), sent(here, job, event)) == (403, 200), event
    assert sent(here, job, arrived | {"state": "picked_up"}) == 403
    assert sent(here, job, transfer | {"removed": True}) == 403
    patients = {p["id"]: p for p in service.http.get(f"{job}/record").json()["patients"]}
    assert (patients["C1"]["where"], patients["C1"]["transfer"]) == ({"hospital": "H1"}, "required")
    assert "W" not in patients
