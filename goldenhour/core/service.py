"""What routes do for each casualty: when care starts, whether on time, and with what chance."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from goldenhour.arrays import Floats, Ints
from goldenhour.core.admissions import care_times
from goldenhour.core.columns import NOBODY, Casualties, joined
from goldenhour.core.objectives.base import Service
from goldenhour.core.problem import Problem
from goldenhour.core.routes import Routes
from goldenhour.core.survival import chance_at
from goldenhour.core.timeline import Timeline, Visits, replay, visits_of


def service_of(problem: Problem, routes: Routes, timeline: Timeline | None = None) -> Service:
    """Return what becomes of the served, in the order of their visits, and then who stays."""
    timeline, visits = timeline or replay(problem, routes), visits_of(problem, routes)
    reached, done = timeline.arrive[visits.stop], timeline.depart[visits.last_stop]
    return service_at(problem, visits.casualty, hospitals_of(routes, visits), reached, done)


def hospitals_of(routes: Routes, visits: Visits) -> Ints:
    """Return where each visit's casualty is taken, or NOBODY."""
    return np.maximum(NOBODY, ~routes.stops[visits.last_stop])


def service_at(
    problem: Problem, who: Ints, hospital: Ints, reached: Ints | Floats, done: Ints | Floats
) -> Service:
    """Return what becomes of casualties who are reached and handed over at these seconds.

    Those who stay in their hospital come after them.
    """
    if len(problem.stays.casualty):
        stays = problem.stays.rows(~np.isin(problem.stays.casualty, who))
        who, hospital = np.append(who, stays.casualty), np.append(hospital, stays.hospital)
        reached, done = _followed_by(reached, stays.joined), _followed_by(done, stays.joined)
    care = care_of_all(problem, who, hospital, done)[: len(who)] if problem.queues else done
    return service_with_care(problem, who, hospital, reached, done, care)


def _followed_by(seconds: Ints | Floats, more: Ints) -> Ints | Floats:
    both: NDArray[Any] = np.append(seconds, more)
    return both


def service_with_care(
    problem: Problem,
    who: Ints,
    hospital: Ints,
    reached: Ints | Floats,
    done: Ints | Floats,
    care: Ints | Floats,
) -> Service:
    """Like `service_at`, where the starts of care are known."""
    return _service(problem, problem.casualties, who, hospital, reached, done, care)


def service_at_once(problem: Problem) -> Service:
    """Return everyone's service if care started with the report, which no plan can beat."""
    people = problem.casualties
    everyone, at = np.arange(problem.casualty_count), people.reported_at
    service = _service(problem, people, everyone, np.full_like(everyone, NOBODY), at, at, at)
    return service._replace(chance=service.chance.clip(min=0))


def inbound_service(problem: Problem, own: Service | None, *, queue: bool = True) -> Service:
    """Return what becomes of `problem.inbound`: beside a plan's own patients, or alone."""
    assert problem.inbound
    patients, hospital, done = problem.inbound
    everyone = np.arange(len(done))
    care: Ints | Floats = done
    if own:
        care = care_of_all(problem, own.casualty, own.hospital, own.done)[len(own.casualty) :]
    elif queue:
        care = care_times(problem.hospitals, patients, everyone, hospital, done)
    return _service(problem, patients, everyone, hospital, done, done, care)


def care_of_all(problem: Problem, who: Ints, hospital: Ints, done: Ints | Floats) -> Ints | Floats:
    """Return the starts of care of these patients, and then of the inbound."""
    people = problem.casualties
    if inbound := problem.inbound:
        people = joined(people, inbound.patients)
        who = np.append(who, problem.casualty_count + np.arange(len(inbound.hospital)))
        hospital = np.append(hospital, inbound.hospital)
        done = np.append(done, inbound.handed_over).astype(done.dtype)  # type: ignore[assignment]
    return care_times(problem.hospitals, people, who, hospital, done)


def _service(
    problem: Problem,
    people: Casualties,
    who: Ints,
    hospital: Ints,
    reached: Ints | Floats,
    done: Ints | Floats,
    care: Ints | Floats,
) -> Service:
    share, admitted = np.ones(len(who)), hospital != NOBODY
    share[admitted] = problem.hospitals.share[hospital[admitted], people.care[who[admitted]]]
    chance = chance_at(problem.curves, people, who, care)
    return Service(who, hospital, reached, done, care, care <= people.deadline[who], share, chance)
