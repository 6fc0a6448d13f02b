"""`goldenhour submit`"""

from typing import TYPE_CHECKING

import typer

from goldenhour.cli import options
from goldenhour.cli.inputs import takes_scenario
from goldenhour.cli.jobs import running_farm

if TYPE_CHECKING:
    from goldenhour.model.scenario import Scenario


@takes_scenario
def submit(
    scenario: "Scenario",
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    solvers: options.Solvers = "",
    regions_only: options.RegionsOnly = False,
    late: options.Late = True,
    ignore_beds: options.IgnoreBeds = False,
    margin: options.Margin = 0,
    seed: options.Seed = 0,
    warm_start: options.WarmStart = None,
    confirm: options.Confirm = False,
    wall_clock: options.WallClock = False,
    learn: options.Learn = None,
    background: options.Background = False,
    url: options.Url = None,
    token: options.Token = None,
) -> None:
    """Start a job on a running farm, and print its id.

    The job stays open for events, and each revision of its plan gets --seconds again.
    """
    with running_farm(url, token) as client:
        job = client.submit(
            scenario,
            seconds=seconds,
            iterations=iterations,
            solvers=solvers,
            regions_only=regions_only,
            late=late,
            ignore_beds=ignore_beds,
            margin=margin,
            seed=seed,
            warm_start=warm_start,
            confirm=confirm,
            wall_clock=wall_clock,
            learn=learn,
            background=background,
        )
    typer.echo(job.id)
