"""The limits on beds that a plan could break."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools
from goldenhour.core import Problem


class Ward(NamedTuple):
    """All of a hospital's beds, or those for one colour."""

    hospital: int
    beds: int
    takes: Bools
    """Which casualties would fill one."""


def scarce_wards(problem: Problem) -> list[Ward]:
    """Return the wards that have fewer beds than casualties who may be admitted to them."""
    people, hospitals = problem.casualties, problem.hospitals
    admitted = problem.admits(np.arange(problem.casualty_count)).T & people.transport
    wards = []
    for hospital, takes in enumerate(admitted):
        wards.append(Ward(hospital, int(hospitals.beds[hospital]), takes))
        for colour, beds in enumerate(hospitals.colour_beds[hospital].tolist()):
            wards.append(Ward(hospital, beds, takes & (people.colour == colour)))
    return [ward for ward in wards if ward.beds < ward.takes.sum()]
