"""Any small problem: a dynamic programme over the sets of casualties served.

A sweep keeps only so many of the most promising labels. Narrow sweeps find plans that prune the
wide ones, and a sweep that drops nothing of promise is a proof.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.core import Bound, Problem, Routes, score
from goldenhour.solvers import Findings
from goldenhour.solvers.exact.dynamic.completion_bound import CompletionBound
from goldenhour.solvers.exact.dynamic.effort import WorkCounter
from goldenhour.solvers.exact.dynamic.labels import (
    CLOCK,
    LabelBatch,
    Predecessors,
    join,
    undominated,
)
from goldenhour.solvers.exact.dynamic.transitions import Transitions
from goldenhour.solvers.exact.terms import Terms

_NARROW_WIDTHS = (2**8, 2**11)
# Memory sets the limit, and a label's completion bound has an entry for each casualty.
_WIDEST = 300_000
_MOST_ENTRIES = 3_000_000
# Labels that the completion bound learns from, at each step of a narrow sweep.
_SAMPLES = 2
# Under `makespan`, a start that is 1% off can mean ten times the labels. So wide sweeps first aim
# beyond a doubtful one: at these shares of the way from the bound so far to the best plan.
_AIMS = (0.3, 0.4)
# Less than values are ranked to, and more than the noise of floating point.
_TIE = 1e-7


class _Rating(NamedTuple):
    """Less is better."""

    loss: int
    cost: float

    @classmethod
    def best_of(cls, labels: LabelBatch) -> "_Rating":
        most = labels.gain.max()
        return cls(-int(most), float(labels.cost[labels.gain == most].min()))


def search(effort: WorkCounter, problem: Problem, start: Routes, terms: Terms) -> Findings:
    programme = _Programme(Transitions(problem, terms), start, effort)
    for width, aim in _sweeps(problem, programme):
        yield from programme.sweep(width, aim)
        yield programme.bound()
        if programme.proven:
            return


def _sweeps(problem: Problem, programme: "_Programme") -> Iterator[tuple[int, float]]:
    """Yield each sweep's width and aim."""
    wide = min(_WIDEST, _MOST_ENTRIES // problem.casualty_count)
    yield from ((width, 1) for width in _NARROW_WIDTHS)
    if programme.plans_found and problem.objective.last_completion:
        yield from ((wide, aim) for aim in _AIMS)
    before = None
    while before != programme.plans_found:
        before = programme.plans_found
        yield wide, 1


class _Programme:
    def __init__(self, transitions: Transitions, start: Routes, effort: WorkCounter) -> None:
        self._transitions, self._problem, self._effort = transitions, transitions.problem, effort
        self._completion = CompletionBound(transitions)
        self._nothing = transitions.empty_plan().where(np.array([False]))
        self._unit = -1 if self._problem.objective.on_time_only else 1 / 60
        known = score(self._problem, start)
        gain = self._completion.gain(
            np.array(known.pins_kept * transitions.terms.pins), np.array(known.served)
        )
        self.plans_found = 0
        self._best = self._aim = self._dropped = _Rating(-int(gain), known.value / self._unit)
        self._predecessors, self._width = Predecessors(self._problem), 0

    @property
    def proven(self) -> bool:
        return self._best <= self._dropped

    def bound(self) -> Bound:
        """Return what the last sweep has proven of plans, where pins do not count."""
        loss, cost = min(self._best, self._dropped)
        return Bound(round(cost * self._unit, 6) + 0.0, -loss)

    def sweep(self, width: int, aim: float) -> Iterator[Routes]:
        """Look for plans that lie less than `aim` of the way from the last bound to the best."""
        problem, transitions = self._problem, self._transitions
        best, bound = self._best, self._dropped
        gap = best.cost - bound.cost if best.loss == bound.loss else 0
        self._aim = self._dropped = best._replace(cost=best.cost - (1 - aim) * gap)
        self._predecessors, self._width = Predecessors(problem), width
        layer = self._gather([transitions.empty_plan()])
        while layer.size:
            loaded = layer.where(layer.aboard != 0)
            sites = range(problem.hospital_count)
            delivered = self._gather(transitions.deliver(loaded, site) for site in sites)
            empty = join([layer.where(layer.aboard == 0), delivered])
            yield from self._improve(empty)
            if width in _NARROW_WIDTHS:
                self._completion.learn(empty, _SAMPLES)
            seated = np.bitwise_count(loaded.aboard) < problem.ambulances.seats[loaded.ambulance]
            movers = join([empty, self._gather(self._handed_on(empty)), loaded.where(seated)])
            wanted = np.flatnonzero(transitions.wanted).tolist()
            layer = self._gather(transitions.visit(movers, casualty) for casualty in wanted)

    def _handed_on(self, empty: LabelBatch) -> Iterator[LabelBatch]:
        """Yield, for each ambulance but the first, the plans in which it is about to begin."""
        begun = self._nothing
        for ambulance in range(1, self._problem.ambulance_count):
            done = join([begun, empty.where(empty.ambulance == ambulance - 1)])
            begun = undominated(self._transitions.begin(done, ambulance))
            yield begun

    def _improve(self, empty: LabelBatch) -> Iterator[Routes]:
        finished = self._completion.as_they_are(empty)
        finished = finished.where(self._promising(finished))
        if finished.size:
            self._best = self._aim = _Rating.best_of(finished)
            self.plans_found += 1
            yield self._predecessors.routes(int(finished.step[_ranking(finished)[0]]))

    def _gather(self, batches: Iterable[LabelBatch]) -> LabelBatch:
        """Sift batches, each of one origin, and record the labels that go on."""
        kept = [self._nothing]
        for batch in batches:
            self._effort.spend(batch.size)
            if batch.size:
                rated = self._completion.at_best(undominated(batch), int(batch.origin[0]))
                kept.append(rated.where(self._promising(rated)))
            if sum(labels.size for labels in kept) > 2 * self._width:
                kept = [self._narrowed(join(kept))]
        return self._predecessors.record(self._narrowed(join(kept)))

    def _promising(self, labels: LabelBatch) -> Bools:
        gain, cost = -self._aim.loss, self._aim.cost - _TIE
        promising: Bools = (labels.gain > gain) | (labels.gain == gain) & (labels.cost < cost)
        return promising

    def _narrowed(self, labels: LabelBatch) -> LabelBatch:
        if labels.size <= self._width:
            return labels
        order = _ranking(labels)
        best_dropped = labels.take(order[self._width : self._width + 1])
        self._dropped = min(self._dropped, _Rating.best_of(best_dropped))
        return labels.take(order[: self._width])


def _ranking(labels: LabelBatch) -> Ints:
    return np.lexsort((labels.spent[CLOCK], labels.cost, -labels.gain))
