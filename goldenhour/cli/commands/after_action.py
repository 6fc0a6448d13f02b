"""`goldenhour after-action`"""

from pathlib import Path
from typing import Annotated

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import Exercise, JobId, Names, opened


def after_action(
    job_id: JobId,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="An .html page.")],
    names: Names = True,
    exercise: Exercise = False,
    url: options.Url = None,
    token: options.Token = None,
) -> None:
    """Write a job's after-action report, as a page to print."""
    from goldenhour.report.incident_files import write_after_action

    with opened(job_id, url, token) as job:
        write_after_action(job.record(), job.log(), output, names=names, exercise=exercise)
    typer.echo(f"Wrote {output}", err=True)
