"""`goldenhour delete`"""

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import JobId, opened


def delete(job_id: JobId, url: options.Url = None, token: options.Token = None) -> None:
    """Remove a job, with its plan and its log, for good."""
    with opened(job_id, url, token) as job:
        job.delete()
    typer.echo(f"Job {job_id} is deleted.")
