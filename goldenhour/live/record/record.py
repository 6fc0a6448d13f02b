"""The scenario with every report laid over it.

Reports are filed by what they are about, and each file is read again in order of time when it has
grown. So the order in which they arrive does not matter, and a late one costs no more than another.
"""

import copy
from bisect import insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from goldenhour.live.record.crews import FASTEST_KMH, CrewReports, Fix, Sightings, Track, crew_after
from goldenhour.live.record.hospitals import HospitalReports, hospital_after
from goldenhour.live.record.patient import Conflict, Leg, Patient
from goldenhour.live.record.people import People, first_seen
from goldenhour.live.record.report import Report
from goldenhour.model.casualty import Casualty
from goldenhour.model.events import (
    AcknowledgeEvent,
    AmbulanceEvent,
    CasualtyEvent,
    EstimateEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    PinEvent,
    PolicyEvent,
    PositionEvent,
    RoadEvent,
    SiteEvent,
)
from goldenhour.model.record import Located
from goldenhour.model.scenario import Ambulance, RoadChange, Scenario


@dataclass(eq=False)
class _File:
    """The reports about one hospital, ambulance or road, one group of people, or the incident."""

    kind: str
    name: str = ""
    reports: list[Report] = field(default_factory=list)
    sites: set[str] = field(default_factory=set)
    people: set[str] = field(default_factory=set)


class Record:
    """`take` files a report, and `read` brings the fields up to date with all that are filed."""

    def __init__(self, scenario: Scenario) -> None:
        self.start = scenario
        self.rules = scenario
        """The scenario under the policy that is in force."""
        self.clock: float = 0
        self.events = 0
        self.hospitals = {site.id: site for site in scenario.hospitals}
        self.ambulances = {unit.id: unit for unit in scenario.ambulances}
        self.casualties = {person.id: person for person in scenario.casualties}
        self.sites = {site.id: site for site in scenario.sites}
        self.roads = {road.id: road for road in scenario.travel.changes}
        self.tags = {person.tag: person.id for person in scenario.casualties if person.tag}
        self.patients = {p.id: first_seen(p) for p in scenario.casualties if p.at_hospital}
        """Those of whom anything has been reported. All others wait where the scenario says."""
        self.wards: dict[str, HospitalReports] = {}
        """The hospitals that have reported."""
        self.crews = {unit.id: CrewReports(unit, unit) for unit in scenario.ambulances}
        self.tracks: dict[str, Track] = {}
        self.overruled: dict[tuple[str, str | None], float] = {}
        """The dispatcher's estimates, by their name and their hospital."""
        self.corrected: dict[str, int] = {}
        """By id: the last undo that took back, or restored, a report that names it."""
        self.roads_changed_in = 0
        """The number of the last event about a road."""
        self._evacuated = frozenset[str]()
        self._sightings = Sightings(scenario)
        self._pins: dict[str, Report] = {}
        self._miscounts: dict[tuple[str, str], Conflict] = {}
        self._first: dict[str, Mapping[str, Any]] = {
            "hospital": dict(self.hospitals),
            "ambulance": dict(self.ambulances),
            "casualty": dict(self.casualties),
            "site": dict(self.sites),
            "road": dict(self.roads),
        }
        self._rows = {name: row for row, name in enumerate(self.casualties)}
        self._files: dict[tuple[str, str], _File] = {}
        self._unread: dict[_File, None] = {}

    def snapshot(self) -> Self:
        """Return a copy to read from, which later reports leave as it is."""
        twin = copy.copy(self)
        for name in _CHANGING:
            setattr(twin, name, dict(getattr(self, name)))
        return twin

    def without_pin(self, casualty: str) -> Self:
        twin = self.snapshot()
        del twin._pins[casualty]
        return twin

    @property
    def geographic(self) -> bool | None:
        """Whether coordinates are degrees, or None while nothing has settled that."""
        if self.start.travel.metric not in (None, "matrix"):
            return self.start.travel.metric in ("haversine", "roads")
        groups = (self.hospitals, self.ambulances, self.casualties, self.sites, self.roads)
        located = (record for group in groups for record in group.values() if record.point)
        return next((record.lat is not None for record in located), None)

    @property
    def withdrawn(self) -> set[str]:
        return {name for name, patient in self.patients.items() if patient.state == "withdrawn"}

    @property
    def out_of_service(self) -> set[str]:
        return {name for name, crew in self.crews.items() if crew.out_since is not None}

    def pins(self) -> dict[str, PinEvent]:
        """Return the pins by their casualty's id, the earliest first."""
        reports = sorted(self._pins.items(), key=lambda pin: pin[1][:2])
        return {name: event for name, (*_, event) in reports if isinstance(event, PinEvent)}

    def scenario(self) -> Scenario:
        """Return the scenario as last reported, without those who are withdrawn."""
        travel, gone = self.start.travel, self.withdrawn
        if self.roads:
            travel = travel.model_copy(update={"changes": tuple(self.roads.values())})
        people = self.casualties.values()
        return self.rules.model_copy(
            update={
                "travel": travel,
                "hospitals": tuple(self.hospitals.values()),
                "ambulances": tuple(self.ambulances.values()),
                "sites": tuple(self.sites.values()),
                "casualties": tuple((p for p in people if p.id not in gone) if gone else people),
                "skipped": tuple(r for r in self.start.skipped if r.id not in self.casualties),
            }
        )

    def id_of(self, name: str) -> str:
        """Return the id of whom an id or a tag stands for, or the name itself if it is unknown."""
        name = name if name in self.casualties else self.tags.get(name, name)
        patient = self.patients.get(name)
        return self.id_of(patient.same_as) if patient and patient.same_as else name

    def person(self, casualty: str) -> Casualty:
        """Return a casualty with the defaults of their colour."""
        return self.rules.completed(self.casualties[casualty])

    def patient(self, casualty: str) -> Patient:
        return self.patients.get(casualty) or first_seen(self.casualties[casualty])

    def start_of(self, unit: Ambulance) -> Located:
        return self.hospitals[unit.base] if unit.base and unit.starts_at_base else unit

    def last_fix(self, ambulance: str) -> Fix | None:
        track = self.tracks.get(ambulance)
        return track.fixes[-1] if track and track.fixes else None

    def legs(self) -> defaultdict[str, list[Leg]]:
        """Return the legs that each crew has reported."""
        found = defaultdict(list)
        for patient in self.patients.values():
            for leg in patient.legs:
                found[leg.ambulance].append(leg)
        return found

    def roads_known_by(self, number: int) -> list[RoadChange]:
        """Return the changes to the roads as the events up to a number had them."""
        roads = dict(self._first["road"])
        for name in self.roads:
            file = self._files.get(("road", name))
            if reports := [r for r in file.reports if r.number <= number] if file else []:
                roads[name] = _road_after(roads.get(name) or RoadChange(id=name), reports)
        return list(roads.values())

    def went_out(self, ambulance: str, since: float, until: float) -> bool:
        return any(since <= outage.since <= until for outage in self.crews[ambulance].outages)

    def was_evacuated(self, hospital: str | None) -> bool:
        return hospital in self._evacuated

    def has_aboard(self, leg: Leg) -> bool:
        """Whether a crew still has a patient. It does not once another has relieved it."""
        patient = self.patients[leg.patient]
        relieved = self.went_out(leg.ambulance, leg.heard_at, patient.since)
        latest = next(each for each in patient.legs[::-1] if each.ambulance == leg.ambulance)
        return (
            leg is latest and leg.carries and (patient.ambulance == leg.ambulance or not relieved)
        )

    def is_sought_again(self, patient: Patient) -> bool:
        """Whether a crew must go although they are in hospital, as the id may be someone else's."""
        conflict = patient.conflicts.get("elsewhere")
        return bool(conflict and patient.state == "hospital" and self._stands(conflict))

    def _stands(self, conflict: Conflict) -> bool:
        spell = conflict.unless_out
        return not (spell and spell.ambulance and self.went_out(spell.ambulance, *spell[1:]))

    def conflicts(self, about: Event | None = None) -> list[Conflict]:
        """Return where reports disagree: everywhere, or among the people that an event names."""
        names: Iterable[str] = self.patients
        if about is not None and not isinstance(about, AmbulanceEvent):
            names = file.people & self.patients.keys() if (file := self._file_of(about)) else ()
        found = [each for name in names for each in self._conflicts_of(self.patients[name])]
        return sorted([*found, *self._miscounts.values()], key=lambda each: each.message)

    def _conflicts_of(self, patient: Patient) -> Iterator[Conflict]:
        yield from filter(self._stands, patient.conflicts.values())
        for leg in patient.legs:
            crew = self.crews[leg.ambulance]
            if crew.out_since is not None and leg.heard_at > crew.out_since:
                yield Conflict(
                    (crew.outages[-1].number, leg.number),
                    f"{leg.ambulance} was out of service from {crew.out_since:g}, "
                    f"and reported on {patient.id} at {leg.heard_at:g}",
                )

    def reports_like(self, event: Event) -> list[Report]:
        """Return the reports in the file to which an event belongs."""
        return file.reports if (file := self._file_of(event)) else []

    def take(self, event: Event | None, farm_clock: float | None = None) -> Report | None:
        """File the log's next event, or count one that has no effect.

        `farm_clock` is given where real time, and no event, moves the clock.
        """
        self.events += 1
        at = self.clock if event is None or event.at is None else event.at
        self.clock = max(self.clock, at if farm_clock is None else farm_clock)
        for name, ward in self.wards.items():
            if ward.announced and min(ward.announced) <= self.clock:
                self._unread[self._files["hospital", name]] = None
        if event is None:
            return None
        report = Report(at, self.events, event)
        if isinstance(event, PositionEvent):
            self._track(event.ambulance).add(report, event, self._sightings.last[event.ambulance])
        elif file := self._file_of(event):
            self._sightings.take(report)
            insort(file.reports, report)
            self._unread[file] = None
        return report

    def read(self) -> Self:
        while self._unread:
            # People come last, since the policy and the evacuations bear on their reports.
            others = [each for each in self._unread if each.kind != "people"]
            for each in others or list(self._unread):
                del self._unread[each]
                self._read(each)
        return self

    def _track(self, name: str) -> Track:
        if name not in self.tracks:
            unit = self.read().ambulances[name]
            fastest = max(FASTEST_KMH, 2 * (unit.flight_kmh or self.start.travel.speed_kmh))
            self.tracks[name] = Track(fastest * max(1, unit.speed_factor))
        return self.tracks[name]

    def _file_of(self, event: Event) -> _File | None:
        match event:
            case HospitalEvent() | AmbulanceEvent() | RoadEvent():
                key = str(event.type), event.id
            case (
                AcknowledgeEvent()
                | MissionEvent(state="arrived", casualty=None, tag=None, hospital=None)
            ):
                key = "ambulance", event.ambulance
            case PolicyEvent() | EstimateEvent():
                key = "incident", ""
            case CasualtyEvent() | SiteEvent() | MissionEvent() | PinEvent():
                return self._group_of(event)
            case _:
                return None
        return self._files.setdefault(key, _File(*key))

    def _group_of(self, event: Event) -> _File:
        """Return the file of the people whom an event names, and join those that it links."""
        site = event.id if isinstance(event, SiteEvent) else getattr(event, "site", None)
        keys = [("site", site)] if site else []
        fields = ("casualty", "tag", "same_as", *["id"] * isinstance(event, CasualtyEvent))
        for name in filter(None, (getattr(event, each, None) for each in fields)):
            counted_at = self._files.get(("site", name.rsplit("-", 2)[0]))
            if counted_at in self._unread and ("casualty", name) not in self._files:
                self.read()  # A count that is still unread may have brought them in.
            keys += [("casualty", each) for each in {name, self.tags.get(name, name)}]
        file, *others = dict.fromkeys(map(self._group, keys))
        for other in others:
            file.reports = sorted(file.reports + other.reports)
            self._enrol(file, other.sites, other.people)
            self._unread.pop(other, None)
        return file

    def _group(self, key: tuple[str, str]) -> _File:
        if key not in self._files:
            kind, name = key
            first = self._first["casualty"].get(name) if kind == "casualty" else None
            if first and first.site:
                return self._group(("site", first.site))
            everyone = self.start.casualties if kind == "site" else ()
            members = {person.id for person in everyone if person.site == name}
            sites, people = ({name}, members) if kind == "site" else (set(), {name})
            self._enrol(_File("people"), sites, people)
        return self._files[key]

    def _enrol(self, file: _File, sites: set[str], people: set[str]) -> None:
        file.sites |= sites
        file.people |= people
        self._files.update(dict.fromkeys((("site", name) for name in sites), file))
        self._files.update(dict.fromkeys((("casualty", name) for name in people), file))

    def _read(self, file: _File) -> None:
        name, first = file.name, self._first.get(file.kind, {}).get(file.name)
        if file.kind == "hospital":
            ward = self.wards[name] = hospital_after(first, file.reports, self.clock)
            if ward.was_evacuated != (name in self._evacuated):
                self._evacuated ^= {name}
                self._read_people_again()
            self.hospitals[name] = ward.states[-1][1]
        elif file.kind == "ambulance":
            crew = self.crews[name] = crew_after(first, file.reports)
            self.ambulances[name] = crew.ambulance
        elif file.kind == "road":
            self.roads[name] = _road_after(first or RoadChange(id=name), file.reports)
            self.roads_changed_in = max(self.roads_changed_in, *(r.number for r in file.reports))
        elif file.kind == "incident":
            self._read_policy(file)
        else:
            self._read_people(file)

    def _read_policy(self, file: _File) -> None:
        rules, overruled = self.start, {}
        for *_, event in file.reports:
            if isinstance(event, PolicyEvent):
                rules = event.applied_to(rules)
            elif isinstance(event, EstimateEvent):
                for name in event.model_fields_set & {"pace", "on_scene", "handover"}:
                    overruled[name, event.hospital if name == "handover" else None] = getattr(
                        event, name
                    )
        self.overruled = {key: value for key, value in overruled.items() if value is not None}
        if (rules.triage, rules.curves) != (self.rules.triage, self.rules.curves):
            self.rules = rules
            self._read_people_again()

    def _read_people_again(self) -> None:
        groups = (each for each in self._files.values() if each.kind == "people")
        self._unread.update(dict.fromkeys(groups))

    def _read_people(self, file: _File) -> None:
        sites, casualties = self._first["site"], self._first["casualty"]
        names = sorted((n for n in file.people if n in casualties), key=self._rows.__getitem__)
        members = [casualties[name] for name in names]
        people = People(
            self.rules,
            (sites[name] for name in file.sites if name in sites),
            members,
            file.reports,
            _Others(self.casualties, file.people),
            self._evacuated,
        )
        for name in file.people:
            self._pins.pop(name, None)
            self.patients.pop(name, None)
            self.tags.pop(name, None)
            if name not in people.casualties:
                self.casualties.pop(name, None)
        self._miscounts = {k: v for k, v in self._miscounts.items() if k[0] not in file.sites}
        self._miscounts |= people.conflicts
        self._pins |= people.pins
        self.sites |= people.sites
        self.casualties |= people.casualties
        self.patients |= {p.id: first_seen(p) for p in members if p.at_hospital} | people.patients
        self.tags |= people.tags
        self._enrol(file, set(), (people.casualties.keys() | people.tags.keys()) - file.people)


def _road_after(road: RoadChange, reports: Iterable[Report]) -> RoadChange:
    for *_, event in reports:
        given = event.given(RoadChange)
        road = road.model_copy(update=({"closed": False} if "factor" in given else {}) | given)
    return road


@dataclass
class _Others:
    """The ids of everyone outside a group."""

    everyone: Mapping[str, Casualty]
    group: set[str]

    def __contains__(self, name: object) -> bool:
        return name in self.everyone and name not in self.group


_CHANGING = (
    *("hospitals", "ambulances", "casualties", "sites", "roads", "tags", "patients", "wards"),
    *("crews", "tracks", "corrected", "_pins", "_miscounts"),
)
