"""Families with one seat to an ambulance, and the objective `saved`."""

import math

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from goldenhour.arrays import Floats, Ints
from goldenhour.studies.generate.parts import (
    Draft,
    Row,
    Size,
    placed,
    rows,
    share_out,
    spread_evenly,
    stationed,
    usual_deadlines,
)
from goldenhour.travel.straight import EARTH_RADIUS_KM

ON_SCENE_MINUTES = 3
HANDOVER_MINUTES = 2

# A city of 115 hospitals, in kilometres. Others keep its density.
CITY_HOSPITALS = 115
CITY_SPREAD = np.array([9.5, 6.2])
CITY_EDGE = np.array([20.0, 13.0])
BUILT_UP_EDGE = np.array([15.0, 10.0])
DISTRICT_SPREAD = 2.4
DISTRICTS = 5
SHARE_IN_DISTRICTS = 0.75

# A coastal city of 218 hospitals: each town's centre, its spread, and its share of the people.
COAST_HOSPITALS = 218
COAST_TOWNS = np.array(
    [
        # east, north, spread east, spread north, share
        [-6.0, 1.0, 5.5, 2.8, 0.42],
        [-22.0, 0.0, 5.0, 2.5, 0.11],
        [8.0, -1.0, 4.5, 3.2, 0.26],
        [23.0, -11.0, 5.0, 3.5, 0.13],
        [-5.0, 7.0, 28.0, 7.0, 0.08],
    ]
)
WORST_SHAKING = np.array([-11.0, -2.0])
# In open sea, so that nobody takes the city for a real one.
COAST_LON_LAT = np.array([18.5, 35.5])


def region(rng: Generator, size: Size) -> Draft:
    half_side = np.interp(size.casualties, [100, 400], [7, 10])
    people = rng.uniform(-half_side, half_side, (size.casualties, 2))
    return {
        "travel": {"metric": "manhattan", "speed_kmh": 60},
        "hospitals": placed("H", np.zeros((1, 2))),
        "ambulances": _even_fleet(size),
        "casualties": placed("C", people, deadline=usual_deadlines(rng, size.casualties)),
    }


def city_even(rng: Generator, size: Size) -> Draft:
    sites = _city_sites(rng, size)
    people = _fill_cells(rng, sites, spread_evenly(size.casualties, size.hospitals))
    return {
        "travel": {"metric": "manhattan", "speed_kmh": 60},
        "hospitals": placed("H", sites),
        "ambulances": _even_fleet(size),
        "casualties": placed("C", people, deadline=usual_deadlines(rng, size.casualties)),
    }


def city_quake(rng: Generator, size: Size) -> Draft:
    sites = _city_sites(rng, size)
    scale = math.sqrt(size.hospitals / CITY_HOSPITALS)
    centres = rng.uniform(-BUILT_UP_EDGE, BUILT_UP_EDGE, (DISTRICTS, 2))
    people = rng.uniform(-BUILT_UP_EDGE, BUILT_UP_EDGE, (size.casualties, 2))
    in_district = rng.permutation(size.casualties)[: round(SHARE_IN_DISTRICTS * size.casualties)]
    people[in_district] = rng.normal(rng.choice(centres, len(in_district)), DISTRICT_SPREAD)
    beds = share_out(size.casualties, rng.lognormal(0, 0.75, size.hospitals))
    deadlines = usual_deadlines(rng, size.casualties)
    return {
        "travel": {"metric": "manhattan", "speed_kmh": 30},
        "hospitals": placed("H", sites, beds=beds, handover=HANDOVER_MINUTES),
        "ambulances": _even_fleet(size),
        "casualties": placed("C", people * scale, on_scene=ON_SCENE_MINUTES, deadline=deadlines),
    }


def istanbul(rng: Generator, size: Size) -> Draft:
    """Hospitals follow the people, but the damage is mostly on one side of the city."""
    scale = math.sqrt(size.hospitals / COAST_HOSPITALS)
    sites = _coast_sites(rng, size.hospitals)
    neighbourhoods = _coast_sites(rng, 4 * size.hospitals + 20)
    shaking = 0.05 + np.exp(-np.square(np.hypot(*(neighbourhoods - WORST_SHAKING).T) / 9))
    damage = shaking * rng.lognormal(0, 1, len(neighbourhoods))
    homes = rng.choice(neighbourhoods, size.casualties, p=damage / damage.sum())
    people = rng.normal(homes * scale, 0.3)
    beds = share_out(round(1.13 * size.casualties), rng.lognormal(0, 0.95, size.hospitals))
    deadlines = usual_deadlines(rng, size.casualties)
    return {
        "travel": {"metric": "haversine", "speed_kmh": 30, "detour": 1.3},
        "hospitals": _in_degrees("H", sites * scale, beds=beds, handover=HANDOVER_MINUTES),
        "ambulances": _even_fleet(size),
        "casualties": _in_degrees("C", people, on_scene=ON_SCENE_MINUTES, deadline=deadlines),
    }


def _even_fleet(size: Size) -> list[Row]:
    return stationed(spread_evenly(size.ambulances, size.hospitals))


def _city_sites(rng: Generator, size: Size) -> Floats:
    """Return hospital sites that thin out from the centre."""
    sites = rng.normal(0, CITY_SPREAD, (size.hospitals, 2))
    while (outside := np.abs(sites) > CITY_EDGE).any():
        sites[outside] = rng.normal(0, CITY_SPREAD, sites.shape)[outside]
    return sites * math.sqrt(size.hospitals / CITY_HOSPITALS)


def _fill_cells(rng: Generator, sites: Floats, cells: Ints) -> Floats:
    """Return a random point in each of these Voronoi cells of the sites."""
    tree = KDTree(sites)
    low, high = sites.min(axis=0) - 1, sites.max(axis=0) + 1
    # Drawing from a box around each site, not the whole city, finds even the smallest cell soon.
    probes = rng.uniform(low, high, (200 * len(sites), 2))
    distance, owner = tree.query(probes, p=1)
    reach = np.full(len(sites), 0.1)
    np.maximum.at(reach, owner, 1.1 * distance)
    points = np.empty((len(cells), 2))
    waiting = np.arange(len(cells))
    while len(waiting):
        centre, half_side = sites[cells[waiting]], reach[cells[waiting], None]
        points[waiting] = rng.uniform(
            np.maximum(centre - half_side, low), np.minimum(centre + half_side, high)
        )
        waiting = waiting[tree.query(points[waiting], p=1)[1] != cells[waiting]]
    return points


def _coast_sites(rng: Generator, count: int) -> Floats:
    towns = rng.choice(COAST_TOWNS, count, p=COAST_TOWNS[:, 4])
    return rng.normal(towns[:, :2], towns[:, 2:4])


def _in_degrees(prefix: str, points: Floats, **columns: object) -> list[Row]:
    km_per_degree = math.radians(EARTH_RADIUS_KM) * np.cos(np.radians([COAST_LON_LAT[1], 0]))
    lon, lat = (COAST_LON_LAT + points / km_per_degree).round(5).T
    return rows(prefix, len(points), lat=lat, lon=lon, **columns)
