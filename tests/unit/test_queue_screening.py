"""The search's shortcut through the queues, and what passes from one search to the next."""

import numpy as np
import pytest

from goldenhour.core import Routes, Subproblem, build_problem, score, service_of
from goldenhour.core.admissions import beds_taken
from goldenhour.planning.cut import Cutter
from goldenhour.planning.experience import COLDEST, Experience
from goldenhour.planning.race import Race
from goldenhour.solvers import load
from goldenhour.solvers.control import Checkpoint, Control
from goldenhour.solvers.lns.prepare import prepare
from goldenhour.solvers.lns.ruin_recreate import anneal
from goldenhour.solvers.lns.solution import current_routes
from goldenhour.solvers.lns.state import WAITING, WEIGHT
from goldenhour.solvers.lns.tuning import tuning_for
from goldenhour.studies.generate import generate


@pytest.fixture(scope="module")
def town():
    problem = build_problem(generate("crowded", casualties=300, hospitals=12))
    *_, routes = load("insertion")(problem, Routes.empty(problem.ambulance_count), Control())
    return problem, routes


def annealed(problem, routes, lookahead):
    state = prepare(problem, routes, 0, tuning_for(problem)._replace(lookahead=lookahead))
    anneal(state, 3000, 0.01 * state.costs["scale"], 0.1)
    return state


def test_the_queues_are_still_exact_after_steps_that_were_kept_and_undone(town):
    state = annealed(*town, lookahead=2)
    found, rank = score(town[0], current_routes(state)), state.standing["rank"]
    assert found.value > score(*town).value
    assert (rank[WEIGHT] / 1e6, -rank[WAITING]) == pytest.approx((found.value, found.waiting))


def test_pricing_the_rest_of_a_queue_gains_about_as_much_as_running_it(town):
    priced, run = (
        score(town[0], current_routes(annealed(*town, turns))).value - score(*town).value
        for turns in (2, 1000)
    )
    assert priced > 0.75 * run > 0


def test_only_one_group_may_send_more_patients_to_a_queue(town):
    problem, routes = town
    routes = Routes.from_lists([stops[:6] for stops in routes.to_lists()])
    takers = np.zeros(problem.hospital_count, int)
    for group in Cutter(problem, np.random.default_rng(0)).cut(routes, 2, 1000):
        part = group.beside(problem, service_of(problem, routes)).of(problem)
        takers[group.hospitals] += group.beds > beds_taken(part, group.inward(routes)).sum(axis=1)
    assert takers.max() == 1


def test_a_search_starts_from_the_prices_that_it_is_given(town):
    left, prices = [], np.linspace(1, 2, town[0].hospital_count)
    list(load("ruin-recreate")(*town, Control(iterations=1, prices=prices, leave=left.append)))
    assert left[0].prices == pytest.approx(prices, abs=0.3)


def test_experience_keeps_prices_by_hospital_and_cools_a_short_revision(town):
    (problem, routes), experience = town, Experience()
    names = [f"H{n}" for n in range(problem.hospital_count)]
    assert (experience.prices(names), experience.cooled(problem, 1)) == (None, 0)
    race = Race("city", problem, Subproblem.whole(problem))
    race.checkpoint = Checkpoint(routes, np.arange(len(names), dtype=float), 50_000, 1.0)
    experience.learn(names, [race])
    busiest = int(np.bincount(~routes.stops[routes.stops < 0]).argmax())
    assert experience.prices(["new", names[busiest]]).tolist() == [0, busiest]
    assert experience.step_seconds(problem) == pytest.approx(20e-6)
    assert [experience.cooled(problem, s) for s in (0.01, 1)] == pytest.approx([COLDEST, 0.5])
