"""`goldenhour plan`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import JobId, opened
from goldenhour.errors import FarmError

if TYPE_CHECKING:
    from goldenhour.client import Job
    from goldenhour.model.plan import Plan


def plan(
    job_id: JobId,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PLAN",
            help=".json, .xlsx, .csv, .geojson, .html, or -. May be repeated.",
        ),
    ] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Wait until the search is over.")] = False,
    since: Annotated[
        Path | None,
        typer.Option(metavar="PLAN", help="Count the changes from this plan, fetched earlier."),
    ] = None,
    url: options.Url = None,
    token: options.Token = None,
) -> None:
    """Fetch a job's latest plan that includes every event sent, and say what changed."""
    from goldenhour.cli.progress import console
    from goldenhour.cli.summary import summarise
    from goldenhour.io.documents import STANDARD_OUTPUT
    from goldenhour.io.read import read_plan
    from goldenhour.live.changes import changes_between
    from goldenhour.report.write import PAGE_ENDINGS, ensure_plan_writable, write_plan

    outputs = outputs or []
    for output in outputs:
        ensure_plan_writable(output)
    earlier = read_plan(since) if since else None
    with opened(job_id, url, token) as job:
        found = job.result() if wait else _latest(job)
        if earlier:
            found = found.model_copy(update={"changes": changes_between(earlier, found)})
        for note in found.notes:
            console.print(f"note: {note}")
        scenario = job.scenario(found)
        log = job.log() if any(each.suffix.lower() in PAGE_ENDINGS for each in outputs) else None
        for output in outputs:
            for written in write_plan(scenario, found, output, log=log):
                console.print(f"Wrote {written}")
    typer.echo(summarise(found, scenario), err=STANDARD_OUTPUT in map(str, outputs))


def _latest(job: "Job") -> "Plan":
    """Crews need their orders even when the farm cannot bring them up to date."""
    try:
        return next(job.watch(), None) or job.result()
    except FarmError as error:
        if (stale := job.best()) is None:
            raise
        typer.echo(f"warning: this plan ends at event {stale.events}, since {error}", err=True)
        return stale
