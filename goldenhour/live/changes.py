"""How one revision's orders differ from another's, by ambulance and by hospital."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Self

from goldenhour.core.plan_writer import Document
from goldenhour.live.crew import calls_of, first_trip, hospital_of
from goldenhour.model.plan import Changes, Plan


def changes_between(before: Plan, after: Plan) -> Changes:
    """Return how orders differ between two plans of one job, however many came between them."""
    was, now = ([route.model_dump() for route in plan.routes] for plan in (before, after))
    finished = {
        name
        for route in now
        for stop in route["stops"][: route["settled"]]
        if stop["action"] != "pickup" and stop["arrive"] <= after.clock
        for name in stop.get("casualties") or [stop["casualty"]]
    }
    return Changes.model_validate(Orders(now, finished).changes_since(Orders(was, finished)))


class Orders:
    """What a plan tells each crew and each hospital, without its times."""

    def __init__(self, routes: Iterable[Document], finished: Collection[str]) -> None:
        """Missions for those who are `finished` are over, whatever these routes say."""
        self._casualties: defaultdict[str, set[str]] = defaultdict(set)
        self._patients: defaultdict[str, set[str]] = defaultdict(set)
        self._missions: defaultdict[str, list[Document]] = defaultdict(list)
        self._under_way: set[str] = set()
        for route in routes:
            name, stops = route["ambulance"], route["stops"]
            self._casualties[name] = set(calls_of(stops))
            for stop in stops:
                if "hospital" in stop:
                    self._patients[stop["hospital"]].update(stop["casualties"])
            self._missions[name] = _first_missions(stops, finished)
            if any(call not in finished for call in calls_of(stops[: route.get("settled", 0)])):
                self._under_way.add(name)

    def undo(self, changes: Document) -> Self:
        """Turn these orders into the ones that `changes` were counted from."""
        for change in changes["ambulances"]:
            self._missions[change["ambulance"]] = change["was"]
            self._casualties[change["ambulance"]] ^= {*change["added"], *change["removed"]}
        for change in changes["hospitals"]:
            self._patients[change["hospital"]] ^= {*change["added"], *change["removed"]}
        return self

    def changes_since(self, before: "Orders") -> Document:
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

    def _crew_change(self, name: str, before: "Orders") -> Document:
        told = 2 if name in self._under_way else 1
        was, now = before._missions[name][:told], self._missions[name][:told]
        return {
            "ambulance": name,
            "next_changed": was != now,
            "was": was,
            "now": now,
            **_difference(before._casualties[name], self._casualties[name]),
        }


def _first_missions(stops: Sequence[Document], finished: Collection[str]) -> list[Document]:
    """Return the first two that are not over: enough for one under way, and the next."""
    missions: list[Document] = []
    start = 0
    while len(missions) < 2 and (trip := first_trip(stops, start)):
        start += len(trip)
        if any(name not in finished for name in calls_of(trip)):
            missions.append({"casualties": calls_of(trip), "hospital": hospital_of(trip)})
    return missions


def _difference(was: set[str], now: set[str]) -> Document:
    return {"added": sorted(now - was), "removed": sorted(was - now)}
