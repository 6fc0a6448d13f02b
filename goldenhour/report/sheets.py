"""Run sheets for crews and inbound lists for hospitals, as tables that any format can hold."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from goldenhour.core.columns import COLOURS
from goldenhour.model.plan import Route, Tally, Visit
from goldenhour.model.record import Located
from goldenhour.report.digest import Digest, Disposition, Fate
from goldenhour.report.headline import causes, cautions, figures

Cell: TypeAlias = str | float | datetime | None
Row: TypeAlias = list[Cell]

# A tenth of a metre, in degrees.
_POSITION_DECIMALS = 6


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
            rows += [["Start", self._time(0), self._start.tzname()]]
        if digest.plan.revision:
            rows += [["Revision", digest.plan.revision, None]]
            rows += [["As of", self._time(digest.plan.clock), None if self._start else "minutes"]]
        rows += [list(figure) for figure in figures(digest)]
        rows += [["Caution", None, caution] for caution in cautions(digest.plan)]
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
        rows = list(self._stops())
        if with_unserved:
            unserved = self._fates(Disposition.UNSERVED)
            blank: Row = [None]
            rows += [
                blank * 5
                + self._call(f, f.casualty)
                + blank * (1 + self._live)
                + self._background(f)
                for f in unserved
            ]
        return Sheet("Run sheets", header, rows, paged=True)

    def inbound(self) -> Sheet:
        header = ["hospital", "hospital_name", "patient", *self._timed("arrive", "handed_over")]
        header += ["casualty", "name", "triage", "needs", "ambulance"]
        header += [*self._timed("deadline"), "outcome", *self._timed("care"), "chance"]
        header += ["site", "assumed"]
        rows = [
            [hospital, self._digest.hospitals[hospital].name, count, *self._arrival(fate)]
            for hospital, patients in self._digest.inbound.items()
            for count, fate in enumerate(patients, 1)
        ]
        return Sheet("Inbound lists", header, rows, paged=True)

    def missed(self) -> Sheet:
        header = ["casualty", "name", "triage", *self._axes, *self._timed("deadline", "done")]
        rows: list[Row] = [
            [
                *_who(fate),
                *self._where(fate.casualty),
                *map(self._time, (fate.deadline, fate.done)),
                fate.outcome.value,
                fate.explanation,
                *self._background(fate),
            ]
            for outcome in (Disposition.UNSERVED, Disposition.LATE, Disposition.UNPLANNED)
            for fate in self._fates(outcome)
        ]
        return Sheet("Unserved and late", [*header, "outcome", "reason", "site", "assumed"], rows)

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
            statuses = _statuses(route, digest.plan.clock)
            stops = zip(route.stops, statuses, digest.orders(route), strict=True)
            for count, (stop, status, order) in enumerate(stops, 1):
                times = map(self._time, (stop.arrive, stop.depart))
                lead: Row = [route.ambulance, count, stop.action, *times]
                for name in [stop.casualty] if isinstance(stop, Visit) else stop.casualties:
                    call = self._call(digest.fates[name], digest.place_of(stop))
                    yield [
                        *lead,
                        *call,
                        *[status] * self._live,
                        order,
                        *self._background(digest.fates[name]),
                    ]

    def _call(self, fate: Fate, place: Located) -> Row:
        hospital = self._digest.hospitals.get(fate.hospital or "")
        bound_for = [hospital.id, hospital.name] if hospital else [None, None]
        ending = [self._time(fate.deadline), fate.outcome.value, fate.explanation]
        return [*_who(fate), *bound_for, *self._where(place), *ending]

    def _arrival(self, fate: Fate) -> Row:
        return [
            *map(self._time, (fate.arrives, fate.done)),
            *_who(fate),
            ", ".join(fate.casualty.needs),
            fate.ambulance,
            self._time(fate.deadline),
            fate.outcome.value,
            self._time(fate.care),
            fate.chance,
            *self._background(fate),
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
    elapsed = timedelta(seconds=round(minutes * 60))
    if start.tzinfo is None:
        return start.replace(microsecond=0) + elapsed
    # Adding in UTC keeps the time right across a change to or from summer time.
    local = (start.astimezone(UTC) + elapsed).astimezone(start.tzinfo)
    return local.replace(tzinfo=None, microsecond=0)


def _statuses(route: Route, clock: float) -> Iterator[str]:
    ahead = "next"
    for position, stop in enumerate(route.stops):
        if position < route.settled:
            yield "done" if stop.depart <= clock else "under way"
        else:
            yield ahead
            ahead = ahead if stop.action == "pickup" else "later"


def _who(fate: Fate) -> Row:
    return [fate.casualty.id, fate.casualty.name, fate.triage]


def _in_triage_order(fate: Fate) -> tuple[bool, int]:
    return fate.casualty.untriaged, COLOURS.index(fate.casualty.triage)
