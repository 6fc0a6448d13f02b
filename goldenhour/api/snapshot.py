"""An incident at one moment: its record, and the plan that was published last."""

from collections import defaultdict
from datetime import datetime
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

from goldenhour.api.log_index import LogIndex
from goldenhour.api.published import Published
from goldenhour.api.replies import ClockShift, Named, Person, Places, Timed
from goldenhour.farm.exercises import is_exercise
from goldenhour.farm.messages import Status
from goldenhour.farm.sender import sender_for
from goldenhour.farm.store import JobStore
from goldenhour.live.record.patient import Leg, Patient
from goldenhour.live.record.report import Report
from goldenhour.model.local_time import clock_changes
from goldenhour.planning.options import Options

_MINUTES_AHEAD = 24 * 60
"""How far beyond the clock a screen may have to show a time of day."""


class Snapshot:
    def __init__(self, store: JobStore, status: Status, earlier: "Snapshot | None") -> None:
        sender = sender_for(store)
        self.status, self._began = status, sender.began
        self.options: Options = earlier.options if earlier else store.options()
        self._exercise: bool = bool(earlier and earlier._exercise) or is_exercise(store)
        self.published: Published
        if earlier and earlier.status.plans == status.plans:
            self.published = earlier.published
        else:
            self.published = Published(store, earlier.published if earlier else None)
        # Read after the plan, so that it knows everyone whom the plan names, but for an undo.
        self.ledger, self.undone = sender.reported(), sender.undone()
        # A failover can lose the end of a log.
        keeps_log = earlier and earlier.log.read_up_to <= self.ledger.events
        self.log: LogIndex = earlier.log if earlier and keeps_log else LogIndex(store)
        self.log.read(self.ledger.events)

    @property
    def changes(self) -> Any:
        return self.published.plan.get("changes")

    @cached_property
    def timed(self) -> Timed:
        scenario, began = self.ledger.start, self._began if self.options.wall_clock else None
        start = scenario.start
        if start is None and began and scenario.zone:
            start = datetime.fromtimestamp(began, ZoneInfo(scenario.zone))
        changes = clock_changes(start, self.ledger.clock + _MINUTES_AHEAD) if start else []
        return Timed(
            start=f"{start:%Y-%m-%dT%H:%M:%S}" if start else None,
            began=began,
            clock_changes=[ClockShift(**change._asdict()) for change in changes],
            ended=self.status.state in ("cancelled", "failed"),
            exercise=self._exercise,
        )

    @cached_property
    def geographic(self) -> bool:
        return self.ledger.geographic is not False

    @cached_property
    def legs(self) -> defaultdict[str, list[Leg]]:
        """What each crew has reported."""
        return self.ledger.legs()

    @cached_property
    def inpatients(self) -> defaultdict[str, list[Patient]]:
        """Who is reported to be at each hospital."""
        found = defaultdict(list)
        for patient in self.ledger.patients.values():
            if patient.hospital:
                found[patient.hospital].append(patient)
        return found

    def carried_by(self, ambulance: str) -> list[Leg]:
        return [leg for leg in self.legs.get(ambulance, ()) if self.ledger.has_aboard(leg)]

    def last_heard(self, ambulance: str) -> tuple[float, int]:
        """Return the minute and the number of a crew's last report about a patient."""
        legs = self.legs.get(ambulance, ())
        return max(((leg.heard_at, leg.number) for leg in legs), default=(0, 0))

    def arrival_at_site(self, ambulance: str) -> Report | None:
        """Return a crew's arrival at a site, unless it has reported on a patient since."""
        report = self.ledger.crews[ambulance].at_site
        is_last = report and (report.at, report.number) > self.last_heard(ambulance)
        return report if is_last else None

    def person(self, casualty: str) -> Person:
        if casualty not in self.ledger.casualties:  # An undo has overtaken the plan.
            return Person(id=casualty)
        known = self.ledger.person(casualty)
        return Person(
            id=casualty,
            name=known.name,
            tag=known.tag,
            triage="untriaged" if known.untriaged else known.triage,
            needs=known.needs,
            child=known.child,
            site=known.site,
        )

    def places(self) -> Places:
        return Places(
            hospitals=[Named(id=h.id, name=h.name) for h in self.ledger.hospitals.values()],
            sites=[Named(id=site.id, name=site.name) for site in self.ledger.sites.values()],
        )
