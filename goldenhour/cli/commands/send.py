"""`goldenhour send`"""

import json
import os
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from goldenhour.cli import options
from goldenhour.cli.event_flags import takes_event_flags
from goldenhour.cli.jobs import JobId, opened
from goldenhour.errors import InputError

if TYPE_CHECKING:
    from goldenhour.client import Job, Receipt
    from goldenhour.model.events import Event

_STANDARD_INPUT = "standard input"
_CHUNK_BYTES = 1 << 20


@takes_event_flags
def send(
    job_id: JobId,
    events: Annotated[
        str | None,
        typer.Argument(
            metavar="EVENTS",
            help="A file of JSON Lines, an event as JSON, or - to send lines as they come in.",
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print a receipt for each event.")
    ] = False,
    url: options.Url = None,
    token: options.Token = None,
    **fields: str | bool | None,
) -> None:
    """Report events to a job: one from flags, or many as JSON Lines.

    \b
    goldenhour send JOB --type hospital --id H7 --status full --at 20
    goldenhour send JOB reports.jsonl
    """
    from goldenhour.io.read import events_in_text, read_event, read_events

    given = {name.rstrip("_"): value for name, value in fields.items() if value is not None}
    if given and events:
        raise InputError("give EVENTS or the flags of one event, not both")
    if not given and not events and sys.stdin.isatty():
        raise InputError("give EVENTS, or flags such as --type hospital --id H7 --status full")
    with opened(job_id, url, token) as job:
        tally, start = _Tally(job, as_json), job.start
        if given:
            tally.send([("event", read_event(given, start))])
        elif events is None or events == "-":
            _stream(job, tally)
        elif events.lstrip().startswith(("{", "[")):
            tally.send(events_in_text("EVENTS", events, start))
        else:
            tally.send(read_events(events, start))
    summary = ", ".join(f"{count:,} {outcome}" for outcome, count in tally.counts.items())
    typer.echo(summary, err=as_json)
    if tally.counts["refused"]:
        raise typer.Exit(2)


class _Tally:
    """Sends events, and says at once what is amiss with any."""

    def __init__(self, job: "Job", as_json: bool) -> None:
        self._job, self._as_json = job, as_json
        self.counts = Counter(stored=0)

    def send(self, events: list[tuple[str, "Event"]]) -> None:
        receipts = self._job.send_all(event for _, event in events)
        for (place, _), receipt in zip(events, receipts, strict=True):
            self.note(place, receipt)

    def note(self, place: str, receipt: "Receipt") -> None:
        if self._as_json:
            typer.echo(json.dumps(asdict(receipt)))
        outcome = "refused" if receipt.refused else "duplicate" if receipt.duplicate else "stored"
        self.counts[outcome] += 1
        place = f"{place}: " if place else ""
        if receipt.refused:
            typer.echo(f"error: {place}{receipt.refused}", err=True)
        for warning in receipt.warnings():
            typer.echo(f"note: {place}{warning}", err=True)


def _stream(job: "Job", tally: _Tally) -> None:
    """A feed must outlive a bad line, so what cannot be read together is read line by line."""
    from goldenhour.client import Receipt
    from goldenhour.io.read import events_in_text

    def read(text: str, lines_before: int) -> list[tuple[str, "Event"]]:
        return events_in_text(_STANDARD_INPUT, "\n" * lines_before + text, job.start)

    seen = 0
    for text in _whole_lines():
        try:
            events = read(text, seen)
        except InputError:
            events = []
            for number, line in enumerate(text.split("\n"), seen):
                try:
                    events += read(line, number)
                except InputError as error:
                    tally.send(events)  # Receipts come in the order of the lines.
                    tally.note("", Receipt(refused="; ".join(error.problems)))
                    events = []
        tally.send(events)
        seen += text.count("\n")


def _whole_lines() -> Iterator[str]:
    """Yield the lines that have arrived on standard input, without waiting for more."""
    from goldenhour.io.reading.text import decode

    unfinished = b""
    for chunk in iter(partial(os.read, sys.stdin.fileno(), _CHUNK_BYTES), b""):
        lines, end, unfinished = (unfinished + chunk).rpartition(b"\n")
        if end:
            yield decode(_STANDARD_INPUT, lines + end)
    if unfinished.strip():
        yield decode(_STANDARD_INPUT, unfinished)
