"""One policy's way through a drill."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from goldenhour.arrays import Ints
from goldenhour.client import Client
from goldenhour.core import Problem, Routes, judge
from goldenhour.core.outcome import outcome_of
from goldenhour.core.plan_writer import Document, printed
from goldenhour.errors import InputError
from goldenhour.live.crew import written
from goldenhour.live.ledger import Ledger
from goldenhour.live.refusals import refusal
from goldenhour.live.remainder import Remainder
from goldenhour.model.events import AmbulanceEvent, Event, HospitalEvent, MissionEvent
from goldenhour.model.scenario import Scenario
from goldenhour.solvers import plugins
from goldenhour.solvers.control import Control
from goldenhour.solvers.registry import check_choice
from goldenhour.solvers.task import PolicyPlugin
from goldenhour.studies.batch import solve_each
from goldenhour.studies.drill import by_hand
from goldenhour.studies.drill.world import World

POLICIES = ("goldenhour", "voronoi-eddbf", *by_hand.RULES, "hindsight")
_HINDSIGHT_ROUNDS = 20

_Desk: TypeAlias = Callable[[Sequence[Event], float], Mapping[str, Sequence[Document]]]
"""Given the news, returns each ambulance's stops at least until the minute given."""


class Conditions(NamedTuple):
    step: float = 5
    """Minutes between the moments at which a policy hears the reports and gives orders."""
    noise: float = 0
    """The standard deviation of a drive's real time, as a share of the expected one."""
    seed: int = 0
    seconds: float = 0.5
    """What the farm has for each revision."""
    margin: float = 0
    """The minutes that goldenhour keeps in hand before each deadline."""
    iterations: int | None = None
    """In place of `seconds`, so that the outcome does not depend on the machine."""


class Outcome(NamedTuple):
    policy: str
    value: int | float
    on_time: int
    late: int
    unserved: int
    survivors: float


def checked_events(scenario: Scenario, events: Iterable[tuple[str, Event]]) -> list[Event]:
    """Return the events to play, or raise an InputError that names each bad one's place.

    Duplicates are left out, and so are mission reports, since a drill's crews make their own.
    """
    ledger, problems, taken = Ledger(scenario), list[str](), list[Event]()
    for place, event in events:
        if isinstance(event, MissionEvent) or event.key in ledger.keys:
            continue
        if reason := refusal(ledger, event):
            problems.append(f"{place}: {reason}")
        else:
            ledger.record(event)
            taken.append(event)
    if problems:
        raise InputError(*problems)
    return taken


def play(
    client: Client,
    scenario: Scenario,
    events: Sequence[Event],
    policy: str | PolicyPlugin,
    conditions: Conditions,
) -> Outcome:
    """Play checked events through under one of the `POLICIES`, or a plug-in."""
    if policy == "hindsight":
        return _with_hindsight(client, scenario, events, conditions)
    world = World(scenario, events, conditions.noise, conditions.seed)
    with _desk(client, world, policy, conditions) as orders:
        news: Sequence[Event] = ()
        while True:
            world.give_orders(orders(news, _next_report(world, conditions.step) + conditions.step))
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
) -> Outcome:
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
    return Outcome("hindsight", plan.value, on_time, late, unserved, survivors)


def _next_report(world: World, step: float) -> float:
    """Return the end of the step in which the next event falls."""
    if not world.coming:
        return math.inf
    return world.clock + step * max(1, math.ceil(((world.coming[0].at or 0) - world.clock) / step))


@contextmanager
def _desk(
    client: Client, world: World, policy: str | PolicyPlugin, conditions: Conditions
) -> Iterator[_Desk]:
    def by_rule(_news: Sequence[Event], minute: float) -> Mapping[str, Sequence[Document]]:
        left = Remainder(world.incident)
        if isinstance(policy, str):
            sent = _patients_sent(world, left.scenario)
            routes = by_hand.dispatch(left.problem, by_hand.RULES[policy], minute * 60, sent)
        else:
            routes = _asked(policy, left.problem, conditions.seed)
        return _stops_by_ambulance(left.scenario, routes)

    def by_farm(news: Sequence[Event], _minute: float) -> Mapping[str, Sequence[Document]]:
        job.send_all(news)
        return {route["ambulance"]: route["stops"] for route in job.result().to_dict()["routes"]}

    if not isinstance(policy, str) or policy in by_hand.RULES:
        yield by_rule
        return
    scenario = world.incident.ledger.start
    options: dict[str, Any] = {"margin": conditions.margin}
    if policy != "goldenhour":
        options = {"regions_only": True, "solvers": _paper_solver(scenario)}
    seconds = None if conditions.iterations else conditions.seconds
    job = client.submit(
        scenario, seconds=seconds, iterations=conditions.iterations, seed=conditions.seed, **options
    )
    try:
        yield by_farm
    finally:
        job.delete()


def _patients_sent(world: World, scenario: Scenario) -> Ints:
    crews = world.incident.fleet.crews.values()
    stops = (stop for crew in crews for stop in written(crew.past + crew.trip))
    sent = Counter(stop["hospital"] for stop in stops for _ in stop.get("casualties", ()))
    return np.array([sent[site.id] for site in scenario.hospitals], np.int64)


def _asked(policy: PolicyPlugin, problem: Problem, seed: int) -> Routes:
    nothing, control = Routes.empty(problem.ambulance_count), Control(seed, iterations=1)
    try:
        (routes,) = plugins.solve(lambda task: [policy(task)], problem, nothing, control)
    except (RuntimeError, TimeoutError) as error:
        raise InputError(f"policies: the plug-in failed: {error}") from error
    if judge(problem, routes) is None:
        raise InputError("policies: the plug-in's routes break the rules; test them with task.rank")
    return routes


def _stops_by_ambulance(scenario: Scenario, routes: Routes) -> dict[str, list[Document]]:
    """Return routes of a scenario as a plan's stops, without their times."""

    def entry(stop: int) -> Document:
        if stop < 0:
            return {"action": "deliver", "hospital": scenario.hospitals[~stop].id}
        person = scenario.casualties[stop]
        return {"action": "pickup" if person.needs_transport else "treat", "casualty": person.id}

    pairs = zip(scenario.ambulances, routes.to_lists(), strict=True)
    return {unit.id: [entry(stop) for stop in stops] for unit, stops in pairs}


def _paper_solver(scenario: Scenario) -> str:
    """Where EDDBF cannot handle the scenario, the regions get the cheapest insertion."""
    try:
        check_choice(["eddbf"], scenario)
    except InputError:
        return "insertion"
    return "eddbf"


def _score(world: World, policy: str) -> Outcome:
    left = Remainder(world.incident)
    done = left.past.join({"routes": [], "unserved": [], "late": []}, {})
    served, late = len(world.incident.fleet.carrier), len(done["late"])
    value = left.value_of(Routes.empty(left.problem.ambulance_count))
    unserved = left.problem.casualty_count + len(left.scenario.skipped)
    service = left.service_of(Routes.empty(left.problem.ambulance_count))
    survivors = round(outcome_of(left.whole, service).expected_survivors, 2)
    return Outcome(policy, printed(value), served - late, late, unserved, survivors)
