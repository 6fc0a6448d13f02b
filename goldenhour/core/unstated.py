"""The figures that a scenario leaves out, and that plans must therefore assume.

A figure that is given counts as stated, even if it equals the default.
"""

from collections import Counter

from goldenhour.model.record import Colour
from goldenhour.model.scenario import Casualty, Hospital, Scenario
from goldenhour.model.survival import USUAL_CURVES


def without_bays(scenario: Scenario) -> list[Hospital]:
    return [site for site in _open(scenario) if site.bays is None]


def without_beds(scenario: Scenario) -> list[Hospital]:
    return [site for site in _open(scenario) if site.beds is None and not site.beds_by_triage]


def without_handover(scenario: Scenario) -> list[Hospital]:
    """Return none if the patients, or their colours, state the time instead."""
    if not any(person.needs_transport for person in _lacking(scenario, "handover")):
        return []
    return [site for site in _open(scenario) if "handover" not in site.model_fields_set]


def without_time_on_scene(scenario: Scenario) -> list[Casualty]:
    return _lacking(scenario, "on_scene")


def without_treatment_time(scenario: Scenario) -> list[Casualty]:
    """Return nobody if no hospital has bays, since the time then has no effect."""
    if not any(site.bays for site in scenario.hospitals):
        return []
    ruled = _colours_with(scenario, "treatment")
    people = (p for p in scenario.casualties if p.treatment is None and p.triage not in ruled)
    return [person for person in people if person.needs_transport]


def on_usual_curves(scenario: Scenario) -> dict[Colour, int]:
    """Count, by colour, those whose survival follows the scenario's set of usual curves."""
    undated = Counter(p.triage for p in _without_curve(scenario) if p.deadline is None)
    usual = USUAL_CURVES[scenario.curves]
    return {
        colour: count
        for colour, count in undated.items()
        if colour and colour in usual and scenario.colour_curve(colour) is usual[colour]
    }


def on_deadline_curves(scenario: Scenario) -> int:
    """Count those whose survival curve is made from their own deadline, or their colour's."""
    kinds = Counter((p.triage, p.deadline is not None) for p in _without_curve(scenario))
    return sum(
        count
        for (colour, dated), count in kinds.items()
        if dated
        or (scenario.colour_curve(colour) is None and scenario.rule(colour).deadline is not None)
    )


def drives_straight(scenario: Scenario) -> bool:
    return scenario.metric not in ("matrix", "roads")


def _open(scenario: Scenario) -> list[Hospital]:
    return [site for site in scenario.hospitals if site.status == "open"]


def _without_curve(scenario: Scenario) -> list[Casualty]:
    return [p for p in scenario.casualties if not p.survival and p.triage != "black"]


def _lacking(scenario: Scenario, field: str) -> list[Casualty]:
    ruled = _colours_with(scenario, field)
    people = scenario.casualties
    return [p for p in people if p.triage not in ruled and field not in p.model_fields_set]


def _colours_with(scenario: Scenario, field: str) -> set[str]:
    """The dead are among them, since nobody fetches them."""
    rules = scenario.triage.items()
    return {"black", *(colour for colour, rule in rules if getattr(rule, field) is not None)}
