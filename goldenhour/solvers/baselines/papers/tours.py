"""The encoding that the methods for `makespan` and `triage` search, and the tables they read.

It is the chromosome of the triage paper (section 5-1-1): everyone in one sequence, which cuts
divide among the ambulances, and a hospital for each.
"""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Floats, Ints, Table
from goldenhour.core import Problem, Routes, visits_of
from goldenhour.core.columns import COLOURS, NOBODY, Ambulances, Casualties, Hospitals, Legs
from goldenhour.solvers.compiling import inlined, inner
from goldenhour.travel import NO_ROAD

CUT = -1


class Tours(NamedTuple):
    """A row for each tour."""

    genes: Table
    """Every casualty once, and a CUT between one ambulance's share and the next's."""
    hospital: Table
    """By casualty. NOBODY for those treated on scene, and those who have no bed."""

    @property
    def size(self) -> int:
        return len(self.genes)

    def rows(self, chosen: Ints) -> "Tours":
        return Tours(self.genes[chosen], self.hospital[chosen])

    def copies(self, row: int, count: int = 1) -> "Tours":
        return self.rows(np.full(count, row))


class Ground(NamedTuple):
    """A problem, as compiled code reads it."""

    people: Casualties
    hospitals: Hospitals
    fleet: Ambulances
    legs: Legs
    admits: Bools
    """[casualty, hospital]: they could be taken there, if nobody else were."""
    choices: Ints
    """By casualty: how many hospitals admit them. Less still if pinned, so lower is needier."""
    neediest: Ints
    """Those who can use a bed, the neediest first."""
    colour_weights: Floats
    by_makespan: bool


def ground_of(problem: Problem) -> Ground:
    people, fleet, legs = problem.casualties, problem.ambulances, problem.legs
    carried = people.transport & fleet.serves[:, people.crew].any(axis=0)
    admits = problem.admits(np.arange(problem.casualty_count))
    admits = np.ascontiguousarray(admits & (legs.carry < NO_ROAD) & carried[:, None])
    choices = admits.sum(axis=1) - people.pinned * (problem.hospital_count + 1)
    neediest = np.argsort(choices, kind="stable")
    neediest = neediest[admits[neediest].any(axis=1)]
    colour_weights = np.zeros(len(COLOURS))
    colour_weights[people.colour] = people.colour_weight
    tables = (admits, choices, neediest, colour_weights)
    return Ground(
        people, problem.hospitals, fleet, legs, *tables, problem.objective.last_completion
    )


def cut_at_random(sequences: Ints, ambulances: int, rng: np.random.Generator) -> Tours:
    """Return the sequences of casualties as tours, with no hospitals chosen yet."""
    count, casualties = sequences.shape
    is_cut = np.tile(np.arange(casualties + ambulances - 1) >= casualties, (count, 1))
    genes = np.full(is_cut.shape, CUT, np.int32)
    genes[~rng.permuted(is_cut, axis=1)] = sequences.ravel()
    return Tours(genes, np.full(sequences.shape, NOBODY, np.int32))


def tour_of(problem: Problem, routes: Routes) -> Tours:
    """Return routes as one tour. Those they leave out come last, where they delay nobody."""
    visits = visits_of(problem, routes)
    cuts = np.searchsorted(visits.stop, routes.offsets[1:-1])
    left_out = np.setdiff1d(np.arange(problem.casualty_count), visits.casualty)
    genes = np.concatenate([np.insert(visits.casualty, cuts, CUT), left_out])
    hospital = np.full(problem.casualty_count, NOBODY, np.int32)
    hospital[visits.casualty] = np.maximum(NOBODY, ~routes.stops[visits.last_stop])
    return Tours(genes.astype(np.int32)[None], hospital[None])


@inlined
def draw(rng: np.random.Generator, count: int) -> int:
    """Return a whole number below `count`. It compiles far sooner than `rng.integers`."""
    return int(rng.random() * count)


@inner
def slide(genes: Table, source: int, target: int) -> None:
    """Move one gene to another position, and close the gap."""
    gene, step = genes[source], 1 if target > source else -1
    for position in range(source, target, step):
        genes[position] = genes[position + step]
    genes[target] = gene
