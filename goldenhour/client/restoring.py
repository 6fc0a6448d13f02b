"""Turns an exported log back into a job."""

import base64
import json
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
from goldenhour.io.read import as_scenario, read_json, read_plan
from goldenhour.live.log import Log, actions_as_fields, as_fields
from goldenhour.live.record.logbook import Logbook, Logged
from goldenhour.live.record.record import Record
from goldenhour.live.record.refusals import refusal
from goldenhour.model.events import UndoEvent
from goldenhour.model.plan import Plan, Visit
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options
from goldenhour.solvers.registry import check_choice

LogLike: TypeAlias = Log | Mapping[str, Any] | str | os.PathLike[str]
_CURE = "give a log as `goldenhour log` wrote it"


def restore_job(redis: Redis, given: LogLike) -> JobStore:
    """Store a job that stands where the log ends."""
    return JobStore.create(redis, *replayed_log(given))


def restore_uploaded(redis: Redis, given: object) -> JobStore:
    """Like `restore_job`, for a log that came over a network, in which nothing may name a file.

    Beside the log's own fields there may be a plan to start from, as `warm_start`.
    """
    if not isinstance(given, Mapping) or not isinstance(given.get("warm_start", {}), Mapping):
        raise InputError(f"this is not a log: {_CURE}")
    log, options = _read(given)
    scenario, options, fields = _replayed(log, options, as_scenario(stored_scenario(log)))
    if "warm_start" in given:
        fields["warm_start"] = read_plan(given["warm_start"]).model_dump_json().encode()
    return JobStore.create(redis, scenario, options, fields)


def uploaded_log(given: Mapping[str, Any]) -> tuple[Scenario, Log]:
    """Return a log that came over a network, with its scenario, once its events are checked."""
    log, _ = _read(given)
    _checked_events(scenario := stored_scenario(log), log)
    return scenario, log


def self_contained(given: LogLike) -> Log:
    """Return the log with its scenario read here, and any road network inside it."""
    log, options = _read(given)
    start = Log.of(with_network(_scenario_of(log)), options, (), (), None)
    return log.model_copy(update={"scenario": start.scenario, "network": start.network})


def with_network(scenario: Scenario) -> Scenario:
    """Return a scenario that needs no road extract of this machine's."""
    if scenario.metric != "roads":
        return scenario
    from goldenhour.travel.roads import checked_network

    travel = scenario.travel.with_network(checked_network(scenario))
    return scenario.model_copy(update={"travel": travel})


def replayed_log(given: LogLike) -> tuple[Scenario, Options, dict[str, bytes]]:
    """Return what its job is made of, or raise InputError."""
    log, options = _read(given)
    return _replayed(log, options, _scenario_of(log))


def _replayed(
    log: Log, options: Options, scenario: Scenario
) -> tuple[Scenario, Options, dict[str, bytes]]:
    check_choice(options.solvers, scenario)
    logged = _checked_events(scenario, log)
    entries = [entry.model_copy(update={"number": n}) for n, entry in enumerate(log.events, 1)]
    fields = as_fields(*entries, *log.revisions) | {"events": str(len(entries)).encode()}
    fields |= actions_as_fields(log.actions)
    if plan := log.plan:
        if not _leads_to(plan, Logbook(scenario, logged[: plan.events]).record, log):
            raise InputError(f"the log's events and revisions do not lead to its plan: {_CURE}")
        standing = plan.model_dump(include={"revision", "events", "clock", "value", "bound"})
        fields["status"] = Status(state="idle", plans=1, **standing).model_dump_json().encode()
        fields["plan"] = plan.model_dump_json().encode()
    return scenario, options, fields


def _scenario_of(log: Log) -> Scenario:
    return stored_scenario(log) if log.network else as_scenario(log.scenario, None)


def stored_scenario(log: Log) -> Scenario:
    """Return the log's scenario exactly as it is written. No file is opened."""
    try:
        scenario = Scenario.model_validate(log.scenario)
        if log.network:
            from goldenhour.travel.roads import road_map

            travel = scenario.travel.with_network(base64.b64decode(log.network, validate=True))
            road_map(travel)
            return scenario.model_copy(update={"travel": travel})
    except (ValueError, KeyError, OSError, EOFError, zlib.error, BadZipFile):
        raise InputError(f"the log's scenario or its road network is damaged: {_CURE}") from None
    if scenario.metric == "roads" or scenario.travel.osm:
        raise InputError(
            "the log names a road extract, but does not hold its network: "
            "restore it with `goldenhour restore` on the machine that has the extract"
        )
    return scenario


def _read(given: LogLike) -> tuple[Log, Options]:
    try:
        log = Log.model_validate(given if isinstance(given, Log | Mapping) else read_json(given))
        return log, Options.model_validate(log.options)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise InputError(f"this is not a log ({place}: {fault['msg']}): {_CURE}") from None


def _checked_events(scenario: Scenario, log: Log) -> list[Logged]:
    logbook = Logbook(scenario)
    for number, entry in enumerate(log.events, 1):
        try:
            event = (logged := entry.logged()).event
        except (ValidationError, KeyError, TypeError):
            raise InputError(f"the log's event {number} cannot be read: {_CURE}") from None
        undo = isinstance(event, UndoEvent) and logbook.objection(event)
        if reason := undo or refusal(logbook.record, event):
            raise InputError(f"the log's event {number}: {reason}")
        logbook.extend([logged])
    return logbook.entries


def _leads_to(plan: Plan, record: Record, log: Log) -> bool:
    """The plan holds the orders, so it must name only what is known, and confirm nothing else."""
    if [entry.revision for entry in log.revisions] != list(range(1, plan.revision + 1)):
        return False
    try:
        json.dumps([entry.followed for entry in log.revisions], allow_nan=False)
    except ValueError:
        return False
    legs = record.legs()
    for route in plan.routes:
        reported = {leg.patient for leg in legs[route.ambulance]}
        for stop in route.stops:
            names = {stop.casualty} if isinstance(stop, Visit) else set(stop.casualties)
            site = stop.at_hospital if isinstance(stop, Visit) else stop.hospital
            known = names <= record.casualties.keys() and site in (None, *record.hospitals)
            if not known or (stop.state == "confirmed" and not names & reported):
                return False
    fleet = {route.ambulance for route in plan.routes}
    return record.events == plan.events and fleet <= record.ambulances.keys()
