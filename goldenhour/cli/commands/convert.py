"""`goldenhour convert`"""

from typing import TYPE_CHECKING, Annotated

import typer

from goldenhour.cli.inputs import takes_scenario
from goldenhour.cli.outputs import ensure_not_an_input

if TYPE_CHECKING:
    from goldenhour.model.scenario import Scenario


@takes_scenario
def convert(
    scenario: "Scenario",
    context: typer.Context,
    output: Annotated[
        str,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Where to write; - is standard output."
        ),
    ] = "-",
) -> None:
    """Validate a scenario in any form, and write it as clean JSON."""
    from goldenhour.core.notes import notes
    from goldenhour.io.documents import ensure_json_writable, write_scenario

    ensure_not_an_input(context, output)
    ensure_json_writable(output)
    for note in notes(scenario):
        typer.echo(f"note: {note}", err=True)
    write_scenario(scenario, output)
