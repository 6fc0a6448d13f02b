"""goldenhour farm"""

import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from goldenhour.cli.stopping import until_stopped

if TYPE_CHECKING:
    from goldenhour.farm.lasting import LastingFarm


def farm(
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Where jobs are kept. [default: ~/.local/share/goldenhour/farm]"
        ),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Solver processes. [default: one a core]")
    ] = None,
    listen: Annotated[
        str | None,
        typer.Option(
            metavar="[HOST:]PORT",
            help="Use TCP in place of a private socket, so that other machines can join. "
            "Beyond loopback it needs GOLDENHOUR_PASSWORD.",
        ),
    ] = None,
    flower_port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="PORT", help="[default: 5555 if it is free]"),
    ] = None,
    metrics_port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="PORT", help="[default: 9464 if it is free]"),
    ] = None,
) -> None:
    """Run a lasting farm on this machine, and print its URL.

    Stopped and started again on the same folder, its jobs go on.
    """
    from goldenhour.farm.lasting import LastingFarm, default_folder

    lasting = LastingFarm(data or default_folder(), workers, listen, flower_port, metrics_port)
    with until_stopped(), lasting:
        print(lasting.url, flush=True)
        print(_directions(lasting), file=sys.stderr, flush=True)
        while True:
            signal.pause()


def _directions(lasting: "LastingFarm") -> str:
    from goldenhour.farm.settings import FLOWER_MISSING, LOOPBACK

    flower = f"http://{LOOPBACK}:{lasting.flower_port}" if lasting.flower_port else FLOWER_MISSING
    return (
        "The farm is running; Ctrl-C stops it.\n"
        f"  Use it:   export GOLDENHOUR_URL={lasting.url}\n"
        f"  Data:     {lasting.data}\n"
        f"  Flower:   {flower}\n"
        f"  Metrics:  http://{LOOPBACK}:{lasting.metrics_port}/metrics"
    )
