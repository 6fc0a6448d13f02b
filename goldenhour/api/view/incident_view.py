"""Keeps one job's rows, so that a board which asks every second is sent only what has changed."""

import secrets
import threading
from collections.abc import Callable
from typing import Any

from goldenhour.api.crew_orders import OrderBook
from goldenhour.api.inbound import ward_of
from goldenhour.api.memo import Memo
from goldenhour.api.published import Published, care_times
from goldenhour.api.snapshot import Snapshot
from goldenhour.api.view import rows
from goldenhour.api.view.crews import crew_row
from goldenhour.api.view.patients import patient_row, prospects
from goldenhour.api.view.table import Table
from goldenhour.collector import collector_paused
from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore
from goldenhour.report.districts import at_risk
from goldenhour.report.missions import is_finished


class IncidentView:
    def __init__(self, store: JobStore, book: OrderBook) -> None:
        self._journal, self._book, self._lock = Journal(store), book, threading.Lock()
        # Another copy of the service counts its versions differently.
        self._series, self._version = secrets.token_hex(4), 0
        self._snapshot: Snapshot | None = None
        self._patients = Table[rows.PatientRow]()
        self._crews = Table[rows.CrewRow]()
        self._hospitals = Table[rows.HospitalRow]()
        self._sites = Table[rows.SiteRow]()
        self._log = Table[rows.LogRow]()
        self._outlook: rows.Outlook | None = None
        self._outlook_version = 0
        self._at_risk = Memo[int]()
        self._prospects = Memo[dict[str, dict[str, Any]]]()
        self._waits = Memo[dict[str, list[float]]]()

    def since(self, version: str, current: Callable[[], Snapshot]) -> bytes:
        """Return a `View` as JSON. A version that is not one of this view's gets all rows."""
        series, _, count = version.partition("-")
        known = int(count) if series == self._series and count.isdecimal() else 0
        with self._lock, collector_paused():
            if (snapshot := current()) is not self._snapshot:
                self._update(snapshot)
            return self._changes(snapshot, known).model_dump_json(exclude_defaults=True).encode()

    def _update(self, snapshot: Snapshot) -> None:
        self._version += 1
        self._update_patients(snapshot)
        self._update_crews(snapshot)
        self._update_hospitals(snapshot)
        record = snapshot.ledger
        self._sites.update(self._version, record.sites, lambda name: _site_row(snapshot, name))
        undone = {str(number): number in snapshot.undone for number in list(snapshot.log.entries)}
        self._log.update(self._version, undone, lambda number: _log_row(snapshot, int(number)))
        if (outlook := rows.Outlook.model_validate(snapshot.published.plan)) != self._outlook:
            self._outlook, self._outlook_version = outlook, self._version
        self._snapshot = snapshot

    def _update_patients(self, snapshot: Snapshot) -> None:
        record, published = snapshot.ledger, snapshot.published
        lists = [published.plan.get(name) for name in ("staying", "late", "unserved")]
        expected = self._prospects.made((published.stops, lists), lambda: prospects(published))
        sources: dict[str, object] = {
            name: (person, record.patients.get(name), expected.get(name))
            for name, person in record.casualties.items()
        }
        # What an inpatient lacks, and whether they must be moved, depends on their hospital too.
        for hospital, there in snapshot.inpatients.items():
            state = record.hospitals.get(hospital), record.wards.get(hospital)
            sources |= {patient.id: (sources[patient.id], state) for patient in there}
        self._patients.update(
            self._version, sources, lambda name: patient_row(snapshot, name, expected.get(name, {}))
        )

    def _update_crews(self, snapshot: Snapshot) -> None:
        overdue = {c["ambulance"]: c["minutes"] for c in snapshot.published.plan.get("overdue", ())}
        record, published = snapshot.ledger, snapshot.published
        orders = {name: self._book.orders(snapshot, name) for name in record.ambulances}

        def sources_of(name: str) -> object:
            route, track = published.route(name), record.tracks.get(name)
            reported = snapshot.legs.get(name), track and track.fixes[-1:]
            return orders[name], route["stops"], route.get("start"), overdue.get(name), reported

        self._crews.update(
            self._version,
            {name: sources_of(name) for name in orders},
            lambda name: crew_row(snapshot, orders[name], overdue.get(name)),
        )

    def _update_hospitals(self, snapshot: Snapshot) -> None:
        record, published = snapshot.ledger, snapshot.published
        waits = self._waits.made(published.stops, lambda: _expected_waits(published))
        sources = {
            name: (site, record.wards.get(name), snapshot.inpatients.get(name), waits.get(name))
            for name, site in record.hospitals.items()
        }
        self._hospitals.update(
            self._version, sources, lambda name: _hospital_row(snapshot, name, waits.get(name, []))
        )

    def _changes(self, snapshot: Snapshot, known: int) -> rows.View:
        record, revision = snapshot.ledger, snapshot.status.revision
        latest = self._journal.revisions(revision - 1, revision) if revision else []
        people = record.casualties, record.withdrawn, record.rules.triage
        view = {
            "version": f"{self._series}-{self._version}",
            "whole": known == 0,
            "title": record.start.name,
            "clock": record.clock,
            "geographic": snapshot.geographic,
            "confirm": snapshot.options.confirm,
            "red_first": record.rules.reds_first,
            "at_risk": self._at_risk.made(people, lambda: len(at_risk(record.scenario()))),
            "status": snapshot.status,
            "set_aside": latest[0].set_aside if latest else (),
            "conflicts": [conflict._asdict() for conflict in record.conflicts()],
            "roads": list(record.roads.values()),
            "outlook": self._outlook if self._outlook_version > known else None,
            "patients": self._patients.since(known),
            "crews": self._crews.since(known),
            "hospitals": self._hospitals.since(known),
            "sites": self._sites.since(known),
            "log": self._log.since(known),
        }
        return rows.View.model_validate(view | dict(snapshot.timed))


def _expected_waits(published: Published) -> dict[str, list[float]]:
    """Return, by hospital, the wait for a bay of each patient who is still to come."""
    return {
        hospital: [
            care - stop["depart"]
            for _, stop in calls
            if not is_finished(stop)
            for _, care in care_times(stop)
        ]
        for hospital, calls in published.deliveries.items()
    }


def _hospital_row(snapshot: Snapshot, name: str, waits: list[float]) -> rows.HospitalRow:
    return rows.HospitalRow(
        **dict(ward_of(snapshot, name)),
        listed=snapshot.ledger.hospitals[name],
        present=len(snapshot.inpatients.get(name, ())),
        expected=len(waits),
        expected_wait=round(max([0, *waits])),
    )


def _site_row(snapshot: Snapshot, name: str) -> rows.SiteRow:
    site = snapshot.ledger.sites[name]
    return rows.SiteRow.model_validate({"id": name, "name": site.name, "at": site.coordinates()})


def _log_row(snapshot: Snapshot, number: int) -> rows.LogRow:
    entry = snapshot.log.entries[number]
    return rows.LogRow(
        id=str(number),
        number=number,
        at=entry.event.get("at", entry.clock),
        role=entry.role,
        subject=entry.subject,
        sender=entry.name,
        event={field: value for field, value in entry.event.items() if field != "extra"},
        undone=number in snapshot.undone,
        undoes=snapshot.log.target_of(entry) if entry.event["type"] == "undo" else None,
    )
