"""One pass in order of deadline, which appends each casualty's trip where it is worth most."""

import math

from goldenhour.arrays import Ints, Table
from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import compiled, inlined
from goldenhour.solvers.lns.beds import admits, book
from goldenhour.solvers.lns.reference import by_reference
from goldenhour.solvers.lns.state import NUMBER_BITS, NUMBER_MASK, State
from goldenhour.solvers.lns.timing import arrival, scene_of

FREE_AT, ORIGIN = range(2)
"""The rows of `fleet`."""
AMBULANCE, HOSPITAL, FIRST_CHOICE = range(3)
"""The rows of `choices`. A first choice is the hospital that would be chosen if it had a bed."""

# The drive to a hospital is partly paid again on the way back, except near the end.
_RETURN_SHARE = 0.5
_TRIPS_NEAR_THE_END = 3
# Keeps the worth of spare time finite at the last deadline.
_HORIZON_MARGIN = 0.1


@compiled
def sweep(
    whole: State, queue: Ints, fleet: Table, choices: Table, worth: float, horizon: int
) -> None:
    """Fill in `choices` for the queue, given empty routes and the seconds that a life is worth.

    An ambulance that is far ahead of the deadlines takes longer trips. That draws it from where
    there is little to do towards where there is too much.
    """
    state = by_reference(whole)
    for turn in range(len(queue)):
        casualty = queue[turn]
        person = state.people[casualty]
        deadline = min(horizon, person.deadline)
        hospital, first_choice = NOBODY, NOBODY
        rest, price = person.on_scene + person.handover, 0.0
        if person.transport:
            returning = min(1.0, (horizon - deadline) / (_TRIPS_NEAR_THE_END * worth))
            hospital, first_choice = _choose_hospital(state, casualty, _RETURN_SHARE * returning)
            if hospital == NOBODY:
                continue
            rest += state.carry[casualty, hospital] + state.sites[hospital].handover
            price = state.sites[hospital].price
        gain = worth * person.share
        per_second_ahead = gain / (horizon * (1 + _HORIZON_MARGIN) - deadline)
        gain += per_second_ahead * deadline - rest - price
        ambulance = _choose_ambulance(state, casualty, fleet, rest, gain, per_second_ahead)
        if ambulance != NOBODY:
            fetch = state.reach[casualty, fleet[ORIGIN, ambulance]]
            fleet[FREE_AT, ambulance] = arrival(person, fleet[FREE_AT, ambulance], fetch) + rest
            fleet[ORIGIN, ambulance] = hospital if person.transport else scene_of(state, casualty)
            choices[AMBULANCE, turn], choices[HOSPITAL, turn] = ambulance, hospital
            choices[FIRST_CHOICE, turn] = first_choice
            book(state, hospital, person.colour, 1)
    for turn in range(len(queue)):
        book(state, choices[HOSPITAL, turn], state.people[queue[turn]].colour, -1)


@inlined
def _choose_hospital(state: State, casualty: int, surcharge: float) -> tuple[int, int]:
    best, least, first_choice, least_of_all = NOBODY, math.inf, NOBODY, math.inf
    for rank in range(len(state.sites)):
        entry = state.nearest[casualty, rank]
        hospital, delivery = entry & NUMBER_MASK, (1 + surcharge) * (entry >> NUMBER_BITS)
        if delivery >= least:
            break
        cost = delivery + state.sites[hospital].price
        if cost < least_of_all:
            first_choice, least_of_all = hospital, cost
        if cost < least and admits(state, hospital, state.people[casualty]):
            best, least = hospital, cost
    return best, first_choice


@inlined
def _choose_ambulance(
    state: State, casualty: int, fleet: Table, rest: int, gain: float, per_second: float
) -> int:
    person, reach = state.people[casualty], state.reach[casualty]
    free_at, origin, best = fleet[FREE_AT], fleet[ORIGIN], NOBODY
    for ambulance in range(len(free_at)):
        fetch = reach[origin[ambulance]]
        cost = fetch + per_second * free_at[ambulance]
        if (
            cost < gain
            and arrival(person, free_at[ambulance], fetch) + rest <= person.deadline
            and state.serves[ambulance, person.crew]
        ):
            best, gain = ambulance, cost
    return best
