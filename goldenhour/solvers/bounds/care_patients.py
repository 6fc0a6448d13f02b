"""The casualties as the bound on care sees them, and the grid of time that suits them."""

import math

import numpy as np

from goldenhour.arrays import Floats, Ints, Singles
from goldenhour.core import Problem
from goldenhour.core.columns import NO_LIMIT
from goldenhour.core.survival import chance_at
from goldenhour.solvers.bounds.care_tables import BLOCK, Grid, Patients
from goldenhour.solvers.bounds.nearest import ELSEWHERE, Nearby
from goldenhour.solvers.bounds.network import LegNetwork, least_work
from goldenhour.travel import NO_ROAD

# A casualty's profit is worked out for about so many pairs of a hospital and a moment.
_PROFITS_EACH = 12_000
_CELLS = (192, 512)
# Each casualty may have a curve of their own, so a very large incident gets fewer cells.
_MOST_CHANCES, _FEWEST_CELLS = 20_000_000, 48
_PROBES_AT_ONCE, _MOST_PROBES = 250_000, 32
# A curve that rises further above a cell's chord is taken to stand still for that cell.
_MOST_BULGE = 0.004
# Near beds run out and queues are uneven, so the work takes longer than its least.
_TRIP_ALLOWANCE, _TREATMENT_ALLOWANCE = 4.0, 2.0
_LOSS_AFTER_GRID = 0.008
_SAMPLE, _TRIED_ENDS = 200, 64


def worth_alone(problem: Problem, network: LegNetwork, rows: Ints) -> float:
    """Return the worth of all if nobody stood in another's way."""
    who = network.people[rows]
    return float(problem.casualties.weight[who] @ _chance(problem, who, network.done[rows]))


def grid_for(problem: Problem, network: LegNetwork, rows: Ints, trip: float) -> Grid:
    """It ends when the work is done, or hardly anything is left to lose."""
    fleet, who = problem.ambulances, network.people[rows]
    begin, bays = float(fleet.available_at.min()), problem.hospitals.bays[network.hospitals]
    work = _TRIP_ALLOWANCE * trip * (1 + len(rows) / len(fleet.place))
    if len(bays) and (bays < NO_LIMIT).all():
        treatment = problem.casualties.treatment[who].sum() / bays.sum()
        work = max(work, _TREATMENT_ALLOWANCE * treatment + _TRIP_ALLOWANCE * trip)
    ready = max(
        np.median(network.done[rows]),
        np.median(problem.hospitals.ready_at[network.hospitals]) if len(bays) else 0,
    )
    spans = np.linspace(0, work + max(0, ready - begin), _TRIED_ENDS + 1)
    some = who[:: math.ceil(len(who) / _SAMPLE)]
    left = problem.casualties.weight[some] @ _chances(problem, some, begin + spans)
    # Where few can be served, the same loss would be a larger part of the bound.
    allowed = _LOSS_AFTER_GRID * (left[0] - left[-1]) * spans / spans[-1]
    settled = np.argmax(left - left[-1] <= allowed)
    cells = int(np.clip(_PROFITS_EACH // network.carry.which.shape[1], *_CELLS))
    cells = min(cells, max(_FEWEST_CELLS, _MOST_CHANCES // len(rows)))
    span = float(spans[settled or -1])
    # A treatment that begins at the last moment must still pay for its bay.
    overhang = min(span, problem.casualties.treatment[who].max()) * problem.queues
    pace = cells / float(span + overhang)
    return Grid(begin, pace, cells, min(cells, math.ceil(span * pace)))


def patients_of(problem: Problem, network: LegNetwork, grid: Grid) -> Patients:
    people, hospitals, who = problem.casualties, problem.hospitals, network.people
    traits = (people.curve, people.curve_origin, people.curve_scale, people.deadline)
    _, first, kind = np.unique(
        np.column_stack(traits)[who], axis=0, return_index=True, return_inverse=True
    )
    probes = int(np.clip(_PROBES_AT_ONCE // (len(first) * grid.cells), 1, _MOST_PROBES))
    batches = np.array_split(who[first], math.ceil(len(first) * grid.cells / _PROBES_AT_ONCE))
    chances = np.vstack([_chances_above(problem, some, grid, probes) for some in batches])
    shares = np.ones((network.station_count + 1, hospitals.share.shape[1]))
    shares[: len(network.hospitals)] = hospitals.share[network.hospitals]
    ready_at = np.zeros(len(shares))
    ready_at[: len(network.hospitals)] = hospitals.ready_at[network.hospitals]
    single = bool(problem.ambulances.seats.max() == 1)
    return Patients(
        weight=people.weight[who],
        kind=kind.ravel(),
        chances=np.pad(chances, ((0, 0), (0, BLOCK + 1)), "edge"),
        due=np.where(problem.objective.on_time_only, people.deadline[who], np.iinfo(np.int64).max),
        care=people.care[who],
        shares=shares,
        ready_at=ready_at,
        treatment=people.treatment[who],
        worked=network.reached + network.work,
        work=network.work if single else least_work(problem, network)[-1].astype(np.int64),
        fetch=network.fetch,
        carry=_ways_to_care(network, direct=single or problem.travel.direct_is_quickest),
        single=single,
        queues=problem.queues,
    )


def _chance(problem: Problem, who: Ints, care: Ints | Floats) -> Floats:
    if problem.objective.on_time_only:
        return (care <= problem.casualties.deadline[who]).astype(float)
    return chance_at(problem.curves, problem.casualties, who, care).clip(min=0)


def _chances(problem: Problem, who: Ints, seconds: Floats) -> Floats:
    """Return [casualty, second]."""
    each, moments = np.repeat(who, len(seconds)), np.tile(seconds, len(who))
    return _chance(problem, each, moments).reshape(len(who), -1)


def _chances_above(problem: Problem, who: Ints, grid: Grid, probes: int) -> Singles:
    """Return `Patients.chances`. No curve rises, so each probe bounds it until the next."""
    seconds = grid.begin + np.arange(probes * grid.cells + 1) / (probes * grid.pace)
    probed = _chances(problem, who, seconds)
    left, right = probed[:, :-1:probes], probed[:, probes::probes]
    chords = left[..., None] + (right - left)[..., None] * np.arange(1, probes + 1) / probes
    bulge = (probed[:, :-1].reshape(chords.shape) - chords).max(axis=2)
    raised = (bulge <= _MOST_BULGE) & (probes > 1)
    above = probed[:, ::probes].copy()
    above[:, :-1] = left + bulge * raised
    above[:, 1:] = np.maximum(above[:, 1:], np.where(raised, right + bulge, left))
    return above.astype(np.float32)


def _ways_to_care(network: LegNetwork, *, direct: bool) -> Nearby:
    """A passenger may get to any hospital past another's scene, even with no road of their own."""
    if direct:
        return network.carry
    which = network.carry.which
    exists = (which != ELSEWHERE) | (len(network.hospitals) >= which.shape[1])
    return Nearby(which, np.where(exists, network.tail[:, None], NO_ROAD).astype(np.int32))
