"""How much is needed: what binds, the smallest fleet, and which hospitals matter most."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial

import numpy as np

from goldenhour.errors import InputError
from goldenhour.io.reading.limits import MOST_RECORDS
from goldenhour.model.scenario import Hospital, Scenario
from goldenhour.studies.assessment.samples import with_travel_times
from goldenhour.studies.assessment.trials import Change, Gain, Trial, Trials, gain, survivors
from goldenhour.studies.vary import with_fleet_of

MORE = 1.25
MORE_BAYS = 10
HOSPITALS_TRIED = 5
_FLEET_SHARES = (0.5, 1, MORE, 2)
_LARGEST_FLEET_SHARE = 64
# Quicker travel frees ambulances too, so distance binds only if it gains clearly more than they do.
_DISTANCE_MARGIN = 1.5


def fleet_of(size: int) -> Change:
    return lambda scenario: with_fleet_of(scenario, size)


def _more_of(field: str, scenario: Scenario) -> Scenario:
    def grown(site: Hospital) -> Hospital:
        count = getattr(site, field)
        changes: dict[str, object] = {field: math.ceil(count * MORE)} if count else {}
        if field == "beds" and (wards := site.beds_by_triage):
            changes["beds_by_triage"] = {c: math.ceil(n * MORE) for c, n in wards.items()}
        return site.model_copy(update=changes)

    return scenario.model_copy(update={"hospitals": tuple(map(grown, scenario.hospitals))})


def resource_gains(trials: Trials, names: Sequence[str], base: Sequence[Trial]) -> dict[str, Gain]:
    """Return what a quarter more of each resource gains."""
    changes: dict[str, Change] = {
        "ambulances": fleet_of(math.ceil(len(trials.scenario.ambulances) * MORE)),
        "beds": partial(_more_of, "beds"),
        "bays": partial(_more_of, "bays"),
        "distance": lambda scenario: with_travel_times(scenario, 1 / MORE),
    }
    results = trials.run("What binds", list(changes.values()), names)
    return {name: gain(found, base) for name, found in zip(changes, results, strict=True)}


def binding(gains: dict[str, Gain]) -> str | None:
    means = {name: found.mean for name, found in gains.items()}
    if means["distance"] < _DISTANCE_MARGIN * means["ambulances"]:
        del means["distance"]
    most = max(means, key=means.__getitem__)
    return most if means[most] > 0 else None


def fleet_curve(trials: Trials, names: Sequence[str]) -> dict[int, list[Trial]]:
    sizes = sorted({math.ceil(len(trials.scenario.ambulances) * s) for s in _FLEET_SHARES})
    results = trials.run("Fleet sizes", [fleet_of(size) for size in sizes], names)
    return dict(zip(sizes, results, strict=True))


def smallest_fleet(trials: Trials, names: Sequence[str], target: float) -> tuple[int, list[Trial]]:
    """Find by bisection the fewest ambulances with which the median sample reaches the target."""

    def tried(size: int) -> list[Trial]:
        return trials.run(f"A fleet of {size:,}", [fleet_of(size)], names)[0]

    def median(size: int) -> float:
        return float(np.median(survivors(tried(size))))

    scenario, too_few = trials.scenario, 0
    enough = len(scenario.ambulances)
    most = min(_LARGEST_FLEET_SHARE * enough, MOST_RECORDS["ambulances"])
    while (reached := median(enough)) < target:
        stalled = too_few and reached <= median(too_few) and enough > len(scenario.casualties)
        if enough >= most or stalled:
            raise InputError(
                f"target: even {enough:,} ambulances give only {reached:,.1f} survivors, so beds, "
                f"bays, distance or the injuries themselves rule {target:g} out; give a lower one"
            )
        too_few, enough = enough, min(2 * enough, most)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if median(middle) >= target else (middle, enough)
    return enough, tried(enough)


def hospital_gains(
    trials: Trials, names: Sequence[str], base: Sequence[Trial]
) -> tuple[dict[str, Gain], dict[str, Gain]]:
    """Return what losing each of the busiest costs, and what bays gain at the most queued."""
    sites = [site for site in trials.scenario.hospitals if site.status == "open"]
    patients = Counter(hospital for trial in base for hospital in trial.hospital_of.values())
    busiest = sorted(sites, key=lambda site: -patients[site.id])
    with_bays = (site for site in sites if site.bays)
    queued = sorted(with_bays, key=lambda site: -sum(t.queueing.get(site.id, 0) for t in base))

    def ranked(question: str, changes: dict[str, dict[str, object]]) -> dict[str, Gain]:
        tried = list(changes.items())[:HOSPITALS_TRIED]
        results = trials.run(question, [partial(_with_hospital, *each) for each in tried], names)
        return {name: gain(found, base) for (name, _), found in zip(tried, results, strict=True)}

    return (
        ranked("Losing a hospital", {site.id: {"status": "closed"} for site in busiest}),
        ranked("More bays", {site.id: {"bays": (site.bays or 0) + MORE_BAYS} for site in queued}),
    )


def _with_hospital(name: str, changes: dict[str, object], scenario: Scenario) -> Scenario:
    sites = (s.model_copy(update=changes) if s.id == name else s for s in scenario.hospitals)
    return scenario.model_copy(update={"hospitals": tuple(sites)})
