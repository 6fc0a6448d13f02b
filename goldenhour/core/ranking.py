"""What routes are worth."""

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core.columns import NOBODY, RED, URGENCY, Casualties
from goldenhour.core.objectives.base import DECIMALS, Bound, Score, Service
from goldenhour.core.problem import Problem
from goldenhour.core.routes import Routes
from goldenhour.core.service import inbound_service, service_at_once, service_of
from goldenhour.core.stays import with_room_for_stays
from goldenhour.core.timeline import Timeline, replay
from goldenhour.core.violations import breaches, well_formed


def judge(problem: Problem, routes: Routes) -> Score | None:
    """Return the score of routes from anywhere, or None if they break a rule."""
    if not well_formed(problem, routes):
        return None
    timeline = replay(problem, routes)
    return None if breaches(problem, routes, timeline) else score(problem, routes, timeline)


def score(problem: Problem, routes: Routes, timeline: Timeline | None = None) -> Score:
    """Return the score of routes that are known to keep the rules."""
    timeline = timeline or replay(problem, routes)
    people, objective = problem.casualties, problem.objective
    service = service_of(problem, routes, timeline)
    value, delays = objective.value(people, service), _delays(people, service)
    if problem.inbound:
        others = problem.inbound.patients
        beside, alone = inbound_service(problem, service), inbound_service(problem, None)
        if objective.maximises:  # the other objectives count to the handover
            value += objective.value(others, beside) - objective.value(others, alone)
        delays += _delays(others, beside) - _delays(others, alone)
    counted = service.casualty[service.on_time] if objective.on_time_only else service.casualty
    reds_on_time, waiting = delays.tolist()
    return Score(
        objective=objective,
        value=round(value, DECIMALS),
        served=len(service.casualty),
        pins_kept=int(people.pinned[counted].sum()),
        carried=int(problem.aboard[service.casualty].sum()),
        change_price=_change_price(problem, routes, service),
        reds_on_time=reds_on_time,
        waiting=waiting,
        driving=int(timeline.drive.sum()),
    )


def value_of(problem: Problem, service: Service) -> float:
    return round(problem.objective.value(problem.casualties, service), DECIMALS)


def evident_bound(problem: Problem) -> Bound | None:
    """Return a bound that takes no search."""
    if not problem.ambulance_count:
        return bound_with_no_ambulance(problem)
    if not problem.at_stake.any():
        return with_room_for_stays(problem, Bound(0))
    return problem.objective.evident_bound(problem.casualties, service_at_once(problem))


def bound_with_no_ambulance(problem: Problem) -> Bound:
    """Return what those who stay are worth, since nothing can then be changed."""
    service = service_of(problem, Routes.empty(0))
    served = 0 if problem.objective.maximises else len(service.casualty)
    return Bound(value_of(problem, service), served)


def with_room_for_inbound(problem: Problem, bound: Bound) -> Bound:
    """Return a bound on the value of plans, given one on that of their own patients.

    One more patient in a queue can let a later one in sooner, so the inbound may even gain.
    """
    if not problem.inbound or not problem.objective.maximises:
        return bound
    services = (inbound_service(problem, None, queue=queue) for queue in (False, True))
    at_best, alone = (problem.objective.value(problem.inbound.patients, s) for s in services)
    return bound._replace(value=round(bound.value + at_best - alone, DECIMALS))


def _delays(people: Casualties, service: Service) -> Ints:
    """Return the reds on time, and the waiting."""
    colour = people.colour[service.casualty]
    waiting = URGENCY[colour] @ (service.care - people.reported_at[service.casualty])
    return np.array([(service.on_time & (colour == RED)).sum(), waiting], np.int64)


def _change_price(problem: Problem, routes: Routes, service: Service) -> float:
    orders = problem.orders
    if not len(orders.casualty):
        return 0
    starts = routes.keep(routes.stops >= 0).offsets
    visit = starts[orders.ambulance] + orders.turn
    visit[visit >= starts[orders.ambulance + 1]] = len(service.casualty)
    called = np.append(service.casualty, NOBODY)[visit] == orders.casualty
    brought = called & (np.append(service.hospital, NOBODY)[visit] == orders.hospital)
    return float(orders.call_price[~called].sum() + orders.hospital_price[~brought].sum())
