"""The Lagrangian dual of lateness: a prize for each casualty, and a toll on each bed."""

import numpy as np

from goldenhour.arrays import Bools, Floats
from goldenhour.core import Problem
from goldenhour.core.columns import COLOURS, NOBODY
from goldenhour.solvers.bounds.graph import Arcs, TeamGraph
from goldenhour.solvers.bounds.network import Network
from goldenhour.solvers.bounds.tables import BEST
from goldenhour.solvers.bounds.walks import Clock, Worth, count_arcs, price_walks
from goldenhour.solvers.bounds.weights import ROUNDING_ERROR

_PROOF_TICKS = 3000
_PROOF_CELLS = 12_000_000
_TOLLS = 1 + len(COLOURS)


class LatenessDual:
    """Prices are flat: each row's prize, then each station's toll for a bed and for each ward."""

    def __init__(
        self,
        problem: Problem,
        network: Network,
        teams: list[TeamGraph],
        urgent: Bools,
        left_out: int,
        horizon: int,
    ) -> None:
        self._teams, self._left_out, self._horizon = teams, left_out, horizon
        self._colour = problem.casualties.colour[network.people]
        self._searches: dict[int, list[tuple[Clock, Worth]]] = {}
        self.arc_count = sum(len(team.arcs.head) for team in teams)
        self._proof_tick = self._tick(min(_PROOF_TICKS, _PROOF_CELLS // (1 + self.arc_count)))

        rows, sites = len(network.people), problem.hospitals
        beds = np.full((network.station_count, _TOLLS), rows)
        limits = np.column_stack([sites.beds, sites.colour_beds])[network.hospitals]
        beds[: len(limits)] = limits.clip(max=rows)
        self._supply = np.append(np.zeros(rows), beds)
        self._prized = urgent & self._takes_a_tick(problem, network)
        self.cap = np.append(self._prize_caps(problem, network), np.full(beds.size, np.inf))
        """The highest prices at which a proof holds."""

    def slope(self, prices: Floats, ticks: int) -> Floats:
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
        """Return the bound, on a fine clock that rounds every time down."""
        prices, tick, profit = np.minimum(prices, self.cap), self._proof_tick, 0.0
        for team in self._teams:
            clock = Clock(tick, self._horizon // tick, team.arcs.seconds // tick)
            worth = Worth.blank(len(team.graph.row), clock.last)
            price_walks(team.graph, clock, self._gains(prices, team.arcs), worth)
            ready = np.minimum(team.ready // tick, clock.last + 1)
            profit += worth.profit[team.start, ready, BEST].sum()
        won, due = self._demand(prices) @ prices, profit + self._supply @ prices
        return float(won - due - ROUNDING_ERROR * (prices.sum() + due))

    def _tick(self, ticks: int) -> int:
        return self._horizon // ticks + 1

    def _takes_a_tick(self, problem: Problem, network: Network) -> Bools:
        """Return whose trips outlast a tick on some leg. Others' prizes could be won for ever."""
        most_legs = max(team.arcs.load.max(initial=1) for team in self._teams)
        seconds = problem.casualties.on_scene[network.people] + network.tail
        lasts: Bools = seconds >= most_legs * self._proof_tick
        return lasts

    def _prize_caps(self, problem: Problem, network: Network) -> Floats:
        """No prize may be worth the lateness of coming for it after the horizon."""
        people, casualty = problem.casualties, network.people
        cost = (self._horizon - people.reach_soft[casualty]).clip(0) * people.late_cost[casualty]
        cap = np.where(people.reach_hard[casualty] <= self._horizon, np.inf, cost)
        return np.where(self._prized, cap, 0)

    def _search(self, ticks: int) -> list[tuple[Clock, Worth]]:
        if ticks not in self._searches:
            tick, tables = self._tick(ticks), []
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
