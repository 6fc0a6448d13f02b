"""Ambulances in a few teams, each priced as if all could do what any of them can."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.core import Problem

MOST_TEAMS = 8


class Teams(NamedTuple):
    of: Ints
    """Each ambulance's team."""
    seats: Ints
    serves: Bools
    """[team, crew]"""


def form_teams(problem: Problem, most: int = MOST_TEAMS) -> Teams:
    """Tell ambulances apart by seats and by whom they may serve, as far as `most` teams allow."""
    fleet, people = problem.ambulances, problem.casualties
    # Pins would make a team of every ambulance that they name.
    levels = fleet.serves[:, np.unique(people.crew[~people.pinned])]
    seats, shared = fleet.seats[:, None], fleet.seats[:, None] > 1
    for marks in ([seats, levels], [shared, levels], [shared], [seats * 0]):
        kinds, team = np.unique(np.hstack(marks), axis=0, return_inverse=True)
        if len(kinds) <= most:
            break
    members = [team == each for each in range(len(kinds))]
    return Teams(
        team,
        np.array([fleet.seats[each].max() for each in members]),
        np.array([fleet.serves[each].any(axis=0) for each in members]),
    )
