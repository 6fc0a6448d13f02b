"""A plan in a few lines that a planner can read."""

from collections import Counter
from collections.abc import Mapping, Sequence

from goldenhour.core import OBJECTIVES
from goldenhour.io.reading.faults import escaped
from goldenhour.model.plan import Missed, Mission, Plan, Visit

LISTED = 5
"""How many changed ambulances and hospitals are named."""


def figure(value: float | None) -> str:
    return "none" if value is None else f"{value:,.2f}".removesuffix(".00")


def summarise(plan: Plan) -> str:
    served = sum(isinstance(stop, Visit) for route in plan.routes for stop in route.stops)
    finish = max((route.stops[-1].depart for route in plan.routes if route.stops), default=0)
    lines = {
        OBJECTIVES[plan.objective].label: f"{figure(plan.value)} ({_quality(plan)})",
        "Casualties": f"{served + len(plan.unserved):,}",
        "  on time": f"{served - len(plan.late):,}",
        "  late": _by_reason(plan.late),
        "  unserved": _by_reason(plan.unserved),
        "Ambulances": f"{len(plan.routes):,} at work, the last until minute {finish:,.0f}",
    }
    if wins := Counter(region.winner for region in plan.regions if region.winner):
        proven = sum(region.value == region.bound for region in plan.regions)
        winners = ", ".join(f"{solver} {count}" for solver, count in wins.most_common())
        lines["Regions"] = f"{len(plan.regions)}, of which {proven} proven; won by {winners}"
    return labelled(lines | (_revision(plan) if plan.revision else {}))


def labelled(lines: Mapping[str, str]) -> str:
    return "\n".join(f"{escaped(label):<11} {escaped(text)}" for label, text in lines.items())


def table(header: Sequence[str], rows: Sequence[Sequence[str | float | None]]) -> str:
    cells = [[escaped(c) if isinstance(c, str) else figure(c) for c in r] for r in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def _revision(plan: Plan) -> dict[str, str]:
    events = f"{plan.events:,} event{'s' * (plan.events != 1)}"
    told = [change for change in plan.changes.ambulances if change.next_changed]
    lines = {
        "Revision": f"{plan.revision:,}, at minute {figure(plan.clock)}, with {events}",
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


def _quality(plan: Plan) -> str:
    rival = "no plan that keeps to the regions" if plan.scope == "regions" else "no plan"
    if plan.optimal:
        return f"optimal: {rival} does better"
    if plan.bound is None:
        return "no bound is proven"
    claim = "saves more than" if OBJECTIVES[plan.objective].maximises else "gets below"
    return f"{rival} {claim} {figure(plan.bound)}"


def _by_reason(missed: Sequence[Missed]) -> str:
    # A skipped row's reason goes on, after a colon, to say what was wrong with it.
    reasons = Counter(entry.reason.partition(":")[0] for entry in missed)
    detail = "; ".join(f"{count:,} {reason}" for reason, count in reasons.most_common())
    return f"{len(missed):,} ({detail})" if missed else "0"
