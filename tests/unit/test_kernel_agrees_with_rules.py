"""The compiled search holds the only second copy of the rules. This keeps the two equal."""

import pytest
from hypothesis import given, settings, strategies as st

from goldenhour.core import Routes, judge
from goldenhour.solvers import load
from goldenhour.solvers.control import Control
from goldenhour.solvers.lns.prepare import prepare
from goldenhour.solvers.lns.state import DRIVING, SERVED, WAITING, WEIGHT
from goldenhour.solvers.lns.tuning import tuning_for
from tests.support import problem_of, realistic_scenario


@settings(derandomize=True, database=None, deadline=None, max_examples=120)
@given(
    seed=st.integers(0, 10**6),
    objective=st.sampled_from(["survivors", "saved", "makespan", "triage"]),
    casualties=st.integers(1, 25),
    ambulances=st.integers(1, 4),
    matrix=st.booleans(),
)
def test_the_kernel_ranks_routes_as_the_rules_do(seed, **shape):
    problem = problem_of(realistic_scenario(seed, **shape))
    *_, routes = load("last-pass")(
        problem, Routes.empty(problem.ambulance_count), Control(iterations=1)
    )
    score = judge(problem, routes)
    state = prepare(problem, routes, 0, tuning_for(problem), everyone=True)
    rank = state.standing["rank"]
    assert (rank[SERVED], -rank[WAITING], -rank[DRIVING]) == (
        score.served,
        score.waiting,
        score.driving,
    )
    if problem.objective.maximises and score.value:
        unit = state.people["weight"].sum() / problem.casualties.weight.sum()
        assert rank[WEIGHT] / unit == pytest.approx(score.value, abs=1e-3)
