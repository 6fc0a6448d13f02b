"""`goldenhour why`"""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from goldenhour.cli import options
from goldenhour.cli.jobs import AsJson, JobId, opened

if TYPE_CHECKING:
    from goldenhour.model.explanation import Alternative, Explanation

_STATUSES = {
    "planned": "is to be served by {ambulance}",
    "aboard": "is aboard {ambulance}",
    "unserved": "is not served by the plan",
    "staying": "stays in hospital",
    "settled": "has no order left that could change",
    "withdrawn": "was withdrawn",
    "not_found": "was not found",
    "idle": "has no order",
    "unavailable": "can take no call",
}
_CHANGES = {"hospital": "hospital", "ambulance": "crew", "casualty": "patient to go to first"}
_CRITERIA = {
    "pin": "It would break a pin.",
    "value": "It is worse by the plan's objective.",
    "changed_order": "It gains too little to change an order that has been given.",
    "tie": "It is as good by the plan's objective.",
    "nothing": "It is better, and the search has missed it. A pin would order it.",
}
_OBSTACLES = {
    "closed": "is closed",
    "full": "is full",
    "origin": "is where they are moved from",
    "accepts": "does not accept their age",
    "pin": "is not the pinned one",
    "speciality": "lacks a speciality",
    "no_helipad": "has no helipad",
    "no_bed": "has no bed left",
    "other": "may not take them",
}


def why(
    job_id: JobId,
    casualty: Annotated[
        str | None, typer.Argument(metavar="PATIENT", help="An id or a tag.")
    ] = None,
    ambulance: Annotated[str | None, typer.Option(help="Ask about this crew instead.")] = None,
    as_json: AsJson = False,
    url: options.Url = None,
    token: options.Token = None,
) -> None:
    """Say why a patient or a crew has its order, by what the next best choices would lose."""
    from goldenhour.io.reading.faults import escaped

    with opened(job_id, url, token) as job:
        found = job.why(casualty, ambulance=ambulance)
    typer.echo(json.dumps(found.to_dict()) if as_json else "\n".join(map(escaped, _lines(found))))


def _lines(found: "Explanation") -> Iterator[str]:
    status = _STATUSES[found.status].format(ambulance=found.ambulance)
    yield f"{found.casualty or found.ambulance} {status}."
    if found.care is not None:
        where = f"at {found.hospital}" if found.hospital else "on scene"
        chance = "" if found.chance is None else f", with a chance of {found.chance:.0%}"
        yield f"Forecast: care {where} from minute {found.care:.0f}{chance}."
    for each in found.ruled_out:
        yield f"{each.hospital} is nearer, but {_OBSTACLES[each.rule]}."
    for other in found.alternatives:
        yield f"Next best {_CHANGES[other.change]}: {other.id}. {_CRITERIA[other.loses_on]}"
        if own := ", ".join(_own_losses(other)):
            yield f"  {found.casualty}: {own}"
        yield f"  Everyone: {0 - other.survivors:+.3f} expected survivors"
    if not found.alternatives and found.status in ("planned", "aboard", "unserved"):
        yield "No other hospital or crew keeps the rules."


def _own_losses(other: "Alternative") -> Iterator[str]:
    if other.minutes is not None:
        yield f"care {abs(other.minutes):.1f} min {'sooner' if other.minutes < 0 else 'later'}"
    elif other.care is not None:
        yield f"care from minute {other.care:.0f}"
    if other.chance is not None:
        yield f"chance {0 - 100 * other.chance:+.1f} points"
