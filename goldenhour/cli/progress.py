"""Shows a job's progress on standard error."""

import time
from collections.abc import Callable, Iterator

from rich.console import Console
from rich.live import Live
from rich.text import Text

from goldenhour.cli.summary import figure
from goldenhour.client import Job
from goldenhour.errors import FarmError
from goldenhour.farm.messages import COMPILING, Status
from goldenhour.model.plan import Plan

LOG_LINE_SECONDS = 2.0

console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def follow(job: Job, objective: str, meanwhile: Callable[[Plan], None] | None = None) -> Plan:
    """Show progress until the job is at rest, and return its plan. Ctrl-C ends it early.

    `meanwhile` gets the first plan, if the search has to wait for the solvers to compile.
    """

    def lines(pending: Callable[[Plan], None] | None) -> Iterator[str]:
        for status in job.progress():
            if pending and status.phase == COMPILING and (first := job.best()):
                pending(first)
                pending = None
            if status.plans:
                yield _describe(status, objective)

    try:
        _show(lines(meanwhile))
    except KeyboardInterrupt:
        console.print("Interrupted: keeping the best plan so far.")
        job.cancel()
    try:
        return job.result()
    except (KeyboardInterrupt, FarmError):
        if plan := job.best():
            return plan
        raise


def _show(lines: Iterator[str]) -> None:
    if console.is_terminal:
        with Live(console=console, transient=True, auto_refresh=False) as live:
            for line in lines:
                live.update(Text(line), refresh=True)
        return
    due = 0.0
    for line in lines:
        if time.monotonic() >= due:
            console.print(line)
            due = time.monotonic() + LOG_LINE_SECONDS


def _describe(status: Status, objective: str) -> str:
    parts = [
        f"{objective} {figure(status.value)}",
        f"bound {figure(status.bound)}",
        f"regions closed {status.regions_closed}/{status.regions}",
    ]
    if status.seconds_left is not None:
        parts.append(f"{status.seconds_left:.0f} s left")
    return f"{status.phase or 'done':>10}: {', '.join(parts)}"
