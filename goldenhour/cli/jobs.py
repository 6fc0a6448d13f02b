"""What the commands that work with a running farm's jobs share."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from goldenhour.errors import InputError

if TYPE_CHECKING:
    from goldenhour.client import Client, Job

JobId = Annotated[str, typer.Argument(metavar="JOB", help="The id that `submit` printed.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
Names = Annotated[bool, typer.Option(help="Show the patients' names and tags.")]
Exercise = Annotated[bool, typer.Option("--exercise", help="Mark it as an exercise.")]


def running_farm(url: str | None, token: str | None = None) -> "Client":
    """An embedded farm would end with the command, and take the job with it."""
    from goldenhour.client import Client

    if not url:
        raise InputError(
            "this command needs a running farm: start one with `goldenhour farm` or `serve`, "
            "and give its URL in --url or GOLDENHOUR_URL"
        )
    return Client(url, token=token)


def farm_url(url: str | None, executor: str) -> str | None:
    """`--executor local` overrules GOLDENHOUR_URL."""
    return None if executor == "local" and url == os.environ.get("GOLDENHOUR_URL") else url


@contextmanager
def opened(job_id: str, url: str | None, token: str | None = None) -> Iterator["Job"]:
    with running_farm(url, token) as client:
        yield client.job(job_id)


def overview(job: "Job") -> dict[str, Any]:
    submitted = job.submitted.astimezone().isoformat(timespec="seconds")
    return {"job": job.id, "name": job.name, "submitted": submitted, **job.status().model_dump()}
