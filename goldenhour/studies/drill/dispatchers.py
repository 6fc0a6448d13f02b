"""Those who give orders in rounds: a live job, a plug-in, or one of the simple rules."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from goldenhour.client import Client
from goldenhour.core import OBJECTIVES, Problem, Routes, judge
from goldenhour.core.build import deadline_minutes
from goldenhour.errors import InputError
from goldenhour.model.events import CasualtyEvent, ClockEvent, SiteEvent
from goldenhour.model.plan import Plan
from goldenhour.model.record import MAX_MINUTES
from goldenhour.model.scenario import Scenario
from goldenhour.solvers import plugins
from goldenhour.solvers.control import Control
from goldenhour.solvers.registry import check_choice
from goldenhour.solvers.task import PolicyPlugin
from goldenhour.studies.drill import by_hand
from goldenhour.studies.drill.outlook import Outlook
from goldenhour.studies.drill.surprises import AS_TOLD, Surprises, surprises_of
from goldenhour.studies.drill.world import World

LIVE_JOBS = ("goldenhour", "goldenhour-red-first", "voronoi-eddbf")
PATIENCE_MINUTES = 120
"""A drill ends once no crew has stirred for so long, although someone still waits."""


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
    world: str | None = None
    until: float | None = None
    """The minute at which to stop, with whatever is undone."""

    @property
    def surprises(self) -> Surprises:
        return surprises_of(self.world, self.noise)


def by_live_job(client: Client, world: World, policy: str, conditions: Conditions) -> Plan:
    """Play the world out, and return the job's plan once it had heard of the last casualty."""
    scenario = world.start.with_reds_first() if policy == "goldenhour-red-first" else world.start
    job = client.submit(scenario, background=True, **_options(scenario, policy, conditions))
    try:
        plan = informed = job.result()
        for number, _ in enumerate(_rounds(world, conditions)):
            if number:
                news = world.take_reports()
                job.send_all([*news, *world.positions(), ClockEvent(at=world.clock)])
                plan = job.result()
                if any(isinstance(event, CasualtyEvent | SiteEvent) for event in news):
                    informed = plan
            world.follow(route.model_dump() for route in plan.routes)
    finally:
        job.delete()
    return informed


def by_rule(world: World, policy: str | PolicyPlugin, conditions: Conditions) -> None:
    for next_round in _rounds(world, conditions):
        outlook = Outlook(world)
        if isinstance(policy, str):
            until = (next_round + conditions.step) * 60
            routes = by_hand.dispatch(outlook.remainder(), by_hand.RULES[policy], until)
        else:
            routes = _asked(policy, outlook.remainder(), conditions.seed)
        world.give_orders(outlook.orders(routes))


def _rounds(world: World, conditions: Conditions) -> Iterator[float]:
    """Move the world from round to round. At each, yield the minute of the next, or inf.

    Where all goes as the scenario says, orders hold until there is an event.
    """
    step, stirred = conditions.step, 0.0
    while True:
        if any(crew.drive or crew.work for crew in world.crews.by_id.values()):
            stirred = world.clock
        may_surprise = conditions.surprises != AS_TOLD and world.clock < stirred + PATIENCE_MINUTES
        minute = math.inf
        if may_surprise and _orders_matter(world):
            minute = world.clock + step
        elif world.coming:
            steps = math.ceil(((world.coming[0].at or 0) - world.clock) / step)
            minute = world.clock + step * max(1, steps)
        yield minute
        if conditions.until is not None and minute > conditions.until:
            world.run_to(conditions.until)
            return
        if math.isinf(minute) or world.clock >= MAX_MINUTES:
            break
        world.run_to(minute)
    world.finish()


def _orders_matter(world: World) -> bool:
    """Whether anyone is yet to be handed over, for whom it is not too late."""
    people = tuple(
        each.person for each in world.patients.values() if each.wanted and each.handed_over is None
    )
    if not OBJECTIVES[world.start.objective].on_time_only:
        return bool(people)
    deadlines = deadline_minutes(world.start.model_copy(update={"casualties": people}))
    return bool((deadlines > world.clock).any())


def _options(scenario: Scenario, policy: str, conditions: Conditions) -> dict[str, Any]:
    options: dict[str, Any] = {"margin": conditions.margin}
    if policy == "voronoi-eddbf":
        options = {"regions_only": True, "solvers": _paper_solver(scenario)}
    iterations = conditions.iterations
    options |= {"iterations": iterations} if iterations else {"seconds": conditions.seconds}
    return options | {"seed": conditions.seed, "confirm": True}


def _asked(policy: PolicyPlugin, problem: Problem, seed: int) -> Routes:
    nothing, control = Routes.empty(problem.ambulance_count), Control(seed, iterations=1)
    try:
        (routes,) = plugins.solve(lambda task: [policy(task)], problem, nothing, control)
    except (RuntimeError, TimeoutError) as error:
        raise InputError(f"policies: the plug-in failed: {error}") from error
    if judge(problem, routes) is None:
        raise InputError("policies: the plug-in's routes break the rules; test them with task.rank")
    return routes


def _paper_solver(scenario: Scenario) -> str:
    """Where EDDBF cannot handle the scenario, the regions get the cheapest insertion."""
    try:
        check_choice(["eddbf"], scenario)
    except InputError:
        return "insertion"
    return "eddbf"
