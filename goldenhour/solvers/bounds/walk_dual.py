"""A Lagrangian dual over whole routes: a prize for each casualty, and a toll on each bed."""

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.core import Problem
from goldenhour.core.columns import COLOURS, NOBODY
from goldenhour.solvers.bounds.descent import Descent
from goldenhour.solvers.bounds.graph import Arcs, TeamGraph
from goldenhour.solvers.bounds.meter import Meter
from goldenhour.solvers.bounds.network import LegNetwork
from goldenhour.solvers.bounds.tables import BEST
from goldenhour.solvers.bounds.walks import Clock, Worth, count_arcs, price_walks
from goldenhour.solvers.bounds.weights import ROUNDING_ERROR

_MOST_STEPS = 1000
_SEARCH_TICKS = (100, 300)
_PROOF_TICKS = 3000
_PROOF_CELLS = 12_000_000
_TOLLS = 1 + len(COLOURS)


def proof_tick(horizon: int, arcs: int) -> int:
    """Return the seconds in a tick of the finest clock that a proof can afford."""
    return horizon // min(_PROOF_TICKS, _PROOF_CELLS // (1 + arcs)) + 1


class WalkDual:
    """Prices are flat: each row's prize, then each station's toll for a bed and for each ward."""

    def __init__(
        self,
        problem: Problem,
        network: LegNetwork,
        teams: list[TeamGraph],
        most_prize: Floats,
        left_out: int,
        horizon: int,
        tick: int,
    ) -> None:
        """`most_prize` is what it costs not to reach each row within the horizon."""
        self._teams, self._left_out, self._horizon = teams, left_out, horizon
        self._colour = problem.casualties.colour[network.people]
        self._searches: dict[int, list[tuple[Clock, Worth]]] = {}
        self._proof_tick = tick

        rows, sites = len(network.people), problem.hospitals
        beds = np.full((network.station_count, _TOLLS), rows)
        limits = np.column_stack([sites.beds, sites.colour_beds])[network.hospitals]
        beds[: len(limits)] = limits.clip(max=rows)
        self._supply = np.append(np.zeros(rows), beds)
        self._prized = most_prize > 0
        self._cap = np.append(most_prize, np.full(beds.size, np.inf))

    def best_prices(self, scale: Floats, meter: Meter, share: float) -> Floats:
        """Search within a share of the budget. `scale` is each prize's likely size."""
        descent = Descent(np.zeros_like(self._cap))
        scales = np.append(scale, np.full(len(self._cap) - len(scale), scale.mean()))
        cells = sum(len(team.arcs.head) for team in self._teams) * _SEARCH_TICKS[-1]
        for progress in meter.steps(share, cells, _MOST_STEPS):
            ticks = _SEARCH_TICKS[int(progress * len(_SEARCH_TICKS))]
            descent.step(self._slope(descent.prices, ticks), scales, progress)
            np.minimum(descent.prices, self._cap, out=descent.prices)
        return descent.settled() if descent.steps else descent.prices

    def _slope(self, prices: Floats, ticks: int) -> Floats:
        """Return the way in which the bound falls, on a clock that rounds to the nearest tick."""
        slope = self._supply - self._demand(prices)
        for team, (clock, worth) in zip(self._teams, self._search(ticks), strict=True):
            price_walks(team.graph, clock, self._gains(prices, team.arcs), worth)
            starts = np.column_stack([team.start, team.ready // clock.tick])
            taken = np.zeros(len(team.arcs.head))
            count_arcs(team.graph, clock, worth, starts, taken)
            used = np.flatnonzero((taken > 0) & (team.arcs.row != NOBODY))
            slope += self._use(Arcs._make(column[used] for column in team.arcs), taken[used])
        return slope

    def prove(self, prices: Floats) -> float:
        """Return a cost that no plan avoids, on a fine clock that rounds every time down."""
        prices, tick, profit = np.minimum(prices, self._cap), self._proof_tick, 0.0
        for team in self._teams:
            clock = Clock(tick, self._horizon // tick, team.arcs.seconds // tick)
            worth = Worth.blank(len(team.graph.row), clock.last)
            price_walks(team.graph, clock, self._gains(prices, team.arcs), worth)
            ready = np.minimum(team.ready // tick, clock.last + 1)
            profit += worth.profit[ready, team.start, BEST].sum()
        won, due = self._demand(prices) @ prices, profit + self._supply @ prices
        return float(won - due - ROUNDING_ERROR * (prices.sum() + due))

    def _search(self, ticks: int) -> list[tuple[Clock, Worth]]:
        if ticks not in self._searches:
            tick, tables = self._horizon // ticks + 1, []
            for graph, arcs, _, _ in self._teams:
                rounded = np.maximum((arcs.seconds + tick // 2) // tick, arcs.row != NOBODY)
                clock = Clock(tick, self._horizon // tick, rounded)
                tables.append((clock, Worth.blank(len(graph.row), clock.last)))
            self._searches = {ticks: tables}
        return self._searches[ticks]

    def _demand(self, prices: Floats) -> Floats:
        """Mark the prizes that are sure to be won: the largest may be of those left out."""
        rows = np.flatnonzero(self._prized)
        demand = np.zeros_like(prices)
        demand[rows[np.argsort(-prices[rows], kind="stable")[self._left_out :]]] = 1
        return demand

    def _gains(self, prices: Floats, arcs: Arcs) -> Floats:
        tolls = prices[len(self._prized) :].reshape(-1, _TOLLS)
        toll = arcs.load * tolls[arcs.station, 0] + tolls[arcs.station, 1 + self._colour[arcs.row]]
        gains: Floats = prices[arcs.row] * (arcs.row != NOBODY) - toll * (arcs.load > 0)
        return gains

    def _use(self, arcs: Arcs, taken: Floats) -> Floats:
        use = np.bincount(arcs.row, taken, len(self._supply)).astype(float)
        tolls = use[len(self._prized) :].reshape(-1, _TOLLS)
        np.subtract.at(tolls[:, 0], arcs.station, taken * arcs.load)
        wards = arcs.station * _TOLLS + 1 + self._colour[arcs.row]
        np.subtract.at(tolls.ravel(), wards, taken * (arcs.load > 0))
        return use
