"""`goldenhour drill`"""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from goldenhour.cli import options
from goldenhour.cli.inputs import takes_scenario
from goldenhour.cli.jobs import AsJson
from goldenhour.errors import InputError

if TYPE_CHECKING:
    from goldenhour.model.scenario import Scenario

_POLICIES = "goldenhour, voronoi-eddbf, first-come, critical-first and savable-first"
MARGIN_PER_NOISE = 10


@takes_scenario
def drill(
    scenario: "Scenario",
    events: Annotated[
        Path, typer.Argument(metavar="EVENTS", help="JSON Lines, as `generate --events` writes.")
    ],
    policies: Annotated[
        str, typer.Option(metavar="A,B", help=f"Some of {_POLICIES}.  [default: all]")
    ] = "",
    noise: Annotated[
        float, typer.Option(min=0, max=2, help="Real driving times vary by this share, as in 0.2.")
    ] = 0,
    margin: Annotated[
        float | None,
        typer.Option(metavar="MINUTES", help="As for submit.  [default: 10 times the noise]"),
    ] = None,
    step: Annotated[
        float, typer.Option(min=0.1, max=1440, help="Minutes between rounds of orders.")
    ] = 5,
    seconds: Annotated[
        float | None, typer.Option(help="What the farm has for each round.  [default: 0.5]")
    ] = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    as_json: AsJson = False,
    url: options.Url = None,
    workers: options.Workers = None,
) -> None:
    """Play an incident through on a simulated clock, and score what was really done."""
    from goldenhour.cli.progress import console
    from goldenhour.cli.summary import table
    from goldenhour.client.client import Client, checked_options
    from goldenhour.io.read import read_events
    from goldenhour.studies.drill import POLICIES, Conditions, checked_events, play

    chosen = [name.strip() for name in policies.split(",") if name.strip()] or POLICIES
    if unknown := [name for name in chosen if name not in POLICIES]:
        raise InputError(f"--policies: there is no policy {unknown[0]!r}; there are {_POLICIES}")
    if math.isnan(noise + step):
        raise InputError("--noise and --step must be numbers")
    margin = MARGIN_PER_NOISE * noise if margin is None else margin
    checked_options(scenario, seconds=seconds, iterations=iterations, seed=seed, margin=margin)
    given = read_events(events, scenario.start)
    played = checked_events(scenario, given)
    if left_out := len(given) - len(played):
        console.print(f"note: left out {left_out:,} duplicates and mission reports")
    seconds = seconds or Conditions().seconds
    conditions, outcomes = Conditions(step, noise, seed, seconds, margin, iterations), []
    with Client(url, workers=workers) as client:
        for policy in chosen:
            console.print(f"Playing {len(played):,} events under {policy}")
            outcomes.append(play(client, scenario, played, policy, conditions))
    if as_json:
        typer.echo(json.dumps([outcome._asdict() for outcome in outcomes]))
    else:
        typer.echo(table(("policy", scenario.objective, "on time", "late", "unserved"), outcomes))
