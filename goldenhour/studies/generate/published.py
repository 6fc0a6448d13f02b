"""Families that follow the recipes of published studies."""

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from goldenhour.arrays import Floats, Ints
from goldenhour.studies.generate.parts import Draft, Size, placed, share_out, stationed

DISC_RADIUS_KM = 20
ORIENTEERING_SIDE_KM = 30
ORIENTEERING_KMH = 0.1
"""So slow that rounding to seconds changes nothing."""
TRIAGE_FIELD_KM = np.array([100, 200])
TRIAGE_RULES = {
    "red": {"weight": 0.6, "reach_soft": 90, "reach_hard": 300, "late_cost": 1},
    "yellow": {"weight": 0.3, "reach_soft": 180, "reach_hard": 600, "late_cost": 0.5},
    "green": {"weight": 0.1},
}
TRIAGE_CARE = {
    "red": {"on_scene": 30, "handover": 10},
    "yellow": {"on_scene": 10, "handover": 5},
    "green": {"on_scene": 10},
}


def seats(rng: Generator, size: Size) -> Draft:
    """Amadini, Sefrioui, Mauro and Gabbrielli (2013)."""

    def draw(low: int, high: int, count: int) -> Ints:
        return rng.integers(low, high, count, endpoint=True)

    people, sites, units = (_on_grid(rng, count) for count in size)
    return {
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "hospitals": placed("H", sites, beds=draw(300, 1000, len(sites))),
        "ambulances": placed("A", units, seats=draw(1, 4, len(units))),
        "casualties": placed(
            "C", people, on_scene=draw(5, 30, len(people)), deadline=draw(100, 1000, len(people))
        ),
    }


def nyu(rng: Generator, size: Size) -> Draft:
    """The ambulance game of Dennis Shasha's course, in which players also site the hospitals."""
    people = _on_grid(rng, size.casualties)
    deadlines = rng.integers(70, 170, size.casualties)
    bases = np.repeat(
        np.arange(size.hospitals), share_out(size.ambulances, rng.uniform(5, 11, size.hospitals))
    )
    return {
        "travel": {"metric": "manhattan", "speed_kmh": 60},
        "hospitals": placed("H", _medians(people, _on_grid(rng, size.hospitals)), handover=1),
        "ambulances": stationed(bases, seats=4),
        "casualties": placed("C", people, on_scene=1, deadline=deadlines),
    }


def evacuate(rng: Generator, size: Size) -> Draft:
    """Khorbatly, Dkhil, Alabboud and Yassine."""
    people, sites, units = (_in_disc(rng, count) for count in size)
    beds = share_out(_with_a_tenth_more(size.casualties), rng.uniform(0.2, 1.8, size.hospitals))
    return {
        "objective": "makespan",
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "hospitals": placed("H", sites, beds=beds),
        "ambulances": placed("A", units),
        "casualties": placed("C", people),
    }


def triage(rng: Generator, size: Size) -> Draft:
    """A quarter red, a third yellow, the rest green. One ambulance in three cannot take a red."""
    people = rng.uniform(0, TRIAGE_FIELD_KM, (size.casualties, 2))
    sites = rng.uniform(0, TRIAGE_FIELD_KM, (size.hospitals, 2))
    red, yellow = size.casualties // 4, size.casualties // 3
    colours = np.repeat(list(TRIAGE_CARE), [red, yellow, size.casualties - red - yellow])
    beds = share_out(round(1.3 * (red + yellow)), rng.uniform(0.6, 1.4, size.hospitals))
    levels = np.resize(["bls", "bls", "transport"], size.ambulances)
    casualties = placed("C", people, triage=colours)
    return {
        "objective": "triage",
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "triage": TRIAGE_RULES,
        "hospitals": placed("H", sites, beds=beds),
        "ambulances": stationed(rng.integers(size.hospitals, size=size.ambulances), level=levels),
        "casualties": [person | TRIAGE_CARE[person["triage"]] for person in casualties],
    }


def orienteering(rng: Generator, size: Size) -> Draft:
    """Team orienteering, as in Chao, Golden and Wasil (1996): each vehicle makes one long trip."""
    people = rng.uniform(0, ORIENTEERING_SIDE_KM, (size.casualties, 2))
    start, end = rng.uniform(0, ORIENTEERING_SIDE_KM, (2, 1, 2))
    # A good tour of n random points is about 0.75 √n sides long. The fleet can drive half of that.
    tour_km = 0.75 * ORIENTEERING_SIDE_KM * np.sqrt(size.casualties)
    trip_km = np.linalg.norm(end - start) + tour_km / 2 / max(1, size.ambulances)
    return {
        "travel": {"metric": "euclidean", "speed_kmh": ORIENTEERING_KMH},
        "hospitals": placed("H", end),
        "ambulances": placed(
            "A", start.repeat(size.ambulances, axis=0), seats=np.clip(size.casualties, 1, 1000)
        ),
        "casualties": placed(
            "C",
            people,
            weight=rng.integers(1, 30, size.casualties),
            deadline=round(60 * trip_km / ORIENTEERING_KMH),
        ),
    }


def _with_a_tenth_more(count: int) -> int:
    return count + (count + 9) // 10


def _on_grid(rng: Generator, count: int) -> Ints:
    return rng.integers(0, 100, (count, 2), endpoint=True)


def _in_disc(rng: Generator, count: int) -> Floats:
    radius = DISC_RADIUS_KM * np.sqrt(rng.random(count))
    angle = rng.uniform(0, 2 * np.pi, count)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def _medians(people: Ints, sites: Ints) -> Ints:
    """Move each site to the middle of those nearest to it (k-medians), as a player would."""
    for _ in range(20):
        nearest = KDTree(sites).query(people, p=1)[1]
        for site in np.unique(nearest):
            sites[site] = np.median(people[nearest == site], axis=0)
    return sites
