"""The triage paper's repair step, FS-CH-AT (figure 10): first the crews, then the beds."""

import numpy as np

from goldenhour.arrays import Bools, Ints, Table
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.baselines.papers.beds import BedsLeft, free_all, has_bed, take_bed
from goldenhour.solvers.baselines.papers.tours import CUT, Ground, Tours, draw, slide
from goldenhour.solvers.compiling import compiled, inlined


@compiled
def repair(ground: Ground, tours: Tours, beds: BedsLeft, rng: np.random.Generator) -> None:
    """Give everyone an ambulance that may serve them and, as far as they go, a bed."""
    for row in range(len(tours.genes)):
        _repair_crews(ground.fleet.serves, ground.people.crew, tours.genes[row], rng)
        free_all(beds, ground.hospitals)
        if _evict(ground, tours.hospital[row], beds, rng):
            _admit(ground, tours.hospital[row], beds, rng)


@inlined
def _repair_crews(serves: Bools, crews: Ints, genes: Table, rng: np.random.Generator) -> None:
    position, ambulance = 0, 0
    while position < len(genes):
        gene, target = genes[position], position
        if gene == CUT:
            ambulance += 1
        elif not serves[ambulance, crews[gene]]:
            target = _place_with(serves[:, crews[gene]], genes, position, rng)
            slide(genes, position, target)
        # A move to the right brings a gene here that has not been looked at.
        position += target <= position


@inlined
def _place_with(able: Bools, genes: Table, source: int, rng: np.random.Generator) -> int:
    """Return a random position at which an able ambulance would serve the gene at `source`."""
    chosen, places, ambulance = source, 0, 0
    for position in range(len(genes)):
        if able[ambulance]:
            places += 1
            if draw(rng, places) == 0:
                chosen = position
        following = position + (position >= source)
        ambulance += following < len(genes) and genes[following] == CUT
    return chosen


@inlined
def _evict(ground: Ground, hospitals: Table, beds: BedsLeft, rng: np.random.Generator) -> bool:
    """Take random patients out of hospitals that are short. Return whether any has no bed."""
    patients, colours, anyone = ground.neediest, ground.people.colour, False
    turn = draw(rng, len(patients))
    for _ in range(len(patients)):
        turn = turn + 1 if turn + 1 < len(patients) else 0
        patient = patients[turn]
        hospital, colour = hospitals[patient], colours[patient]
        if hospital != NOBODY and has_bed(beds, hospital, colour):
            take_bed(beds, hospital, colour)
        else:
            hospitals[patient], anyone = NOBODY, True
    return anyone


@inlined
def _admit(ground: Ground, hospitals: Table, beds: BedsLeft, rng: np.random.Generator) -> None:
    """Send each patient who has no bed to a random hospital that has one for them."""
    for patient in ground.neediest:
        if hospitals[patient] != NOBODY:
            continue
        colour, choices = ground.people.colour[patient], 0
        for hospital in range(len(beds.total)):
            if has_bed(beds, hospital, colour) and ground.admits[patient, hospital]:
                choices += 1
                if draw(rng, choices) == 0:
                    hospitals[patient] = hospital
        if choices:
            take_bed(beds, hospitals[patient], colour)
