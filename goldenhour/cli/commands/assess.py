"""`goldenhour assess`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from goldenhour.cli import options
from goldenhour.cli.inputs import takes_scenario
from goldenhour.cli.jobs import farm_url
from goldenhour.cli.outputs import ensure_not_an_input

if TYPE_CHECKING:
    from goldenhour.model.scenario import Scenario


def _flag(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar)


def _shown(column: str, cell: Any) -> Any:
    """Keep the digits that a table on the terminal would round away."""
    return str(cell) if column in ("lat", "lon", "share") and cell is not None else cell


@takes_scenario
def assess(
    scenario: "Scenario",
    context: typer.Context,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help=".html for the brief; .csv, .json or .xlsx for the tables. May be repeated.",
        ),
    ] = None,
    target: Annotated[
        float | None, _flag("Find the ambulances or field hospitals needed for so many survivors.")
    ] = None,
    field_hospitals: Annotated[int, _flag("Choose places for so many field hospitals.")] = 0,
    posts: Annotated[int, _flag("Choose places for so many ambulance posts.")] = 0,
    candidates: Annotated[str | None, _flag("A table of places, or grid.", "FILE")] = None,
    rank_hospitals: Annotated[
        bool, _flag("Find whose loss costs most, and where bays help most.")
    ] = False,
    vary: options.Vary = None,
    sensitivity: Annotated[
        bool, _flag("Rank what was assumed, and test the advice against it.")
    ] = True,
    field_beds: Annotated[int, _flag("The beds of a field hospital.")] = 200,
    field_bays: Annotated[int, _flag("The treatment bays of a field hospital.")] = 20,
    post_ambulances: Annotated[int, _flag("The new ambulances at a post.")] = 5,
    samples: Annotated[int, _flag("How many disasters to sample.")] = 10,
    spread: Annotated[float, _flag("How much the casualties' number and places vary.")] = 0.2,
    hospital_loss: Annotated[float, _flag("The chance that each hospital is lost.")] = 0.1,
    slowdown: Annotated[float, _flag("Travel takes up to this many times as long.")] = 1.5,
    seconds: Annotated[float | None, _flag("For each plan, in place of --iterations.")] = None,
    iterations: Annotated[
        int | None, _flag("Steps of search for each plan, on a farm, in place of quick plans.")
    ] = None,
    seed: options.Seed = 0,
    url: options.Url = None,
    token: options.Token = None,
    workers: options.Workers = None,
    executor: options.Executor = "celery",
) -> None:
    """Find what a city needs before a disaster. Run it again to go on after an interruption."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress

    from goldenhour.atomic import ensure_writable
    from goldenhour.cli.progress import console
    from goldenhour.cli.summary import table
    from goldenhour.io.documents import STANDARD_OUTPUT
    from goldenhour.report.results import ensure_results_writable
    from goldenhour.report.write import PAGE_ENDINGS
    from goldenhour.studies.assessment import study
    from goldenhour.studies.assessment.questions import Questions

    outputs = outputs or []
    for path in outputs:
        ensure_not_an_input(context, path)
        (ensure_writable if path.suffix.lower() in PAGE_ENDINGS else ensure_results_writable)(path)
    questions = {name: context.params[name] for name in Questions.model_fields}
    if url and seconds is None and iterations is None:
        console.print("note: Quick plans are made here. To use the farm, give --iterations.")
    with Progress(
        "{task.description}", BarColumn(), MofNCompleteColumn(), console=console, transient=True
    ) as bar:
        task = bar.add_task("Starting", total=None)
        logged: set[str] = set()

        def show(question: str, done: int, total: int) -> None:
            bar.update(task, description=question, completed=done, total=total)
            topic = question.partition(":")[0]
            if total and topic not in logged and not console.is_terminal:
                logged.add(topic)
                console.print(f"{question}: plans to make: {total:,}")

        found = study.assess(
            scenario,
            candidates=candidates,
            seconds=seconds,
            iterations=iterations,
            seed=seed,
            url=farm_url(url, executor),
            token=token,
            workers=workers,
            executor=executor,
            progress=show,
            **questions,
        )
    for path in outputs:
        for written in found.write(path):
            console.print(f"Wrote {written}")
    for note in found.assumptions:
        console.print(f"note: {note}")
    shown = []
    for rows in found.tables.values():
        columns = [c for c in (rows[0] if rows else ()) if any(row[c] is not None for row in rows)]
        cells = [[_shown(column, row[column]) for column in columns] for row in rows]
        shown += [table([name.replace("_", " ") for name in columns], cells)] if rows else []
    typer.echo(
        "\n\n".join([*shown, "\n".join(found.findings)]), err=STANDARD_OUTPUT in map(str, outputs)
    )
