"""One published plan, and what each role sees of it."""

import threading
from collections import defaultdict
from functools import cached_property
from typing import Any

from pydantic_core import from_json, to_json

from goldenhour.api.replies import CrewOrders, InboundList, OrderedStop, Patient
from goldenhour.client import Job
from goldenhour.collector import collector_paused
from goldenhour.farm.messages import Status
from goldenhour.farm.sender import sender_for
from goldenhour.farm.store import JobStore, parse_plan
from goldenhour.model.plan import Plan, Route, Visit
from goldenhour.report.digest import Digest
from goldenhour.report.view import FINISHED, hospital_state, is_told, mission_of, view_of

TRIPS_SHOWN = 2
"""Later trips change with nearly every revision, and would only distract a crew."""


class Snapshot:
    def __init__(self, store: JobStore, status: Status, earlier: "Snapshot | None") -> None:
        sender = sender_for(store)
        self.status, self._store, self._stored = status, store, store.plan_json()
        self._plan: dict[str, Any] = from_json(self._stored) if self._stored else {"routes": []}
        self.ledger = sender.reported()
        self._routes = {route["ambulance"]: route for route in self._plan["routes"]}
        self._clock: dict[str, Any] = {
            "start": sender.start and f"{sender.start:%Y-%m-%dT%H:%M:%S}",
            "began": sender.began if store.options().wall_clock else None,
        }
        self._orders: dict[str, tuple[object, CrewOrders]] = earlier._orders if earlier else {}
        self._view: bytes | None = None
        self._drawing = threading.Lock()

    def catch_up(self) -> None:
        self.ledger = sender_for(self._store).reported()

    @property
    def changes(self) -> Any:
        return self._plan.get("changes")

    def view(self, job: Job) -> bytes | None:
        """Return the whole picture, which is made once however many boards ask."""
        with self._drawing, collector_paused():
            if self._view is None and self._stored:
                plan = parse_plan(self._stored)
                view = view_of(Digest(job.scenario(plan), plan))
                out = sorted(self.ledger.out_of_service)
                self._view = to_json(view | {"outOfService": out, "began": self._clock["began"]})
            return self._view

    def orders(self, ambulance: str) -> CrewOrders:
        """Return a crew's orders. They are worded anew only if something in them has changed."""
        route = self._routes.get(ambulance, {"ambulance": ambulance, "stops": []})
        route = route | {"stops": _through_coming_trips(route["stops"]), "settled": 0}
        ledger = self.ledger
        people = [ledger.casualties.get(s["casualty"]) for s in route["stops"] if "casualty" in s]
        sites = [ledger.hospitals[s["hospital"]] for s in route["stops"] if "hospital" in s]
        in_service = ambulance not in ledger.out_of_service
        facts = (route, people, sites, ledger.ambulances[ambulance], in_service)
        if ambulance not in self._orders or self._orders[ambulance][0] != facts:
            records = {
                "casualties": tuple(filter(None, people)),
                "hospitals": tuple(sites),
                "sites": tuple(ledger.sites.values()),
                "ambulances": (),
            }
            plan = Plan(value=0, routes=(Route.model_validate(route),), unserved=())
            digest = Digest(ledger.start.model_copy(update=records), plan)
            self._orders[ambulance] = facts, self._worded(digest, in_service)
        return self._orders[ambulance][1]

    def _worded(self, digest: Digest, in_service: bool) -> CrewOrders:
        (route,) = digest.plan.routes
        stops = []
        for stop, order in zip(route.stops, digest.orders(route), strict=True):
            if stop.state in FINISHED:
                continue
            place = digest.place_of(stop)
            site = getattr(place, "site", None)
            names = (stop.casualty,) if isinstance(stop, Visit) else stop.casualties
            stops.append(
                OrderedStop(
                    order=order,
                    place=digest.site_name(site) if site else place.name or place.id,
                    casualties=names,
                    triage=[digest.fates[name].triage for name in names],
                    **place.model_dump(include={"lat", "lon", "x", "y"}),
                    **stop.model_dump(exclude={"casualty", "casualties", "care"}),
                )
            )
        return CrewOrders(
            id=route.ambulance,
            name=self.ledger.ambulances[route.ambulance].name,
            in_service=in_service,
            mission=mission_of(route),
            acknowledged=is_told(route),
            stops=stops,
            **self._clock,
        )

    def inbound(self, hospital: str) -> InboundList:
        patients = []
        for ambulance, stop in self._deliveries[hospital]:
            cares = stop.get("care") or [stop["depart"]] * len(stop["casualties"])
            for name, care in zip(stop["casualties"], cares, strict=True):
                person = self.ledger.casualties.get(name)
                known = person.model_dump(include={"name", "triage", "needs"}) if person else {}
                known |= {"triage": "untriaged"} if person and person.untriaged else {}
                times = {
                    key: stop[key] for key in ("arrive", "state", "over_capacity") if key in stop
                }
                patients.append(Patient(id=name, ambulance=ambulance, care=care, **known, **times))
        state = hospital_state(self.ledger.hospitals[hospital])
        state["beds"] = self._plan.get("beds", {}).get(hospital, state["beds"])
        patients.sort(key=lambda patient: patient.arrive)
        return InboundList(
            **state, **self._clock, clock=self._plan.get("clock", 0), patients=patients
        )

    @cached_property
    def _deliveries(self) -> dict[str, list[tuple[str, dict[str, Any]]]]:
        found = defaultdict(list)
        for ambulance, route in self._routes.items():
            for stop in route["stops"]:
                if "hospital" in stop:
                    found[stop["hospital"]].append((ambulance, stop))
        return found


def _through_coming_trips(stops: list[dict[str, Any]]) -> list[dict[str, Any]]:
    ends = [
        index + 1
        for index, stop in enumerate(stops)
        if stop["action"] != "pickup" and stop.get("state") not in FINISHED
    ]
    # One who is treated on the way does not end a trip, so the cut falls where nobody is aboard.
    for end in ends[TRIPS_SHOWN - 1 :]:
        loaded = sum(stop["action"] == "pickup" for stop in stops[:end])
        if loaded == sum(len(stop.get("casualties", ())) for stop in stops[:end]):
            return stops[:end]
    return stops
