"""The settings of the search. Each set was tuned on generated families of its kind of problem."""

from typing import NamedTuple

import numpy as np

from goldenhour.core import Problem
from goldenhour.solvers.lns.state import Record


class Tuning(NamedTuple):
    """Costs and times are in typical trips. A count is drawn evenly, up to the number given."""

    first_temperature: float = 0.1
    last_temperature: float = 0.01
    first_vacancy: float = 0.4
    """The share of the time for which prices keep a bed free in a hospital that is in demand."""
    last_vacancy: float = 0.02
    price_step: float = 0.005
    """How far a price moves at a time, at first."""
    last_price_step: float = 0.005
    price_markup: float = 1.0
    """On prices read off a plan, which leave out what a bed would be worth to the unserved."""
    life: float = 200.0
    """The prize for the lightest casualty."""
    long_trips: bool = False
    """The typical trip is then the hop to a neighbour, and `life` is for the mean casualty."""
    red_bonus: float = 0.1
    slack_worth: float = 0.0
    """What a route earns for each second by which its visits, on average, could be put off."""
    ample_slack: float = 3.0
    """More than this earns nothing further."""
    urging: float = 4.0
    """What the prizes of the unserved gain in all, each time that the schedule advances."""
    softness: float = 1.0
    """How far below the last completion others begin to count."""
    thrift: float = 0.05
    """What all working time costs, beside the last completion."""
    sharpening: float = 1.0
    """What is left of the last two at the end."""

    unserved_seed: float = 0.2
    """The chance of starting a step from someone unserved."""
    urged_seed: float = 0.2
    """The same, for as long as they are urged."""
    swapping: float = 0.0
    """The chance that two trips only exchange their patients."""
    reversing: float = 0.0
    """The chance of turning part of a trip round."""
    crossing: float = 0.7
    """The chance of trying an exchange of tails."""
    partners: int = 4
    tail_window: float = 2.0
    tail_detour: float = 1.0
    joint: int = 1
    strings: int = 2
    string_length: int = 3
    newcomers: int = 2
    bystanders: int = 1
    """Routes that are opened and not ruined."""
    far_route: float = 0.3
    """The chance of opening one more, from anywhere."""
    meetings: int = 12
    near_cells: int = 6
    neighbours: int = 32
    time_draws: int = 3
    """Of so many who are near in place, the nearest in time is met."""

    hospitals: int = 3
    shortest_first: float = 0.4
    """With the next, the chance of an order for the pool. Otherwise it is shuffled."""
    earliest_first: float = 0.2
    order_noise: float = 0.5
    blink: float = 0.01
    """The chance of overlooking an offer."""
    window: float = 0.0
    """If above 0, most steps try only places that are so near in time to a casualty's last."""
    caprice: float = 0.0
    """The share of steps that overlook many, since the cost of an offer is only an estimate."""
    lookahead: int = 2
    """For how many turns past its changes, besides one for each bay, a step is tried in a queue."""


class Dispatching(NamedTuple):
    """For the first plan. Worth is in a typical casualty's loss, and times are in typical trips."""

    steps: int = 400
    """In search of the first prices."""
    first_stride: float = 0.04
    last_stride: float = 0.008
    stride: float = 0.016
    """From then on."""
    remoteness: float = 5.0
    """With the next three, how far a stride of 1 moves a price. For a rate, that is a share."""
    bed: float = 0.25
    ambulance: float = 0.04
    bay: float = 0.12
    focus: float = 20.0
    """In cells: how far ahead the trips count in the hospitals' remoteness."""
    thrift: float = 0.03
    """The least that a trip costs. Even where ambulances are plenty, a shorter one is better."""
    postponement: float = 0.4
    """With the next, how long a call that is passed over is taken to wait for another ambulance."""
    patience: float = 0.13
    """A share of the time over which chances fall."""
    slack: float = 0.1
    """What counts against a call whose deadline is as far off as the horizon."""
    remoteness_weight: float = 0.9
    """Below 1, an ambulance in a remote place is readier to serve the calls there."""
    fetch_weight: float = 1.0
    """What the drive to a call counts for, beside its price."""
    far_fetch: float = 0.3
    """When a call is reached, between the drives from the nearest origin and from the cheapest."""
    margin: float = 0.35
    """In treatments: whoever must wait for a bay is to have one so long before their deadline."""
    return_chance: float = 0.95
    """That a call which is passed over is served later as well as the prices say."""
    queueing: float = 0.11
    """What it costs to wait for as long as a treatment takes."""


_DISPATCHING_BY_CHANCE = Dispatching()
_DISPATCHING_BY_DEADLINE = Dispatching(
    steps=300,
    first_stride=0.1,
    last_stride=0.005,
    stride=0.025,
    remoteness=4.5,
    bed=0.55,
    focus=30.0,
    thrift=0.06,
    postponement=0.5,
    remoteness_weight=1.0,
    fetch_weight=1.75,
)
_DISPATCHING_TO_QUEUES = Dispatching(
    first_stride=0.05,
    remoteness=7.0,
    bed=0.12,
    ambulance=0.06,
    focus=40.0,
    thrift=0.002,
    patience=0.75,
    remoteness_weight=1.0,
    fetch_weight=1.7,
    far_fetch=0.1,
)
_DISPATCHING_TO_QUEUES_BY_DEADLINE = Dispatching(
    first_stride=0.05,
    stride=0.028,
    remoteness=3.5,
    ambulance=0.02,
    bay=0.2,
    postponement=1.0,
    return_chance=0.5,
    slack=0.0,
    remoteness_weight=1.0,
    fetch_weight=4.0,
    queueing=0.18,
)


def dispatching_for(problem: Problem) -> Dispatching:
    if problem.objective.on_time_only:
        return _DISPATCHING_TO_QUEUES_BY_DEADLINE if problem.queues else _DISPATCHING_BY_DEADLINE
    return _DISPATCHING_TO_QUEUES if problem.queues else _DISPATCHING_BY_CHANCE


def as_record(settings: Tuning | Dispatching) -> Record:
    fields = np.dtype(list(type(settings).__annotations__.items()))
    return np.array([tuple(settings)], fields)[0]


_SINGLE_TRIPS = Tuning(
    first_temperature=0.15,
    last_temperature=0.004,
    price_step=0.01,
    price_markup=4.0,
    slack_worth=1.25,
    ample_slack=8.0,
    crossing=1.0,
    partners=6,
    tail_detour=0.5,
)
_SINGLE_TRIPS_IN_A_CITY = _SINGLE_TRIPS._replace(string_length=2, hospitals=5)
_SHARED_TRIPS = Tuning(
    first_temperature=1.5,
    last_temperature=0.15,
    slack_worth=3.5,
    crossing=0.3,
    strings=3,
    string_length=4,
)
_LONG_TRIPS = Tuning(
    long_trips=True,
    first_temperature=18.0,
    last_temperature=1.3,
    life=14.0,
    red_bonus=0.01,
    urging=0.0,
    unserved_seed=0.4,
    reversing=0.3,
    crossing=0.03,
    tail_window=4.0,
    strings=2,
    string_length=10,
    newcomers=14,
    bystanders=2,
    meetings=40,
    neighbours=48,
    time_draws=1,
    earliest_first=0.0,
    blink=0.02,
)
_LAST_COMPLETION = Tuning(
    first_temperature=0.15,
    price_step=0.01,
    last_price_step=0.01,
    softness=4.0,
    thrift=1.0,
    sharpening=0.05,
    urged_seed=0.6,
    crossing=0.5,
)
# Three last completions pull against each other, so it takes more heat to reorder the colours.
_COLOURS_IN_TURN = Tuning(
    first_temperature=0.9,
    last_temperature=0.02,
    price_step=0.05,
    last_price_step=0.004,
    urging=15.0,
    softness=0.4,
    thrift=0.15,
    sharpening=0.4,
    urged_seed=0.6,
    crossing=0.5,
    strings=3,
    string_length=4,
    far_route=0.7,
    blink=0.08,
)
_CHANCES = Tuning(
    first_temperature=0.05,
    last_temperature=0.002,
    price_step=0.012,
    # Prices that are read off a plan would drive those with little chance left out of it.
    price_markup=0.0,
    urging=0.0,
    thrift=0.0005,
    window=2.5,
    bystanders=0,
    unserved_seed=0.05,
    crossing=0.9,
    partners=8,
    tail_window=0.5,
    tail_detour=0.25,
)
_CHANCES_IN_QUEUES = _CHANCES._replace(
    first_temperature=0.1,
    last_temperature=0.002,
    swapping=0.75,
    hospitals=8,
    caprice=0.02,
    string_length=2,
    far_route=0.7,
    bystanders=1,
)
# In a city each casualty gets few steps, so cheap ones pay. Heat, or prices that empty many beds,
# would undo the first plan.
_CITY = _CHANCES._replace(
    first_temperature=0.015,
    last_temperature=0.001,
    first_vacancy=0.1,
    price_step=0.005,
    last_price_step=0.003,
    thrift=0.0002,
    string_length=1,
    far_route=0.2,
)
_CITY_IN_QUEUES = _CITY._replace(strings=1, crossing=0.5, partners=4, tail_window=1.0, lookahead=0)
_TOWN_IN_QUEUES = _CHANCES_IN_QUEUES._replace(
    first_vacancy=0.1, swapping=0.4, far_route=0.3, bystanders=0
)
_CASUALTIES_IN_A_TOWN = 300
_CASUALTIES_IN_A_CITY = 2000
# A few casualties have few plans, and the search can afford to stumble through all of them.
_FEW_CASUALTIES = 12
_CAPRICE_AMONG_FEW = 0.5

TIES = Tuning(
    first_temperature=0.05, last_temperature=0.002, price_step=0.0, crossing=0.3, strings=3
)
"""For the terms of the rank that follow the value."""
KEPT_FOR_TIES = ("caprice", "hospitals")


def tuning_for(problem: Problem) -> Tuning:
    tuning = _tuning_of_kind(problem)
    if problem.casualty_count <= _FEW_CASUALTIES:
        return tuning._replace(caprice=_CAPRICE_AMONG_FEW, far_route=0.7, strings=3, hospitals=8)
    return tuning


def _tuning_of_kind(problem: Problem) -> Tuning:
    objective = problem.objective
    if not objective.maximises:
        return _LAST_COMPLETION if objective.last_completion else _COLOURS_IN_TURN
    if not objective.on_time_only:
        return _for_chances(problem)
    tuning = _SHARED_TRIPS if (problem.ambulances.seats > 1).any() else _SINGLE_TRIPS
    if tuning is _SINGLE_TRIPS and problem.casualty_count > _CASUALTIES_IN_A_CITY:
        tuning = _SINGLE_TRIPS_IN_A_CITY
    if problem.long_trips:
        tuning = _LONG_TRIPS
    if problem.queues or problem.fallback:
        return tuning._replace(urging=0.0, hospitals=_CHANCES_IN_QUEUES.hospitals)
    return tuning


def _for_chances(problem: Problem) -> Tuning:
    if problem.casualty_count > _CASUALTIES_IN_A_CITY:
        return _CITY_IN_QUEUES if problem.queues else _CITY
    if not problem.queues:
        return _CHANCES
    return _TOWN_IN_QUEUES if problem.casualty_count > _CASUALTIES_IN_A_TOWN else _CHANCES_IN_QUEUES
