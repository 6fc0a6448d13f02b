import secrets
from concurrent.futures import ThreadPoolExecutor

import pytest

from goldenhour.core import OBJECTIVES, Bound, Routes, Score, Subproblem
from goldenhour.farm.connection import connect
from goldenhour.farm.race_store import RaceStore
from tests.support import problem_of, random_scenario


@pytest.fixture
def race_store(farm_url):
    with connect(farm_url) as redis:
        opened = RaceStore(redis, f"test:{secrets.token_hex(4)}")
        opened.open(
            "problem", Subproblem.whole(problem_of(random_scenario(0))), Routes.empty(2), None
        )
        yield opened


def offer(race_store, saved, driving=0):
    score = Score(OBJECTIVES["saved"], saved, saved, driving=driving)
    return race_store.offer_routes(Routes.from_lists([[saved], []]), score, f"{saved}/{driving}")


def test_the_best_of_many_racers_at_once_is_kept(race_store):
    with ThreadPoolExecutor(8) as racers:
        list(racers.map(lambda n: offer(race_store, n * 7 % 20, n), range(200)))
    standing = race_store.standing()
    assert (standing.winner, standing.routes.to_lists()) == ("19/17", [[19], []])


def test_a_race_closes_when_its_incumbent_meets_its_tightest_bound(race_store):
    assert race_store.offer_bound(Bound(5), OBJECTIVES["saved"])
    assert race_store.offer_bound(Bound(9), OBJECTIVES["saved"])
    assert offer(race_store, 4)
    assert race_store.enter("early")
    assert not offer(race_store, 5)
    assert not race_store.is_open()
    assert race_store.enter("late") is None
