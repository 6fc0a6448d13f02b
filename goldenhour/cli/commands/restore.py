"""`goldenhour restore`"""

from pathlib import Path
from typing import Annotated

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import running_farm


def restore(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="What `goldenhour log` wrote.")],
    url: options.Url = None,
    token: options.Token = None,
) -> None:
    """Rebuild an incident from its log as a new job, and print its id."""
    with running_farm(url, token) as client:
        typer.echo(client.restore(log).id)
