import json
from collections import Counter

import numpy as np
import pytest
from scipy.spatial import KDTree

from goldenhour.cli.commands.generate import FAMILY_HELP
from goldenhour.core import build_problem
from goldenhour.errors import InputError
from goldenhour.model.scenario import Scenario
from goldenhour.studies.generate import FAMILIES, generate, side_by_side
from goldenhour.travel.straight import flatten
from tests.support import random_scenario, reference_file

every_family = pytest.mark.parametrize("family", FAMILIES)


def counts(scenario):
    return len(scenario.casualties), len(scenario.hospitals), len(scenario.ambulances)


def nearest_hospitals(scenario, norm=2):
    points = np.array([record.point for record in (*scenario.hospitals, *scenario.casualties)])
    points = flatten(points) if scenario.geographic else points
    sites, people = np.split(points, [len(scenario.hospitals)])
    return KDTree(sites).query(people, p=norm)


@every_family
def test_the_seed_decides_the_scenario(family):
    first, again, other = (generate(family, seed, casualties=30) for seed in (1, 1, 2))
    assert first == again
    assert first.casualties != other.casualties


@every_family
@pytest.mark.parametrize("casualties", [0, 1, 57])
def test_any_size_gives_a_valid_scenario(family, casualties):
    hospitals = min(3, FAMILIES[family].most_hospitals)
    scenario = generate(family, casualties=casualties, hospitals=hospitals, ambulances=4)
    assert counts(scenario) == (casualties, hospitals, 4)
    assert Scenario.model_validate(json.loads(json.dumps(scenario.to_dict()))) == scenario
    assert build_problem(scenario).casualty_count == casualties


def test_the_help_names_every_family():
    assert [line.split()[0] for line in FAMILY_HELP.splitlines()[1:]] == list(FAMILIES)


@pytest.mark.parametrize(
    "name",
    [
        *("region-400", "city-quake-1000", "istanbul-8069", "seats-512", "evacuate-200"),
        *("triage-100", "uncertain-1000", "crowded-1000", "istanbul-crowded-8069", "crash-150"),
    ],
)
def test_families_resemble_the_reference_scenarios(name):
    reference = Scenario.model_validate_json(reference_file(f"scenarios/{name}.json").read_bytes())
    family, casualties = name.rsplit("-", 1)
    scenario = generate(family, casualties=int(casualties))
    assert counts(scenario) == counts(reference)
    for field in ("objective", "travel", "triage"):
        assert getattr(scenario, field) == getattr(reference, field)
    ours, theirs = (nearest_hospitals(one)[0].mean() for one in (scenario, reference))
    assert 0.5 < ours / theirs < 2


def test_an_even_city_has_as_many_casualties_in_every_cell():
    scenario = generate("city-even", casualties=2000)
    per_cell = Counter(nearest_hospitals(scenario, norm=1)[1]).values()
    # Rounding to ten metres moves a few across a border.
    assert len(per_cell) == 20
    assert 90 <= min(per_cell) <= max(per_cell) <= 110


def test_a_quake_has_a_bed_for_everyone_but_not_where_they_are():
    scenario = generate("city-quake", casualties=3000)
    beds = np.array([hospital.beds for hospital in scenario.hospitals])
    demand = np.bincount(nearest_hospitals(scenario)[1], minlength=len(beds))
    assert beds.sum() == 3000
    assert np.minimum(beds, demand).sum() < 2400


@pytest.mark.parametrize("family", ["city-quake", "istanbul", "crash"])
def test_copies_stand_apart_with_their_own_ids(family):
    one = generate(family, casualties=200)
    five = side_by_side(one, 5)
    assert counts(five) == tuple(5 * count for count in counts(one))
    assert len({casualty.id for casualty in five.casualties}) == 1000
    assert {unit.base for unit in five.ambulances} == {site.id for site in five.hospitals}
    last = np.array([casualty.point for casualty in five.casualties[-200:]])
    shift = last - [casualty.point for casualty in one.casualties]
    assert np.ptp(shift, axis=0).max() < 1e-4
    assert (shift[0] > np.ptp(last, axis=0)).any()


def test_a_crowded_city_is_the_quake_with_colours_and_bays():
    quake, crowded = generate("city-quake", 3), generate("crowded", 3)
    assert [c.point for c in crowded.casualties] == [c.point for c in quake.casualties]
    assert {c.deadline for c in crowded.casualties} == {None}
    assert 250 < Counter(c.triage for c in crowded.casualties)["red"] < 350
    assert all(h.bays == max(2, round(0.1 * h.beds)) for h in crowded.hospitals)


def test_a_matrix_cannot_be_copied():
    with pytest.raises(InputError, match="matrix"):
        side_by_side(Scenario.model_validate(random_scenario(0, matrix=True)), 2)


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("town", {}, "choose from region"),
        ("region", {"hospitals": 2}, "exactly 1"),
        ("seats", {"casualties": -1}, "casualties is -1"),
        ("seats", {"seed": -1}, "seed is -1"),
        ("seats", {"copies": 0}, "copies is 0"),
        ("city-even", {"copies": 50}, "the limit is 500,000"),
    ],
)
def test_bad_requests_are_refused(family, options, message):
    with pytest.raises(InputError, match=message):
        generate(family, **options)
