"""The tables of the after-action report. All but the overrules' costs is as it was reported."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import median

from goldenhour.core import OBJECTIVES
from goldenhour.model.events import (
    AmbulanceEvent,
    EstimateEvent,
    Event,
    HospitalEvent,
    PinEvent,
    PolicyEvent,
    RoadEvent,
    SiteEvent,
)
from goldenhour.model.incident_record import PatientRecord
from goldenhour.report.case_file import GROUPS, CaseFile, first_time, group_of
from goldenhour.report.sheets import Row, Sheet

_STATES = {
    "scene": "Not reported loaded",
    "aboard": "In an ambulance",
    "hospital": "In hospital",
    "treated": "Treated on scene",
    "not_found": "Not found",
}
_CARE = ("delivered", "at_hospital", "treated")


class AfterAction:
    def __init__(self, case: CaseFile) -> None:
        self._case, self._reports = case, list(case.reports())
        self._people = [each for each in case.people if each.state != "withdrawn"]
        self._groups = [group for group in GROUPS if group in case.record.counts]

    def counts(self) -> Sheet:
        counts = self._case.record.counts
        rows = [(group, [counts[group][state] for state in _STATES]) for group in self._groups]
        rows.append(("all", [sum(each[state] for each in counts.values()) for state in _STATES]))
        header = ["Colour", "People", *_STATES.values()]
        return Sheet("Where people are", header, [[name, sum(n), *n] for name, n in rows])

    def time_line(self) -> Sheet:
        entries = [(0.0, self._opening()), *self._milestones()]
        entries += [(at, said) for at, event, _ in self._reports if (said := self._news(event))]
        entries.sort(key=lambda entry: entry[0])
        rows: list[Row] = [[self._case.shown(at), said] for at, said in entries]
        return Sheet("Time line", ["When", "What"], rows)

    def arrivals(self) -> Sheet:
        case, tallies = self._case, defaultdict[str | None, Counter[str]](Counter)
        times = defaultdict(list)
        for patient in self._people:
            for leg, (at, hospital, ambulance) in enumerate(case.arrivals(patient)):
                how = "Transfers" if leg else "Own means" if ambulance is None else ""
                tallies[hospital].update([group_of(patient), "All", how])
                times[hospital].append(at)
        columns = [*self._groups, "All", "Own means", "Transfers"]
        rows: list[Row] = [
            [
                case.hospital(hospital),
                *(tally[column] for column in columns),
                *map(case.shown, (min(times[hospital]), max(times[hospital]))),
            ]
            for hospital, tally in sorted(tallies.items(), key=lambda pair: -pair[1]["All"])
        ]
        header = ["Hospital", *map(str.capitalize, columns), "First", "Last"]
        return Sheet("Arrivals by hospital and colour", header, rows)

    def times_to_care(self) -> Sheet:
        rows: list[Row] = []
        for group in self._groups:
            people = [each for each in self._people if group_of(each) == group]
            loaded, cared = _minutes(people, "picked_up"), _minutes(self._brought(people), *_CARE)
            rows.append([group, len(people), *_spread(loaded), *_spread(cared)])
        header = ["Colour", "People", "Loaded", "Median, min", "Longest, min"]
        return Sheet(
            "Times to care",
            [*header, "Handed over or treated", "Median, min", "Longest, min"],
            rows,
        )

    def overrules(self) -> Sheet:
        case, plan = self._case, self._case.log.plan
        results = {pin.casualty: pin for pin in plan.pins} if plan else {}
        pins = {
            case.logbook.record.id_of(name): p for name, p in case.logbook.record.pins().items()
        }
        rows: list[Row] = []
        for at, event, entry in sorted(self._reports, key=lambda report: report.at):
            by = getattr(entry, "name", None) or entry.role or ""
            if isinstance(event, PinEvent) and (event.ambulance or event.hospital):
                name = case.logbook.record.id_of(event.casualty)
                result = results.get(name) if pins.get(name) is event else None
                remark = "lifted or replaced" if pins.get(name) is not event else ""
                if result:
                    broken = [f"breaks the rule on {rule}" for rule in result.breaks]
                    remark = "; ".join(["kept" if result.kept else "not kept", *broken])
                cost = "not known" if not result or result.cost is None else f"{result.cost:.2f}"
                rows.append([case.shown(at), by, self._pin(name, event), cost, remark])
            elif isinstance(event, PolicyEvent | EstimateEvent):
                rows.append([case.shown(at), by, self._setting(event), "not measured", ""])
        return Sheet("Overrules", ["When", "By", "What", "Cost", "Remark"], rows)

    def cost_unit(self) -> str:
        unit = OBJECTIVES[self._case.scenario.objective].label.lower()
        worths = (self._case.logbook.record.rules.reds_first, self._case.scenario.reds_first)
        return unit + ", with reds weighted while they went first" * any(worths)

    def conflicts(self) -> Sheet:
        rows: list[Row] = [
            [", ".join(map(str, each.events)), each.message] for each in self._case.record.conflicts
        ]
        return Sheet("Conflicts left open", ["Events", "What disagrees (times are minutes)"], rows)

    def _brought(self, people: list[PatientRecord]) -> list[PatientRecord]:
        """Someone who was first heard of in hospital has no wait that anyone knows."""
        firsts = ((each, self._case.arrivals(each)[:1]) for each in people)
        return [p for p, first in firsts if not any(a.at <= p.reported_at for a in first)]

    def _opening(self) -> str:
        start = self._case.scenario
        known = sum(person.reported_at == 0 for person in start.casualties)
        counts = {"casualties known": known, "ambulances": len(start.ambulances)}
        counts["hospitals"] = len(start.hospitals)
        return "Start. " + ", ".join(f"{n}: {count:,}" for n, count in counts.items()).capitalize()

    def _milestones(self) -> Iterator[tuple[float, str]]:
        reds = [each for each in self._people if group_of(each) == "red"]
        kinds = (("patient", self._people), *[("red", reds)] * (len(reds) < len(self._people)))
        for noun, people in kinds:
            loaded = [at for p in people if (at := first_time(p, "picked_up")) is not None]
            came = [a.at for p in people for a in self._case.arrivals(p)[:1] if a.ambulance]
            waiting = any(each.state == "scene" for each in people)
            for times, done in ((loaded, "loaded"), (came, "handed over")):
                if times:
                    yield min(times), f"First {noun} {done}"
                if len(times) > 1:
                    yield max(times), f"{'Latest' if waiting else 'Last'} {noun} {done}"
                waiting |= any(each.state == "aboard" for each in people)

    def _news(self, event: Event) -> str | None:
        case, given = self._case, event.model_fields_set
        match event:
            case SiteEvent() if event.counts:
                counts = ", ".join(f"{count} {group}" for group, count in event.counts.items())
                return f"{case.site(event.id)} counts {counts}"
            case HospitalEvent() if event.evacuate or "status" in given:
                later = f", from {case.shown(event.from_)}" * (event.from_ is not None)
                state = "evacuated" if event.evacuate else event.status
                return f"{case.hospital(event.id)} is {state}{later}"
            case AmbulanceEvent() if event.in_service is not None:
                return f"{event.id} is {'in' if event.in_service else 'out of'} service"
            case RoadEvent() if given & {"closed", "factor"}:
                slowed = (
                    "clear" if event.factor == 1 else f"slower, by a factor of {event.factor:g}"
                )
                return f"Road {event.id} is {'closed' if event.closed else slowed}"
            case PolicyEvent():
                return self._setting(event)
        return None

    def _pin(self, name: str, pin: PinEvent) -> str:
        by = f" by {pin.ambulance}" * bool(pin.ambulance) + ", next" * pin.next
        to = f" to {self._case.hospital(pin.hospital)}" * bool(pin.hospital)
        return f"{name}{to}{by}{', by force' * pin.force}"

    def _setting(self, event: PolicyEvent | EstimateEvent) -> str:
        if isinstance(event, PolicyEvent):
            said = {
                f"reds first is {'on' if event.red_first else 'off'}": event.red_first is not None,
                f"the survival curves are {event.curves}": event.curves,
                f"the protocol changes for {', '.join(event.triage or ())}": event.triage,
            }
            return "Policy: " + "; ".join(words for words, given in said.items() if given)
        figures = event.model_dump(include={"pace", "on_scene", "handover"}, exclude_unset=True)
        where = f" at {self._case.hospital(event.hospital)}" * bool(event.hospital)
        return f"Estimate{where}: " + "; ".join(
            f"{name.replace('_', ' ')} " + ("as learned" if value is None else f"set to {value:g}")
            for name, value in figures.items()
        )


def _minutes(people: list[PatientRecord], *whats: str) -> list[float]:
    """Return the minutes since their report, of those for whom one of these was reported."""
    times = ((first_time(each, *whats), each.reported_at) for each in people)
    return [max(0, at - since) for at, since in times if at is not None]


def _spread(minutes: list[float]) -> Row:
    return (
        [len(minutes), round(median(minutes)), round(max(minutes))] if minutes else [0, None, None]
    )
