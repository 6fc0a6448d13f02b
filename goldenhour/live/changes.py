"""How one revision's orders differ from another's, by ambulance and by hospital."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Self, TypeAlias

from goldenhour.core.plan_writer import Document
from goldenhour.model.plan import FINISHED, Changes, Plan

Leg: TypeAlias = tuple[str, str | None]
"""A casualty, and the hospital from which they are moved, if from any."""


def changes_between(before: Plan, after: Plan) -> Changes:
    """Return how orders differ between two plans of one job, however many came between them."""
    was, now = ([route.model_dump() for route in plan.routes] for plan in (before, after))
    finished = finished_in(now, after.clock)
    changes = Assignments(now, finished).changes_since(Assignments(was, finished))
    return Changes.model_validate(changes)


def finished_in(routes: Iterable[Document], clock: float) -> set[Leg]:
    """Return the legs whose last stop has been reached."""
    finished = set[Leg]()
    for route in routes:
        legs: dict[str, Leg] = {}
        for stop in route["stops"][: route.get("settled", 0)]:
            if "casualty" in stop:
                legs[stop["casualty"]] = _leg(stop)
            over = stop.get("state") in FINISHED or stop["arrive"] <= clock
            if stop["action"] != "pickup" and over:
                names = stop.get("casualties") or [stop["casualty"]]
                finished.update(legs.get(name, (name, None)) for name in names)
    return finished


class Assignments:
    """What a plan tells each crew and each hospital, without its times."""

    def __init__(self, routes: Iterable[Document], finished: Collection[Leg]) -> None:
        """Missions whose legs are `finished` are over, whatever these routes say."""
        self._casualties: defaultdict[str, set[str]] = defaultdict(set)
        self._patients: defaultdict[str, set[str]] = defaultdict(set)
        self._missions: defaultdict[str, list[Document]] = defaultdict(list)
        self._under_way: set[str] = set()
        for route in routes:
            name, stops = route["ambulance"], route["stops"]
            self._casualties[name] = {stop["casualty"] for stop in stops if "casualty" in stop}
            for stop in stops:
                if "hospital" in stop:
                    self._patients[stop["hospital"]].update(stop["casualties"])
            self._missions[name] = _first_missions(stops, finished)
            if _is_open(stops[: route.get("settled", 0)], finished):
                self._under_way.add(name)

    def undo(self, changes: Document) -> Self:
        """Turn these orders into the ones that `changes` were counted from."""
        for change in changes["ambulances"]:
            self._missions[change["ambulance"]] = change["was"]
            self._casualties[change["ambulance"]] ^= {*change["added"], *change["removed"]}
        for change in changes["hospitals"]:
            self._patients[change["hospital"]] ^= {*change["added"], *change["removed"]}
        return self

    def changes_since(self, before: "Assignments") -> Document:
        names = dict.fromkeys([*self._missions, *before._missions])
        crews = [self._crew_change(name, before) for name in names]
        sites = dict.fromkeys([*self._patients, *before._patients])
        patients = ((site, before._patients[site], self._patients[site]) for site in sorted(sites))
        return {
            "ambulances": [c for c in crews if c["next_changed"] or c["added"] or c["removed"]],
            "hospitals": [
                {"hospital": site, "was": len(was), "now": len(now), **_difference(was, now)}
                for site, was, now in patients
                if was != now
            ],
        }

    def _crew_change(self, name: str, before: "Assignments") -> Document:
        told = 2 if name in self._under_way else 1
        was, now = before._missions[name][:told], self._missions[name][:told]
        return {
            "ambulance": name,
            "next_changed": was != now,
            "was": was,
            "now": now,
            **_difference(before._casualties[name], self._casualties[name]),
        }


def _first_missions(stops: Sequence[Document], finished: Collection[Leg]) -> list[Document]:
    """Return the first two that are not over: enough for one under way, and the next."""
    missions: list[Document] = []
    start = 0
    for end, stop in enumerate(stops, 1):
        if stop["action"] != "pickup" or end == len(stops):
            trip, start = stops[start:end], end
            if _is_open(trip, finished):
                calls = [each["casualty"] for each in trip if "casualty" in each]
                missions.append({"casualties": calls, "hospital": stop.get("hospital")})
            if len(missions) == 2:
                break
    return missions


def _leg(visit: Document) -> Leg:
    return visit["casualty"], visit.get("at_hospital")


def _is_open(stops: Sequence[Document], finished: Collection[Leg]) -> bool:
    return any(_leg(stop) not in finished for stop in stops if "casualty" in stop)


def _difference(was: set[str], now: set[str]) -> Document:
    return {"added": sorted(now - was), "removed": sorted(was - now)}
