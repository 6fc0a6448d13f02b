"""Plays events through the incident machinery without a farm, and invents them."""

import time

from goldenhour.core import build_problem
from goldenhour.io.read import read_event
from goldenhour.live.dispatch import Dispatch
from goldenhour.live.log import RevisionEntry
from goldenhour.live.refusals import refusal
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning.draft import Draft
from goldenhour.planning.options import Options
from goldenhour.planning.planner import Planner


class Desk:
    """A job whose plans are the orchestrator's own first ones."""

    def __init__(self, data, **options):
        self.scenario = scenario = Scenario.model_validate(data)
        self.options = Options(**options)
        self.dispatch = Dispatch(scenario, self.options)
        problem, names = build_problem(scenario), [site.id for site in scenario.hospitals]
        planner = Planner(problem, names, self.options)
        self._publish(Draft(scenario, problem, planner, time.monotonic(), [], self.options))

    def refusal(self, event):
        return refusal(self.incident.ledger, read_event(event))

    def send(self, *events):
        """Make one revision of those events that are not refused, and return its plan."""
        ledger, taken = self.incident.ledger.copy(), []
        for event in map(read_event, events):
            if not refusal(ledger, event):
                ledger.record(event)
                taken.append(event)
        draft, _ = self.dispatch.revise(self.document, taken, time.monotonic())
        return self._publish(draft)

    @property
    def incident(self):
        return self.dispatch.incident

    @property
    def events(self):
        return self.dispatch.events

    @property
    def revisions(self):
        stored = (entry.model_dump_json() for entry in self.dispatch.revisions)
        return [RevisionEntry.model_validate_json(text) for text in stored]

    def _publish(self, draft):
        self.draft = draft
        self.document = draft.document(draft.routes(final=True))
        self.plan = Plan.model_validate(self.document)
        return self.plan


def town(*deadlines, ambulances=1, west=None, east=None, **casualty):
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
        }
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
    ledger = desk.incident.ledger
    person = rng.choice(list(ledger.casualties))
    unit, site = rng.choice(list(ledger.ambulances)), rng.choice(list(ledger.hospitals))
    place = {"x": round(rng.uniform(0, 12), 2), "y": round(rng.uniform(0, 12), 2)}
    new = f"N{rng.randrange(10**6)}"
    colour = rng.choice(["red", "yellow", "green", "expectant", "black"])
    choices = {
        "casualty": [
            {"id": new, **place, "deadline": clock + rng.uniform(5, 60), "on_scene": 3},
            {"id": new, **place, "triage": colour},
            {"id": person, "triage": colour},
            {"id": person, "deadline": clock + rng.uniform(0, 40)},
            {"id": person, **place},
            {"id": person, "removed": rng.random() < 0.8},
        ],
        "hospital": [
            {"id": site, "status": rng.choice(["full", "closed"])},
            {"id": site, "status": "open"},
            {"id": site, "beds": rng.choice([0, 1, 2, 5, None])},
            {"id": site, "beds_by_triage": {"red": rng.randint(0, 2)}},
            {"id": new, **place, "beds": rng.randint(1, 4), "handover": 2},
        ],
        "ambulance": [
            {"id": unit, "in_service": rng.random() < 0.5},
            {"id": unit, **place},
            {"id": unit, "available_at": clock + rng.randint(1, 15)},
            {"id": new, "base": site, "seats": rng.randint(1, 3)},
        ],
        "road": [
            {"id": "Z1", **place, "radius_km": 3, "factor": rng.choice([1, 2.5])},
            {"id": "Z2", **place, "radius_km": 2, "closed": rng.random() < 0.7},
        ],
        "pin": [
            {"casualty": person, "ambulance": unit},
            {"casualty": person, "hospital": site},
            {"casualty": person},
        ],
        "clock": [{}],
    }
    if missions:
        carrier = desk.incident.fleet.carrier.get(person)
        crew = {"ambulance": carrier.id if carrier and rng.random() < 0.8 else unit}
        states = ["picked_up", "delivered", "treated", "not_found"]
        choices["mission"] = [
            *({**crew, "casualty": person, "state": state} for state in states),
            {**crew, "casualty": person, "state": "delivered", "hospital": site},
        ]
    kind, fields = rng.choice([(k, f) for k, options in choices.items() for f in options])
    at = clock if rng.random() < 0.9 else rng.randint(0, clock)
    return {"type": kind, "at": at, **fields}
