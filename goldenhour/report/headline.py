"""The few figures that sum a plan up. The terminal, the page and the sheets all show these."""

from collections import Counter
from typing import NamedTuple

from goldenhour.core import OBJECTIVES
from goldenhour.core.columns import TOLERANCE
from goldenhour.model.plan import Outcome, Plan, Visit
from goldenhour.model.triage import USUAL_RULES
from goldenhour.report.digest import Digest, Disposition

VALUE_NAMES = {name: objective.label for name, objective in OBJECTIVES.items()}


class Figure(NamedTuple):
    label: str
    value: float | None
    remark: str


class Cause(NamedTuple):
    """How many are late, and how many unserved, for one reason."""

    reason: str
    late: int
    unserved: int


def outcome_figures(plan: Plan) -> list[Figure]:
    """Return the value, the bound, and what the plan's `outcome` says."""
    objective, outcome = OBJECTIVES[plan.objective], plan.outcome or _counted(plan)
    late, unserved = outcome.served - outcome.on_time, outcome.casualties - outcome.served
    survivors = round(outcome.expected_survivors, 1)
    worth_saying = outcome.expected_survivors and abs(survivors - plan.value) > 0.1
    longest_wait = Figure(
        "Longest wait", round(outcome.longest_wait), "minutes in a hospital's queue"
    )
    # With unequal worth the value can exceed the number of casualties.
    label = "Weighted survivors" if objective.by_chance and worth_saying else objective.label
    return [
        Figure(label, plan.value, objective.meaning),
        Figure("Bound", plan.bound, bound_in_words(plan)),
        *(
            [Figure("Expected survivors", survivors, "by the survival curves, which are estimates")]
            if worth_saying
            else []
        ),
        Figure("On time", outcome.on_time, f"of {outcome.casualties:,} casualties"),
        Figure("Late", late, "their care starts after their deadline"),
        Figure("Unserved", unserved, f"{outcome.served:,} of {outcome.casualties:,} are served"),
        *([longest_wait] if longest_wait.value else []),
    ]


def figures(digest: Digest) -> list[Figure]:
    """Return `outcome_figures`, and those that take the scenario too."""
    plan = digest.plan
    working = sum(bool(route.stops) for route in plan.routes)
    return [
        *outcome_figures(plan),
        *([_reached_late(digest)] if OBJECTIVES[plan.objective].by_colour else []),
        Figure("Ambulances", working, f"at work, of {len(digest.ambulances):,}"),
    ]


def cautions(plan: Plan) -> list[str]:
    """Return what a medical director must be told beside the headline."""
    if plan.outcome is None:
        return []
    objective, found = OBJECTIVES[plan.objective], []
    if comparison := _reds_behind_yellows(plan.outcome):
        cure = " To put reds first, give --red-first, or raise red's worth." * objective.maximises
        found.append(f"Reds wait longer than yellows in this plan: {comparison}.{cure}")
    if objective.on_time_only and plan.outcome.expected_survivors:
        found.append(
            "This plan takes every deadline as exact. "
            "To plan for the most survivors, give --objective survivors."
        )
    return found


def _reds_behind_yellows(outcome: Outcome) -> str | None:
    red, yellow = (outcome.by_colour.get(colour) for colour in ("red", "yellow"))
    if red is None or yellow is None or yellow.median_care is None:
        return None
    if red.median_care is None:
        return "no red is served"
    if red.median_care > yellow.median_care:
        medians = f"{red.median_care:,.0f}, against {yellow.median_care:,.0f}"
        return f"their care starts at a median of minute {medians}"
    if red.served * yellow.casualties < yellow.served * red.casualties:
        reds, yellows = (f"{each.served:,} of {each.casualties:,}" for each in (red, yellow))
        return f"{reds} are served, against {yellows}"
    return None


def _counted(plan: Plan) -> Outcome:
    """Return what can be told of a plan that has no outcome of its own."""
    served = sum(isinstance(stop, Visit) for route in plan.routes for stop in route.stops)
    everyone = served + len(plan.unserved)
    return Outcome(casualties=everyone, served=served, on_time=served - len(plan.late))


def causes(digest: Digest) -> list[Cause]:
    """Return the reasons, commonest first. Skipped rows count as one, whatever their faults."""
    tally = Counter(
        (fate.reason.partition(":")[0] or "no reason given", fate.outcome)
        for fate in digest.fates.values()
        if fate.outcome in (Disposition.LATE, Disposition.UNSERVED)
    )
    found = [
        Cause(reason, tally[reason, Disposition.LATE], tally[reason, Disposition.UNSERVED])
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


def bound_in_words(plan: Plan) -> str:
    if plan.bound is None:
        return "no limit is proven"
    rivals = "no plan" if plan.scope == "city" else "no plan that keeps to the regions"
    if plan.optimal:
        return f"optimal: {rivals} does better"
    gap = abs(plan.bound - plan.value) / (max(plan.bound, plan.value) or 1)
    return f"{rivals} does better; gap {gap:.1%}"
