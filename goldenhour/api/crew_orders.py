"""What each crew is told to do."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal

from goldenhour.api.memo import Memo
from goldenhour.api.replies import CrewOrders, OrderedStop
from goldenhour.api.snapshot import Snapshot
from goldenhour.core.plan_writer import Document
from goldenhour.live.record.record import Record
from goldenhour.model.plan import Mission, Plan, Route, Visit
from goldenhour.model.record import COORDINATES
from goldenhour.report.digest import Digest
from goldenhour.report.missions import coming_trips, is_finished, mission_of

_WHAT_AND_WHERE = ("action", "casualty", "casualties", "hospital", "at_hospital")


class OrderBook:
    """Orders are made anew only if something in them has changed, and are otherwise the same."""

    def __init__(self) -> None:
        self._orders = Memo[CrewOrders]()
        self._wordings = Memo[list[Document]]()

    def orders(self, snapshot: Snapshot, ambulance: str) -> CrewOrders:
        record, route = snapshot.ledger, snapshot.published.route(ambulance)
        stops = [stop for trip in coming_trips(route) for stop in trip if _is_known(record, stop)]
        aboard = [leg.patient for leg in snapshot.carried_by(ambulance)]
        reports = snapshot.log.about_crew(ambulance, snapshot.published.plan.get("events", 0))
        named, crew = _named_in(record, stops, aboard), record.crews[ambulance]
        no_hospital = _why_no_hospital(snapshot, stops, aboard)

        def make() -> CrewOrders:
            mission, entries = mission_of(route), snapshot.log.entries
            undone = (entries[n].event.get("key") for n in snapshot.undone.intersection(reports))
            return CrewOrders(
                id=ambulance,
                name=crew.ambulance.name,
                in_service=crew.out_since is None,
                mission=mission,
                acknowledged=_is_told(record, route, mission),
                stops=self._stops(snapshot, ambulance, stops, named),
                aboard=list(map(snapshot.person, aboard)),
                no_hospital=no_hospital,
                heard=max(reports, default=0),
                undone=sorted(filter(None, undone)),
                geographic=snapshot.geographic,
                **dict(snapshot.timed),
            )

        sources = (stops, named, aboard, reports, no_hospital, snapshot.timed, crew)
        return self._orders.made(sources, make, ambulance)

    def _stops(
        self, snapshot: Snapshot, ambulance: str, stops: list[Document], named: Document
    ) -> list[OrderedStop]:
        """Most revisions change only the times, and to word the stops is what takes longest."""
        untimed = [[stop.get(field) for field in _WHAT_AND_WHERE] for stop in stops]
        wordings = self._wordings.made(
            (untimed, named), lambda: _worded(snapshot, ambulance, stops, named), ambulance
        )
        ahead = [
            OrderedStop.model_validate({"state": "planned", "arrived": False} | stop | wording)
            for stop, wording in zip(stops, wordings, strict=True)
            if not is_finished(stop)
        ]
        if ahead:
            ahead[0].arrived |= _has_reached(snapshot, ambulance, ahead[0])
        return ahead


def _has_reached(snapshot: Snapshot, ambulance: str, stop: OrderedStop) -> bool:
    """Whether the crew's last word is that it is there, at the door or at the stop's site."""
    if stop.action == "deliver":
        doors = (leg.hospital for leg in snapshot.carried_by(ambulance) if leg.at_door is not None)
        return stop.hospital in doors
    arrival = snapshot.arrival_at_site(ambulance)
    site = getattr(arrival.event, "site", None) if arrival else None
    return site is not None and site == stop.people[0].site and not stop.at_hospital


def _is_known(record: Record, stop: Document) -> bool:
    """An undo can remove what the plan names, a moment before the plan follows."""
    people = stop.get("casualties") or [stop["casualty"]]
    known = all(name in record.casualties for name in people)
    return known and ("hospital" not in stop or stop["hospital"] in record.hospitals)


def _named_in(record: Record, stops: list[Document], aboard: list[str]) -> Document:
    """Return the part of the scenario that these stops speak of."""
    names = dict.fromkeys([*(stop["casualty"] for stop in stops if "casualty" in stop), *aboard])
    people = tuple(filter(None, map(record.casualties.get, names)))
    hospitals = (stop.get("hospital") or stop.get("at_hospital") or "" for stop in stops)
    sites = dict.fromkeys(person.site or "" for person in people)
    return {
        "casualties": people,
        "hospitals": tuple(filter(None, map(record.hospitals.get, dict.fromkeys(hospitals)))),
        "sites": tuple(filter(None, map(record.sites.get, sites))),
        "ambulances": (),
        "triage": record.rules.triage,
    }


def _worded(
    snapshot: Snapshot, ambulance: str, stops: list[Document], named: Document
) -> list[Document]:
    route = Route.model_validate({"ambulance": ambulance, "stops": stops})
    plan = Plan(value=0, routes=(route,), unserved=())
    digest = Digest(snapshot.ledger.start.model_copy(update=named), plan)
    wordings = []
    for stop, order in zip(route.stops, digest.orders(route), strict=True):
        place = digest.place_of(stop)
        site = getattr(place, "site", None)
        names = (stop.casualty,) if isinstance(stop, Visit) else stop.casualties
        people = list(map(snapshot.person, names))
        wordings.append(
            {
                "order": order,
                "place": digest.site_name(site) if site else place.name or place.id,
                "casualties": names,
                "triage": [person.triage for person in people],
                "people": people,
                **place.model_dump(include=set(COORDINATES)),
            }
        )
    return wordings


def _is_told(record: Record, route: Document, mission: Mission) -> bool:
    """Whether the crew has acknowledged this mission, or one that reads the same."""
    told = record.crews[route["ambulance"]].acknowledged or Mission(casualties=())
    if mission.casualties:
        same_people = _as_shown(record, mission.casualties) == _as_shown(record, told.casualties)
        return same_people and mission.hospital == told.hospital
    # A crew that has finished what it was told needs no new word to stand by.
    done = (stop["casualty"] for stop in route["stops"] if "casualty" in stop and is_finished(stop))
    sought = (name for name in told.casualties if name in record.casualties)
    left = (name for name in sought if not _was_missed_by(record, name, route["ambulance"]))
    return _as_shown(record, left) <= _as_shown(record, done)


def _was_missed_by(record: Record, casualty: str, ambulance: str) -> bool:
    legs = record.patient(casualty).legs
    return any(leg.ambulance == ambulance and leg.outcome == "not_found" for leg in legs)


def _as_shown(record: Record, names: Iterable[str]) -> Counter[object]:
    """To a crew, all the unnamed of one colour at one site are alike."""
    people = ((name, record.casualties.get(name)) for name in names)
    return Counter(
        (person.site, person.triage) if person and person.site and not person.name else name
        for name, person in people
    )


def _why_no_hospital(
    snapshot: Snapshot, stops: list[Document], aboard: list[str]
) -> Literal["all_closed", "none_in_reach"] | None:
    record, planned = snapshot.ledger, snapshot.published.plan.get("events", 0)
    delivered = {name for stop in stops for name in stop.get("casualties", ())}
    loaded = {stop["casualty"] for stop in stops if stop["action"] == "pickup"}
    stranded = loaded.intersection(aboard) - delivered
    if not any(record.patients[name].number <= planned for name in stranded):
        return None
    all_closed = all(site.status == "closed" for site in record.hospitals.values())
    return "all_closed" if all_closed else "none_in_reach"
