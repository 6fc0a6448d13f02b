"""Ranks a study's assumptions by how far they move its answer, and finds those that overturn it."""

from collections.abc import Sequence
from typing import NamedTuple

from goldenhour.studies.assessment.advice import Advice
from goldenhour.studies.assessment.assumptions import Assumption, assumptions_of
from goldenhour.studies.assessment.planners import Trial
from goldenhour.studies.assessment.trials import Trials, median


class End(NamedTuple):
    """What happens at one end of an assumption's range."""

    tried: str
    found: list[Trial]
    overturned: dict[str, str]
    """By the claim of each piece of advice that does not hold there: what holds instead."""


class Ranked(NamedTuple):
    assumption: Assumption
    swing: float
    """The most survivors within its range, less the fewest."""
    ends: list[End]


def ranked(trials: Trials, names: Sequence[str], advice: Sequence[Advice]) -> list[Ranked]:
    """Vary one assumption at a time. The one with the widest swing comes first."""
    if not (assumptions := assumptions_of(trials.scenario)):
        return []
    # What a test finds with nothing varied is not the doing of any assumption.
    regardless = [each.instead(trials, names) for each in advice]

    def end(tried: str, varied: Trials) -> End:
        found = varied.standing(names)
        overturned = {
            each.claim: instead
            for each, anyway in zip(advice, regardless, strict=True)
            if (instead := each.instead(varied, names)) and instead != anyway
        }
        return End(tried, found, overturned)

    ranking = []
    for assumption in assumptions:
        ends = [
            end(tried, trials.assuming(f"With {tried}", change))
            for tried, change in assumption.ends.items()
        ]
        medians = [median(trials.standing(names)), *(median(each.found) for each in ends)]
        ranking.append(Ranked(assumption, round(max(medians) - min(medians), 1), ends))
    return sorted(ranking, key=lambda each: -each.swing)
