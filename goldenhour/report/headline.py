"""The few figures that sum a plan up."""

from collections import Counter
from typing import NamedTuple

from goldenhour.core.columns import TOLERANCE
from goldenhour.model.triage import USUAL_RULES
from goldenhour.report.digest import Digest, Outcome

VALUE_NAMES = {
    "saved": "Saved",
    "survivors": "Survivors",
    "makespan": "Last completion",
    "triage": "Triage cost",
}
_OR_STUCK = ", or aboard with no bed"


class Figure(NamedTuple):
    label: str
    value: float | None
    remark: str


class Cause(NamedTuple):
    """How many are late, and how many unserved, for one reason."""

    reason: str
    late: int
    unserved: int


def figures(digest: Digest) -> list[Figure]:
    plan, counts = digest.plan, digest.counts
    everyone = len(digest.fates) - counts[Outcome.UNPLANNED]
    served = sum(fate.done is not None for fate in digest.fates.values())
    stuck = everyone - counts[Outcome.UNSERVED] > served
    fleet = len(digest.ambulances)
    working = sum(bool(route.stops) for route in plan.routes)
    return [
        Figure(VALUE_NAMES[plan.objective], plan.value, _value_remark(digest, everyone)),
        Figure("Bound", plan.bound, _bound_remark(digest)),
        *([_reached_late(digest)] if plan.objective == "triage" else []),
        Figure("Late", counts[Outcome.LATE], "served after their deadline" + _OR_STUCK * stuck),
        Figure("Unserved", counts[Outcome.UNSERVED], f"{served:,} of {everyone:,} are served"),
        Figure("Ambulances", working, f"at work, of {fleet:,}"),
    ]


def causes(digest: Digest) -> list[Cause]:
    """Return the reasons, commonest first. Skipped rows count as one, whatever their faults."""
    tally = Counter(
        (fate.reason.partition(":")[0] or "no reason given", fate.outcome)
        for fate in digest.fates.values()
        if fate.outcome in (Outcome.LATE, Outcome.UNSERVED)
    )
    found = [
        Cause(reason, tally[reason, Outcome.LATE], tally[reason, Outcome.UNSERVED])
        for reason in dict.fromkeys(reason for reason, _ in tally)
    ]
    return sorted(found, key=lambda cause: -cause.late - cause.unserved)


def number(value: float | None) -> str:
    """Return a figure as people read it."""
    return "none" if value is None else f"{value:,.2f}".rstrip("0").removesuffix(".")


def _reached_late(digest: Digest) -> Figure:
    limits = {colour: digest.scenario.rule(colour).reach_soft for colour in USUAL_RULES}
    count = sum(
        fate.reached > fate.casualty.reported_at + limit + TOLERANCE
        for fate in digest.fates.values()
        for colour, limit in limits.items()
        if fate.casualty.triage == colour and fate.reached is not None and limit is not None
    )
    return Figure("Reached late", count, "after their colour's soft limit")


def _value_remark(digest: Digest, everyone: int) -> str:
    if digest.plan.objective == "makespan":
        return "minutes until the last is handed over"
    if digest.plan.objective == "triage":
        return "weighted minutes, with lateness"
    in_time = digest.counts[Outcome.IN_TIME]
    if digest.plan.value == in_time:
        return f"in time, of {everyone:,} casualties"
    return f"by weight; {in_time:,} of {everyone:,} are in time"


def _bound_remark(digest: Digest) -> str:
    plan = digest.plan
    if plan.bound is None:
        return "no limit is proven"
    rivals = "no plan" if plan.scope == "city" else "no plan that keeps to the regions"
    if plan.optimal:
        return f"optimal: {rivals} does better"
    gap = abs(plan.bound - plan.value) / (max(plan.bound, plan.value) or 1)
    return f"{rivals} does better; gap {gap:.1%}"
