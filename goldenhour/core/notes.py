"""What a user should be told of a valid scenario: assumptions, and fields that have no effect."""

from collections import Counter
from collections.abc import Iterator

from goldenhour.core import unstated
from goldenhour.core.objectives import OBJECTIVES
from goldenhour.model.scenario import Scenario
from goldenhour.model.survival import ExponentialCurve


def notes(scenario: Scenario) -> list[str]:
    """Every plan shows who is on time and how many survive, so it owes the same assumptions."""
    kinds = (
        _absences,
        _hospital_limits,
        _stops,
        _straight_lines,
        _deadlines,
        _curves,
        _treatment_times,
        _untriaged,
        _weightless if OBJECTIVES[scenario.objective].maximises else _not_in_the_value,
        _triage_settings,
        _travel_settings,
        _treated_on_scene,
    )
    return [*scenario.notes, *(note for kind in kinds for note in kind(scenario))]


def _casualties(count: int, colour: str = "") -> str:
    return f"{count:,} {colour + ' ' if colour else ''}{'casualty' if count == 1 else 'casualties'}"


def _hospitals(count: int) -> str:
    return f"{count:,} {'hospital' if count == 1 else 'hospitals'}"


def _absences(scenario: Scenario) -> Iterator[str]:
    if not scenario.casualties:
        yield "There are no casualties."
    if not scenario.ambulances:
        yield "There are no ambulances, so nobody can be served."
    if not any(site.status == "open" for site in scenario.hospitals):
        yield "There is no open hospital, so nobody can be admitted."
    flies = any(unit.flight_kmh for unit in scenario.ambulances)
    if flies and not any(site.helipad for site in scenario.hospitals):
        yield "No hospital has a helipad, so the helicopters can carry nobody."
    if scenario.skipped:
        yield f"Unserved because the row could not be read: {_casualties(len(scenario.skipped))}."


def _hospital_limits(scenario: Scenario) -> Iterator[str]:
    if count := len(unstated.without_bays(scenario)):
        yield f"Assumed no queue for care at {_hospitals(count)} with no number of bays."
    if count := len(unstated.without_beds(scenario)):
        yield f"Assumed unlimited beds at {_hospitals(count)} with no number of beds."


def _stops(scenario: Scenario) -> Iterator[str]:
    if count := len(unstated.without_time_on_scene(scenario)):
        yield f"Assumed no time on scene for {_casualties(count)}."
    if count := len(unstated.without_handover(scenario)):
        yield f"Assumed no time for the handover at {_hospitals(count)}."


def _straight_lines(scenario: Scenario) -> Iterator[str]:
    if unstated.drives_straight(scenario):
        travel = scenario.travel
        way = "along a grid" if scenario.metric == "manhattan" else "in straight lines"
        longer = f", times {travel.detour:g} for detours" if travel.detour != 1 else ""
        yield f"Assumed driving at {travel.speed_kmh:g} km/h {way}{longer}, with no map of roads."


def _deadlines(scenario: Scenario) -> Iterator[str]:
    undated = Counter(p.triage for p in scenario.casualties if p.deadline is None)
    for colour, count in undated.items():
        if colour and (allowed := scenario.rule(colour).deadline) is not None:
            yield (
                f"Assumed a deadline of {allowed:g} minutes after the report "
                f"for {_casualties(count, colour)} with none given."
            )


def _curves(scenario: Scenario) -> Iterator[str]:
    for colour, count in unstated.on_usual_curves(scenario).items():
        yield (
            f"Assumed the {scenario.curves} survival curve, which is an experts' estimate, "
            f"for {_casualties(count, colour)}."
        )
    if from_deadline := unstated.on_deadline_curves(scenario):
        yield (
            f"Assumed a survival curve from the deadline, with a spread of "
            f"{scenario.deadline_spread:g}, for {_casualties(from_deadline)}."
        )
    given = [r.survival for r in scenario.triage.values()]
    given += [p.survival for p in scenario.casualties if p.survival]
    if any(isinstance(curve, ExponentialCurve) and curve.a + curve.d > 1 for curve in given):
        yield "A survival curve starts above 1 (a + d), so the expected survivors are too many."


def _weightless(scenario: Scenario) -> Iterator[str]:
    people = scenario.casualties
    unweighted = Counter(p.triage for p in people if p.deadline is not None and p.weight is None)
    for name in ("green", "expectant"):
        if unweighted[name] and scenario.rule(name).worth is None:
            yield (
                f"The deadline of {_casualties(unweighted[name], name)} counts for nothing "
                "without a weight; they are served last."
            )


def _not_in_the_value(scenario: Scenario) -> Iterator[str]:
    people, rules, objective = scenario.casualties, scenario.triage.values(), scenario.objective
    if any(p.deadline is not None for p in people) or any(r.deadline is not None for r in rules):
        yield f"The objective {objective} does not plan for deadlines; it only reports who is late."
    if any(p.weight is not None for p in people) or any(r.worth is not None for r in rules):
        yield f"The objective {objective} does not use the casualties' weights."
    uncounted = sum(p.triage in (None, "expectant") for p in people)
    if OBJECTIVES[objective].by_colour and uncounted:
        yield f"Not red, yellow or green, so not counted in the value: {_casualties(uncounted)}."


def _treatment_times(scenario: Scenario) -> Iterator[str]:
    for colour, count in Counter(
        p.triage for p in unstated.without_treatment_time(scenario)
    ).items():
        yield (
            f"Assumed {scenario.rule(colour).treatment:g} minutes of treatment "
            f"for {_casualties(count, colour or '')}."
        )


def _untriaged(scenario: Scenario) -> Iterator[str]:
    if count := sum(person.untriaged for person in scenario.casualties):
        yield f"Not yet triaged, so planned as yellow: {_casualties(count)}."


def _triage_settings(scenario: Scenario) -> Iterator[str]:
    if not OBJECTIVES[scenario.objective].by_colour:
        given = {name for rule in scenario.triage.values() for name in rule.to_dict()}
        if unused := ", ".join(sorted(given & {"weight", "reach_soft", "reach_hard", "late_cost"})):
            yield f"The objective {scenario.objective} does not use the triage settings {unused}."
        return
    for colour, rule in scenario.triage.items():
        if "late_cost" in rule.model_fields_set and scenario.rule(colour).reach_soft is None:
            yield f"The late_cost of {colour} has no effect without a reach_soft."
        if rule.survival and rule.reach_soft is not None and rule.reach_hard is not None:
            yield f"The survival curve of {colour} sets no limit, since both limits are given."


def _travel_settings(scenario: Scenario) -> Iterator[str]:
    if scenario.metric in ("matrix", "roads"):
        for name in sorted(scenario.travel.model_fields_set & {"speed_kmh", "detour"}):
            yield f"The metric {scenario.metric} does not use travel.{name}."
    if scenario.metric != "roads" and scenario.travel.speed_factor != 1:
        yield "Only the metric roads uses travel.speed_factor."


def _treated_on_scene(scenario: Scenario) -> Iterator[str]:
    count = sum(not p.needs_transport for p in scenario.casualties if p.needs or p.handover)
    if count:
        yield f"Treated on scene, so needs and handover do not apply: {_casualties(count)}."
