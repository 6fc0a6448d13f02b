"""One policy's way through a drill."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

from goldenhour.client import Client
from goldenhour.core import Routes
from goldenhour.core.plan_writer import Document, printed
from goldenhour.errors import InputError
from goldenhour.live.ledger import Ledger
from goldenhour.live.refusals import refusal
from goldenhour.live.remainder import Remainder
from goldenhour.model.events import Event, MissionEvent
from goldenhour.model.scenario import Scenario
from goldenhour.solvers.registry import check_choice
from goldenhour.studies.drill import by_hand
from goldenhour.studies.drill.world import World

POLICIES = ("goldenhour", "voronoi-eddbf", *by_hand.RULES)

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
    policy: str,
    conditions: Conditions,
) -> Outcome:
    """Play checked events through under one of the `POLICIES`."""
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
    return _score(world, policy)


def _next_report(world: World, step: float) -> float:
    """Return the end of the step in which the next event falls."""
    if not world.coming:
        return math.inf
    return world.clock + step * max(1, math.ceil(((world.coming[0].at or 0) - world.clock) / step))


@contextmanager
def _desk(client: Client, world: World, policy: str, conditions: Conditions) -> Iterator[_Desk]:
    def by_rule(_news: Sequence[Event], minute: float) -> Mapping[str, Sequence[Document]]:
        left = Remainder(world.incident)
        routes = by_hand.dispatch(left.problem, by_hand.RULES[policy], minute * 60)
        return _stops_by_ambulance(left.scenario, routes)

    def by_farm(news: Sequence[Event], _minute: float) -> Mapping[str, Sequence[Document]]:
        job.send_all(news)
        return {route["ambulance"]: route["stops"] for route in job.result().to_dict()["routes"]}

    if policy in by_hand.RULES:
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
    return Outcome(policy, printed(value), served - late, late, unserved)
