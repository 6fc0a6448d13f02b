"""The orchestrator's view of a race: only what it has replayed for itself."""

import math
import secrets
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.core import Bound, Problem, Routes, Score, Subproblem, judge
from goldenhour.solvers.control import Checkpoint

CELLS_AT_THE_MOST = 24_000_000
"""The most driving times that a worker is asked to hold for a race."""


class Standing(NamedTuple):
    """What the racers have left. None of it is believed until it has been replayed."""

    routes: Routes | None
    winner: str | None
    bound: Bound | None
    checkpoint: Checkpoint | None


class Race:
    def __init__(
        self,
        label: str,
        whole: Problem,
        subproblem: Subproblem,
        start: Routes | None = None,
        on_news: Callable[["Race"], None] = lambda race: None,
        prices: Floats | None = None,
    ) -> None:
        """`start` is in the subproblem's own numbers. Without one, racers start from nothing."""
        self.id = secrets.token_hex(6)
        self.label = label
        self.subproblem = subproblem
        self._whole = whole
        self._on_news = on_news
        self.routes = start or Routes.empty(len(subproblem.ambulances))
        self.score: Score | None = None
        self.winner: str | None = None
        self.bound: Bound | None = None
        self.last = self.routes
        """The state from which an annealing search goes on."""
        self.last_score: Score | None = None
        self.ends_at = math.inf
        """By `time.monotonic`, where that is known."""
        self.prices = prices
        """For its racers' `Control`."""
        self.checkpoint: Checkpoint | None = None

    @cached_property
    def problem(self) -> Problem:
        return self.subproblem.of(self._whole)

    @property
    def closed(self) -> bool:
        return bool(self.bound and self.score and self.bound.is_met_by(self.score))

    def update(self, standing: Standing) -> None:
        """Take what the racers have left, as far as it keeps the rules."""
        score = self._judged(standing.routes) if standing.routes else None
        if standing.routes and score and (not self.score or score.rank > self.score.rank):
            self.routes, self.score, self.winner = standing.routes, score, standing.winner
        self.last, self.last_score = self.routes, self.score
        if (left := standing.checkpoint) and (score := self._judged(left.routes)):
            self.last, self.last_score, self.checkpoint = left.routes, score, left
        self.bound = standing.bound or self.bound
        self._on_news(self)

    def _judged(self, routes: Routes) -> Score | None:
        known = self.score and all(map(np.array_equal, routes, self.routes))
        return self.score if known else judge(self.problem, routes)
