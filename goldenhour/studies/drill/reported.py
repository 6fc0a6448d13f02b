"""All that a drill takes from the live planner: what events mean."""

from collections.abc import Collection, Iterable, Mapping

from goldenhour.core import Pin
from goldenhour.errors import InputError
from goldenhour.live.intake import Intake
from goldenhour.live.record.logbook import Logbook
from goldenhour.live.record.record import Record
from goldenhour.live.record.refusals import refusal
from goldenhour.model.events import ClockEvent, Event, MissionEvent, PositionEvent, UndoEvent
from goldenhour.model.scenario import Hospital, Scenario
from goldenhour.planning.options import Options


def checked_events(scenario: Scenario, events: Iterable[tuple[str, Event]]) -> list[Event]:
    """Return the events to play, or raise an InputError that names each bad one's place.

    Duplicates and what is undone are left out. So are crews' reports: they make their own.
    """
    logbook, problems, taken = Logbook(scenario), list[str](), dict[int, Event]()
    intake = Intake(logbook, Options(), 0, tuple)
    for place, event in events:
        # A crew's report keeps its place in the log, since an undo names an event by its number.
        from_crew = isinstance(event, MissionEvent | PositionEvent)
        receipt = intake.take(ClockEvent(at=0, key=event.key) if from_crew else event)
        if receipt.refused:
            problems.append(f"{place}: {receipt.refused}")
        elif receipt.number and not (
            receipt.duplicate or from_crew or isinstance(event, UndoEvent)
        ):
            taken[receipt.number] = event
    if problems:
        raise InputError(*problems)
    return [e for n, e in taken.items() if n not in logbook.undone and n not in logbook.dependents]


class Reported:
    """The scenario with checked events laid over it. It hears nothing from crews."""

    def __init__(self, scenario: Scenario) -> None:
        self._record = Record(scenario)

    def take(self, event: Event) -> None:
        """A recount of a site must say who has been `loaded`."""
        self._record.take(event)
        self._record.read()

    def can_take(self, event: Event) -> bool:
        return refusal(self._record, event) is None

    def scenario(self) -> Scenario:
        """Return every record as last reported, those withdrawn or out of service included."""
        everyone = tuple(self._record.casualties.values())
        return self._record.scenario().model_copy(update={"casualties": everyone})

    def hospital(self, name: str) -> Hospital:
        return self._record.hospitals[name]

    def withdrawn(self) -> Collection[str]:
        return self._record.withdrawn

    def pins(self) -> Mapping[str, Pin]:
        pins = self._record.pins().items()
        return {name: Pin(pin.ambulance, pin.hospital, pin.force, pin.next) for name, pin in pins}
