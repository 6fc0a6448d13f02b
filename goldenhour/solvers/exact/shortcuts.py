"""Driving times that no way round can beat. A matrix need not keep the triangle inequality."""

import numpy as np

from goldenhour.core import Problem
from goldenhour.core.columns import Legs
from goldenhour.travel import NO_ROAD


def first_casualty_origin(problem: Problem) -> int:
    """Return the column of `Legs.reach` at which the casualties begin."""
    return problem.hospital_count + problem.ambulance_count


def shortest_legs(problem: Problem) -> Legs:
    """Return the legs by way of any other stops. Every casualty is an origin in them."""
    legs, sites, first = problem.legs, problem.hospital_count, first_casualty_origin(problem)
    seconds = np.full((first + problem.casualty_count,) * 2, NO_ROAD, np.int64)
    seconds[: legs.reach.shape[1], first:] = legs.reach.T
    seconds[first:, :sites] = legs.carry
    stay = np.zeros(len(seconds), np.int64)
    stay[:sites], stay[first:] = problem.hospitals.handover, problem.casualties.on_scene
    for stop in (*range(sites), *range(first, len(seconds))):
        np.minimum(seconds, seconds[:, stop, None] + stay[stop] + seconds[stop], out=seconds)
    shortest = seconds.astype(np.int32)
    return Legs(shortest[:, first:].T, shortest[first:, :sites])


def has_shortcuts(problem: Problem) -> bool:
    legs, shortest = problem.legs, shortest_legs(problem)
    reach = shortest.reach[:, : legs.reach.shape[1]] < legs.reach
    if not problem.chained:
        return bool(reach.any())
    np.fill_diagonal(reach[:, first_casualty_origin(problem) :], False)
    return bool(reach.any() or (shortest.carry < legs.carry).any())
