"""The walk from a place to its street crosses no water, and a jump to another street is told."""

import math
from pathlib import Path

import numpy as np
import pytest
import shapely

import goldenhour as gh
from goldenhour.travel import travel_notes
from goldenhour.travel.roads import road_map
from goldenhour.travel.roads.water import Water
from tests.extracts import at, point, scenario_on, way

CASES = Path(__file__).parents[1] / "samples/cases/tables"
BANKS = [way((0, 0), (0, 4), (0, 30)), way((0, 4), (0.3, 4), bridge="yes"), way((0.3, 4), (0.3, 0))]
RIVER = ((0.05, -3), (0.05, 1), (0.05, 9))


def planned(name):
    return gh.solve(CASES / f"{name}.json", executor="local", iterations=20)


def served(folder, ways, east, north):
    """Return the minutes from the origin to a casualty, and the notes."""
    people = [{"id": "P", **at(east, north), "deadline": 60}]
    data = scenario_on(folder, ways, hospitals=[{"id": "H", **at(0, 0)}], casualties=people)
    scenario = gh.read_scenario(data)
    minutes = road_map(scenario.travel).minutes(point(0, 0), [point(east, north)]).item()
    return round(minutes, 1), " ".join(travel_notes(scenario))


def test_nobody_is_fetched_across_a_river_whose_bridge_has_fallen():
    plan = planned("fallen-bridge")
    assert [(each.casualty, each.reason) for each in plan.unserved] == [("P1", "no road")]
    assert any("cut off" in note and "P1" in note for note in plan.notes)


def test_the_far_bank_is_reached_by_the_bridge():
    plan = planned("far-bank")
    assert plan.routes[0].stops[0].arrive == pytest.approx(19, abs=0.5)
    assert any("own bank: P1" in note for note in plan.notes)


@pytest.mark.parametrize(
    ("line", "tags", "minutes"),
    [
        (RIVER, {"waterway": "canal"}, 8.5),
        (RIVER, {"waterway": "river", "tunnel": "culvert"}, 1.6),
        (RIVER, {"waterway": "ditch"}, 1.6),
        # On a pier, one shore lies between the casualty and the street.
        (RIVER, {"natural": "coastline"}, 1.6),
        (((0.02, 0), (0.02, 3), (0.08, 3), (0.08, 0), (0.02, 0)), {"natural": "water"}, 8.5),
        (
            ((0.02, 0.9), (0.02, 1.1), (0.08, 1.1), (0.08, 0.9), (0.02, 0.9)),
            {"natural": "water"},
            1.6,
        ),
    ],
)
def test_only_open_water_that_is_too_long_to_walk_round_is_in_the_way(
    tmp_path, line, tags, minutes
):
    assert served(tmp_path, [*BANKS, (line, tags)], 0.1, 1)[0] == minutes


def test_a_bank_with_no_road_is_out_of_reach_but_a_bridge_is_not(tmp_path):
    minutes, notes = served(tmp_path, [*BANKS[:2], (RIVER, {"waterway": "river"})], 0.1, 1)
    assert (minutes, "water between them and every road" in notes) == (math.inf, True)
    slanted = (((-0.95, 3), (1.05, 5)), {"waterway": "river"})
    assert served(tmp_path, [*BANKS, slanted], 0.055, 4.01) == (4.1, "")


def test_a_jump_from_a_street_that_is_cut_off_is_told(tmp_path):
    minutes, notes = served(tmp_path, [BANKS[0], way((0.2, 1), (0.2, 1.5))], 0.2, 1)
    assert minutes == 2.2 and "on foot from another" in notes and "200 m): P" in notes


def test_crossings_agree_with_shapely():
    rng = np.random.default_rng(0)
    lines, walks = rng.random((12, 2, 2)) * 3, rng.random((300, 2, 2)) * 3
    crossed = Water(lines, np.zeros(12, bool)).lies_between(walks[:, 0], walks[:, 1])
    expected = shapely.intersects(shapely.linestrings(walks), shapely.multilinestrings(lines))
    assert crossed.tolist() == expected.tolist() and 0 < crossed.sum() < 300
