"""What the tracking list and the after-action report are both made from."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from functools import cached_property
from typing import NamedTuple

from goldenhour.live.log import EventEntry, Log
from goldenhour.live.record.logbook import Logbook
from goldenhour.model.events import Event
from goldenhour.model.incident_record import IncidentRecord, PatientRecord
from goldenhour.model.local_time import in_zone, time_at
from goldenhour.model.scenario import Scenario
from goldenhour.report.anonymous import without_names

GROUPS = ("red", "yellow", "green", "expectant", "black", "untriaged", "none")


class Marks(NamedTuple):
    """What a document shows beside the record, or leaves out."""

    names: bool = True
    exercise: bool = False
    plan_alone: float | None = None
    """With the next, an exercise's expected survivors: by the plan alone, and as played."""
    achieved: float | None = None


class Reported(NamedTuple):
    at: float
    event: Event
    entry: EventEntry


class Arrival(NamedTuple):
    at: float
    hospital: str | None
    ambulance: str | None
    """None for someone who came by other means."""


class CaseFile:
    def __init__(self, record: IncidentRecord, log: Log, marks: Marks) -> None:
        self.record = record if marks.names else without_names(record)
        self.log, self.marks = log, marks
        self.scenario = Scenario.model_validate(log.scenario)
        self._entries = log.events[: record.events]
        self.logbook = Logbook(self.scenario, (entry.logged() for entry in self._entries))
        self.people = [each for each in self.record.patients if not each.same_as]
        """Each person once, however often they were reported."""

    @cached_property
    def start(self) -> datetime | None:
        """Minute 0. A job that follows the wall clock has one even if its scenario does not."""
        timed = next((entry for entry in self._entries if entry.clock), None)
        if self.scenario.start or not (timed and timed.clock):
            return self.scenario.start
        began = datetime.fromtimestamp(round(timed.received - 60 * timed.clock), UTC)
        return in_zone(began, self.scenario.zone)

    def shown(self, minute: float | None) -> str:
        """Return a time of day, with its date after the first day, or else the minute."""
        if minute is None:
            return ""
        if self.start is None:
            return f"min {minute:.0f}"
        moment = time_at(self.start, minute)
        day = "" if moment.date() == self.start.date() else f"{moment:%Y-%m-%d} "
        zone = "" if moment.utcoffset() == self.start.utcoffset() else f" {moment:%Z}"
        return f"{day}{moment:%H:%M}{zone}"

    def reports(self) -> Iterator[Reported]:
        """Yield the events that stand, in the order of the log."""
        void, clock = self.logbook.undone | self.logbook.dependents, 0.0
        for number, (entry, (event, farm_clock)) in enumerate(
            zip(self._entries, self.logbook.entries, strict=True), 1
        ):
            stands = number not in void
            at = event.at if stands and event.at is not None else clock
            clock = max(clock, at if farm_clock is None else farm_clock)
            if stands:
                yield Reported(at, event, entry)

    def hospital(self, name: str | None) -> str:
        site = self.logbook.record.hospitals.get(name or "")
        return site.name or site.id if site else "a hospital that the crew did not name"

    def site(self, name: str) -> str:
        site = self.logbook.record.sites.get(name)
        return site.name or name if site else name

    def arrivals(self, patient: PatientRecord) -> list[Arrival]:
        """Return each time that a patient came to a hospital. Repeated reports count once."""
        person = self._as_submitted.get(patient.id)
        found = [Arrival(patient.reported_at, person, None)] if person else []
        carrier = None
        for step in patient.history:
            what, at = step["what"], float(step["at"] or 0)
            hospital, ambulance = _text(step, "hospital"), _text(step, "ambulance")
            if what == "picked_up":
                carrier = ambulance
            elif what in ("delivered", "at_hospital"):
                last = found[-1] if found and not carrier else None
                if last and (None in (hospital, last.hospital) or hospital == last.hospital):
                    found[-1] = last._replace(hospital=hospital or last.hospital)
                elif last and ambulance and ambulance == last.ambulance:
                    found[-1] = last._replace(hospital=hospital)  # The crew corrects itself.
                else:
                    found.append(Arrival(at, hospital, ambulance or carrier))
                carrier = None
        if found and patient.state == "hospital" and found[-1].hospital is None:
            found[-1] = found[-1]._replace(hospital=(patient.where or {}).get("hospital"))
        return found

    @cached_property
    def _as_submitted(self) -> dict[str, str | None]:
        return {person.id: person.at_hospital for person in self.scenario.casualties}


def group_of(patient: PatientRecord) -> str:
    return "untriaged" if patient.untriaged else patient.triage or "none"


def first_time(patient: PatientRecord, *whats: str) -> float | None:
    return next((float(step["at"] or 0) for step in patient.history if step["what"] in whats), None)


def _text(step: Mapping[str, object], name: str) -> str | None:
    return None if step.get(name) is None else str(step[name])
