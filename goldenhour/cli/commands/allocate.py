"""`goldenhour allocate`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option, echo

from goldenhour.cli.outputs import ensure_not_an_input, ensure_not_the_output
from goldenhour.errors import InputError


def allocate(
    context: Context,
    clusters: Annotated[Path, Argument(metavar="CLUSTERS", help="A clusters file, as JSON.")],
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="OUT", help="Write JSON here; - is standard output."),
    ] = None,
    objective: Annotated[str, Option(help="makespan, flow or weighted-flow.")] = "makespan",
    ambulances: Annotated[int | None, Option(help="In place of the file's fleet.")] = None,
    reallocate_at: Annotated[
        list[float] | None, Option(metavar="HOUR", help="Move ambulances then. May be repeated.")
    ] = None,
    reallocate_every: Annotated[
        float | None, Option(metavar="HOURS", help="Move ambulances at this interval.")
    ] = None,
    cases: Annotated[int, Option(help="Random cases to try where parameters are ranges.")] = 100,
    seed: Annotated[int, Option(help="For those cases.")] = 0,
    scenario: Annotated[
        Path | None, Option(help="A scenario whose fleet is to be stationed by the allocation.")
    ] = None,
    stationed: Annotated[
        Path | None, Option(metavar="FILE.json", help="Where to write that scenario.")
    ] = None,
) -> None:
    """Share ambulances among growing clusters of casualties."""
    from goldenhour.io import documents
    from goldenhour.studies.clusters import allocation
    from goldenhour.studies.clusters.summary import summary

    if (scenario is None) != (stationed is None):
        raise InputError("give --scenario and --stationed together: one is read, the other written")
    ensure_not_the_output(output, "--stationed", stationed)
    for path in filter(None, (output, stationed)):
        ensure_not_an_input(context, str(path))
        documents.ensure_json_writable(str(path))
    answer = allocation.allocate(
        clusters,
        objective,
        ambulances=ambulances,
        reallocate_at=reallocate_at or (),
        reallocate_every=reallocate_every,
        cases=cases,
        seed=seed,
    )
    if scenario is not None and stationed is not None:
        from goldenhour.studies.clusters.stationing import station

        documents.write_scenario(station(scenario, clusters, answer), stationed)
    for note in answer.notes:
        echo(f"note: {note}", err=True)
    if output:
        documents.write_json(answer.to_dict(), output)
    echo(summary(answer), err=documents.STANDARD_OUTPUT in (output, str(stationed)))
