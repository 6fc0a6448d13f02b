"""`goldenhour cancel`"""

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import JobId, opened


def cancel(job_id: JobId, url: options.Url = None, token: options.Token = None) -> None:
    """Stop a job, and keep its plan and its log."""
    with opened(job_id, url, token) as job:
        job.cancel()
    typer.echo(f"Job {job_id} is cancelled. Its plan and log stay until `goldenhour delete`.")
