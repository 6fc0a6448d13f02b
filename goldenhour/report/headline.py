"""The few figures that sum a plan up. The terminal, the page and the sheets all show these."""

from collections import Counter
from typing import NamedTuple

from goldenhour.core import OBJECTIVES
from goldenhour.core.columns import TOLERANCE
from goldenhour.model.plan import Outcome, Plan
from goldenhour.model.scenario import Scenario
from goldenhour.model.triage import USUAL_RULES
from goldenhour.report.digest import Digest
from goldenhour.report.fate import Disposition
from goldenhour.report.legs import Basis, legs_of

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


def outcome_figures(plan: Plan, scenario: Scenario | None = None) -> list[Figure]:
    """Return the value, the bound, and what the plan's `outcome` says. People come first."""
    objective, outcome = OBJECTIVES[plan.objective], plan.outcome or _counted(plan)
    late, unserved = outcome.served - outcome.on_time, outcome.casualties - outcome.served
    reds_first = _reds_first(plan, scenario)
    rounded = round(outcome.expected_survivors, 1)
    survivors = Figure("Expected survivors", rounded, "by the survival curves, which are estimates")
    on_time = Figure("On time", outcome.on_time, f"of {outcome.casualties:,} casualties")
    value = Figure(objective.label, plan.value, objective.meaning)
    bound = Figure("Bound", plan.bound, bound_in_words(plan))
    differs = bool(outcome.expected_survivors) and abs(rounded - plan.value) > 0.1
    found = [value, bound, *[survivors] * differs, on_time]
    # With unequal worth the value is no number of people, and can exceed the casualties.
    if reds_first or (objective.by_chance and differs):
        people = survivors if objective.by_chance else on_time
        value = Figure("Weighted value", plan.value, "each person counts by their worth")
        first = (
            people._replace(remark=f"reds first is on; {people.remark}") if reds_first else people
        )
        found = [first, value, *(each for each in found[1:] if each is not people)]
    wait = Figure("Longest wait", round(outcome.longest_wait), "minutes in a hospital's queue")
    return [
        *found,
        Figure("Late", late, "their care starts after their deadline"),
        Figure(
            "Unserved", unserved, f"the plan serves {outcome.served:,} of {outcome.casualties:,}"
        ),
        *([wait] if wait.value else []),
        *(_progress(plan) if plan.revision else []),
    ]


def _reds_first(plan: Plan, scenario: Scenario | None) -> bool:
    """The objectives that minimise do not use a colour's worth."""
    return scenario is not None and scenario.reds_first and OBJECTIVES[plan.objective].maximises


def _progress(plan: Plan) -> list[Figure]:
    last = (legs[-1] for legs in legs_of(plan).values())
    counts = Counter(leg.calls[-1].depart_basis for leg in last if leg.care is not None)
    said = "handed over or treated, as crews report; the figures before this are forecasts"
    assumed = Figure("Assumed done", counts[Basis.ASSUMED], "by the clock, with no report")
    return [Figure("Reported done", counts[Basis.REPORTED], said), *[assumed] * bool(assumed.value)]


def figures(digest: Digest) -> list[Figure]:
    """Return `outcome_figures`, and those that take the scenario too."""
    plan = digest.plan
    working = sum(bool(route.stops) for route in plan.routes)
    return [
        *outcome_figures(plan, digest.scenario),
        *([_reached_late(digest)] if OBJECTIVES[plan.objective].by_colour else []),
        Figure("Ambulances", working, f"at work, of {len(digest.ambulances):,}"),
    ]


def cautions(plan: Plan, scenario: Scenario | None = None) -> list[str]:
    """Return what a medical director must be told beside the headline."""
    if plan.outcome is None:
        return []
    objective, found = OBJECTIVES[plan.objective], []
    if comparison := _reds_behind_yellows(plan.outcome):
        cure = " To put reds first, give --red-first, or raise red's worth." * objective.maximises
        if _reds_first(plan, scenario):
            cure = " Reds first is already on."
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
        return f"it serves {reds}, against {yellows}"
    return None


def _counted(plan: Plan) -> Outcome:
    """Return what can be told of a plan that has no outcome of its own."""
    unserved = {missed.casualty for missed in plan.unserved}
    served = len({*legs_of(plan), *(stay.casualty for stay in plan.staying)} - unserved)
    everyone = served + len(unserved)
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
