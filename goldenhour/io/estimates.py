"""Whole people from a loss model's expected counts, such as 0.4 reds at a place."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from goldenhour.model.scenario import Scenario

Group = TypeVar("Group", bound=str)


def whole_people(
    expected: Sequence[Mapping[Group, float]], rng: np.random.Generator | None = None
) -> list[dict[Group, int]]:
    """Round each site's counts up or down so that each group's total holds to within one.

    This is systematic sampling. Without `rng` the running total is rounded, so the total is the
    nearest whole number. With it, each site's mean over many draws is its expected count.
    """
    drawn: list[dict[Group, int]] = [{} for _ in expected]
    for group in dict.fromkeys(group for counts in expected for group in counts):
        sites = np.flatnonzero([group in counts for counts in expected])
        sites, offset = (sites, 0.5) if rng is None else (rng.permutation(sites), rng.random())
        running = np.cumsum([expected[site][group] for site in sites.tolist()]).round(6)
        for site, count in zip(sites, np.diff(np.floor(running + offset), prepend=0), strict=True):
            drawn[site][group] = int(count)
    return drawn


def drawn_again(scenario: Scenario, rng: np.random.Generator) -> Scenario:
    """Return the scenario with another draw of whole people from its sites' expected counts."""
    estimated = [site for site in scenario.sites if site.expected_counts]
    if not estimated:
        return scenario
    counts = whole_people([site.expected_counts or {} for site in estimated], rng)
    redrawn = {
        site.id: site.model_copy(update={"counts": each})
        for site, each in zip(estimated, counts, strict=True)
    }
    sites = tuple(redrawn.get(site.id, site) for site in scenario.sites)
    counted = {person.id for site in scenario.sites for person in site.people()}
    people = [person for person in scenario.casualties if person.id not in counted]
    people += [person for site in sites for person in site.people()]
    return scenario.model_copy(update={"sites": sites, "casualties": tuple(people)})
