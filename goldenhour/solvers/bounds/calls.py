"""Who can be served, for a prize or as a stepping stone, and by when."""

import numpy as np

from goldenhour.arrays import Bools, Ints
from goldenhour.core import Problem
from goldenhour.solvers.bounds.network import LegNetwork
from goldenhour.solvers.bounds.tables import Calls
from goldenhour.solvers.bounds.teams import Teams

MOST_BANDS = 8


def list_calls(
    problem: Problem, network: LegNetwork, teams: Teams, wanted: Bools, deadline: Ints
) -> Calls:
    """Return the calls. `wanted` and `deadline` have the network's rows.

    Where a detour can be quicker than the direct way, it can pay to serve someone late or for
    nothing. So each casualty then has a second call, which lasts until the last deadline.
    """
    horizon = int(deadline[wanted].max())
    row, prized, exists = np.arange(len(wanted)), wanted, wanted
    if not problem.travel.direct_is_quickest:
        stone = (network.done <= horizon) & (~wanted | (deadline < horizon))
        row, exists = np.tile(row, 2), np.concatenate([wanted, stone])
        prized = np.concatenate([wanted, np.zeros_like(wanted)])
    due = np.where(prized, deadline[row], horizon)
    people, casualty = problem.casualties, network.people[row]
    return Calls(
        row=row,
        prized=prized,
        weight=people.weight[casualty] * (prized & (problem.objective.on_time_only)),
        colour=people.colour[casualty],
        band=np.searchsorted(_band_ends(due[prized]), due),
        carried=people.transport[casualty],
        able=np.ascontiguousarray(teams.serves[:, people.crew[casualty]] & exists),
        work=network.work[row],
        tail=network.tail[row],
        soonest=(network.reached + network.work)[row],
        deadline=due,
        fetch=network.fetch,
        follow=network.follow,
        carry=network.carry,
        horizon=float(max(1, horizon)),
    )


def _band_ends(deadlines: Ints) -> Ints:
    distinct = np.unique(deadlines)
    if len(distinct) <= MOST_BANDS:
        return distinct
    shares = np.arange(1, MOST_BANDS + 1) / MOST_BANDS
    return np.unique(np.quantile(deadlines, shares, method="lower"))
