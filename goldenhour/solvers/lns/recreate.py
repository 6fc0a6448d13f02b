"""Puts the pool back into the open routes, each casualty where they cost least."""

from goldenhour.core.columns import NOBODY
from goldenhour.solvers.compiling import inlined
from goldenhour.solvers.lns.chance import uniform
from goldenhour.solvers.lns.edits import take_offer
from goldenhour.solvers.lns.journal import back_up
from goldenhour.solvers.lns.placing import invite_offers, seek_offer
from goldenhour.solvers.lns.state import State


@inlined
def recreate(state: State) -> None:
    step = state.step
    _order_pool(state)
    for turn in range(step.pooled):
        casualty = step.pool[turn]
        if not invite_offers(state, casualty, state.tuning.hospitals):
            continue
        state.offer.cost = state.people[casualty].prize
        for slot in range(step.opened):
            seek_offer(state, casualty, step.routes[slot])
        if state.offer.route != NOBODY:
            back_up(state, state.offer.route)
            take_offer(state, casualty)


@inlined
def _order_pool(state: State) -> None:
    step, tuning = state.step, state.tuning
    draw = uniform(step)
    for turn in range(step.pooled):
        casualty = step.pool[turn]
        person, key = state.people[casualty], uniform(step)
        if draw < tuning.shortest_first:
            key = person.least / person.prize * (1 + tuning.order_noise * key)
        elif draw < tuning.shortest_first + tuning.earliest_first:
            key += min(float(min(person.deadline, person.reach_hard)), person.reach_soft)
        slot = turn
        while slot > 0 and step.pool_keys[slot - 1] > key:
            step.pool[slot], step.pool_keys[slot] = step.pool[slot - 1], step.pool_keys[slot - 1]
            slot -= 1
        step.pool[slot], step.pool_keys[slot] = casualty, key
