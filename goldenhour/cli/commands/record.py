"""`goldenhour record`"""

from pathlib import Path
from typing import Annotated

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import JobId, opened


def record(
    job_id: JobId,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help=".json, .xlsx, .csv, or -.")
    ] = Path("-"),
    url: options.Url = None,
    token: options.Token = None,
) -> None:
    """Export what has been reported to a job, and nothing that was planned or assumed."""
    from goldenhour.report.incident_files import write_record

    with opened(job_id, url, token) as job:
        reported = job.record()
    for written in write_record(reported, output):
        typer.echo(f"Wrote {written}", err=True)
