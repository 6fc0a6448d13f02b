"""The closed forms, against numerical integration."""

import math
import random

import numpy as np
import pytest

from goldenhour.studies.clusters.backlog import Backlog
from goldenhour.studies.clusters.growth import Growth

STEP = 0.0005
HOURS = np.arange(0, 40, STEP)


def random_curve(rng):
    def often(value):
        return value if rng.random() < 0.85 else 0

    peak_at = often(rng.uniform(0.2, 4))
    return Growth(
        initial=often(rng.uniform(0, 150)),
        rate=often(rng.uniform(0, 60)),
        growth=often(rng.uniform(0, 100)),
        peak_at=peak_at,
        ends_at=peak_at + often(rng.uniform(0.1, 3)),
    )


def integrated(curve, reported_at=0):
    hours = HOURS - reported_at
    peak = curve.rate + curve.growth * curve.peak_at
    rate = np.interp(hours, [0, curve.peak_at, curve.ends_at], [curve.rate, peak, 0], 0, 0)
    return curve.initial * (hours >= 0) + np.cumsum(rate) * STEP


def carried_step_by_step(found, service):
    """carried[t] = min(carried[t - 1] + service[t] × STEP, found[t]), unrolled."""
    capacity = np.cumsum(service) * STEP
    return capacity + np.minimum(0, np.minimum.accumulate(found - capacity))


@pytest.mark.parametrize("seed", range(30))
def test_discovery(seed):
    rng = random.Random(seed)
    curve = random_curve(rng)
    found = integrated(curve)
    assert curve.total == pytest.approx(found[-1], abs=0.5)
    for step in rng.sample(range(int(8 / STEP)), 10):
        assert curve.found(HOURS[step]) == pytest.approx(found[step], abs=0.5)
        count = rng.uniform(curve.initial, curve.total)
        assert curve.found(curve.when_found(count)) == pytest.approx(count)
    service = rng.uniform(40, 400)
    first_empty = HOURS[np.argmax(found <= service * (HOURS + STEP))]
    assert curve.caught_up(service) == pytest.approx(first_empty, abs=0.01)


@pytest.mark.parametrize("seed", range(60))
def test_a_backlog_under_ambulances_that_come_at_different_hours(seed):
    rng = random.Random(seed)
    curve, reported_at = random_curve(rng), rng.choice([0, 1.5])
    backlog = Backlog(curve, 6, rng.uniform(0.05, 0.95) * curve.total, reported_at)
    arrivals = [
        (rng.choice([0, rng.uniform(0, 5)]), rng.randint(8, 30)) for _ in range(rng.randint(1, 3))
    ]
    service = sum(6 * count * (hour <= HOURS) for hour, count in arrivals)
    carried = carried_step_by_step(integrated(curve, reported_at), service)

    finish = max(reported_at, HOURS[np.argmax(carried >= backlog.goal)])
    assert backlog.finish(arrivals) == pytest.approx(finish, abs=0.01)
    step = rng.randrange(int(6 / STEP))
    later = backlog.advanced(arrivals, HOURS[step])
    assert later.carried == pytest.approx(min(carried[step], backlog.goal), abs=0.6)
    assert later.finish(arrivals) == pytest.approx(backlog.finish(arrivals))


@pytest.mark.parametrize(
    ("threshold", "ambulances", "finish"),
    [
        pytest.param(350, 5, 50 / 30, id="1: enough are there from the start"),
        pytest.param(225, 5, 175 / 30, id="2.1: found before the peak, the fleet is the limit"),
        pytest.param(225, 40, 1, id="2.2: found before the peak, discovery is the limit"),
        pytest.param(25, 5, 375 / 30, id="3.1: found after the peak, the fleet is the limit"),
        pytest.param(25, 40, 8 / 3, id="3.2: discovery is the limit"),
    ],
)
def test_the_cases_of_section_4(threshold, ambulances, finish):
    curve = Growth(initial=100, rate=50, growth=50, peak_at=2, ends_at=10 / 3)
    assert curve.total == pytest.approx(400)
    assert Backlog(curve, 6, threshold).finish_with(ambulances) == pytest.approx(finish)


def test_hours_spent_idle_before_the_rush_are_lost():
    curve = Growth(initial=0, rate=0, growth=100, peak_at=2, ends_at=2)
    # 50 are found in the first hour, and only then is there work for the whole service.
    assert Backlog(curve, 100, 0).finish_with(1) == pytest.approx(1 + 150 / 100)


def test_without_ambulances_a_cluster_is_never_cleared():
    assert Backlog(Growth(200, 0, 0, 0, 0), 6, 100).finish_with(0) == math.inf
