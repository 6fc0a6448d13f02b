"""A plan in a few lines that a planner can read."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import MAXYEAR, MINYEAR, datetime

from rich.console import Console
from rich.table import Table
from rich.text import Text

from goldenhour.io.reading.faults import escaped
from goldenhour.model.local_time import time_at
from goldenhour.model.plan import Missed, Mission, Plan, Tally
from goldenhour.model.scenario import Scenario
from goldenhour.report.headline import cautions, outcome_figures

LISTED = 5
"""How many changed ambulances and hospitals are named."""


_UNWRAPPED = 100_000


def figure(value: float | None) -> str:
    return "none" if value is None else f"{value:,.2f}".removesuffix(".00")


def summarise(plan: Plan, scenario: Scenario | None = None) -> str:
    """The scenario adds times of day, and whether reds go first."""
    start = scenario.start if scenario else None
    reasons = {"Late": _by_reason(plan.late), "Unserved": _by_reason(plan.unserved)}
    lines = {
        label: f"{figure(value)} ({reasons.get(label) or remark})" if value else figure(value)
        for label, value, remark in outcome_figures(plan, scenario)
    }
    for colour, tally in plan.outcome.by_colour.items() if plan.outcome else ():
        if colour != "none":
            lines[colour.capitalize()] = _tally(tally)
    finish = max((route.stops[-1].depart for route in plan.routes if route.stops), default=0)
    lines["Ambulances"] = f"{len(plan.routes):,} at work, the last until minute {finish:,.0f}"
    lines["Ambulances"] += _by_the_clock(start, finish)
    if wins := Counter(region.winner for region in plan.regions if region.winner):
        proven = sum(region.value == region.bound for region in plan.regions)
        winners = ", ".join(f"{solver} {count}" for solver, count in wins.most_common())
        lines["Regions"] = f"{len(plan.regions)}, of which {proven} proven; won by {winners}"
    return "\n".join(
        [
            labelled(lines | (_revision(plan, start) if plan.revision else {})),
            *cautions(plan, scenario),
        ]
    )


def _by_the_clock(start: datetime | None, minute: float) -> str:
    if start is None or not MINYEAR < start.year < MAXYEAR - 2:
        return ""
    moment = time_at(start, minute)
    day = f"{moment:%Y-%m-%d} " * (moment.date() != start.date())
    return f" ({f'{day}{moment:%H:%M %Z}'.strip()})"


def labelled(lines: Mapping[str, str]) -> str:
    return _columns(list(lines.items()))


def table(header: Sequence[str], rows: Sequence[Sequence[str | float | None]]) -> str:
    return _columns([header, *rows])


def _columns(rows: Sequence[Sequence[str | float | None]]) -> str:
    """Line cells up by their width on a terminal. No line is wrapped, so that grep finds it."""
    grid = Table.grid(padding=(0, 2))
    for row in rows:
        grid.add_row(*(Text(escaped(c) if isinstance(c, str) else figure(c)) for c in row))
    console = Console(width=_UNWRAPPED, color_system=None)
    with console.capture() as captured:
        console.print(grid)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def _tally(tally: Tally) -> str:
    parts = [f"{tally.served:,} of {tally.casualties:,} served"]
    if tally.median_care is not None:
        parts.append(f"care starts at a median of minute {tally.median_care:,.0f}")
    if tally.expected_survivors:
        parts.append(f"{tally.expected_survivors:,.1f} expected to survive")
    return ", ".join(parts)


def _revision(plan: Plan, start: datetime | None) -> dict[str, str]:
    events = f"{plan.events:,} event{'s' * (plan.events != 1)}"
    told = [change for change in plan.changes.ambulances if change.next_changed]
    revision = f"{plan.revision:,}, at minute {figure(plan.clock)}, with {events}"
    lines = {
        "Revision": revision + _by_the_clock(start, plan.clock),
        "New orders": f"{len(told):,} to be given now" if told else "none to be given now",
    }
    for change in told[:LISTED]:
        lines[f"  {change.ambulance}"] = f"{_missions(change.now)} (was: {_missions(change.was)})"
    if len(told) > LISTED:
        lines["  ..."] = "the plan's `changes` has them all"
    sites = sorted(plan.changes.hospitals, key=lambda site: -abs(site.now - site.was))
    if shifts := [f"{s.hospital} {s.now - s.was:+,}" for s in sites[:LISTED] if s.now != s.was]:
        lines["Patients"] = ", ".join(shifts)
    for pin in plan.pins:
        cost = "not yet known" if pin.cost is None else figure(pin.cost)
        wish = ", ".join(filter(None, (pin.ambulance, pin.hospital)))
        outcome = f"its cost is {cost}" if pin.kept else "it cannot be kept"
        lines[f"Pin {pin.casualty}"] = f"to {wish}; {outcome}"
    return lines


def _missions(missions: Sequence[Mission]) -> str:
    trips = (
        "+".join(trip.casualties) + (f" to {trip.hospital}" if trip.hospital else "")
        for trip in missions
    )
    return ", then ".join(trips) or "stand by"


def _by_reason(missed: Sequence[Missed]) -> str:
    # A skipped row's reason goes on, after a colon, to say what was wrong with it.
    reasons = Counter(entry.reason.partition(":")[0] for entry in missed)
    return "; ".join(f"{count:,} {reason}" for reason, count in reasons.most_common())
