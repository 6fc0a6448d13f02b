"""Judges anyone's plan, and lists what it gets wrong."""

from collections import Counter
from collections.abc import Iterator, Mapping

from goldenhour.core import OBJECTIVES, Objective
from goldenhour.core.audit import CARE_TOLERANCE, PlanAudit
from goldenhour.core.verdict import UNKNOWN_ID, Verdict, Violation
from goldenhour.io.read import PlanSource, ScenarioSource, as_scenario_of, read_plan
from goldenhour.io.untimed import UntimedPlan, with_times
from goldenhour.model.plan import Plan, Tally, Visit
from goldenhour.model.scenario import Scenario


def check(scenario: ScenarioSource, plan: PlanSource) -> Verdict:
    """Judge a plan under its own objective, or the scenario's if it names none."""
    plan = read_plan(plan)
    scenario = as_scenario_of(plan, scenario)
    untimed = isinstance(plan, UntimedPlan)
    plan = with_times(scenario, plan) if untimed else plan
    audit = PlanAudit(scenario, plan)
    value, served, on_time, makespan = audit.figures()
    violations = (
        *sorted(audit.violations(), key=lambda each: (each.ambulance, each.stop or 0)),
        *_roll_call(scenario, plan),
        *(() if untimed else _false_stays(plan, audit.staying())),
        *(() if untimed else _false_claims(plan, OBJECTIVES[scenario.objective], value)),
        *(_false_figures(plan.outcome, audit.outcome()) if plan.outcome else ()),
    )
    return Verdict(scenario.objective, value, served, on_time, makespan, violations)


def _roll_call(scenario: Scenario, plan: Plan) -> Iterator[Violation]:
    """Everyone is either in a route, or listed once as unserved or as staying."""
    known = dict.fromkeys(
        [p.id for p in scenario.casualties] + [row.id for row in scenario.skipped]
    )
    visited = {s.casualty for route in plan.routes for s in route.stops if isinstance(s, Visit)}
    unserved = Counter(entry.casualty for entry in plan.unserved)
    unserved.update(stay.casualty for stay in plan.staying)
    for name in (*unserved, *(entry.casualty for entry in plan.late)):
        if name not in known:
            yield Violation("unknown_id", UNKNOWN_ID, casualty=name)
    for name in known:
        mentions = unserved[name] + (name in visited)
        if mentions == 0:
            yield Violation(
                "lost", "they are in no route and not among the unserved", casualty=name
            )
        elif mentions > 1:
            twice = "both served and unserved" if name in visited else "listed twice as unserved"
            yield Violation("listed_twice", f"they are {twice}", casualty=name)


def _false_stays(plan: Plan, true: Mapping[str, tuple[str, float]]) -> Iterator[Violation]:
    for name in (entry.casualty for entry in plan.unserved if entry.casualty in true):
        claim = f"they are listed as unserved, but stay at {true[name][0]}"
        yield Violation("false_stay", claim, casualty=name)
    for stay in plan.staying:
        hospital, care = true.get(stay.casualty, (None, 0))
        if hospital != stay.hospital:
            claim = f"they are listed as staying at {stay.hospital}, but get no care there"
            yield Violation("false_stay", claim, casualty=stay.casualty)
        elif abs(stay.care - care) > CARE_TOLERANCE:
            claim = f"their care starts at {care:.3f}, not at {stay.care:.3f}"
            yield Violation("false_care", claim, casualty=stay.casualty)


def _false_claims(plan: Plan, objective: Objective, value: float) -> Iterator[Violation]:
    slack = objective.slack(value)
    if abs(plan.value - value) > slack:
        claim = f"the plan claims the value {plan.value}, but its routes give {value}"
        yield Violation("false_value", claim)
    gap = None if plan.bound is None else objective.gain(value, plan.bound)
    if gap is not None and gap < -slack:
        yield Violation("false_bound", f"the plan's value {value} beats its bound {plan.bound}")
    if plan.optimal and (gap is None or abs(gap) > slack):
        claim = "the plan claims to be optimal, but has no bound that meets its value"
        yield Violation("false_optimal", claim)


def _false_figures(claimed: Tally, true: Tally, path: str = "outcome") -> Iterator[Violation]:
    for name in sorted(claimed.model_fields_set):
        said, found = getattr(claimed, name), getattr(true, name)
        if isinstance(said, dict):
            for colour in said.keys() & found.keys():
                yield from _false_figures(said[colour], found[colour], f"{path}.{name}.{colour}")
        elif said != found and (None in (said, found) or abs(said - found) > 0.02 + 1e-4 * found):
            yield Violation(
                "false_outcome", f"{path}.{name} is {said}, but the routes give {found}"
            )
