"""Which exact solver can take a problem, judged from its columns without any driving time."""

from typing import Literal, NamedTuple

import numpy as np

from goldenhour.core import Problem

_MOST_CHOICES = 5000
_MOST_CASUALTIES_IN_SUBSETS = 24
_MOST_PLACES_IN_SUBSETS = 64
# Past these, a proof over subsets is so unlikely that its worker is better spent on the search.
_MOST_TO_PROVE_A_FINISH = 20
_MOST_TO_PROVE_BY_COLOUR = 16
_MOST_TO_PROVE_CHANCES = 6
# The programme over loads has a table with a row for each casualty and a column for each sum.
_MOST_CELLS_IN_LOADS = 2_000_000
_WEIGHT_STEPS = np.array([1, 2, 4, 10])


class Formulation(NamedTuple):
    """A model for CP-SAT, and about how many Booleans decide a plan in it."""

    name: Literal["queues", "shuttles", "circuit"]
    choices: int


def quickest_prover(problem: Problem) -> str | None:
    """Return the exact solver to race by default, or None where neither is likely to finish."""
    if fits_loads(problem):
        return "dp"
    model = formulation(problem)
    tiny = _counts_chances(problem) and problem.casualty_count <= _MOST_TO_PROVE_CHANCES
    if model and (model.name == "queues" or tiny):
        return "cpsat"
    objective = problem.objective
    most = _MOST_TO_PROVE_BY_COLOUR if objective.by_colour else _MOST_TO_PROVE_A_FINISH
    provable = objective.maximises or problem.casualty_count <= most
    return "dp" if provable and fits_subsets(problem) else None


def takes(solver: str, problem: Problem) -> bool:
    """Whether an exact solver can hold the problem. If not, it ends at once with nothing."""
    if solver == "dp":
        return fits_loads(problem) or fits_subsets(problem)
    return formulation(problem) is not None


def is_uniform(problem: Problem) -> bool:
    """Whether all vehicles have the same travel times, and every casualty takes one seat."""
    return not problem.mixed_fleet and bool((problem.casualties.seats == 1).all())


def ends_at_handover(problem: Problem) -> bool:
    """Whether the value follows from handover times and weights."""
    by_deadline = problem.objective.on_time_only and not (problem.queues or problem.fallback)
    return by_deadline or not problem.objective.maximises


def _counts_chances(problem: Problem) -> bool:
    return problem.objective.maximises and not problem.objective.on_time_only


def formulation(problem: Problem) -> Formulation | None:
    """Return the most compact model that is exact, unless it would be too large."""
    if not (ends_at_handover(problem) or _counts_chances(problem)) or not is_uniform(problem):
        return None
    if problem.stays.movable.any():
        return None
    people, sites, fleet = problem.casualty_count, problem.hospital_count, problem.ambulance_count
    model = Formulation("circuit", (people + fleet) ** 2 * (sites + 1))
    if not (problem.chained or problem.shifts or waits_for_reports(problem)):
        if is_region(problem):
            model = Formulation("queues", people * fleet)
        elif problem.objective.last_completion:
            model = Formulation("shuttles", people * fleet * (sites + 1))
    return model if model.choices <= _MOST_CHOICES else None


def waits_for_reports(problem: Problem) -> bool:
    """Whether an ambulance may be free before a casualty is reported."""
    reported_at, available_at = problem.casualties.reported_at, problem.ambulances.available_at
    return bool((reported_at.max(initial=0) > available_at).any())


def is_region(problem: Problem) -> bool:
    """Whether it is jobs on parallel machines: single trips to one hospital, by deadlines."""
    single_trips = problem.hospital_count == 1 and not problem.chained
    return problem.objective.on_time_only and single_trips and is_uniform(problem)


def fits_loads(problem: Problem) -> bool:
    """One or two ambulances wait at a region's hospital, and beds cannot change who comes first."""
    people, hospitals, fleet = problem.casualties, problem.hospitals, problem.ambulances
    if not is_region(problem) or problem.ambulance_count > 2 or waits_for_reports(problem):
        return False
    at_hospital = (fleet.place == hospitals.place).all()
    if not problem.plain or problem.shifts or people.pinned.any() or not at_hospital:
        return False
    weights, colours = people.weight[problem.at_stake], people.colour[problem.at_stake]
    wards = hospitals.colour_beds[0]
    if ((wards > 0) & (wards < np.bincount(colours, minlength=len(wards)))).any():
        return False
    if hospitals.beds[0] < len(weights) and len(np.unique(weights)) > 1:
        return False
    steps = _WEIGHT_STEPS[(np.outer(_WEIGHT_STEPS, weights) % 1 == 0).all(axis=1)]
    return bool(len(steps) and steps[0] * weights.sum() * len(weights) <= _MOST_CELLS_IN_LOADS)


def fits_subsets(problem: Problem) -> bool:
    places = problem.hospital_count + problem.ambulance_count
    few = problem.casualty_count <= _MOST_CASUALTIES_IN_SUBSETS
    return few and places <= _MOST_PLACES_IN_SUBSETS and ends_at_handover(problem)
