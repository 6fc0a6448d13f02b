"""Who gives a drill's orders: a rule, a plug-in, or a live job on a farm or in this process."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from goldenhour.client import Client
from goldenhour.client.client import checked_options
from goldenhour.core import Problem, Routes, judge
from goldenhour.core.plan_writer import Document
from goldenhour.errors import InputError
from goldenhour.live.dispatch import Dispatch
from goldenhour.live.refusals import refusal
from goldenhour.live.remainder import Remainder
from goldenhour.model.events import Event
from goldenhour.model.margin import tightened, with_margin
from goldenhour.model.scenario import Scenario
from goldenhour.planning import local
from goldenhour.planning.draft import Draft
from goldenhour.planning.options import Options
from goldenhour.solvers import plugins
from goldenhour.solvers.control import Control
from goldenhour.solvers.registry import check_choice
from goldenhour.solvers.task import PolicyPlugin
from goldenhour.studies.drill import by_hand
from goldenhour.studies.drill.world import World

Dispatcher: TypeAlias = Callable[[Sequence[Event], float], None]
"""Hears the news, and gives each ambulance its orders at least until the minute given."""


class Conditions(NamedTuple):
    step: float = 5
    """Minutes between the moments at which a policy hears the reports and gives orders."""
    noise: float = 0
    """The standard deviation of a drive's real time, as a share of the expected one."""
    seed: int = 0
    seconds: float = 0.5
    """What the search has for each revision."""
    margin: float = 0
    """The minutes that goldenhour keeps in hand before each deadline."""
    iterations: int | None = None
    """In place of `seconds`, so that the outcome does not depend on the machine."""


@contextmanager
def dispatcher(
    client: Client, world: World, policy: str | PolicyPlugin, conditions: Conditions
) -> Iterator[Dispatcher]:
    if not isinstance(policy, str) or policy in by_hand.RULES:
        yield partial(_by_rule, world, policy, conditions.seed)
        return
    scenario, iterations = world.incident.ledger.start, conditions.iterations
    options: dict[str, Any] = {"margin": conditions.margin}
    if policy != "goldenhour":
        options = {"regions_only": True, "solvers": _paper_solver(scenario)}
    options |= {"iterations": iterations} if iterations else {"seconds": conditions.seconds}
    options["seed"] = conditions.seed
    if not client.url:
        incident = _InProcess(scenario, checked_options(scenario, **options), client._workers)
        yield lambda news, _: world.follow(incident.plan_after(news)["routes"])
        return
    job = client.submit(scenario, **options)

    def on_the_farm(news: Sequence[Event], _minute: float) -> None:
        job.result()  # Or the news would cut the first search short.
        job.send_all(news)
        world.follow(job.result().to_dict()["routes"])

    try:
        yield on_the_farm
    finally:
        job.delete()


class _InProcess:
    """A live job with no farm. Under iterations its plans are those of a farm."""

    def __init__(self, scenario: Scenario, options: Options, workers: int) -> None:
        local.prepare(options.solvers)
        scenario = with_margin(scenario, options.margin)
        self._options, self._workers = options, workers
        self._dispatch = Dispatch(scenario, options)
        self._plan = self._searched(Draft.first(scenario, options, time.monotonic()))

    def plan_after(self, news: Sequence[Event]) -> Document:
        ledger, taken = self._dispatch.incident.ledger.copy(), []
        for event in news:
            if not refusal(ledger, event):
                taken.append(tightened(event, self._options.margin))
                ledger.record(taken[-1])
        if taken:
            revision, _ = self._dispatch.revise(self._plan, taken, time.monotonic())
            revision.routes(final=False)  # A farm publishes these, and later ones keep to them.
            self._plan = self._searched(revision)
        return self._plan

    def _searched(self, draft: Draft) -> Document:
        local.improve(draft, self._options, self._workers)
        return draft.document(draft.routes(final=True))


def _by_rule(
    world: World, policy: str | PolicyPlugin, seed: int, _news: Sequence[Event], minute: float
) -> None:
    left = Remainder(world.incident)
    if isinstance(policy, str):
        routes = by_hand.dispatch(left.problem, by_hand.RULES[policy], minute * 60)
    else:
        routes = _asked(policy, left.problem, seed)
    world.give_orders(_stops_by_ambulance(left.scenario, routes))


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
