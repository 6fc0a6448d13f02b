"""A ledger as JSON, so that a new sender need not replay a long log. The log stays the truth."""

import zlib

from pydantic import BaseModel, ValidationError

from goldenhour.core import Pin
from goldenhour.live.ledger import Ledger
from goldenhour.model.casualty import Site
from goldenhour.model.events import AcknowledgeEvent, HospitalEvent, MissionEvent
from goldenhour.model.scenario import Ambulance, Casualty, Hospital, RoadChange, Scenario

_RECORDS = ("hospitals", "ambulances", "casualties", "roads", "sites")


class _Checkpoint(BaseModel, extra="forbid", ser_json_inf_nan="constants"):
    """The ledger's fields. Of the records it has only those that differ from the scenario's."""

    clock: int | float
    events: int
    keys: dict[str, int]
    hospitals: dict[str, Hospital]
    ambulances: dict[str, Ambulance]
    casualties: dict[str, Casualty]
    roads: dict[str, RoadChange]
    sites: dict[str, Site]
    pins: dict[str, Pin]
    reports: dict[str, MissionEvent]
    out_of_service: dict[str, float]
    withdrawn: set[str]
    limit_counts_from: dict[str, float]
    deadline_assumed: set[str]
    announced: dict[int, HospitalEvent]
    acknowledged: dict[str, AcknowledgeEvent]


def checkpoint(ledger: Ledger) -> bytes:
    fields, first = (
        {name: getattr(ledger, name) for name in _Checkpoint.model_fields},
        Ledger(ledger.start),
    )
    for name in _RECORDS:
        before = getattr(first, name)
        fields[name] = {
            key: each for key, each in fields[name].items() if each is not before.get(key)
        }
    text = _Checkpoint.model_construct(**fields).model_dump_json(exclude_unset=True)
    return zlib.compress(text.encode(), 1)


def restored(scenario: Scenario, stored: bytes | None) -> Ledger:
    """Return the ledger as of the checkpoint, or as of the start if there is none to be read."""
    ledger = Ledger(scenario)
    try:
        fields = vars(_Checkpoint.model_validate_json(zlib.decompress(stored or b"")))
    except (zlib.error, ValidationError):
        return ledger
    vars(ledger).update(fields | {name: getattr(ledger, name) | fields[name] for name in _RECORDS})
    return ledger
