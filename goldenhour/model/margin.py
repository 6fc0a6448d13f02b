"""A safety margin: a job is given deadlines that are earlier than the true ones."""

from typing import TypeVar, get_args

from goldenhour.model.record import Colour, Record
from goldenhour.model.scenario import Scenario
from goldenhour.model.triage import TriageRule

_Record = TypeVar("_Record", bound=Record)


def with_margin(scenario: Scenario, minutes: float) -> Scenario:
    if not minutes:
        return scenario
    rules = dict(scenario.triage)
    for colour in get_args(Colour):
        if (deadline := tightened(scenario.rule(colour), minutes).deadline) is not None:
            given = rules.get(colour, TriageRule())
            changes: dict[str, object] = {"deadline": deadline}
            # A deadline that is given would otherwise take the place of the usual curve.
            if curve := scenario.colour_curve(colour):
                changes["survival"] = curve
            rules[colour] = given.model_copy(update=changes)
    people = tuple(tightened(person, minutes) for person in scenario.casualties)
    return scenario.model_copy(update={"triage": rules, "casualties": people})


def tightened(record: _Record, minutes: float) -> _Record:
    deadline = getattr(record, "deadline", None)
    if deadline is None or not minutes:
        return record
    return record.model_copy(update={"deadline": max(0, deadline - minutes)})
