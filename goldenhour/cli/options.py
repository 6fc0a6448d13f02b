"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer

Url = Annotated[
    str | None,
    typer.Option(
        help="A running farm: the https:// address of its service, or its Redis.",
        envvar="GOLDENHOUR_URL",
        show_default=False,
    ),
]
Token = Annotated[
    str | None,
    typer.Option(help="For the service. Others can see a flag, so prefer GOLDENHOUR_TOKEN."),
]
Workers = Annotated[
    int | None,
    typer.Option(min=1, help="Processes of the embedded farm.  [default: one a core]"),
]
Executor = Annotated[
    Literal["celery", "local"],
    typer.Option(help="Solve on a farm (celery), or in this process with no Redis (local)."),
]
Seconds = Annotated[
    float | None, typer.Option(help="From submission to the final plan.  [default: 10]")
]
Iterations = Annotated[
    int | None,
    typer.Option(help="Steps of search, in place of --seconds: the same seed gives the same plan."),
]
Solvers = Annotated[str, typer.Option(metavar="A,B", help="Race these, not the usual three.")]
RegionsOnly = Annotated[
    bool, typer.Option("--regions-only", help="Keep every ambulance to its hospital's region.")
]
Late = Annotated[bool, typer.Option(help="Serve afterwards those who cannot be on time.")]
IgnoreBeds = Annotated[
    bool, typer.Option("--ignore-beds", help="Plan as if open hospitals had no bed limits.")
]
Seed = Annotated[int, typer.Option(help="Of the random choices.")]
WarmStart = Annotated[
    Path | None, typer.Option(metavar="PLAN", help="A plan to start from, even a stale one.")
]
Margin = Annotated[
    float, typer.Option(metavar="MINUTES", help="Take every deadline as this much earlier.")
]
Confirm = Annotated[
    bool, typer.Option("--confirm", help="Take no stop for done until its crew reports it.")
]
WallClock = Annotated[
    bool, typer.Option("--wall-clock", help="Let the incident's clock follow real time.")
]
Background = Annotated[
    bool, typer.Option("--background", help="Give way to live incidents, even after events.")
]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The board's port; 0 takes a free one.")]
Tables = Annotated[
    list[Path] | None,
    typer.Option("--output", "-o", metavar="FILE", help=".csv, .json or .xlsx. May be repeated."),
]
Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=A,B",
        help="Make a table with a line for each value of ambulances, hospitals, bays, beds, speed, "
        "on_scene, handover, curves, red_first, worth or weights. May be repeated.",
    ),
]
Learn = Annotated[
    bool | None,
    typer.Option(help="Correct speeds and times by the reports. It is on under --confirm."),
]
