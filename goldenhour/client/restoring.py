"""Turns an exported log back into a job."""

import base64
import os
import zlib
from collections.abc import Mapping
from typing import Any, TypeAlias
from zipfile import BadZipFile

from pydantic import ValidationError
from redis import Redis

from goldenhour.errors import InputError
from goldenhour.farm.messages import Status
from goldenhour.farm.store import JobStore
from goldenhour.io.read import as_scenario, read_event, read_json
from goldenhour.live.crew import written
from goldenhour.live.ledger import Ledger
from goldenhour.live.log import Log, as_fields, rebuild
from goldenhour.live.refusals import refusal
from goldenhour.live.undo import replayed
from goldenhour.model.events import Event, UndoEvent
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options
from goldenhour.solvers.registry import check_choice

LogLike: TypeAlias = Log | Mapping[str, Any] | str | os.PathLike[str]
_CURE = "give a log as `goldenhour log` wrote it"


def restore_job(redis: Redis, given: LogLike) -> JobStore:
    """Store a job that stands where the log ends."""
    return JobStore.create(redis, *replayed_log(given))


def replayed_log(given: LogLike) -> tuple[Scenario, Options, dict[str, bytes]]:
    """Return what its job is made of, or raise InputError."""
    log, options = _read(given)
    scenario = _scenario_of(log)
    check_choice(options.solvers, scenario)
    events = _checked_events(scenario, log)
    entries = [
        entry.model_copy(update={"number": number, "event": event.to_dict()})
        for number, (entry, event) in enumerate(zip(log.events, events, strict=True), 1)
    ]
    fields = as_fields(*entries, *log.revisions) | {"events": str(len(events)).encode()}
    if plan := log.plan:
        if not _leads_to(plan, scenario, events, log):
            raise InputError(f"the log's events and revisions do not lead to its plan: {_CURE}")
        standing = plan.model_dump(include={"revision", "events", "clock", "value", "bound"})
        fields["status"] = Status(state="idle", plans=1, **standing).model_dump_json().encode()
        fields["plan"] = plan.model_dump_json().encode()
    return scenario, options, fields


def _scenario_of(log: Log) -> Scenario:
    if not log.network:
        return as_scenario(log.scenario, None)
    from goldenhour.travel.roads import road_map

    try:
        scenario = Scenario.model_validate(log.scenario)
        travel = scenario.travel.with_network(base64.b64decode(log.network, validate=True))
        road_map(travel)
    except (ValueError, KeyError, OSError, EOFError, zlib.error, BadZipFile):
        raise InputError(f"the log's scenario or its road network is damaged: {_CURE}") from None
    return scenario.model_copy(update={"travel": travel})


def _read(given: LogLike) -> tuple[Log, Options]:
    try:
        log = Log.model_validate(given if isinstance(given, Log | Mapping) else read_json(given))
        return log, Options.model_validate(log.options)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise InputError(f"this is not a log ({place}: {fault['msg']}): {_CURE}") from None


def _checked_events(scenario: Scenario, log: Log) -> list[Event]:
    ledger, events = Ledger(scenario), [read_event(entry.event) for entry in log.events]
    for number, event in enumerate(events, 1):
        if reason := refusal(ledger, event):
            raise InputError(f"the log's event {number}: {reason}")
        ledger.record(event)
        if isinstance(event, UndoEvent):
            ledger = replayed(scenario, events[:number]).ledger
    return events


def _leads_to(plan: Plan, scenario: Scenario, events: list[Event], log: Log) -> bool:
    if [entry.revision for entry in log.revisions] != list(range(1, plan.revision + 1)):
        return False
    try:
        incident = rebuild(
            scenario, events[: plan.events], log.revisions, confirm=bool(log.options.get("confirm"))
        )
    except (KeyError, TypeError, ValueError, OverflowError):  # Not this incident's stops.
        return False
    crews = (crew for crew in incident.fleet.crews.values() if crew.past or crew.trip)
    settled = {
        # A start of care follows from the queue, which later arrivals change.
        route.ambulance: [
            stop.model_dump(mode="json", exclude={"care", "state", "arrived", "over_capacity"})
            for stop in route.stops[: route.settled]
        ]
        for route in plan.routes
        if route.settled
    }
    rebuilt = {
        crew.id: written(crew.past + crew.expected_trip(incident.fleet.now)) for crew in crews
    }
    return incident.ledger.events == plan.events and rebuilt == settled
