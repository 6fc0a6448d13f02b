"""Small incidents in which the world does not follow the plan, each with its right answer."""

import json
from pathlib import Path

import pytest

import goldenhour as gh

CASES = Path(__file__).parents[1] / "samples" / "cases" / "incidents"
near = pytest.approx


class Played:
    def __init__(self, client, name):
        case = json.loads((CASES / f"{name}.json").read_text())
        job, self.receipts = client.submit(case["scenario"], iterations=300, **case["options"]), []
        for event in case["events"]:
            job.result()
            self.receipts += job.send_all([event])
        self.plan, self.record, self.scenario = job.result(), job.record(), job.scenario()
        self.patients = {patient.id: patient for patient in self.record.patients}
        assert not [note for note in self.plan.notes if "failed" in note or "Set aside" in note]
        job.delete()

    def stops(self, ambulance=None):
        routes = (r for r in self.plan.routes if ambulance in (None, r.ambulance))
        return [stop for route in routes for stop in route.stops]

    def deliveries(self, ambulance=None):
        return [stop for stop in self.stops(ambulance) if isinstance(stop, gh.Delivery)]

    def hospitals(self, ambulance=None):
        """Return where the deliveries that are still to come go."""
        return sorted(s.hospital for s in self.deliveries(ambulance) if s.state != "confirmed")

    def crew_of(self, casualty):
        calls = (
            (r.ambulance, getattr(s, "casualty", None)) for r in self.plan.routes for s in r.stops
        )
        return next(ambulance for ambulance, name in calls if name == casualty)

    def reports(self, casualty):
        steps = self.patients[casualty].history
        return [(step["what"], step["at"]) for step in steps if "ambulance" in step]

    def stored(self):
        return all(receipt.number for receipt in self.receipts)


RIGHT = {
    "adults-and-children": lambda p: (
        {(s.casualties, s.hospital) for s in p.deliveries()},
        {(("Adult",), "General"), (("Child",), "Childrens")},
    ),
    "bad-fixes": lambda p: (
        (p.deliveries("M1")[0].depart, [unit.id for unit in p.scenario.ambulances]),
        (near(20, abs=0.5), ["M1"]),
    ),
    "beds-and-late-crews": lambda p: (p.hospitals(), ["Alder", "Birch", "Birch"]),
    "clock-ahead": lambda p: ((p.receipts[0].ahead, p.plan.clock), (True, near(0, abs=2))),
    "closed-with-a-queue": lambda p: ((p.hospitals(), p.plan.outcome.served), (["East"] * 3, 3)),
    "deep-extra": lambda p: (
        [bool(r.refused) for r in p.receipts] + [p.plan.clock],
        [True, False, 2],
    ),
    "diverted-into-a-queue": lambda p: (
        (p.plan.value, p.hospitals().count("Clinic") <= 1),
        (4, True),
    ),
    "held-at-the-door": lambda p: (p.crew_of("R"), "M2"),
    "ignored-fields": lambda p: ([r.ignored for r in p.receipts], [("diversion",), ("count",)]),
    "late-arrived": lambda p: ((p.stops()[0].arrive, p.deliveries()[0].depart), (10, near(25))),
    "late-behind-a-red": lambda p: (
        len(p.plan.late),
        p.plan.outcome.served - p.plan.outcome.on_time,
    ),
    "late-delivered-elsewhere": lambda p: (
        [(p.reports(name), p.patients[name].where) for name in ("P1", "P2")],
        [
            ([("picked_up", 15), ("delivered", 27)], {"hospital": "Birch"}),
            ([("picked_up", 44)], {"ambulance": "M1"}),
        ],
    ),
    "loaded-another": lambda p: (
        ({each.tag: each.where for each in p.record.patients}, p.record.counts["red"]["scene"]),
        (
            {None: {"site": "Bus"}, "T-4417": {"hospital": "Birch"}, "T-4418": {"ambulance": "M1"}},
            2,
        ),
    ),
    "moved-casualty": lambda p: (p.deliveries()[0].depart, near(39)),
    "moved-on": lambda p: (
        (p.hospitals("M1"), p.plan.outcome.casualties, p.plan.outcome.served, p.plan.value),
        (["Centre"], 1, 1, near(0.56 / (1 + (22 / 91) ** 1.58), abs=0.005)),
    ),
    "named-then-recounted": lambda p: ((p.plan.withdrawn, len(p.record.conflicts)), ((), 1)),
    "re-triage": lambda p: (p.plan.value, near(0.52, abs=0.01)),
    "regions-with-bays": lambda p: (p.plan.value, 1),
    "reopened": lambda p: (p.hospitals(), ["Alder"]),
    "reused-id": lambda p: (
        ("Alder" in p.hospitals(), bool(p.receipts[-1].conflict)),
        (True, True),
    ),
    "second-day": lambda p: (p.plan.clock, 1740),
    "shift-end": lambda p: (p.crew_of("P1"), "M2"),
    "short-offset": lambda p: (p.plan.clock, 12),
    "stale-hospital": lambda p: (
        (p.hospitals(), p.receipts[1].superseded),
        (["Birch"], ("status",)),
    ),
    "stale-triage": lambda p: (
        (p.patients["P1"].triage, p.receipts[1].superseded),
        ("red", ("triage",)),
    ),
    "standing-still": lambda p: (
        [(e.ambulance, e.minutes > 20) for e in p.plan.overdue],
        [("M1", True)],
    ),
    "switch-to-reds-first": lambda p: (p.stops()[0].casualty, "R"),
    "tap-after-stand-down": lambda p: ((p.stored(), p.reports("P1")), (True, [("picked_up", 15)])),
    "treated-while-loaded": lambda p: (
        p.reports("P1") + p.reports("P2"),
        [("picked_up", 15), ("delivered", 30), ("treated", 17)],
    ),
    "two-crews-one-patient": lambda p: (
        (p.stored(), [each.events for each in p.record.conflicts], len(p.hospitals("M1"))),
        (True, [(1, 2)], 1),
    ),
    "undo-on-the-wall-clock": lambda p: (p.plan.clock, near(0, abs=2)),
    "walk-ins": lambda p: (p.hospitals(), ["Birch"]),
    "walked-in": lambda p: ((p.hospitals(), len(p.plan.staying)), (["Centre"] * 2, 1)),
    "withdrawn": lambda p: (p.plan.outcome.casualties, 1),
}


@pytest.fixture(scope="module", params=["local", "farm"])
def client(request):
    url = request.getfixturevalue("farm_url") if request.param == "farm" else None
    with gh.Client(url, executor="celery" if url else "local") as connected:
        yield connected


@pytest.mark.parametrize("name", sorted(path.stem for path in CASES.glob("*.json")))
def test_a_case_gives_its_answer(client, name):
    found, right = RIGHT[name](Played(client, name))
    assert found == right
