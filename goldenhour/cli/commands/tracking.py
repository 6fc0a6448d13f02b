"""`goldenhour tracking`"""

from pathlib import Path
from typing import Annotated

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import Exercise, JobId, Names, opened


def tracking(
    job_id: JobId,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help=".xlsx, .csv, .html or .json.")
    ],
    names: Names = True,
    exercise: Exercise = False,
    url: options.Url = None,
    token: options.Token = None,
) -> None:
    """Write a job's tracking list, which says where each person has been reported."""
    from goldenhour.report.incident_files import write_tracking_list

    with opened(job_id, url, token) as job:
        write_tracking_list(job.record(), job.log(), output, names=names, exercise=exercise)
    typer.echo(f"Wrote {output}", err=True)
