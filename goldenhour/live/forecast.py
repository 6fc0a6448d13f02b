"""A range for the expected survivors, from how far the times still to come may be off."""

import math

import numpy as np

from goldenhour.core import Problem, Service
from goldenhour.core.outcome import chances_of
from goldenhour.core.service import service_with_care
from goldenhour.model.plan import Estimates, Forecast

COVERAGE = 0.8
_DEVIATIONS = 1.28
# Deviations of the logarithm of the time until care: before any report, and however many there are.
_UNTRIED = 0.35
_LEAST = 0.08


def forecast_of(whole: Problem, service: Service, now: int, estimates: Estimates) -> Forecast:
    """It takes the survival curves as they are, and is silent on casualties yet to be reported."""
    sites = estimates.hospitals.values()
    handovers = sum(site.handover.reports for site in sites)
    reports = np.array([estimates.pace.reports / 3, estimates.on_scene.reports, handovers])
    untried = _UNTRIED * math.sqrt(np.mean(1 / (1 + reports)))
    unseen = sum(site.queue.expected_walk_ins for site in sites if site.queue)
    # Walk-ins who are only expected may not come, or more may.
    crowding = unseen / (unseen + whole.casualty_count or 1)
    deviation = math.hypot(_LEAST, untried, crowding / 4)
    ahead = np.maximum(0, service.care - now)

    def survivors(stretch: float) -> float:
        care = service.care + ahead * math.expm1(stretch)
        found = service_with_care(whole, *service[:4], care)._replace(share=service.share)
        return round(float(chances_of(whole, found).sum()), 2)

    spread = _DEVIATIONS * deviation
    return Forecast(
        survivors=survivors(0), low=survivors(spread), high=survivors(-spread), coverage=COVERAGE
    )
