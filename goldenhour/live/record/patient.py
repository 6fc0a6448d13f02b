"""One patient's way, as a chain of legs, and where the reports of it disagree."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from goldenhour.live.record.report import Report
from goldenhour.model.events import MissionEvent
from goldenhour.model.incident_record import PatientState
from goldenhour.model.record import Located

SAME_TAP_MINUTES = 0.5
"""No crew drives to another stop in this time."""
_SAID = {
    "arrived": "came to a hospital with them",
    "picked_up": "loaded them",
    "delivered": "handed them over",
    "treated": "treated them on scene",
    "not_found": "did not find them",
}
_PROGRESS = {"withdrawn": 0, "not_found": 1, "scene": 2, "treated": 3, "aboard": 4, "hospital": 4}


@dataclass(eq=False)
class Leg:
    """What one crew has reported of one journey with a patient. Times are minutes."""

    patient: str
    ambulance: str
    number: int
    """That of its latest report."""
    heard_at: float
    from_hospital: str | None = None
    """Where the patient was in hospital when it began."""
    transfer: bool = False
    """They were to be moved from there, or had come there by themselves."""
    reached: float | None = None
    outcome: Literal["picked_up", "treated", "not_found"] | None = None
    site_empty: bool = False
    """The crew did not look for them in particular, but said that nobody is left at their site."""
    left: float | None = None
    """None for a pickup that only a later report implies."""
    hospital: str | None = None
    at_door: float | None = None
    delivered: float | None = None

    @property
    def carries(self) -> bool:
        return self.outcome == "picked_up" and self.delivered is None


class Spell(NamedTuple):
    ambulance: str | None
    since: float
    until: float


class Conflict(NamedTuple):
    events: tuple[int, ...]
    message: str
    unless_out: Spell | None = None
    """It is none if the ambulance went out of service in that time."""


class Move(NamedTuple):
    """The last event that put a patient somewhere else."""

    at: float
    number: int
    origin: Located


class Step(NamedTuple):
    """An entry of a patient's history."""

    what: str
    at: float
    event: int
    details: dict[str, str]


@dataclass(eq=False)
class Patient:
    id: str
    state: PatientState = "scene"
    ambulance: str | None = None
    hospital: str | None = None
    since: float = 0
    """With the next, when and by which event they came to be in their state."""
    number: int = 0
    legs: list[Leg] = field(default_factory=list)
    history: list[Step] = field(default_factory=list)
    conflicts: dict[str, Conflict] = field(default_factory=dict)
    """By their kind, so that a later report can settle one."""
    missed: bool = False
    """The last crew that came for them found nobody."""
    transfer_at: float | None = None
    """When a transfer was last allowed or required."""
    evacuated: bool = False
    """The hospital at which they were, when last reported on, has been evacuated."""
    retriaged_at: float = 0
    moved: Move | None = None
    placed: tuple[float, int] = (0, 0)
    """The minute and the number of the last event that gave their position."""
    same_as: str | None = None

    @property
    def has_left(self) -> bool:
        return self.state in ("aboard", "hospital")

    @property
    def was_moved_on(self) -> bool:
        """Whether the transfer last asked for is over. After a breakdown, another crew ends it."""
        began = None
        for leg in self.legs:
            began = leg if leg.transfer or leg.from_hospital else began
            came_back = began and leg.hospital and leg.hospital == began.from_hospital
            if began and not came_back and (leg.delivered or 0) > (self.transfer_at or 0):
                return True
        return False

    @property
    def may_be_moved(self) -> bool:
        return self.evacuated or (self.transfer_at is not None and not self.was_moved_on)

    def enter(self, state: PatientState, report: Report, where: str | None = None) -> None:
        self.state, self.since, self.number = state, report.at, report.number
        self.ambulance = where if state == "aboard" else None
        self.hospital = where if state == "hospital" else None

    def note(self, what: str, report: Report, **details: str | None) -> None:
        given = {name: value for name, value in details.items() if value is not None}
        self.history.append(Step(what, report.at, report.number, given))

    def disagree(
        self, kind: str, report: Report, said: str, unless_out: Spell | None = None
    ) -> None:
        """Note that a report, which says this, does not fit the state that they are in."""
        events = tuple(number for number in (self.number, report.number) if number)
        message = f"{self.standing()} at {self.since:g}, and {said} at {report.at:g}"
        self.conflicts[kind] = Conflict(events, message, unless_out)

    def standing(self) -> str:
        if self.state == "aboard":
            return f"{self.ambulance} had {self.id} aboard"
        if self.state != "hospital":
            state = "waiting" if self.state == "scene" else self.state.replace("_", " ")
            return f"{self.id} was {state}"
        where = f"at {self.hospital}" if self.hospital else "at a hospital"
        if leg := next((leg for leg in self.legs if leg.delivered == self.since), None):
            return f"{leg.ambulance} handed {self.id} over {where}"
        return f"{self.id} was {where}"

    def admit(self, report: Report, hospital: str) -> None:
        """Take a hospital's word that they are there."""
        self.note("at_hospital", report, hospital=hospital)
        self.conflicts.clear()
        self.missed = False
        last = next((leg for leg in self.legs[::-1] if leg.outcome == "picked_up"), None)
        if last and (last.carries or (self.state == "hospital" and self.hospital is None)):
            last.hospital, last.delivered = hospital, last.delivered or report.at
            last.number, last.heard_at = report.number, report.at
        elif self.state == "hospital" and self.hospital == hospital:
            return
        elif self.state == "hospital" and self.hospital and not self.may_be_moved:
            self.disagree("hospital", report, f"{self.id} was reported at {hospital}")
        self.enter("hospital", report, hospital)

    def absorb(self, other: "Patient", report: Report) -> None:
        """Take over a second report of this person, and the state of whichever has got further."""
        if self.transfer_at is None:
            self.transfer_at = other.transfer_at
        known = dict(self.conflicts)
        apart = (self.ambulance, self.hospital) != (other.ambulance, other.hospital)
        since = report._replace(at=other.since, number=other.number)
        if apart and self.state == other.state == "aboard":
            said = f"{other.ambulance} loaded them"
            earlier = min(self, other, key=lambda each: each.since)
            excuse = Spell(earlier.ambulance, earlier.since, max(self.since, other.since))
            self.disagree(f"aboard {other.ambulance}", since, said, excuse)
        elif apart and self.hospital and other.hospital and self.transfer_at is None:
            self.disagree("hospital", since, f"{other.id} was reported at {other.hospital}")
        for kind, found in self.conflicts.items() - known.items():
            self.conflicts[kind] = found._replace(events=(*found.events, report.number))
        if (_PROGRESS[other.state], other.since) > (_PROGRESS[self.state], self.since):
            self.enter(other.state, since, other.ambulance or other.hospital)
            self.missed = other.missed
        for leg in other.legs:
            leg.patient = self.id
        self.legs = sorted(self.legs + other.legs, key=lambda leg: leg.heard_at)
        self.history = sorted(self.history + other.history, key=lambda step: step.at)
        self.note("merged", report, casualty=other.id)

    def follow(self, report: Report, event: MissionEvent, *, presumed: bool) -> None:
        """Take in what a crew reports. It is `presumed` to mean them if it gave only a colour."""
        where = {"ambulance": event.ambulance, "hospital": event.hospital}
        self.note(event.state, report, **where, identity="presumed" if presumed else None)
        last = next((leg for leg in self.legs[::-1] if leg.ambulance == event.ambulance), None)
        if last and last.delivered is not None and self._repeats(last, report, event):
            return
        # A crew from which another has taken them over may load them once more.
        again = event.state == "picked_up" and self.has_left and self.ambulance != event.ambulance
        if last is None or not (last.outcome is None or (last.carries and not again)):
            last = Leg(self.id, event.ambulance, report.number, report.at)
            self.legs.append(last)
        last.number, last.heard_at = report.number, report.at
        last.site_empty = event.state == "not_found" and not (
            event.casualty or event.tag or event.triage
        )
        self.missed = event.state == "not_found" and not last.carries
        if event.state == "arrived":
            self._arrive(last, report, event.hospital)
        elif event.state in ("treated", "not_found"):
            self._leave(last, report, event.state)
        else:
            self._load(last, report)
            last.hospital = event.hospital or last.hospital
            if event.state == "delivered":
                self._deliver(last, report)
            elif last.left is None:
                last.left = report.at

    def _repeats(self, leg: Leg, report: Report, event: MissionEvent) -> bool:
        """Whether a report is about a delivery that is over. It may then correct the hospital."""
        if self.state != "hospital" or event.state in ("treated", "not_found"):
            return False
        if event.state == "picked_up":
            # Taps that were sent together, or without their times, may come in either order.
            belated = report.at == leg.delivered and not self.may_be_moved
            leg.left = report.at if belated and leg.left is None else leg.left
            return belated
        elsewhere = event.hospital not in (None, leg.hospital)
        if self.may_be_moved and (elsewhere or event.state == "arrived"):
            return False
        if event.state == "delivered" and event.hospital:
            self.conflicts.pop("hospital", None)
            if elsewhere and leg.hospital:
                self.disagree("hospital", report, f"{leg.ambulance} did so at {event.hospital}")
            self.hospital = leg.hospital = event.hospital
        return True

    def _arrive(self, leg: Leg, report: Report, hospital: str | None) -> None:
        comes_for_them = self.state == "hospital" and hospital == self.hospital
        just_loaded = leg.left is not None and report.at - leg.left < SAME_TAP_MINUTES
        if leg.carries and hospital is None and just_loaded:
            leg.reached = leg.reached or leg.left
        elif leg.carries or (hospital and not comes_for_them):
            self._load(leg, report)
            if leg.at_door is None or hospital not in (None, leg.hospital):
                leg.at_door, leg.hospital = report.at, hospital or leg.hospital
        elif leg.reached is None:
            leg.reached = report.at

    def _leave(self, leg: Leg, report: Report, outcome: Literal["treated", "not_found"]) -> None:
        awaits_transfer = self.state == "hospital" and self.may_be_moved
        if leg.carries or awaits_transfer or (outcome == "treated" and self.has_left):
            self.disagree(outcome, report, f"{leg.ambulance} {_SAID[outcome]}")
        if not leg.carries:
            leg.outcome, leg.left = outcome, report.at
            self.conflicts.pop("elsewhere", None)
        if self.state == "scene" or (outcome == "treated" and not self.has_left):
            self.enter(outcome, report)

    def _load(self, leg: Leg, report: Report) -> None:
        if leg.carries:
            return
        said = f"{leg.ambulance} {_SAID[self.history[-1].what]}"
        if self.state == "aboard":
            spell = Spell(self.ambulance, self.since, report.at)
            self.disagree(f"aboard {leg.ambulance}", report, said, spell)
        elif self.state == "hospital" and "elsewhere" not in self.conflicts:
            leg.from_hospital = self.hospital
            walked_in = all(each.delivered is None for each in self.legs)
            leg.transfer = walked_in or self.may_be_moved
            if not leg.transfer:
                self.disagree("hospital", report, said)
        for kind in ("withdrawn", "elsewhere", "not_found"):
            self.conflicts.pop(kind, None)
        leg.outcome = "picked_up"
        self.enter("aboard", report, leg.ambulance)

    def _deliver(self, leg: Leg, report: Report) -> None:
        if leg.left is not None or leg.at_door is not None:
            for kind in ("hospital", "treated", "not_found", "removed"):
                self.conflicts.pop(kind, None)
        leg.delivered = report.at
        self.enter("hospital", report, leg.hospital)
