"""A plan's `outcome`: its headline figures, whatever its objective."""

import numpy as np

from goldenhour.arrays import Bools, Floats
from goldenhour.core.columns import COLOURS, NO_COLOUR, NO_CURVE
from goldenhour.core.objectives.base import Service
from goldenhour.core.problem import Problem
from goldenhour.model.plan import Outcome, Tally


def chances_of(problem: Problem, service: Service) -> Floats:
    """Return what each of the served adds to the expected survivors."""
    has_curve = problem.curves.form[problem.casualties.curve[service.casualty]] != NO_CURVE
    return np.asarray(service.chance * service.share * has_curve)


def outcome_of(problem: Problem, service: Service, unread: int = 0) -> Outcome:
    """`unread` counts the casualties whose rows could not be read."""
    people = problem.casualties
    colour = people.colour[service.casualty]
    chance = chances_of(problem, service)
    counts = np.bincount(people.colour, minlength=len(COLOURS))
    counts[NO_COLOUR] += unread

    def tally(casualties: int, these: Bools) -> Tally:
        care = service.care[these] / 60
        return Tally(
            casualties=casualties,
            served=len(care),
            on_time=int(service.on_time[these].sum()),
            expected_survivors=round(float(chance[these].sum()), 4),
            median_care=round(float(np.median(care)), 3) if len(care) else None,
            last_care=round(float(care.max()), 3) if len(care) else None,
        )

    by_colour = {
        name or "none": tally(int(counts[number]), colour == number)
        for number, name in enumerate(COLOURS)
        if counts[number]
    }
    by_district = {}
    if any(problem.districts):
        named = np.array([name or "none" for name in problem.districts])[people.row]
        names, district, sizes = np.unique(named, return_inverse=True, return_counts=True)
        by_district = {
            name: tally(int(sizes[number]), district[service.casualty] == number)
            for number, name in enumerate(names.tolist())
        }
    return Outcome.model_validate(
        dict(tally(int(counts.sum()), np.ones(len(colour), np.bool_)))
        | {"by_colour": by_colour, "by_district": by_district}
        | {"longest_wait": round(float((service.care - service.done).max(initial=0) / 60), 3)}
    )
