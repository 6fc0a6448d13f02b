"""One policy's way through a drill."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from goldenhour.client import Client
from goldenhour.core import Routes
from goldenhour.core.outcome import outcome_of
from goldenhour.core.plan_writer import printed
from goldenhour.errors import InputError
from goldenhour.live.ledger import Ledger
from goldenhour.live.refusals import refusal
from goldenhour.live.remainder import Remainder
from goldenhour.live.undo import replayed
from goldenhour.model.events import (
    AmbulanceEvent,
    ClockEvent,
    Event,
    HospitalEvent,
    MissionEvent,
    UndoEvent,
)
from goldenhour.model.scenario import Scenario
from goldenhour.solvers.task import PolicyPlugin
from goldenhour.studies.batch import solve_each
from goldenhour.studies.drill import by_hand
from goldenhour.studies.drill.dispatchers import Conditions, dispatcher
from goldenhour.studies.drill.world import World

POLICIES = ("goldenhour", "voronoi-eddbf", *by_hand.RULES, "hindsight")
_HINDSIGHT_ROUNDS = 20


class DrillResult(NamedTuple):
    policy: str
    value: int | float
    on_time: int
    late: int
    unserved: int
    survivors: float


def checked_events(scenario: Scenario, events: Iterable[tuple[str, Event]]) -> list[Event]:
    """Return the events to play, or raise an InputError that names each bad one's place.

    Duplicates and what is undone are left out. So are mission reports: crews make their own.
    """
    ledger, problems, taken = Ledger(scenario), list[str](), list[Event]()
    skipped = set[int]()
    for place, event in events:
        if event.key in ledger.keys:
            continue
        if isinstance(event, MissionEvent):
            # It keeps its place in the log, since an undo names an event by its number.
            skipped.add(len(taken))
            taken.append(ClockEvent(at=0, key=event.key))
            ledger.record(taken[-1])
            continue
        if reason := refusal(ledger, event):
            problems.append(f"{place}: {reason}")
            continue
        taken.append(event)
        ledger.record(event)
        if isinstance(event, UndoEvent):
            ledger = replayed(scenario, taken).ledger
    if problems:
        raise InputError(*problems)
    effective = enumerate(replayed(scenario, taken).events)
    return [e for n, e in effective if n not in skipped and not isinstance(e, UndoEvent)]


def play(
    client: Client,
    scenario: Scenario,
    events: Sequence[Event],
    policy: str | PolicyPlugin,
    conditions: Conditions,
) -> DrillResult:
    """Play checked events through under one of the `POLICIES`, or a plug-in."""
    if policy == "hindsight":
        return _with_hindsight(client, scenario, events, conditions)
    world = World(scenario, events, conditions.noise, conditions.seed)
    with dispatcher(client, world, policy, conditions) as give_orders:
        news: Sequence[Event] = ()
        while True:
            give_orders(news, _next_report(world, conditions.step) + conditions.step)
            moment = world.clock + conditions.step
            if not world.may_surprise():
                moment = _next_report(world, conditions.step)
            if math.isinf(moment):
                break
            news = world.run_to(moment)
    world.finish()
    return _score(world, str(policy))


def _with_hindsight(
    client: Client, scenario: Scenario, events: Sequence[Event], conditions: Conditions
) -> DrillResult:
    """Plan once for every casualty that will be reported. Nothing closes, breaks or runs late."""
    ledger, firsts = Ledger(scenario), Ledger(scenario)
    for event in events:
        ledger.record(event)
        joins = isinstance(event, HospitalEvent) and event.id not in firsts.hospitals
        if joins or (isinstance(event, AmbulanceEvent) and event.id not in firsts.ambulances):
            firsts.record(event)
    people = tuple(p for p in ledger.casualties.values() if p.id not in ledger.withdrawn)
    known = firsts.scenario().model_copy(update={"casualties": people, "sites": ()})
    rounds, iterations = _HINDSIGHT_ROUNDS, conditions.iterations
    seconds, iterations = (
        (None, rounds * iterations) if iterations else (rounds * conditions.seconds, None)
    )
    (plan,) = solve_each(
        client, [known], seconds=seconds, iterations=iterations, seed=conditions.seed
    )
    survivors = round(plan.outcome.expected_survivors, 2) if plan.outcome else 0
    late, unserved = len(plan.late), len(plan.unserved)
    on_time = len(people) + len(known.skipped) - late - unserved
    return DrillResult("hindsight", plan.value, on_time, late, unserved, survivors)


def _next_report(world: World, step: float) -> float:
    """Return the end of the step in which the next event falls."""
    if not world.coming:
        return math.inf
    return world.clock + step * max(1, math.ceil(((world.coming[0].at or 0) - world.clock) / step))


def _score(world: World, policy: str) -> DrillResult:
    left = Remainder(world.incident)
    done = left.past.join({"routes": [], "unserved": [], "late": []}, {})
    served, late = len(world.incident.fleet.carrier), len(done["late"])
    value = left.value_of(Routes.empty(left.problem.ambulance_count))
    unserved = left.problem.casualty_count + len(left.scenario.skipped)
    service = left.service_of(Routes.empty(left.problem.ambulance_count))
    survivors = round(outcome_of(left.whole, service).expected_survivors, 2)
    return DrillResult(policy, printed(value), served - late, late, unserved, survivors)
