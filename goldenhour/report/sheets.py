"""Run sheets for crews and inbound lists for hospitals, as tables that any format can hold."""

from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from goldenhour.core.columns import COLOURS
from goldenhour.model.local_time import time_at
from goldenhour.model.plan import Route, Tally, Visit
from goldenhour.model.record import Located
from goldenhour.report.digest import Digest
from goldenhour.report.fate import Arrival, Disposition, Fate
from goldenhour.report.headline import causes, cautions, figures
from goldenhour.report.legs import Basis, Call, Leg, calls_of

Cell: TypeAlias = str | float | datetime | None
Row: TypeAlias = list[Cell]

# A tenth of a metre, in degrees.
_POSITION_DECIMALS = 6
_NOT_LOADED = "not yet"


class Sheet(NamedTuple):
    title: str
    header: list[str]
    rows: list[Row]
    paged: bool = False
    """Whether each value of the first column is printed on a page of its own."""


class Sheets:
    """Makes the tables. Their times are clock times if the scenario has a start, else minutes."""

    def __init__(self, digest: Digest) -> None:
        self._digest = digest
        self._live = bool(digest.plan.revision)
        self._start = digest.scenario.start
        self._geographic = digest.scenario.geographic
        self._axes = ["lat", "lon"] if self._geographic else ["x", "y"]

    def workbook(self) -> list[Sheet]:
        """Return every table, in the order of a workbook's tabs."""
        return [self.summary(), self.runs(), self.inbound(), self.missed(), *self.groups()]

    def summary(self) -> Sheet:
        digest = self._digest
        rows: list[Row] = [["Scenario", None, digest.title]]
        rows += [["Objective", None, digest.plan.objective]]
        if self._start:
            rows += [["Start", self._time(0), digest.scenario.zone or self._start.tzname()]]
            for minute, _ in digest.clock_changes:
                zone = time_at(self._start, minute).tzname()
                rows += [["Clocks change", self._time(minute), f"times from then on are {zone}"]]
        if digest.plan.revision:
            rows += [["Revision", digest.plan.revision, None]]
            rows += [["As of", self._time(digest.plan.clock), None if self._start else "minutes"]]
        rows += [list(figure) for figure in figures(digest)]
        rows += [["Caution", None, each] for each in cautions(digest.plan, digest.scenario)]
        for reason, late, unserved in causes(digest):
            rows += [["Late because", late, reason]] if late else []
            rows += [["Unserved because", unserved, reason]] if unserved else []
        rows += [["Note", None, note] for note in (*digest.plan.notes, *digest.warnings)]
        return Sheet("Summary", ["item", "value", "remark"], rows)

    def runs(self, *, with_unserved: bool = False) -> Sheet:
        """Return a row for each casualty at each stop, and if asked for each of the unserved."""
        header = ["ambulance", "stop", "action", *self._timed("arrive", "depart"), "casualty"]
        header += ["name", "triage", "hospital", "hospital_name", *self._axes]
        header += [*self._timed("deadline"), "outcome", "reason"]
        header += ["status"] * self._live + ["order", "site", "assumed"]
        header += ["state", "arrive_is", "depart_is", "tag", "from_hospital"]
        rows = list(self._stops())
        if with_unserved:
            blank: Row = [None]
            rows += [
                blank * 5
                + self._errand(fate, None, self._digest.found_at(fate.casualty))
                + blank * (1 + self._live)
                + self._background(fate)
                + [None, None, None, fate.casualty.tag, fate.casualty.at_hospital]
                for fate in self._fates(Disposition.UNSERVED)
            ]
        return Sheet("Run sheets", header, rows, paged=True)

    def inbound(self) -> Sheet:
        header = ["hospital", "hospital_name", "patient", *self._timed("arrive", "handed_over")]
        header += ["casualty", "name", "triage", "needs", "ambulance"]
        header += [*self._timed("deadline"), "outcome", *self._timed("care"), "chance"]
        header += ["site", "assumed", "state", "loaded", "arrive_is", "handed_over_is", "care_is"]
        header += ["tag", "from_hospital", "remark"]
        rows = [
            [hospital, self._digest.hospitals[hospital].name, count, *self._arrival(arrival)]
            for hospital, patients in self._digest.inbound.items()
            for count, arrival in enumerate(patients, 1)
        ]
        return Sheet("Inbound lists", header, rows, paged=True)

    def missed(self) -> Sheet:
        header = ["casualty", "name", "triage", *self._axes, *self._timed("deadline", "done")]
        header += ["outcome", "reason", "site", "assumed", "done_is", "tag"]
        rows: list[Row] = [
            [
                *_who(fate),
                *self._where(self._digest.found_at(fate.casualty)),
                *map(self._time, (fate.deadline, fate.done)),
                fate.outcome.value,
                fate.explanation,
                *self._background(fate),
                _word(fate.done_basis),
                fate.casualty.tag,
            ]
            for outcome in (Disposition.UNSERVED, Disposition.LATE, Disposition.UNPLANNED)
            for fate in self._fates(outcome)
        ]
        return Sheet("Unserved and late", header, rows)

    def groups(self) -> list[Sheet]:
        """Return the outcome by colour, by site and by district, where the plan has such groups."""
        digest, outcome = self._digest, self._digest.plan.outcome
        tallies = {"colour": outcome.by_colour, "district": outcome.by_district} if outcome else {}
        header = ["casualties", "served", "on_time", "expected_survivors"]
        sheets = [
            Sheet(
                f"By {kind}",
                [kind, *header, *self._timed("median_care", "last_care")],
                [[name, *self._tally(tally)] for name, tally in groups.items()],
            )
            for kind, groups in tallies.items()
        ]
        header = ["site", "site_name", "triage", "casualties", "served", "expected_survivors"]
        rows: list[Row] = [
            [site, digest.site_name(site), triage, *self._clearing(list(alike))]
            for site, fates in digest.by_site.items()
            for triage, alike in groupby(sorted(fates, key=_in_triage_order), attrgetter("triage"))
        ]
        sheets.append(
            Sheet("By site", [*header, *self._timed("first_reached", "last_reached")], rows)
        )
        return [sheet for sheet in sheets if sheet.rows]

    def _tally(self, tally: Tally) -> Row:
        counts = [tally.casualties, tally.served, tally.on_time, round(tally.expected_survivors, 1)]
        return [*counts, self._time(tally.median_care), self._time(tally.last_care)]

    def _clearing(self, fates: list[Fate]) -> Row:
        reached = [fate.reached for fate in fates if fate.reached is not None]
        survivors = round(sum(fate.chance or 0 for fate in fates), 1)
        times = map(self._time, (min(reached, default=None), max(reached, default=None)))
        return [len(fates), len(reached), survivors, *times]

    def _background(self, fate: Fate) -> Row:
        site = fate.casualty.site
        return [site and self._digest.site_name(site), ", ".join(fate.assumed)]

    def _stops(self) -> Iterator[Row]:
        digest = self._digest
        for route in digest.plan.routes:
            calls = calls_of(route, digest.plan.clock)
            stops = zip(calls, _statuses(route, calls), digest.orders(route), strict=True)
            for call, status, order in stops:
                stop = call.stop
                times = map(self._time, (stop.arrive, stop.depart))
                lead: Row = [route.ambulance, call.position + 1, stop.action, *times]
                for name in [stop.casualty] if isinstance(stop, Visit) else stop.casualties:
                    fate = digest.fates[name]
                    leg = next(leg for leg in fate.legs if any(c.stop is stop for c in leg.calls))
                    yield [
                        *lead,
                        *self._errand(fate, leg, digest.place_of(stop)),
                        *[status] * self._live,
                        order,
                        *self._background(fate),
                        *map(_word, (call.state, call.arrive_basis, call.depart_basis)),
                        fate.casualty.tag,
                        leg.moved_from,
                    ]

    def _errand(self, fate: Fate, leg: Leg | None, place: Located) -> Row:
        hospital = self._digest.hospitals[leg.delivery.hospital] if leg and leg.delivery else None
        bound_for = [hospital.id, hospital.name] if hospital else [None, None]
        ending = [self._time(fate.deadline), fate.outcome.value, fate.explanation]
        return [*_who(fate), *bound_for, *self._where(place), *ending]

    def _arrival(self, arrival: Arrival) -> Row:
        fate, leg, stays = arrival.fate, arrival.leg, arrival.stays
        call, loaded = leg.calls[-1] if leg else None, loading_of(leg) if leg else None
        # In a running incident a time under this header reads as a fact, whatever stands beside it.
        handover = None if self._live and loaded == _NOT_LOADED else call
        return [
            self._time(call.stop.arrive if call else None),
            self._time(handover.stop.depart if handover else None),
            *_who(fate),
            ", ".join(fate.casualty.needs),
            leg.ambulance if leg else None,
            self._time(fate.deadline),
            fate.outcome.value,
            self._time(fate.care if stays else None),
            fate.chance if stays else None,
            *self._background(fate),
            _word(call.state if call else None),
            loaded,
            _word(call.arrive_basis if call else None),
            _word(handover.depart_basis if handover else None),
            _word(self._digest.care_basis(fate) if stays else None),
            fate.casualty.tag,
            leg.moved_from if leg else None,
            "; ".join(filter(None, (fate.remark, sequel_of(self._digest, arrival)))),
        ]

    def _fates(self, outcome: Disposition) -> list[Fate]:
        return [fate for fate in self._digest.fates.values() if fate.outcome is outcome]

    def _where(self, place: Located) -> Row:
        position = (place.lat, place.lon) if self._geographic else (place.x, place.y)
        return [axis and round(axis, _POSITION_DECIMALS) for axis in position]

    def _timed(self, *names: str) -> list[str]:
        return [name if self._start else f"{name}_min" for name in names]

    def _time(self, minutes: float | None) -> Cell:
        if minutes is None:
            return None
        return clock_time(self._start, minutes) if self._start else round(minutes, 3)


def clock_time(start: datetime, minutes: float) -> datetime:
    """Return what a clock at the incident shows, to the second."""
    return time_at(start, minutes).replace(tzinfo=None, microsecond=0)


def _statuses(route: Route, calls: list[Call]) -> Iterator[str]:
    ahead = "next"
    for call in calls:
        if call.finished:
            yield "done"
        elif call.position < route.settled or call.state == "under_way":
            yield "under way"
        else:
            yield ahead
            ahead = ahead if call.stop.action == "pickup" else "later"


def loading_of(leg: Leg) -> str:
    """Say what shows that the patient has been loaded. A handover shows it too."""
    known = {call.depart_basis for call in leg.calls}
    return next((b.value for b in (Basis.REPORTED, Basis.ASSUMED) if b in known), _NOT_LOADED)


def sequel_of(digest: Digest, arrival: Arrival) -> str:
    """Say if a patient came with no crew, and if they leave for another hospital."""
    said = ["came by other means"] * (arrival.leg is None)
    last = arrival.fate.legs[-1] if arrival.fate.legs else None
    if last and last is not arrival.leg and last.moved_from and last.delivery:
        moved = "moved" if last.calls[0].finished else "to be moved"
        site = digest.hospitals[last.delivery.hospital]
        said.append(f"{moved} on to {site.name or site.id}")
    return "; ".join(said)


def _word(code: str | None) -> str | None:
    return code and str(code).replace("_", " ")


def _who(fate: Fate) -> Row:
    return [fate.casualty.id, fate.casualty.name, fate.triage]


def _in_triage_order(fate: Fate) -> tuple[bool, int]:
    return fate.casualty.untriaged, COLOURS.index(fate.casualty.triage)
