"""Plays events through the incident machinery without a farm, and invents them."""

import json
import time

from goldenhour.io.read import read_event
from goldenhour.live.amendment import amended
from goldenhour.live.first_draft import FirstDraft
from goldenhour.live.incident import Incident
from goldenhour.live.intake import Intake
from goldenhour.live.record.export import exported
from goldenhour.live.record.logbook import Logbook
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning import local
from goldenhour.planning.options import Options

SEARCH = {"iterations": 300}
STATES = ("arrived", "picked_up", "delivered", "treated", "not_found")
TRANSFERS = (None, "allowed", "required")


class Desk:
    """A job whose plans are the repaired ones or, with `iterations`, those of a search."""

    def __init__(self, data, **options):
        self.scenario = Scenario.model_validate(data)
        self.options = Options(**options)
        self.incident = Incident(self.scenario, self.options)
        self.logbook, self.entries, self.receipts = Logbook(self.scenario), [], []
        self._search(FirstDraft.first(self.scenario, self.options, time.monotonic()))

    @property
    def record(self):
        return exported(self.logbook.record)

    def refusal(self, event):
        logbook = Logbook(self.scenario, self.logbook.entries)
        return Intake(logbook, self.options, 0, tuple).take(read_event(event)).refused

    def send(self, *events):
        """Make one revision of those events that are not refused, and return its plan."""
        intake = Intake(self.logbook, self.options, 0, lambda: self.full["routes"])
        self.receipts = [intake.take(read_event(each, self.scenario.start)) for each in events]
        if entries := intake.entries(received=0):
            self.entries += entries
            self.incident.hear(entries)
            if amendment := self.incident.amendment(self.full):
                return self._publish(self.full, amendment)
            draft, self.repaired = self.incident.revise(self.full, self.amendment, time.monotonic())
            self._search(draft)
        return self.plan

    def _search(self, draft):
        self.draft = draft
        if self.options.iterations:
            local.improve(draft, self.options, 1)
        self._publish(draft.document(draft.routes(final=True)), None)

    def _publish(self, full, amendment):
        self.full, self.amendment = json.loads(json.dumps([full, amendment]))
        self.document = amended(self.full, self.amendment)
        self.plan = Plan.model_validate(self.document)
        return self.plan


def town(*deadlines, ambulances=1, west=None, east=None, options=None, **casualty):
    """Hospitals West and East are 20 km apart. C1, C2... lie 6 km, and minutes, from West."""
    return Desk(
        {
            "hospitals": [
                {"id": "West", "x": 0, "y": 0, **(west or {})},
                {"id": "East", "x": 20, "y": 0, **(east or {})},
            ],
            "ambulances": [{"id": f"A{n + 1}", "base": "West"} for n in range(ambulances)],
            "casualties": [
                {"id": f"C{n}", "x": 6, "y": 0, "deadline": deadline, **casualty}
                for n, deadline in enumerate(deadlines, 1)
            ],
        },
        **(options or {}),
    )


def stops(plan, ambulance="A1"):
    route = next((r.stops for r in plan.routes if r.ambulance == ambulance), ())
    return [(getattr(s, "casualty", None) or s.hospital, s.arrive) for s in route]


def event(kind, at, **fields):
    return {"type": kind, "at": at, **fields}


def mission(at, state, casualty="C1", **fields):
    return event("mission", at, ambulance="A1", casualty=casualty, state=state, **fields)


def random_event(rng, desk, clock, *, missions):
    """Return an event of any type about the incident as it stands. It may be a bad one."""
    record = desk.logbook.record
    person = rng.choice(list(record.casualties))
    unit, site = rng.choice(list(record.ambulances)), rng.choice(list(record.hospitals))
    place = {"x": round(rng.uniform(0, 12), 2), "y": round(rng.uniform(0, 12), 2)}
    new, scene = f"N{rng.randrange(10**6)}", rng.choice(["Bus", "Bridge"])
    colour = rng.choice(["red", "yellow", "green", "expectant", "black"])
    counted = rng.choice(["red", "yellow", "untriaged"])
    choices = {
        "casualty": [
            {"id": new, **place, "deadline": clock + rng.uniform(5, 60), "on_scene": 3},
            {"id": new, **place, "triage": colour, "child": rng.random() < 0.3},
            {"id": new, "at_hospital": site, "triage": "red", "transfer": rng.choice(TRANSFERS)},
            {"id": person, "triage": colour},
            {"id": person, "deadline": clock + rng.uniform(0, 40)},
            {"id": person, **place},
            {"id": person, "removed": rng.random() < 0.8},
            {"id": person, **rng.choice([{"name": new}, {"tag": f"T{rng.randrange(6)}"}])},
            {
                "id": person,
                **rng.choice([{"transfer": t} for t in TRANSFERS] + [{"at_hospital": site}]),
            },
            {"id": person, "same_as": rng.choice(list(record.casualties))},
        ],
        "site": [{"id": scene, "x": len(scene), "y": 2, "counts": {counted: rng.randint(0, 3)}}]
        * 2,
        "hospital": [
            {"id": site, "status": rng.choice(["full", "closed"])},
            {"id": site, "status": "open"},
            {"id": site, "beds": rng.choice([0, 1, 2, 5, None])},
            {"id": site, "beds_by_triage": {"red": rng.randint(0, 2)}},
            {"id": site, **rng.choice([{"bays": rng.randint(1, 3)}, {"evacuate": True}])},
            {"id": site, "waiting": {"red": rng.randint(0, 2), "yellow": 2}, "in_care": 1},
            {"id": site, "status": rng.choice(["open", "closed"]), "from": clock + 6},
            {"id": new, **place, "beds": rng.randint(1, 4), "handover": 2},
        ],
        "ambulance": [
            {"id": unit, "in_service": rng.random() < 0.5},
            {"id": unit, **place},
            {"id": unit, "available_at": clock + rng.randint(1, 15)},
            {"id": unit, "available_until": clock + rng.randint(0, 40)},
            {"id": new, "base": site, "seats": rng.randint(1, 3)},
        ],
        "road": [
            {"id": "Z1", **place, "radius_km": 3, "factor": rng.choice([1, 2.5])},
            {"id": "Z2", **place, "radius_km": 2, "closed": rng.random() < 0.7},
        ],
        "pin": [
            {"casualty": person, "ambulance": unit, "next": rng.random() < 0.3},
            {"casualty": person, "hospital": site, "force": rng.random() < 0.3},
            {"casualty": person},
        ],
        "policy": [{"red_first": rng.random() < 0.5, "curves": "moderate"}],
        "estimate": [{"pace": rng.choice([None, 1.5]), "on_scene": 4}],
        "acknowledge": [{"ambulance": unit, "casualties": [person]}],
        "undo": [{"number": rng.randint(1, record.events + 1)}],
        "clock": [{}] * 2,
    }
    if missions:
        choices["mission"] = _random_missions(rng, desk.plan, unit, person, site) + [
            {"ambulance": unit, "site": scene, "triage": counted, "state": state}
            for state in ("picked_up", rng.choice(STATES))
        ]
        choices["position"] = [{"ambulance": unit, **place}]
    kind, fields = rng.choice([(k, f) for k, options in choices.items() for f in options])
    at = clock if rng.random() < 0.85 else round(rng.uniform(0, clock), 1)
    return {"type": kind, "at": at, **fields}


def _random_missions(rng, plan, unit, person, site):
    """Some are about anyone, and more about a stop that a crew has yet to report."""
    missions = [{"ambulance": unit, "casualty": person, "state": state} for state in STATES]
    missions.append(missions[2] | {"hospital": site})
    for route in rng.choices(plan.routes, k=12) if plan.routes else ():
        for stop in [stop for stop in route.stops if stop.state != "confirmed"][:1]:
            done = {"pickup": "picked_up", "treat": "treated", "deliver": "delivered"}[stop.action]
            name = getattr(stop, "casualty", None) or stop.casualties[0]
            where = {"hospital": stop.hospital} if stop.action == "deliver" else {}
            state = rng.choice([done, done, "arrived"])
            missions.append(
                {"ambulance": route.ambulance, "casualty": name, "state": state} | where
            )
    return missions
