"""The same incident under several policies."""

import os
from collections.abc import Iterable, Sequence
from importlib.metadata import entry_points
from typing import Any

from goldenhour.client import Client
from goldenhour.client.client import ScenarioLike, checked_options
from goldenhour.client.job import EventLike
from goldenhour.errors import InputError
from goldenhour.io.read import as_scenario, read_event, read_events
from goldenhour.io.reading.options import log
from goldenhour.solvers.task import PolicyPlugin
from goldenhour.studies.drill.dispatchers import LIVE_JOBS, Conditions
from goldenhour.studies.drill.play import ALL_POLICIES, LIKE_FOR_LIKE, POLICIES, play
from goldenhour.studies.drill.reported import checked_events
from goldenhour.studies.drill.surprises import surprises_of

MARGIN_PER_NOISE = 10


def drill(
    scenario: ScenarioLike,
    events: str | os.PathLike[str] | Iterable[EventLike],
    policies: Sequence[str | PolicyPlugin] | None = None,
    *,
    world: str | None = None,
    noise: float = 0,
    margin: float | None = None,
    step: float = 5,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    url: str | None = None,
    token: str | None = None,
    workers: int | None = None,
) -> list[dict[str, Any]]:
    """Play an incident through under each policy, and return a row of figures for each.

    `world` names a way in which the truth differs from the scenario, such as `slow` or `all`.
    It runs in this process, unless `url` or GOLDENHOUR_URL names a farm.
    """
    scenario = as_scenario(scenario)
    surprises_of(world)
    if policies is None:
        policies = LIKE_FOR_LIKE if world else POLICIES
    chosen = [_policy(each) for each in policies]
    if not (0 <= noise <= 2 and 0.1 <= step <= 1440):
        raise InputError("--noise and --step must be numbers, from 0 to 2 and from 0.1 to 1440")
    margin = MARGIN_PER_NOISE * noise if margin is None else margin
    checked_options(scenario, seconds=seconds, iterations=iterations, seed=seed, margin=margin)
    if isinstance(events, str | os.PathLike):
        given = read_events(events, scenario.start)
    else:
        given = [(f"event {n}", read_event(e, scenario.start)) for n, e in enumerate(events, 1)]
    played = checked_events(scenario, given)
    if left_out := len(given) - len(played):
        what = "duplicates, crews' reports and undone events"
        log.warning("note: left out %s %s", f"{left_out:,}", what)
    conditions = Conditions(
        step, noise, seed, seconds or Conditions().seconds, margin, iterations, world
    )
    searches = any(policy in LIVE_JOBS for _, policy in chosen)
    on_a_farm = searches and (url or os.environ.get("GOLDENHOUR_URL"))
    rows = []
    with (
        Client(url, token=token, workers=workers)
        if on_a_farm
        else Client(workers=workers, executor="local")
    ) as client:
        for name, policy in chosen:
            log.info("Playing %s events under %s", f"{len(played):,}", name)
            outcome = play(client, scenario, played, policy, conditions)
            rows.append(outcome._replace(policy=name)._asdict())
    return rows


def _policy(given: str | PolicyPlugin) -> tuple[str, str | PolicyPlugin]:
    if not isinstance(given, str):
        return getattr(given, "__name__", type(given).__name__), given
    if given in ALL_POLICIES:
        return given, given
    installed = entry_points(group="goldenhour.policies")
    if given not in installed.names:
        known = ", ".join((*ALL_POLICIES, *sorted(installed.names)))
        raise InputError(f"--policies: there is no policy {given!r}; there are {known}")
    return given, lambda task: installed[given].load()(task)
