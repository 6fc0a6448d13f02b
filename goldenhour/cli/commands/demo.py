"""`goldenhour demo`"""

import time
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from goldenhour.cli import options
from goldenhour.errors import InputError

if TYPE_CHECKING:
    from goldenhour.model.plan import Plan

FAMILY = "city-quake"
FULL_AT_MINUTE = 20


def demo(
    report: Annotated[
        Path, typer.Option(metavar="PAGE", help="Where to write the page with the map.")
    ] = Path("goldenhour-demo.html"),
    seconds: Annotated[float, typer.Option(help="For each of the two plans.")] = 3,
    board: Annotated[
        bool, typer.Option("--board", help="Play an exercise on the board instead.")
    ] = False,
    port: options.Port = 0,
    seed: options.Seed = 0,
    url: options.Url = None,
    workers: options.Workers = None,
) -> None:
    """Make a city, plan it, fill a hospital, and plan again."""
    from goldenhour.cli.progress import follow
    from goldenhour.cli.summary import figure, summarise
    from goldenhour.client.client import Client, checked_options
    from goldenhour.report.write import PAGE_ENDINGS, ensure_plan_writable, write_page
    from goldenhour.studies.generate import generate

    if board:
        from goldenhour.cli.demo_board import show_board

        show_board(url, workers, port, seed)
        return
    if report.suffix.lower() not in PAGE_ENDINGS:
        raise InputError(f"--report {report}: the page's name must end in .html")
    ensure_plan_writable(report)
    city = generate(FAMILY, seed).model_copy(update={"objective": "survivors"})
    checked_options(city, seconds=seconds)
    typer.echo(
        f"An earthquake in an invented city: {len(city.casualties):,} casualties, "
        f"{len(city.hospitals)} hospitals and {len(city.ambulances)} ambulances.\n"
    )
    with Client(url, workers=workers) as client:
        job = client.submit(city, seconds=seconds, seed=seed)
        try:
            first = follow(job, city.objective)
            typer.echo(summarise(first))
            if job.status().state == "cancelled":
                return
            site, expected = _busiest_hospital(first)
            typer.echo(
                f"\nAt minute {FULL_AT_MINUTE}, hospital {site} reports that it is full. "
                f"It was to get {expected:,} more patients."
            )
            sent = time.monotonic()
            job.send({"type": "hospital", "id": site, "status": "full", "at": FULL_AT_MINUTE})
            repaired = next(job.watch())
            typer.echo(
                f"{time.monotonic() - sent:.2f} s later the crews have a valid plan again, "
                f"with which {figure(repaired.value)} survive. The search goes on.\n"
            )
            second = follow(job, city.objective)
            write_page(job.scenario(second), second, report, job.log())
        finally:
            job.delete()
    typer.echo(summarise(second))
    typer.echo(
        f"\nWith {site} full, {figure(second.value)} are expected to survive where "
        f"{figure(first.value)} would have.\n"
        f"Open {report} for the map, the run sheets and who is left out."
    )


def _busiest_hospital(plan: "Plan") -> tuple[str, int]:
    """Return the hospital that most patients have yet to reach when it fills, and their number."""
    from goldenhour.model.plan import Delivery

    expected = Counter(
        stop.hospital
        for route in plan.routes
        for stop in route.stops
        if isinstance(stop, Delivery) and stop.arrive > FULL_AT_MINUTE
        for _ in stop.casualties
    )
    return expected.most_common(1)[0]
