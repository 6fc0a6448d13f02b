"""goldenhour worker"""

from typing import Annotated

import typer

from goldenhour.cli.services import HealthPort, ServiceUrl, become


def worker(
    url: ServiceUrl = None,
    workers: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="Solver processes. [default: GOLDENHOUR_WORKERS, or one a core]",
        ),
    ] = None,
    http: HealthPort = None,
) -> None:
    """Run solvers for a farm, until stopped."""
    from goldenhour.farm.settings import HTTP_VARIABLE, WORKER_MODULE, WORKERS_VARIABLE

    become(WORKER_MODULE, url, {WORKERS_VARIABLE: workers, HTTP_VARIABLE: http})
