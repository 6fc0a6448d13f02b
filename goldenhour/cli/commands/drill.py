"""`goldenhour drill`"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from goldenhour.cli import options
from goldenhour.cli.inputs import takes_scenario
from goldenhour.cli.jobs import AsJson
from goldenhour.cli.outputs import ensure_not_an_input, write_tables

if TYPE_CHECKING:
    from goldenhour.model.scenario import Scenario

_POLICIES = (
    "goldenhour, goldenhour-red-first, reds-first, yellows-first, nearest-first, voronoi-eddbf, "
    "first-come, critical-first, savable-first, spreading, hindsight"
)
_WORLDS = "as-told, slow, fast, walk-ins, mistriage, forgetful or all"


@takes_scenario
def drill(
    scenario: "Scenario",
    context: typer.Context,
    events: Annotated[
        Path, typer.Argument(metavar="EVENTS", help="JSON Lines, as `generate --events` writes.")
    ],
    policies: Annotated[
        str, typer.Option(metavar="A,B", help=f"Some of {_POLICIES} and plug-ins.")
    ] = "",
    world: Annotated[
        str | None,
        typer.Option(metavar="KIND", help=f"How the truth differs from the scenario: {_WORLDS}."),
    ] = None,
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
        float | None, typer.Option(help="What the search has for each round.  [default: 0.5]")
    ] = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    outputs: options.Tables = None,
    as_json: AsJson = False,
    url: options.Url = None,
    token: options.Token = None,
    workers: options.Workers = None,
) -> None:
    """Play an incident through on a simulated clock, and score what was really done."""
    from goldenhour.cli.summary import table
    from goldenhour.report.results import ensure_results_writable
    from goldenhour.report.sheets import Sheet
    from goldenhour.studies.drill import comparison
    from goldenhour.studies.drill.summary import findings

    for path in outputs or ():
        ensure_not_an_input(context, path)
        ensure_results_writable(path)
    chosen = [name.strip() for name in policies.split(",") if name.strip()] or None
    found = comparison.drill(
        scenario,
        events,
        chosen,
        world=world,
        noise=noise,
        margin=margin,
        step=step,
        seconds=seconds,
        iterations=iterations,
        seed=seed,
        url=url,
        token=token,
        workers=workers,
    )
    rows = [list(row.values()) for row in found]
    write_tables([Sheet("Policies", list(found[0]), rows)], outputs or ())
    if as_json:
        typer.echo(json.dumps(found))
        return
    headings = {
        "policy": "policy",
        "value": scenario.objective,
        "on_time": "on time",
        "late": "late",
        "unserved": "unserved",
        "survivors": "expected survivors",
        "survivors_with_walk_ins": "with walk-ins",
        "red_median_wait": "reds' median wait",
        "turns": "turns",
    }
    if all(row["survivors_with_walk_ins"] == row["survivors"] for row in found):
        del headings["survivors_with_walk_ins"]
    typer.echo(table([*headings.values()], [[row[name] for name in headings] for row in found]))
    if lines := findings(scenario, found):
        typer.echo("\n" + "\n".join(lines))
