import numpy as np

from goldenhour.core import neighbourhoods
from goldenhour.core.soonest import Openings, served_first
from goldenhour.planning.regions import find_regions
from tests.support import problem_of, realistic_scenario


def test_leaving_out_the_far_changes_nobodys_soonest_times(monkeypatch):
    monkeypatch.setattr(neighbourhoods, "_SIZE", 2)
    for seed in range(30):
        problem = problem_of(realistic_scenario(seed, casualties=60, ambulances=12, hospitals=10))
        rng, everyone = np.random.default_rng(seed), np.arange(60)
        wards = Openings.at_first(problem).wards & (rng.random((10, 1)) < 0.7)
        for beds in (None, Openings(wards, rng.integers(-1, 10, 60))):
            found = []
            for fewest in (0, 10**9):
                monkeypatch.setattr(neighbourhoods, "_FEWEST_CELLS", fewest)
                found.append(served_first(problem, everyone, beds))
            assert np.array_equal(*found), seed


def test_leaving_out_the_far_changes_nobodys_region(monkeypatch):
    monkeypatch.setattr(neighbourhoods, "_SIZE", 2)
    for seed in range(30):
        problem = problem_of(realistic_scenario(seed, casualties=60, ambulances=12, hospitals=10))
        found = []
        for fewest in (0, 10**9):
            monkeypatch.setattr(neighbourhoods, "_FEWEST_CELLS", fewest)
            found.append(find_regions(problem).of_casualty)
        assert np.array_equal(*found), seed
