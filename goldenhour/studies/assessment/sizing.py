"""How much is needed: what runs short, the smallest fleet, and which hospitals matter most."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from goldenhour.io.reading.limits import MOST_RECORDS
from goldenhour.model.scenario import Hospital
from goldenhour.studies.assessment.planners import Trial
from goldenhour.studies.assessment.trials import Change, Trials, at_least, at_most, gain, median
from goldenhour.studies.factors import (
    with_capacity_times,
    with_fleet_of,
    with_hospitals_set,
    with_travel_times,
)

MORE = 1.25
MORE_BAYS = 10
HOSPITALS_TRIED = 5
RESOURCES: dict[str, Change] = {
    "ambulances": lambda city: with_fleet_of(city, math.ceil(len(city.ambulances) * MORE)),
    "beds": partial(with_capacity_times, field="beds", factor=MORE),
    "bays": partial(with_capacity_times, field="bays", factor=MORE),
    "distance": partial(with_travel_times, factor=1 / MORE),
}
"""A quarter more of each."""
_FLEET_SHARES = (MORE, 2, 0.5)
_DOUBLINGS = 6
# Quicker travel frees ambulances too, so distance binds only if it gains clearly more than they do.
_DISTANCE_MARGIN = 1.5


def fleet_of(size: int) -> Change:
    return partial(with_fleet_of, wanted=size)


def with_more_of(
    trials: Trials, names: Sequence[str], resources: Sequence[str] = tuple(RESOURCES)
) -> dict[str, list[Trial]]:
    """Return the trials with a quarter more of each resource."""
    base = trials.standing(names)
    results = trials.run("What binds", [RESOURCES[name] for name in resources], names)
    return {name: at_least(found, base) for name, found in zip(resources, results, strict=True)}


def merits(more: Mapping[str, Sequence[Trial]], base: Sequence[Trial]) -> dict[str, float]:
    """Return the gain by which each resource is ranked.

    It is that of the median sample, which the brief shows, or the mean if nothing helps there.
    """
    gains = {name: round(median(found) - median(base), 1) for name, found in more.items()}
    if not any(gains.values()):
        gains = {name: gain(found, base).mean for name, found in more.items()}
    if gains.get("distance", math.inf) < _DISTANCE_MARGIN * gains.get("ambulances", 0):
        gains["distance"] = 0
    return gains


def binding(more: Mapping[str, Sequence[Trial]], base: Sequence[Trial]) -> str | None:
    """Return the resource of which more helps most, if any helps."""
    gains = merits(more, base)
    most = max(gains, key=gains.__getitem__)
    return most if gains[most] > 0 else None


class Fleets:
    """The fleets that have been tried. In no sample does a larger one save fewer."""

    def __init__(self, trials: Trials, names: Sequence[str]) -> None:
        self._trials, self._names = trials, names
        self._today = len(trials.scenario.ambulances)
        self._tried = {self._today: trials.standing(names)}
        for share in _FLEET_SHARES:
            self._try(math.ceil(self._today * share))
        self.curve = dict(sorted(self._tried.items()))
        """The trials from half today's fleet to twice it."""

    def smallest(self, target: float) -> tuple[int, list[Trial]]:
        """Find by bisection the fewest ambulances with which the median sample reaches the target.

        If none does, return the largest fleet that was worth trying.
        """
        most = min(self._today << _DOUBLINGS, MOST_RECORDS["ambulances"])
        largest = max(self._tried)
        while median(self._tried[largest]) < target:
            if largest >= most or self._levels_off(largest, target):
                return largest, self._tried[largest]
            self._try(largest := min(2 * largest, most))
        enough = min(size for size, found in self._tried.items() if median(found) >= target)
        too_few = max((size for size in self._tried if size < enough), default=0)
        while enough - too_few > 1:
            self._try(middle := (too_few + enough) // 2)
            reaches = median(self._tried[middle]) >= target
            too_few, enough = (too_few, middle) if reaches else (middle, enough)
        return enough, self._tried[enough]

    def _levels_off(self, size: int, target: float) -> bool:
        """Whether each doubling gains less, and all that are left would not close the gap."""
        if size // 2 not in self._tried or size // 4 not in self._tried:
            return False
        quarter, half, whole = (median(self._tried[size // part]) for part in (4, 2, 1))
        return whole - half <= half - quarter and _DOUBLINGS * (whole - half) < target - whole

    def _try(self, size: int) -> None:
        if size in self._tried:
            return
        (found,) = self._trials.run(f"A fleet of {size:,}", [fleet_of(size)], self._names)
        if smaller := [each for each in self._tried if each < size]:
            found = at_least(found, self._tried[max(smaller)])
        if larger := [each for each in self._tried if each > size]:
            found = at_most(found, self._tried[min(larger)])
        self._tried[size] = found


def without_the_busiest(trials: Trials, names: Sequence[str]) -> dict[str, list[Trial]]:
    """Return, by the id of each of the busiest hospitals, the trials in which it is lost."""
    base = trials.standing(names)
    patients = Counter(hospital for trial in base for hospital in trial.hospital_of.values())
    sites = sorted(_open(trials), key=lambda site: -patients[site.id])[:HOSPITALS_TRIED]
    changes = [partial(with_hospitals_set, which=[site], status="closed") for site in sites]
    results = trials.run("Losing a hospital", changes, names)
    return {site.id: at_most(found, base) for site, found in zip(sites, results, strict=True)}


def with_more_bays(trials: Trials, names: Sequence[str]) -> dict[str, list[Trial]]:
    """Return, by the id of each of the most queued hospitals, the trials in which it grows."""
    base = trials.standing(names)
    queued = sorted(
        (site for site in _open(trials) if site.bays),
        key=lambda site: -sum(trial.queueing.get(site.id, 0) for trial in base),
    )[:HOSPITALS_TRIED]
    changes = [
        partial(with_hospitals_set, which=[s], bays=(s.bays or 0) + MORE_BAYS) for s in queued
    ]
    results = trials.run("More bays", changes, names)
    return {site.id: at_least(found, base) for site, found in zip(queued, results, strict=True)}


def _open(trials: Trials) -> list[Hospital]:
    return [site for site in trials.scenario.hospitals if site.status == "open"]
