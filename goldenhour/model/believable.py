"""The figures that a preset, or an incident on the board, starts from.

They are assumptions within the range that models of city ambulance services use.
"""

from typing import Annotated, Any

from pydantic import Field

from goldenhour.model.record import Colour, Minutes, ObjectiveName, Record
from goldenhour.model.scenario import Scenario
from goldenhour.model.triage import USUAL_RULES, TriageRule


def _usual_treatment() -> dict[Colour, float]:
    return {colour: rule.treatment or 0 for colour, rule in USUAL_RULES.items()}


class Figures(Record):
    speed_kmh: Annotated[float, Field(ge=0.1, le=10_000)] = 30
    detour: Annotated[float, Field(gt=0, le=100)] = 1.3
    on_scene: Minutes = 10
    handover: Minutes = 15
    treatment: dict[Colour, Minutes] = Field(default_factory=_usual_treatment)
    bays: Annotated[int, Field(ge=1, le=1_000_000)] | None = 4
    """None means no limit."""
    objective: ObjectiveName = "survivors"
    red_first: bool = True


USUAL = Figures()
_IN_WORDS = {
    "speed_kmh": f"{USUAL.speed_kmh:g} km/h",
    "detour": f"roads {USUAL.detour:g} times as long as the straight line",
    "on_scene": f"{USUAL.on_scene:g} minutes on scene",
    "handover": f"{USUAL.handover:g} minutes for a handover",
    "bays": f"{USUAL.bays} treatment bays at a hospital",
}
_OF_STRAIGHT_LINES = ("speed_kmh", "detour")


def with_figures(scenario: Scenario, figures: Figures) -> tuple[Scenario, tuple[str, ...]]:
    """Fill in what a scenario leaves out. Return it with the names of those that nobody gave."""
    used: dict[str, None] = {}

    def filled(record: Any, **usual: Any) -> Any:
        given = {name for name in record.model_fields_set if getattr(record, name) is not None}
        lacking = {name: value for name, value in usual.items() if name not in given}
        if getattr(record, "status", None) != "closed":
            used.update(dict.fromkeys(lacking))
        return record.model_copy(update={k: v for k, v in lacking.items() if v is not None})

    travel, rules = scenario.travel, dict(scenario.triage)
    if scenario.metric != "matrix":
        # A distance along the axes has its detour in it.
        detour = {} if scenario.metric == "manhattan" else {"detour": figures.detour}
        travel = filled(travel, speed_kmh=figures.speed_kmh, **detour)
    for colour, minutes in (USUAL.treatment | figures.treatment).items():
        rule = rules.get(colour, TriageRule())
        rules[colour] = filled(rule, on_scene=figures.on_scene, treatment=minutes)
    # A colour's handover is added to the hospital's.
    by_colour = any(rule.handover is not None for rule in rules.values())
    handover = {} if by_colour else {"handover": figures.handover}
    hospitals = tuple(filled(site, bays=figures.bays, **handover) for site in scenario.hospitals)
    parts = {"travel": travel, "triage": rules, "hospitals": hospitals}
    scenario = filled(scenario, objective=figures.objective).model_copy(update=parts)
    return scenario, tuple(name for name in used if name not in figures.model_fields_set)


def assumptions_note(scenario: Scenario, assumed: tuple[str, ...]) -> tuple[str, ...]:
    """Return what a plan is to say of the figures that were filled in, if anything."""
    unused = _OF_STRAIGHT_LINES if scenario.metric == "roads" else ()
    said = [words for name, words in _IN_WORDS.items() if name in assumed and name not in unused]
    return (f"Assumed where no figure was given: {', '.join(said)}.",) if said else ()
