"""Figures that are derived from what a loss model or a published list gives."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import goldenhour as gh
from goldenhour.io.estimates import drawn_again, whole_people
from goldenhour.io.read import read_event
from goldenhour.io.reading.bed_shares import BedShares, shares_behind
from tests.reading import HOSPITALS, read, refusal

CASES = Path(__file__).parents[2] / "samples/cases/tables"


def estimated():
    tables = {"hospitals": CASES / "hospitals.csv", "casualties": CASES / "sites-estimates.csv"}
    return gh.read_scenario(**tables, ambulances_per_hospital=1)


def colours(scenario):
    return Counter(person.triage for person in scenario.casualties)


def test_expected_counts_become_whole_people_and_the_totals_hold():
    scenario = estimated()
    assert colours(scenario) == {"red": 1, "yellow": 4}
    assert "1 red for 1.0, 4 yellow for 4.0" in scenario.notes[0]
    assert gh.read_scenario(scenario.to_dict()) == scenario


def test_each_count_is_rounded_up_or_down_and_the_total_to_the_nearest():
    rng = np.random.default_rng(1)
    for _ in range(50):
        expected = rng.exponential(0.7, 30).round(3)
        drawn = np.array([each["red"] for each in whole_people([{"red": n} for n in expected])])
        assert abs(drawn - expected).max() < 1 and abs(drawn.sum() - expected.sum()) <= 0.5001


def test_drawing_again_keeps_the_totals_and_each_site_gets_its_share():
    scenario, rng = estimated(), np.random.default_rng(0)
    draws = [drawn_again(scenario, rng) for _ in range(500)]
    assert all(colours(draw) == colours(scenario) for draw in draws)
    reds = np.mean([[site.counts["red"] for site in draw.sites] for draw in draws], axis=0)
    assert reds == pytest.approx([0.4, 0.3, 0.3], abs=0.06)


def test_a_document_may_have_estimates_but_a_report_counts_whole_people():
    site = {"id": "S", "lat": 41, "lon": 29, "counts": {"red": 1.6}}
    assert len(gh.read_scenario({"hospitals": HOSPITALS, "sites": [site]}).casualties) == 2
    assert "not a whole number" in refusal(read_event, site | {"type": "site"})
    negative = {"hospitals": HOSPITALS, "sites": [site | {"counts": {"red": -0.4}}]}
    assert "sites[0] (S), counts" in refusal(gh.read_scenario, negative)


@pytest.mark.parametrize("shares", ["free=10%, bays=0,02", {"free": 0.1, "bays": 0.02}])
def test_free_beds_and_bays_are_derived_from_total_beds(shares):
    more = [{"id": "H3", "beds": 200, "bays": 9}, {"id": "H4"}]
    hospitals = [*HOSPITALS, *(site | {"lat": 41, "lon": 29} for site in more)]
    scenario = read(hospitals=hospitals, bed_shares=shares)
    assert [(s.beds, s.bays) for s in scenario.hospitals] == [(120, 24), (1, 1), (20, 9), (20, 4)]
    bays, free, unknown = scenario.notes
    assert "2% of all beds" in bays and "10% of all beds" in free
    assert "median of 200" in unknown and "H4" in unknown
    assert shares_behind(gh.read_scenario(scenario.to_dict())) == BedShares(free=0.1, bays=0.02)


@pytest.mark.parametrize(
    ("shares", "header", "complaint"),
    [
        ("free=15", "beds", "is not a share"),
        ("0.2", "beds", "write it as free=15%,bays=3%"),
        ("free=0.2", "Free beds", "gives free beds, not totals"),
        ("free=0.2", "YATAK", "--column beds=HEADER"),
    ],
)
def test_shares_that_cannot_be_applied_are_refused(shares, header, complaint):
    hospitals = [{"id": "H", "lat": 41, "lon": 29, header: 50}]
    assert complaint in refusal(read, hospitals=hospitals, ambulances=[], bed_shares=shares)
