"""What a triage colour implies."""

from goldenhour.model.record import Amount, Colour, Level, Minutes, Record, Seats, Speciality
from goldenhour.model.survival import Curve, ExponentialCurve

SOFT_SURVIVAL = 0.7
HARD_SURVIVAL = 0.2
RED_FIRST_WORTH = 10
FROM_COLOUR = ("level", "needs", "seats", "on_scene", "handover", "treatment")
"""The fields of a casualty for which its colour's rule may give a default."""


class TriageRule(Record):
    """One colour's settings. A casualty's own field wins over its colour's."""

    deadline: Minutes | None = None
    level: Level | None = None
    needs: tuple[Speciality, ...] | None = None
    seats: Seats | None = None
    on_scene: Minutes | None = None
    handover: Minutes | None = None
    treatment: Minutes | None = None
    worth: Amount | None = None
    """The weight of a casualty of this colour."""
    weight: Amount | None = None
    """With the next three, used only by the objective `triage`."""
    reach_soft: Minutes | None = None
    reach_hard: Minutes | None = None
    late_cost: Amount = 1
    survival: Curve | None = None


USUAL_RULES: dict[Colour, TriageRule] = {
    "red": TriageRule(deadline=60, treatment=60, weight=0.6),
    "yellow": TriageRule(deadline=240, treatment=30, weight=0.3),
    "green": TriageRule(treatment=15, weight=0.1),
}
_OTHER_COLOURS = TriageRule(treatment=15)
NO_COLOUR_RULE = TriageRule(treatment=30)


def complete_rule(colour: Colour, given: TriageRule | None) -> TriageRule:
    """Fill in a colour's rule from the usual one, and its limits from its survival curve."""
    rule = USUAL_RULES.get(colour, _OTHER_COLOURS)
    if given is None:
        return rule
    if isinstance(given.survival, ExponentialCurve):
        limits = {
            "reach_soft": given.survival.falls_to(SOFT_SURVIVAL),
            "reach_hard": given.survival.falls_to(HARD_SURVIVAL),
        }
        rule = rule.model_copy(update=limits)
    return rule.model_copy(update={name: getattr(given, name) for name in given.to_dict()})
