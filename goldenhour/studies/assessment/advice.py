"""What a study recommends, in a form that can be put to the test under other assumptions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from goldenhour.model.scenario import Hospital
from goldenhour.studies.assessment import sizing
from goldenhour.studies.assessment.findings import SHORTAGES
from goldenhour.studies.assessment.planners import Trial
from goldenhour.studies.assessment.siting import Choice, Facility, shortlist
from goldenhour.studies.assessment.trials import Change, Trials, gain, median, survivors

# Plans are not optimal, so advice is only overturned by a difference that is worth acting on.
_NEGLIGIBLE = 0.005
"""Of the survivors."""
_LEAST_LIVES = 0.1
_RESOURCE_LEAD = 1.1
_PLACES_LEAD = 1.25
_FEWER = 0.9
# Advice is first tested on a few samples, and on them all only if those leave room for doubt.
_SCREENING_SAMPLES = 2
_DECISIVE_LEAD = 2
_DECISIVE_MISS = 0.05


class Advice(Protocol):
    @property
    def claim(self) -> str:
        """The advice, as a clause."""

    def instead(self, trials: Trials, names: Sequence[str]) -> str | None:
        """Return, as a clause, what holds in these trials in its place, or None if it stands."""


@dataclass(frozen=True)
class Shortage:
    resource: str | None

    @property
    def claim(self) -> str:
        return SHORTAGES[self.resource]

    def instead(self, trials: Trials, names: Sequence[str]) -> str | None:
        few = _middle(trials, names)
        rival = sizing.binding(sizing.with_more_of(trials, few), trials.standing(few))
        if rival is None or rival == self.resource:
            return None
        leads = partial(self._is_led_by, rival, trials)
        overturned = leads(few, _DECISIVE_LEAD) or leads(names, _RESOURCE_LEAD)
        return f"{SHORTAGES[rival]} instead" if overturned else None

    def _is_led_by(self, rival: str, trials: Trials, names: Sequence[str], times: float) -> bool:
        wanted = {rival, self.resource}
        if "distance" in wanted:  # It is ranked against the ambulances.
            wanted.add("ambulances")
        more = sizing.with_more_of(trials, names, [r for r in sizing.RESOURCES if r in wanted])
        base = trials.standing(names)
        merits = sizing.merits(more, base)
        return _leads(merits[rival], merits.get(self.resource or "", 0), times, base)


@dataclass(frozen=True)
class Enough:
    """So many ambulances or field hospitals reach the target, and fewer do not."""

    claim: str
    target: float
    enough: Change | None
    """None if the target is out of reach."""
    too_few: Change | None
    """None if nothing is needed."""

    def instead(self, trials: Trials, names: Sequence[str]) -> str | None:
        def reached(change: Change) -> float:
            for tried in (_middle(trials, names), names):
                found = median(trials.run("Testing the target", [change], tried)[0])
                if abs(found - self.target) > _DECISIVE_MISS * self.target:
                    break
            return found

        if self.enough and reached(self.enough) < self.target * (1 - _NEGLIGIBLE):
            return "the target is missed"
        if self.too_few and reached(self.too_few) >= self.target * (1 + _NEGLIGIBLE):
            return "fewer would do" if self.enough else "the target is reached"
        return None


def clearly_fewer(fleet: int) -> Change | None:
    return sizing.fleet_of(size) if (size := math.floor(fleet * _FEWER)) else None


@dataclass(frozen=True)
class BestPlaces:
    facility: Facility
    choice: Choice
    candidates: Sequence[Hospital]

    @property
    def claim(self) -> str:
        if len(self.choice.places) == 1:
            return f"the {self.facility.kind} does most at the place on the map"
        return (
            f"the {len(self.choice.places)} {self.facility.kind}s do most at the places on the map"
        )

    def instead(self, trials: Trials, names: Sequence[str]) -> str | None:
        few, chosen = _middle(trials, names), self.choice.places
        (trial, *_), city = trials.standing(few), trials.sample(few[0])
        afresh = shortlist(city, trial, self.facility, self.candidates, len(chosen))
        ids = {place.id for place in chosen}
        rivals = [way for way in (self.choice.runner_up, afresh) if {p.id for p in way} - ids]
        led = partial(self._is_led_by, rivals, trials)
        if led(few, _PLACES_LEAD) and (led(few, _DECISIVE_LEAD) or led(names, _PLACES_LEAD)):
            return "other places would save more"
        # A facility may be of no use in the typical disaster, and of much use in the worst.
        built = self.facility.at(chosen)
        if _pays(built, trials, few) or _pays(built, trials, names):
            return None
        return "building there saves almost nobody"

    def _is_led_by(
        self, rivals: Sequence[list[Hospital]], trials: Trials, names: Sequence[str], times: float
    ) -> bool:
        changes = [self.facility.at(way) for way in (self.choice.places, *rivals)]
        base = trials.standing(names)
        own, *others = trials.run("Testing the places", changes, names)
        best = max((gain(found, base).mean for found in others), default=0)
        return _leads(best, max(gain(own, base).mean, 0), times, base)


@dataclass(frozen=True)
class Futile:
    """Even at their best places, these facilities gain next to nothing."""

    facility: Facility
    choice: Choice

    @property
    def claim(self) -> str:
        return f"{self.facility.kind}s would save almost nobody"

    def instead(self, trials: Trials, names: Sequence[str]) -> str | None:
        built = self.facility.at(self.choice.places)
        return "they would save lives" if _pays(built, trials, names) else None


def worth_having(found: Sequence[Trial], base: Sequence[Trial]) -> bool:
    return _leads(gain(found, base).mean, 0, 1, base)


def _pays(built: Change, trials: Trials, names: Sequence[str]) -> bool:
    (found,) = trials.run("Testing the places", [built], names)
    return worth_having(found, trials.standing(names))


def _leads(one: float, other: float, times: float, base: Sequence[Trial]) -> bool:
    return one > times * other and one - other > max(_LEAST_LIVES, _NEGLIGIBLE * median(base))


def _middle(trials: Trials, names: Sequence[str]) -> list[str]:
    """Return the samples that are nearest the median."""
    found = survivors(trials.standing(names))
    order = np.argsort(np.abs(found - np.median(found)), kind="stable")
    return [names[number] for number in order[:_SCREENING_SAMPLES]]
