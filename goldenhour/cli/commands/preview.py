"""`goldenhour preview`"""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import AsJson, JobId, opened
from goldenhour.errors import InputError

if TYPE_CHECKING:
    from goldenhour.model.explanation import PolicyPreview, Prospects

_COLUMNS = {
    "served": "Served",
    "survivors": "Expected survivors",
    "median_wait": "Median wait, min",
    "longest_wait": "Longest wait, min",
}


def preview(
    job_id: JobId,
    policy: Annotated[
        str | None, typer.Argument(metavar="POLICY", help="A policy event, as JSON or in a file.")
    ] = None,
    red_first: Annotated[bool | None, typer.Option(help="Put reds first, or stop that.")] = None,
    curves: Annotated[str | None, typer.Option(help="Another set of survival curves.")] = None,
    seconds: Annotated[float | None, typer.Option(help="Of search.  [default: 2]")] = None,
    as_json: AsJson = False,
    url: options.Url = None,
    token: options.Token = None,
) -> None:
    """Show what a change of policy would do to a job, without making it."""
    flags = {"red_first": red_first, "curves": curves}
    given = _read(policy) | {name: value for name, value in flags.items() if value is not None}
    if not given:
        raise InputError("give a policy: --red-first, --no-red-first, --curves or POLICY")
    with opened(job_id, url, token) as job:
        found = job.preview(given, seconds=seconds)
    typer.echo(json.dumps(found.to_dict()) if as_json else "\n".join(_lines(found)))


def _read(policy: str | None) -> dict[str, Any]:
    from goldenhour.io.read import events_in_text, read_events

    if policy is None:
        return {}
    inline = policy.lstrip().startswith(("{", "["))
    events = events_in_text("POLICY", policy) if inline else read_events(policy)
    if len(events) != 1:
        raise InputError(f"POLICY holds {len(events)} events; give one, of the type policy")
    return events[0][1].to_dict()


def _lines(found: "PolicyPreview") -> Iterator[str]:
    now, then = found.current, found.proposed
    yield "Forecast under the present policy -> under the proposed one"
    yield f"{'':10}" + "".join(f"{title:>20}" for title in _COLUMNS.values())
    pairs = {name: (group, then.by_colour[name]) for name, group in now.by_colour.items()}
    for name, pair in (pairs | {"all": (now.all, then.all)}).items():
        cells = (" -> ".join(_figure(group, field) for group in pair) for field in _COLUMNS)
        yield f"{name:10}" + "".join(f"{cell:>20}" for cell in cells)
    yield f"Crews to be told at once: {len(found.redirected)}"
    yield "Nothing has changed. To adopt the policy, send it with `goldenhour send --type policy`."


def _figure(group: "Prospects", field: str) -> str:
    figure = getattr(group, field)
    return "-" if figure is None else f"{figure:,.{int(field == 'survivors')}f}"
