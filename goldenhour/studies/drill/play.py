"""One policy's way through a drill."""

from collections.abc import Sequence

from goldenhour.client import Client
from goldenhour.model.events import AmbulanceEvent, Event, HospitalEvent
from goldenhour.model.scenario import Scenario
from goldenhour.solvers.task import PolicyPlugin
from goldenhour.studies.batch import solve_each
from goldenhour.studies.drill import by_hand, whiteboard
from goldenhour.studies.drill.dispatchers import LIVE_JOBS, Conditions, by_live_job, by_rule
from goldenhour.studies.drill.reported import Reported
from goldenhour.studies.drill.scoring import DrillResult, score
from goldenhour.studies.drill.world import World

POLICIES = ("goldenhour", "voronoi-eddbf", *by_hand.RULES, "hindsight")
"""Those that a drill plays unless it is given a world."""
LIKE_FOR_LIKE = ("goldenhour", "goldenhour-red-first", *whiteboard.RULES, "spreading")
"""Those that it plays in a world."""
ALL_POLICIES = tuple(dict.fromkeys((*LIKE_FOR_LIKE, *POLICIES)))
_HINDSIGHT_ROUNDS = 20


def play(
    client: Client,
    scenario: Scenario,
    events: Sequence[Event],
    policy: str | PolicyPlugin,
    conditions: Conditions,
) -> DrillResult:
    """Play checked events through under one of `ALL_POLICIES`, or a plug-in."""
    if policy == "hindsight":
        return _with_hindsight(client, scenario, events, conditions)
    world = World(scenario, events, conditions.surprises, conditions.seed)
    if isinstance(policy, str) and policy in LIVE_JOBS:
        plan = by_live_job(client, world, policy, conditions)
        result = score(world, policy)
        if forecast := plan.forecast:
            return result._replace(
                forecast=round(forecast.survivors, 2),
                forecast_low=round(forecast.low, 2),
                forecast_high=round(forecast.high, 2),
            )
        expected = round(plan.outcome.expected_survivors, 2) if plan.outcome else None
        return result._replace(forecast=expected)
    if isinstance(policy, str) and policy in whiteboard.RULES:
        whiteboard.direct(world, whiteboard.RULES[policy])
    else:
        by_rule(world, policy, conditions)
    return score(world, str(policy))


def _with_hindsight(
    client: Client, scenario: Scenario, events: Sequence[Event], conditions: Conditions
) -> DrillResult:
    """Plan once for every casualty that will be reported. Nothing closes, breaks or runs late."""
    everything, firsts = Reported(scenario), Reported(scenario)
    known = {("hospital", site.id) for site in scenario.hospitals}
    known |= {("ambulance", unit.id) for unit in scenario.ambulances}
    for event in events:
        everything.take(event)
        if (
            isinstance(event, HospitalEvent | AmbulanceEvent)
            and (event.type, event.id) not in known
        ):
            known.add((event.type, event.id))
            firsts.take(event)
    withdrawn = everything.withdrawn()
    people = tuple(each for each in everything.scenario().casualties if each.id not in withdrawn)
    foreseen = firsts.scenario().model_copy(update={"casualties": people, "sites": ()})
    rounds, iterations = _HINDSIGHT_ROUNDS, conditions.iterations
    seconds, iterations = (
        (None, rounds * iterations) if iterations else (rounds * conditions.seconds, None)
    )
    (plan,) = solve_each(
        client, [foreseen], seconds=seconds, iterations=iterations, seed=conditions.seed
    )
    world = World(foreseen)
    world.follow(route.model_dump() for route in plan.routes)
    world.finish()
    return score(world, "hindsight")
