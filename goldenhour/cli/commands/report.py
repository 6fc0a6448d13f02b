"""goldenhour report"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from goldenhour.cli.inputs import takes_scenario
from goldenhour.cli.outputs import ensure_not_an_input

if TYPE_CHECKING:
    from goldenhour.model.plan import Plan
    from goldenhour.model.scenario import Scenario

Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        help="The file to write: .html for the page, .xlsx or .csv for run sheets and inbound "
        "lists, .geojson for GIS tools. Repeat it for several.  [default: PLAN, ending in .html]",
    ),
]


@takes_scenario
def report(
    scenario: "Scenario", plan: "Plan", context: typer.Context, outputs: Outputs = None
) -> None:
    """Make a page, run sheets and inbound lists, or GeoJSON from a plan."""
    from goldenhour.report.digest import Digest
    from goldenhour.report.write import ensure_plan_writable, write_plan

    outputs = outputs or [Path(context.params["plan"]).with_suffix(".html")]
    for output in outputs:
        ensure_not_an_input(context, output)
        ensure_plan_writable(output)
    for warning in Digest(scenario, plan).warnings:
        typer.echo(f"warning: {warning}", err=True)
    for output in outputs:
        for written in write_plan(scenario, plan, output):
            typer.echo(f"Wrote {written}")
