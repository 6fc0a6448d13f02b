"""`goldenhour solve`"""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from goldenhour.cli import options
from goldenhour.cli.inputs import takes_scenario
from goldenhour.cli.jobs import farm_url
from goldenhour.cli.outputs import ensure_not_an_input, write_tables

if TYPE_CHECKING:
    from goldenhour.model.plan import Plan
    from goldenhour.model.scenario import Scenario


@takes_scenario
def solve(
    scenario: "Scenario",
    context: typer.Context,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PLAN",
            help=".json, .xlsx, .csv, .geojson, .html, or -. May be repeated.",
        ),
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="PAGE", help="Write an HTML page with a map, too.")
    ] = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    solvers: options.Solvers = "",
    regions_only: options.RegionsOnly = False,
    late: options.Late = True,
    ignore_beds: options.IgnoreBeds = False,
    seed: options.Seed = 0,
    warm_start: options.WarmStart = None,
    vary: options.Vary = None,
    url: options.Url = None,
    token: options.Token = None,
    workers: options.Workers = None,
    executor: options.Executor = "celery",
) -> None:
    """Plan a scenario. Ctrl-C keeps the best plan so far."""
    from goldenhour.cli.progress import console, follow
    from goldenhour.cli.study import print_study
    from goldenhour.cli.summary import summarise
    from goldenhour.client.client import Client, checked_options
    from goldenhour.errors import InputError
    from goldenhour.io.documents import STANDARD_OUTPUT
    from goldenhour.io.read import read_plan
    from goldenhour.report.results import ensure_results_writable
    from goldenhour.report.write import PAGE_ENDINGS, ensure_plan_writable, write_plan

    # All that can be refused is refused before the farm starts.
    if report and report.suffix.lower() not in PAGE_ENDINGS:
        raise InputError(f"--report {report}: the page's name must end in .html")
    targets = [path for path in (*(outputs or ()), report) if path]
    if vary and report:
        raise InputError("--vary makes a table and no plan: leave out --report")
    for path in targets:
        ensure_not_an_input(context, path)
        (ensure_results_writable if vary else ensure_plan_writable)(path)
    job_options: dict[str, Any] = {
        "seconds": seconds,
        "iterations": iterations,
        "solvers": solvers,
        "regions_only": regions_only,
        "late": late,
        "seed": seed,
    }
    checked_options(scenario, **job_options)
    job_options |= {"ignore_beds": ignore_beds, "warm_start": warm_start and read_plan(warm_start)}

    connect = partial(
        Client, farm_url(url, executor), token=token, workers=workers, executor=executor
    )
    if vary:
        table = print_study(scenario, vary, connect, **job_options)
        write_tables([table], targets)
        return

    def write_first(plan: "Plan") -> None:
        # A pipe must get only one plan, and a link may lead to one.
        files = [path for path in targets if path.is_file() or not path.exists()]
        for path in [f for f in files if str(f) != STANDARD_OUTPUT and not f.is_symlink()]:
            for written in write_plan(scenario, plan, path):
                console.print(f"Wrote a first plan to {written}. A better one will replace it.")

    with connect() as client:
        plan = follow(client.submit(scenario, **job_options), scenario.objective, write_first)
    for note in plan.notes:
        console.print(f"note: {note}")
    for path in targets:
        for written in write_plan(scenario, plan, path):
            console.print(f"Wrote {written}")
    typer.echo(summarise(plan, scenario), err=STANDARD_OUTPUT in map(str, targets))
