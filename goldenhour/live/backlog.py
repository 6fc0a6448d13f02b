"""The patients who are settled: what they add to the queues, and what becomes of them."""

from collections.abc import Mapping

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.core import Problem, Service
from goldenhour.core.build import casualty_columns
from goldenhour.core.columns import (
    COLOURS,
    NO_LIMIT,
    NOBODY,
    RED,
    Casualties,
    Inbound,
    joined,
    rows_of,
)
from goldenhour.core.ranking import value_of
from goldenhour.core.service import inbound_service, service_with_care
from goldenhour.live.estimate.estimate import Estimate
from goldenhour.model.casualty import Casualty

_WALKED_FOR_SECONDS = 600


class Backlog:
    def __init__(
        self,
        estimate: Estimate,
        whole: Problem,
        row_of: Mapping[str, int],
        site_of: Mapping[str, int],
    ) -> None:
        self._estimate, self._whole, self._site_of = estimate, whole, site_of
        begun = {name: at for queue in estimate.queues.values() for name, at in queue.care.items()}
        settled = [
            (
                row_of[name],
                site_of[end.hospital or ""] if end.action == "deliver" else NOBODY,
                visit.arrive,
                end.depart,
                begun.get(name, NOBODY),
            )
            for name, (_, visit, end) in estimate.journeys.items()
            if end and name not in estimate.transfers and name in row_of
        ]
        who, hospital, reached, done, care = np.array(settled, np.int64).reshape(-1, 5).T
        self._columns, sites = (who, hospital, reached, done), whole.hospitals
        self._queuing = (care == NOBODY) & (np.append(sites.bays, NO_LIMIT)[hospital] < NO_LIMIT)
        at_once = np.maximum(done, np.append(sites.ready_at, 0)[hospital])
        self._care = np.where(care == NOBODY, at_once, care)
        known = Inbound(
            rows_of(whole.casualties, who[self._queuing]),
            hospital[self._queuing],
            done[self._queuing],
        )
        others = self._others()
        self.inbound: Inbound | None = None
        """Those who wait for a bay or hold one: first the known who wait, then all others."""
        if len(known.hospital) + len(others.hospital):
            times = (
                np.append(one, other) for one, other in zip(known[1:], others[1:], strict=True)
            )
            self.inbound = Inbound(joined(known.patients, others.patients), *times)

    def _others(self) -> Inbound:
        """Return the walk-ins, and for each treatment under way a red who counts for nothing."""
        sites, rows = self._whole.hospitals, list[tuple[int, int, int, int, bool]]()
        for name, queue in self._estimate.queues.items():
            if queue.bays:
                site = self._site_of[name]
                left = [
                    end - int(sites.ready_at[site])
                    for end, _ in sorted(queue.in_care)[-queue.bays :]
                ]
                rows += [(site, RED, 0, seconds, False) for seconds in left if seconds > 0]
                walk_ins = (each for each in (*queue.waiting, *queue.expected) if each.name is None)
                rows += [
                    (site, COLOURS.index(w.colour), max(1, w.joined), w.treatment, True)
                    for w in walk_ins
                ]
        hospital, colour, joins, treatment, counts = np.array(rows, np.int64).reshape(-1, 5).T
        people = rows_of(self._one_of_each_colour(), colour)
        hurt = (joins - _WALKED_FOR_SECONDS).clip(min=0)
        people = people._replace(
            place=sites.place[hospital],
            reported_at=hurt,
            curve_origin=hurt.astype(float),
            deadline=np.minimum(people.deadline + hurt, NO_LIMIT),
            weight=people.weight * counts,
            treatment=treatment,
            row=np.where(counts, self._whole.casualty_count + np.arange(len(rows)), NOBODY),
            care=np.full(len(rows), self._whole.hospitals.offers.shape[1] - 1),
        )
        return Inbound(people, hospital, joins)

    def _one_of_each_colour(self) -> Casualties:
        rules = self._estimate.record.rules
        people = tuple(Casualty(id="walk-in", triage=colour) for colour in COLOURS)
        return casualty_columns(rules.model_copy(update={"casualties": people}))[0]

    def service_with(self, problem: Problem, rows: Ints, future: Service) -> Service:
        """Return what becomes of everyone. `rows` numbers the problem's casualties in the whole."""
        care = self._care.copy()
        if self._queuing.any():
            care[self._queuing] = inbound_service(problem, future).care[: self._queuing.sum()]
        own = (rows[future.casualty], future.hospital, future.reached, future.done, future.care)
        columns = [np.append(*pair) for pair in zip((*self._columns, care), own, strict=True)]
        service = service_with_care(self._whole, *columns)
        # The problem's shares may say that a hospital is only closed to a second journey.
        service.share[len(care) :] = future.share
        return service

    def bound_with(self, problem: Problem, bound: float) -> float:
        """Return a bound on the value of the whole incident, given one on the problem's."""
        whole, care, walk_ins = self._whole, self._care.copy(), 0.0
        if problem.inbound and whole.objective.maximises:
            alone, known = inbound_service(problem, None), int(self._queuing.sum())
            care[self._queuing] = alone.care[:known]
            # The problem counts the harm to walk-ins, and the value does not.
            others = Service._make(column[known:] for column in alone)
            walk_ins = whole.objective.value(problem.inbound.patients, others)
        past = service_with_care(whole, *self._columns, care)
        if whole.objective.maximises:
            return round(value_of(whole, past) + bound + walk_ins, 6)
        # Lateness adds up, but a last completion may lie on either side.
        return max(
            value_of(whole, past), value_of(whole, past._replace(done=0 * past.done)) + bound
        )
