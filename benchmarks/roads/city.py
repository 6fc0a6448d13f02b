"""An incident on a real extract: how soon plans come, and what straight lines get wrong."""

import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

import goldenhour as gh
from benchmarks.common.runs import run_job
from goldenhour.core import build_problem, replay, visits_of
from goldenhour.core.build import places_of
from goldenhour.core.plan_writer import read_routes
from goldenhour.core.timeline import legs_of
from goldenhour.model.scenario import TravelSettings
from goldenhour.travel import with_exact_legs
from goldenhour.travel.roads import points_of, road_map, streets_of

_AMBULANCES_PER_HOSPITAL = 5
_WITHIN_KM = 2
_SCATTER_KM = 0.02
_DEADLINES = (20, 90)
_CLOSURE_KM = 0.4


def incident(extract: Path, hospitals: Path, casualties: int) -> gh.Scenario:
    """Return casualties scattered along the streets near a table's hospitals."""
    tables = {"hospitals": hospitals, "casualties": []}
    sites = gh.read_scenario(**tables, ambulances_per_hospital=_AMBULANCES_PER_HOSPITAL)
    travel = TravelSettings(metric="roads", osm=str(extract.resolve()))
    streets, rng = streets_of(travel), np.random.default_rng(0)
    centres = streets.plane.project(np.array(points_of(sites.hospitals)))
    near = KDTree(centres).query(streets.start)[0] < _WITHIN_KM
    weight = streets.km * (near & ~streets.network.aloof[streets.edge])
    chosen = rng.choice(len(weight), casualties, p=weight / weight.sum())
    points = streets.start[chosen] + rng.normal(0, _SCATTER_KM, (casualties, 2))
    people = tuple(
        gh.Casualty(id=f"C{n}", lon=lon, lat=lat, on_scene=3, deadline=rng.uniform(*_DEADLINES))
        for n, (lon, lat) in enumerate(streets.plane.unproject(points).tolist())
    )
    return sites.model_copy(update={"travel": travel, "casualties": people})


def response_times(scenario: gh.Scenario, repeats: int) -> list[float]:
    """Return the median seconds to a first plan, cold and cached, and to one after a closure."""
    rounds = []
    for _ in range(repeats):
        # Each visit has a new client and a new farm, so that only the cache folder remembers.
        with _empty_cache(), get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            cold, _ = pool.apply(_visit, [scenario])
            rounds.append([cold, *pool.apply(_visit, [scenario])])
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


@contextmanager
def _empty_cache() -> Iterator[None]:
    before = dict(os.environ)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        try:
            yield
        finally:
            os.environ.clear()
            os.environ.update(before)


def _visit(scenario: gh.Scenario) -> tuple[float, float]:
    lon, lat = np.median(points_of(scenario.casualties), axis=0).tolist()
    zone = {"lat": lat, "lon": lon, "radius_km": _CLOSURE_KM, "closed": True}
    with gh.Client() as client:
        client.submit(gh.read_scenario(_WARM_UP), seconds=1).result()
        began = time.monotonic()
        job = client.submit(scenario, seconds=2)
        next(status for status in job.progress() if status.plans)
        first_plan = time.monotonic() - began
        job.result()
        began = time.monotonic()
        job.send({"type": "road", "id": "closure", "at": 10, **zone})
        next(status for status in job.progress() if status.events)
        return first_plan, time.monotonic() - began


_WARM_UP = {
    "hospitals": [{"id": "H", "x": 0, "y": 0}],
    "ambulances": [{"id": "A", "base": "H"}],
    "casualties": [{"id": "C", "x": 1, "y": 1, "deadline": 9}],
}


def promises(scenario: gh.Scenario, seconds: float) -> list[list[Any]]:
    """Return, for each way to plan, how many it promises to save and how many of them are late."""
    fitted = round(_fitted_speed(scenario), 1)
    settings = {
        "Straight lines at the default 60 km/h": TravelSettings(),
        f"Straight lines at {fitted} km/h, fitted to the roads": TravelSettings(speed_kmh=fitted),
        "Roads": scenario.travel,
    }
    problem, rows = build_problem(scenario), []
    with gh.Client() as client:
        for name, travel in settings.items():
            believed = scenario.model_copy(update={"travel": travel})
            plan = run_job(client, believed, seconds=seconds, late=False).plan
            routes = read_routes(scenario, plan)
            visits = visits_of(problem, routes)
            done = replay(problem, routes).depart[visits.last_stop]
            late = int((done > problem.casualties.deadline[visits.casualty]).sum())
            rows.append([name, len(done), late, len(done) - late])
    return rows


def _fitted_speed(scenario: gh.Scenario) -> float:
    """Return the speed at which straight lines to the nearest hospital take the true mean time."""
    roads, sites = road_map(scenario.travel), points_of(scenario.hospitals)
    people = points_of(scenario.casualties)
    roads.tables(sites, sites + people, sites)
    km, nearest = KDTree(roads.streets.plane.project(np.array(sites))).query(
        roads.streets.plane.project(np.array(people))
    )
    pairs = zip(people, np.ravel(nearest), strict=True)
    minutes = np.array([roads.minutes(person, [sites[site]]).item() for person, site in pairs])
    reached = np.isfinite(minutes)
    return float(60 * np.ravel(km)[reached].sum() / minutes[reached].sum())


def excess_of_far_legs(scenario: gh.Scenario, seconds: float) -> tuple[int, int, float]:
    """With two seats: legs between casualties, those timed by a limit, and its share of driving."""
    fleet = tuple(unit.model_copy(update={"seats": 2}) for unit in scenario.ambulances)
    scenario = scenario.model_copy(update={"ambulances": fleet})
    with gh.Client() as client:
        plan = run_job(client, scenario, seconds=seconds).plan
    problem = build_problem(scenario)
    legs = legs_of(problem, read_routes(scenario, plan))
    planned = problem.travel.minutes(*legs)
    true = with_exact_legs(scenario, places_of(scenario), problem.travel, legs).minutes(*legs)
    between = np.min(legs, axis=0) >= problem.hospital_count
    return int(between.sum()), int((planned > true).sum()), float(planned.sum() / true.sum() - 1)
