"""The Lagrangian dual: whatever the prices, their worth and the trips' profit make a bound."""

from typing import NamedTuple

import numpy as np

from goldenhour.arrays import Floats, Ints
from goldenhour.core import Problem
from goldenhour.core.columns import COLOURS
from goldenhour.solvers.bounds.nearest import ELSEWHERE
from goldenhour.solvers.bounds.network import LegNetwork
from goldenhour.solvers.bounds.tables import AT_END, AT_START, Calls, Labels, Layers, Tariff
from goldenhour.solvers.bounds.teams import Teams
from goldenhour.solvers.bounds.trips import best_trips


class Prices(NamedTuple):
    """None is ever negative."""

    second: Floats
    """[team, band]: a second of work for those due in this band or an earlier one."""
    stand: Floats
    """[team, station]: an ambulance that stands there at the horizon."""
    haste: Floats
    """[team, station]: how much more it is worth at the start."""
    bed: Floats
    """[hospital]"""
    ward: Floats
    """[hospital, colour]"""
    colour: Floats
    """A bed for that colour, wherever it is."""
    call: Floats
    """Each call's one chance to be served."""
    reward: Floats
    """One number: what is paid for each who is served, where so many must be."""

    def flat(self) -> Floats:
        return np.concatenate([table.ravel() for table in self])

    def shaped(self, flat: Floats) -> "Prices":
        """Return views into a flat array, shaped like these."""
        parts = np.split(flat, np.cumsum([table.size for table in self])[:-1])
        return Prices._make(
            part.reshape(like.shape) for part, like in zip(parts, self, strict=True)
        )


class Trade(NamedTuple):
    profit: float
    use: Floats
    """How much the trips take of all that has a price, flat."""


class LagrangianDual:
    def __init__(
        self, problem: Problem, network: LegNetwork, teams: Teams, calls: Calls, layers: Layers
    ) -> None:
        self.calls = calls
        self.layers = layers
        self.chained = bool(layers.load.max() > 1)
        self._labels = Labels.blank(len(layers.team), len(calls.row))
        self.supply = self._supply(problem, network, teams)
        """All but the fleet's seconds and the reward, which depend on the objective."""
        self.visited = self.supply.stand > 0
        """[team, station]: whether an ambulance can ever stand there."""
        self.visited[:, : len(network.hospitals)] = True
        team, call = np.nonzero(calls.able & ~calls.carried)
        self.visited[team, calls.carry.which[calls.row[call], 0]] = True

    def _supply(self, problem: Problem, network: LegNetwork, teams: Teams) -> Prices:
        calls, hospitals = self.calls, problem.hospitals
        stand, haste = np.zeros((2, len(teams.seats), network.station_count))
        left = np.maximum(0, 1 - problem.ambulances.available_at / calls.horizon)
        np.add.at(stand, (teams.of, network.start), 1)
        np.add.at(haste, (teams.of, network.start), left)
        beds = np.minimum(hospitals.beds[network.hospitals], len(calls.row)).astype(float)
        wards = np.minimum(hospitals.colour_beds[network.hospitals], beds[:, None])
        seconds = np.zeros((len(teams.seats), calls.band.max() + 1))
        chances = np.ones(len(calls.row) if self.chained else 0)
        return Prices(seconds, stand, haste, beds, wards, wards.sum(axis=0), chances, np.zeros(1))

    def trade(self, prices: Prices, among: Ints) -> Trade:
        """Let each call end the most profitable trip there is, if it makes any profit."""
        calls, hospitals = self.calls, len(prices.bed)
        tariff = self._tariff(prices)
        use = Tariff(*(np.zeros(table.shape) for table in tariff))
        profit = best_trips(calls, among, self.layers, tariff, self._labels, use)
        if hospitals and use.arrive[:, ELSEWHERE].any():
            best = tariff.arrive[:, :hospitals].argmax(axis=1)
            team, moment = np.indices(best.shape)
            use.arrive[team, best, moment] += use.arrive[:, ELSEWHERE]
        gone = (use.leave - use.arrive)[:, :ELSEWHERE]
        taken = Prices(
            second=use.second.cumsum(axis=1),
            stand=gone[..., AT_START] + gone[..., AT_END],
            haste=gone[..., AT_START],
            bed=use.bed[:hospitals] + use.arrive[:, :hospitals].sum(axis=(0, 2)),
            ward=use.ward[:hospitals],
            colour=np.bincount(calls.colour, use.prize * calls.carried, len(COLOURS)).astype(float),
            call=use.prize[: len(prices.call)],
            reward=-use.prize[calls.prized].sum(keepdims=True),
        )
        return Trade(profit, taken.flat())

    def _tariff(self, prices: Prices) -> Tariff:
        (teams, stations), hospitals = prices.stand.shape, len(prices.bed)
        leave = np.zeros((teams, stations + 1, 2))
        leave[:, :ELSEWHERE, AT_START] = prices.stand + prices.haste
        leave[:, :ELSEWHERE, AT_END] = prices.stand
        bed, ward = np.zeros(stations + 1), np.zeros((stations + 1, len(COLOURS)))
        bed[:hospitals], ward[:hospitals] = prices.bed, prices.ward
        arrive = leave - bed[:, None]
        if hospitals:
            arrive[:, ELSEWHERE] = arrive[:, :hospitals].max(axis=1)
        prize = self.calls.weight + prices.reward * self.calls.prized
        if self.chained:
            prize -= prices.call + prices.colour[self.calls.colour] * self.calls.carried
        second = np.ascontiguousarray(prices.second[:, ::-1].cumsum(axis=1)[:, ::-1])
        return Tariff(prize, second, leave, arrive, bed, ward)
