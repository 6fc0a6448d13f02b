"""`goldenhour log`"""

import json
from pathlib import Path
from typing import Annotated

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import JobId, opened


def log(
    job_id: JobId,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="- is standard output.")
    ] = Path("-"),
    events: Annotated[
        bool, typer.Option("--events", help="Only the events, as `send` and `drill` read them.")
    ] = False,
    url: options.Url = None,
    token: options.Token = None,
) -> None:
    """Export a job's scenario, events, revisions and plan, as `restore` reads them."""
    from goldenhour.atomic import write_whole
    from goldenhour.io.documents import STANDARD_OUTPUT

    with opened(job_id, url, token) as job:
        kept = job.log()
    text = "".join(json.dumps(e.event) + "\n" for e in kept.events) if events else kept.to_json()
    if str(output) == STANDARD_OUTPUT:
        typer.echo(text, nl=False)
    else:
        write_whole(output, text.encode())
