import math
import random
import sys
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

import goldenhour as gh
from benchmarks.roads.agreement import compare
from goldenhour.arrays import pack, unpack
from goldenhour.core.build import places_of
from goldenhour.model.scenario import TravelSettings
from goldenhour.travel import restore_travel, store_travel, travel_between, travel_notes
from goldenhour.travel.roads import RoadMap, road_map, searches, tabulate
from goldenhour.travel.roads.shrinking import arcs_from, shrink
from tests.extracts import (
    FAR_BRIDGE,
    KM_PER_DEGREE,
    NEAR_BRIDGE,
    at,
    grid,
    point,
    river_town,
    scenario_on,
    way,
)
from tests.support import reference_file


@pytest.fixture
def roads_of(tmp_path):
    def roads_of(ways, *changes, **settings):
        changes = [{"id": f"R{number}", **change} for number, change in enumerate(changes)]
        travel = scenario_on(tmp_path, ways)["travel"]
        return road_map(TravelSettings(**travel, changes=changes, **settings))

    return roads_of


def minutes(roads, origin, destination):
    return round(roads.minutes(point(*origin), [point(*destination)]).item(), 2)


def test_a_drive_follows_the_streets_and_pays_for_the_way_to_them(roads_of):
    roads = roads_of(river_town())
    assert minutes(roads, (0, 1), (1, 1.5)) == 3.5
    assert minutes(roads, (0, 1), (0, 1.25)) == minutes(roads, (0, 1.25), (0, 1)) == 0.25
    assert minutes(roads, (-0.1, 1), (0, 2)) == 1.6
    assert minutes(roads, (-0.1, 1), (-0.1, 1)) == 0
    assert minutes(roads, (0, 1), (-2.1, 1)) == math.inf
    assert minutes(roads_of(river_town(), speed_factor=0.5), (0, 1), (1, 1.5)) == 7


def test_a_one_way_street_sends_the_ambulance_round_the_block(roads_of):
    roads = roads_of([way((0, 0), (1, 0), (1, 1), (0, 1), (0, 0), junction="roundabout")])
    assert minutes(roads, (0.2, 0), (0.7, 0)) == 0.5
    assert minutes(roads, (0.7, 0), (0.2, 0)) == 3.5


def test_a_house_beside_a_motorway_is_served_from_its_street(roads_of):
    motorway = way((0, 0), (-0.05, 0.5), (-0.05, 3.5), (0, 4), highway="motorway")
    assert minutes(roads_of([*river_town(), motorway]), (-0.03, 1), (0, 0)) == 1.18


def test_a_scrap_strands_only_those_with_no_good_road_near(roads_of):
    scraps = [way((-0.1, 1), (-0.1, 1.2)), way((-1.5, 1), (-1.5, 1.2))]
    roads = roads_of([*river_town(), *scraps, way((0, 2), (-0.1, 2), oneway="yes")])
    assert minutes(roads, (0, 0), (-0.1, 1)) == 1.6
    assert minutes(roads, (-0.1, 2), (0, 0)) == 2.6
    assert minutes(roads, (0, 0), (-1.5, 1)) == math.inf


def test_whoever_is_far_up_a_one_way_dead_end_is_served_from_its_mouth(roads_of):
    roads = roads_of([*river_town(), way((0, 4), (-0.5, 4), oneway="yes")])
    assert minutes(roads, (0, 0), (-0.5, 4)) == minutes(roads, (-0.5, 4), (0, 0)) == 7


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([{"way": NEAR_BRIDGE, "factor": 3}], 5),
        ([{"way": NEAR_BRIDGE, "factor": 1}], 3),
        ([{"way": NEAR_BRIDGE, "closed": True}], 7),
        ([{"way": NEAR_BRIDGE, "closed": True}, {"way": FAR_BRIDGE, "closed": True}], math.inf),
        ([{**at(0.5, 0), "radius_km": 0.2, "factor": 3}], 3.8),
        ([{**at(0.5, 0), "radius_km": 0.005, "closed": True}], 7),
        ([{**at(0, 0.5), "radius_km": 0.2, "closed": True}], 7),
        ([{**at(0, 2), "radius_km": 0.2, "closed": True}], 3),
        ([{**at(0, 1), "radius_km": 0.2, "closed": True}], 3),
        ([{**at(1, 1), "radius_km": 0.2, "closed": True}], math.inf),
    ],
)
def test_slow_and_closed_ways_and_zones(roads_of, changes, expected):
    assert minutes(roads_of(river_town(), *changes), (0, 1), (1, 1)) == expected


def test_whoever_is_on_a_closed_way_is_reached_from_its_end_or_drives_off_it(roads_of):
    roads = roads_of(river_town(), {"way": NEAR_BRIDGE, "closed": True})
    assert minutes(roads, (0, 1), (0.1, 0)) == 1.6
    assert minutes(roads, (0.5, 0), (0, 1)) == 1.5
    assert minutes(roads, (0, 1), (0.5, 0)) == math.inf


def test_a_closure_leaves_nobody_trapped_in_a_one_way_street(roads_of):
    lanes = [way((0, 0), (-1, 0), oneway="yes"), way((-1, 0), (0, 4), oneway="yes")]
    roads = roads_of([*river_town(), *lanes], {"way": 6, "closed": True})
    assert minutes(roads, (-0.5, 0), (0, 1)) == 2


def test_the_line_of_a_drive_is_as_long_as_its_time(roads_of):
    rng = random.Random(1)
    roads = roads_of([(line, tags | {"maxspeed": "60"}) for line, tags in grid(8, rng)])
    spots = [point(rng.randrange(8) / 5, rng.uniform(0, 1.4)) for _ in range(12)]
    legs = [(one, other) for one in spots for other in spots[:4] if one != other]
    for (one, other), line in zip(legs, roads.lines(legs), strict=True):
        whole = roads.minutes(one, [other]).item()
        assert np.abs(np.diff(line, axis=0)).sum() * KM_PER_DEGREE == pytest.approx(whole, abs=1e-3)
        rest = roads.minutes(roads.part_way(one, other, 0.3), [other]).item()
        assert rest == pytest.approx(0.7 * whole, abs=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_shrinking_a_graph_keeps_the_times_among_what_is_wanted(seed):
    rng = np.random.default_rng(seed)
    tails = rng.integers(300, size=900)
    heads = (tails + rng.choice([-17, -1, 1, 17], 900)) % 300
    arcs, _ = arcs_from(300, tails * 300 + heads, rng.integers(4, size=900).astype(float))
    wanted = rng.choice(300, 30, replace=False)
    core, number = shrink(arcs, wanted, 1000)
    assert core.shape[0] < 100
    after = dijkstra(core, indices=number[wanted])[:, number[wanted]]
    assert np.array_equal(after, dijkstra(arcs, indices=wanted)[:, wanted])


@pytest.mark.parametrize("python", [sys.executable, "/no/such/python"])
def test_a_table_shared_among_processes_is_the_same_even_if_none_starts(python, monkeypatch):
    rng = np.random.default_rng(0)
    arcs, _ = arcs_from(50, rng.integers(50 * 50, size=120), rng.integers(9, size=120) * 1.0)
    doors = searches.Doors(np.arange(14).reshape(7, 2), rng.choice([0, 5, np.inf], (7, 2)))
    expected, searched_here = searches.table(arcs, doors, doors), Mock(wraps=searches.table)
    monkeypatch.setattr(searches, "_ARCS_WORTH_A_PROCESS", 1)
    monkeypatch.setattr(searches, "table", searched_here)
    monkeypatch.setattr(sys, "executable", python)
    assert np.array_equal(searches.shared_table(arcs, doors, doors, cores=2), expected)
    assert searched_here.call_count == (0 if Path(python).exists() else 2)


def test_the_network_that_a_job_of_version_1_stored_still_opens():
    stored = Path(__file__).parents[1] / "samples" / "version-1" / "river-town.network"
    roads = road_map(TravelSettings(metric="roads").with_network(stored.read_bytes()))
    assert (minutes(roads, (0, 1), (1, 1.5)), minutes(roads, (-0.1, 1), (0, 2))) == (3.5, 1.6)


@pytest.fixture
def crowded(tmp_path, monkeypatch):
    """A scenario with too many casualties for all their pairs to be searched."""
    monkeypatch.setattr(tabulate, "_JUNCTIONS_AFFORDED", 0)
    rng = random.Random(2)

    def scattered(prefix, count, **fields):
        spots = (at(rng.uniform(0, 3.8), rng.uniform(0, 3.8)) for _ in range(count))
        return [{"id": f"{prefix}{n}", **spot, **fields} for n, spot in enumerate(spots)]

    records = {
        "hospitals": scattered("H", 3),
        "ambulances": scattered("A", 2, seats=2),
        "casualties": scattered("C", 200, deadline=60),
    }
    return gh.read_scenario(scenario_on(tmp_path, grid(20, rng), **records))


def true_minutes(scenario):
    fresh = RoadMap(road_map(scenario.travel).graph.traffic)
    points = [place.point for place in places_of(scenario)]
    return np.array([fresh.minutes(origin, points) for origin in points])


def test_a_worker_has_exact_times_for_hospitals_starts_and_neighbours(crowded):
    # An earlier revision's tables are kept, and must not show through.
    earlier = crowded.model_copy(update={"casualties": crowded.casualties[:20:-1]})
    travel_between(earlier, places_of(earlier))
    stored = pack(store_travel(travel_between(crowded, places_of(crowded))))
    travel, everyone = restore_travel(unpack(stored)), np.arange(205)
    kept, true = travel.minutes(everyone[:, None], everyone), true_minutes(crowded)
    exact = np.isclose(kept, true, rtol=1e-12)
    assert exact[:3].all() and exact[:, :3].all() and exact[-2:].all()
    assert np.take_along_axis(exact, np.argsort(true, axis=1)[:, :8], axis=1).all()
    assert (kept[~exact] > true[~exact]).all() and np.isfinite(kept).all()
    assert not exact.all() and not travel.exact_between_casualties


def test_check_judges_a_far_leg_by_its_true_time(crowded):
    true, people = true_minutes(crowded), np.arange(3, 203)
    excess = travel_between(crowded, places_of(crowded)).minutes(people[:, None], people)
    first, second = np.unravel_index((excess - true[3:203, 3:203]).argmax(), excess.shape)
    names = [f"C{first}", f"C{second}"]

    def faults(haste):
        legs = [true[203, 3 + first], true[3 + first, 3 + second] - haste, true[3 + second, 0]]
        stops = [{"action": "pickup", "casualty": name} for name in names]
        stops += [{"action": "deliver", "hospital": "H0", "casualties": names}]
        timed = [
            stop | {"arrive": minute, "depart": minute}
            for stop, minute in zip(stops, np.cumsum(legs).tolist(), strict=True)
        ]
        plan = {"objective": "saved", "value": 2, "routes": [{"ambulance": "A0", "stops": timed}]}
        verdict = gh.check(crowded, gh.Plan.model_validate(plan | {"unserved": []}))
        return [violation.rule for violation in verdict.violations if violation.ambulance]

    assert (faults(0), faults(0.1)) == ([], ["arrives_too_soon"])


def test_places_that_the_roads_serve_badly_are_named(tmp_path):
    spots = {"near": at(0, 1), "far": at(-0.5, 3), "island": at(-1.5, 1), "away": at(9, 9)}
    people = [{"id": name, **spot, "deadline": 60} for name, spot in spots.items()]
    ways = [*river_town(), way((-1.5, 1), (-1.5, 1.2))]
    data = scenario_on(tmp_path, ways, hospitals=[{"id": "H", **at(0, 0)}], casualties=people)
    assert travel_notes(gh.read_scenario(data)) == [
        "Casualties over 2 km from every road of the extract, so out of use: away.",
        "Casualties far from a road (up to 500 m, covered at 10 km/h): far.",
        "Casualties on roads that are cut off from the rest: island.",
    ]


def test_a_zone_that_touches_no_road_is_named(tmp_path):
    data = scenario_on(tmp_path, river_town(), hospitals=[{"id": "H", **at(0, 1)}])
    data["travel"]["changes"] = [
        {"id": name, **centre, "radius_km": 0.2, "closed": True}
        for name, centre in {"bridge": at(0.5, 0), "river": at(0.5, 2)}.items()
    ]
    assert travel_notes(gh.read_scenario(data)) == [
        "Zones that touch no road; check their lat and lon: river."
    ]


@pytest.mark.parametrize("name", ["Helsinki.osm.pbf", "manhattan_roads_2019.osm.zip"])
def test_times_agree_with_networkx_on_real_extracts(name):
    agreement = compare(reference_file(f"data/{name}"), origins=10, destinations_each=100)
    assert agreement.pairs == 1000 and agreement.mean_seconds > 60
    assert agreement.largest_difference < 0.1
