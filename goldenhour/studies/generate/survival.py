"""Families with the objective `survivors`."""

import math

import numpy as np
from numpy.random import Generator

from goldenhour.studies.generate import cities
from goldenhour.studies.generate.parts import Draft, Row, Size, placed, share_out, stationed

SHARE_OF_REDS = 0.3
FEWEST_BAYS = 2
BAYS_PER_FREE_BED = 0.1
# A fiftieth of all beds, of which three in ten are free.
COAST_BAYS_PER_FREE_BED = 0.02 / 0.3

COLLECTION_POINTS = 3
CRASH_MINUTES = 5
"""On scene, and for a handover."""
CRASH_BEDS_PER_BAY = 8


def uncertain(rng: Generator, size: Size) -> Draft:
    return cities.city_quake(rng, size) | {"objective": "survivors"}


def crowded(rng: Generator, size: Size) -> Draft:
    return _with_colours_and_bays(rng, cities.city_quake(rng, size), BAYS_PER_FREE_BED)


def istanbul_uncertain(rng: Generator, size: Size) -> Draft:
    return cities.istanbul(rng, size) | {"objective": "survivors"}


def istanbul_crowded(rng: Generator, size: Size) -> Draft:
    return _with_colours_and_bays(rng, cities.istanbul(rng, size), COAST_BAYS_PER_FREE_BED)


def crash(rng: Generator, size: Size) -> Draft:
    """People are counted at collection points, and the nearest hospital is a small one."""
    counted = share_out(size.casualties, rng.uniform(0.7, 1.3, COLLECTION_POINTS))
    reds = rng.binomial(counted, SHARE_OF_REDS)
    counts = [{"red": int(r), "yellow": int(n - r)} for n, r in zip(counted, reds, strict=True)]
    points = rng.uniform(-0.7, 0.7, (COLLECTION_POINTS, 2))
    km = np.append(1.5, rng.uniform(3, 13, size.hospitals - 1))
    bearing = rng.uniform(0, 2 * math.pi, size.hospitals)
    hospitals = np.column_stack([km * np.cos(bearing), km * np.sin(bearing)])
    bays = np.append(4, rng.integers(4, 10, size.hospitals - 1, endpoint=True))
    return {
        "objective": "survivors",
        "travel": {"metric": "euclidean", "speed_kmh": 40, "detour": 1.3},
        "hospitals": placed(
            "H", hospitals, beds=CRASH_BEDS_PER_BAY * bays, bays=bays, handover=CRASH_MINUTES
        ),
        "ambulances": stationed(np.arange(size.ambulances) % size.hospitals),
        "sites": placed("S", points, on_scene=CRASH_MINUTES, counts=counts),
    }


def _with_colours_and_bays(rng: Generator, city: Draft, bays_per_bed: float) -> Draft:
    """Give the casualties colours in place of deadlines, and the hospitals bays."""

    def coloured(person: Row) -> Row:
        colour = "red" if rng.random() < SHARE_OF_REDS else "yellow"
        return {name: cell for name, cell in person.items() if name != "deadline"} | {
            "triage": colour
        }

    return city | {
        "objective": "survivors",
        "hospitals": [
            site | {"bays": max(FEWEST_BAYS, round(bays_per_bed * site["beds"]))}
            for site in city["hospitals"]
        ],
        "casualties": list(map(coloured, city["casualties"])),
    }
