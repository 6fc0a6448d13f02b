"""Reads scenarios, plans and events, and refuses bad ones with every problem listed."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from goldenhour.collector import collector_paused
from goldenhour.errors import InputError
from goldenhour.io.reading.answers import ANSWERS
from goldenhour.io.reading.assembly import Request, assemble, recheck
from goldenhour.io.reading.bed_shares import read_bed_shares
from goldenhour.io.reading.cells import Context, read_cell, reader_for, word
from goldenhour.io.reading.events import faults_of_event, parse_events, typed_events
from goldenhour.io.reading.faults import (
    Fault,
    faults_in as faults_in,
    printable,
    quoted,
    refusal,
    suggestion,
)
from goldenhour.io.reading.json_text import parse_json
from goldenhour.io.reading.numerals import CellError
from goldenhour.io.reading.options import Conventions, Dates, DecimalMark, Times
from goldenhour.io.reading.rows import KINDS, Origin, within
from goldenhour.io.reading.sources import Upload as Upload, open_source
from goldenhour.io.reading.text import decode, read_bytes
from goldenhour.io.reading.validation import faults_of
from goldenhour.io.reading.versions import refuse_other_format
from goldenhour.io.reading.vocabulary import WORDS
from goldenhour.io.untimed import UntimedPlan, is_untimed, padded
from goldenhour.model.events import Event
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario

FilePath: TypeAlias = str | os.PathLike[str]
ScenarioSource: TypeAlias = Scenario | Mapping[str, Any] | FilePath
PlanSource: TypeAlias = Plan | Mapping[str, Any] | FilePath

MOST_UNPACKED = 100_000_000
_SETTING_OPTIONS = ("objective", "start", "metric", "speed", "detour", "speed_factor")
_CONVENTION_OPTIONS = ("times", "dates", "decimal", "encoding")
_OTHER_OPTIONS = ("ambulances_per_hospital", "skip_bad_rows", "trust_coordinates", "strict")
UPLOAD_TABLES = (*KINDS, "districts", "protocol")
UPLOAD_OPTIONS = (
    *(*_SETTING_OPTIONS, *_CONVENTION_OPTIONS, *_OTHER_OPTIONS, *ANSWERS),
    *("bed_shares", "zone"),
)


def read_scenario(
    source: ScenarioSource | None = None,
    *,
    hospitals: Any = None,
    ambulances: Any = None,
    casualties: Any = None,
    ambulances_per_hospital: int | None = None,
    columns: Mapping[str, str] | None = None,
    objective: str | None = None,
    metric: str | None = None,
    speed: float | None = None,
    detour: float | None = None,
    speed_factor: float | None = None,
    osm: FilePath | None = None,
    start: datetime | str | None = None,
    times: Times | None = None,
    dates: Dates | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    trust_coordinates: bool = False,
    districts: FilePath | Mapping[str, Any] | None = None,
    bed_shares: Mapping[str, float] | str | None = None,
    values: Mapping[str, Mapping[Any, Any]] | Sequence[str] | None = None,
    only: Mapping[str, Any] | Sequence[str] | None = None,
    strict: bool = False,
    protocol: Any = None,
    zone: str | None = None,
    default_zone: str | None = None,
) -> Scenario:
    """Return a valid scenario, or raise InputError with every problem.

    `source` is a JSON file, a workbook, a folder of tables, a dict or a Scenario. `hospitals`,
    `ambulances` and `casualties` each take a file, a list of dicts or a data frame, in place of
    the source's own. `columns` maps fields to headers, as in {"beds": "YATAK"}, `values` says
    what values mean, as in {"status": {"Var": "open"}}, and `only` keeps some rows, as in
    {"Type": "Hospital"}. `default_zone` serves a start that has no offset, if no zone is named.
    The other options are the command line's flags. What was read as what is logged to
    `goldenhour.files`.
    """
    given = zip(KINDS, (hospitals, ambulances, casualties), strict=True)
    tables = {str(kind): table for kind, table in given if table is not None}
    if source is None and not tables:
        raise InputError("give a SCENARIO, or its tables: --hospitals, --ambulances, --casualties")
    travel = {"metric": metric, "speed": speed, "detour": detour, "osm": osm}
    travel["speed_factor"] = speed_factor
    conventions = Conventions(columns or {}, times, dates, decimal, encoding)
    request = Request(
        conventions.over({"values": values, "only": only}),
        tables,
        {"objective": objective, "start": start, "zone": zone, **travel},
        ambulances_per_hospital,
        skip_bad_rows,
        trust_coordinates,
        strict,
        bed_shares=None if bed_shares is None else read_bed_shares(bed_shares),
        districts=districts,
        protocol=protocol,
        default_zone=default_zone,
    )
    with collector_paused():
        return assemble(open_source(source, request.conventions), request)


def read_uploaded(
    scenario: Mapping[str, Any] | Upload | None = None,
    tables: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    most_bytes: int = MOST_UNPACKED,
) -> Scenario:
    """Read a scenario that came over a network, in which nothing may name a file.

    `tables` has an Upload or a list of records for each kind. `options` are those keywords of
    `read_scenario` that UPLOAD_OPTIONS lists, as JSON values or as a form's text. `most_bytes`
    limits what each zip or workbook may unpack to. `faults_in(error)` gives the problems as data.
    """
    tables, options = (
        tables or {},
        {k: v for k, v in (options or {}).items() if v not in (None, "")},
    )
    names = (("table", tables, UPLOAD_TABLES), ("option", options, UPLOAD_OPTIONS))
    faults = [
        Fault(printable(str(name)), f"there is no such {what}; {suggestion(str(name), known)}")
        for what, given, known in names
        for name in given
        if name not in known
    ]
    faults += [
        Fault(name, f"{quoted(given)} is not data; send the content, since no file can be named")
        for name, given in {"scenario": scenario, **tables}.items()
        if not isinstance(given, Upload | Mapping | list | None)
    ]
    others = {}
    for name, like in zip(_OTHER_OPTIONS, ("seats", "closed", "closed", "closed"), strict=True):
        try:
            others[name] = read_cell(like, options.get(name), reader_for(like, [], Context()))
        except CellError as error:
            faults.append(Fault(name, str(error)))
    if faults:
        raise refusal(faults)
    conventions = {name: options[name] for name in _CONVENTION_OPTIONS if name in options}
    # A browser always sends its zone. That must not overrule what a file says of its own times.
    zone = options.get("zone")
    settings = {name: options.get(name) for name in _SETTING_OPTIONS}
    request = Request(
        Conventions(**conventions, most_bytes=most_bytes).over(options),
        {kind: table for kind, table in tables.items() if table is not None and kind in KINDS},
        settings | ({"zone": zone} if "start" in options else {}),
        **others,
        default_zone=zone,
        questions_as_notes=True,
        districts=tables.get("districts"),
        protocol=tables.get("protocol"),
        bed_shares=read_bed_shares(options["bed_shares"]) if "bed_shares" in options else None,
    )
    with collector_paused():
        return assemble(replace(open_source(scenario, request.conventions), folder=None), request)


def as_scenario(scenario: ScenarioSource, objective: str | None = None) -> Scenario:
    """Return a fully validated scenario, or raise InputError."""
    if not isinstance(scenario, Scenario):
        return read_scenario(scenario, objective=objective)
    if objective is not None:
        try:
            scenario = scenario.model_copy(
                update={"objective": word(WORDS["objective"], objective)}
            )
        except CellError as error:
            raise InputError(f"objective: {error}") from None
    recheck(scenario)
    return scenario


def as_scenario_of(plan: Plan, scenario: ScenarioSource) -> Scenario:
    """Return the scenario under the plan's objective, or its own if the plan names none."""
    return as_scenario(scenario, plan.objective if "objective" in plan.model_fields_set else None)


def read_json(file: FilePath | Upload) -> Any:
    """Return the data of a JSON file in any encoding. A repeated key is refused."""
    source, content = file if isinstance(file, Upload) else (str(file), read_bytes(Path(file)))
    data, faults = parse_json(source, decode(source, content))
    if faults:
        raise refusal(faults)
    return data


def read_plan(source: PlanSource) -> Plan:
    """Return a plan from any program, given as a JSON file or a dict.

    Fields that goldenhour does not know are passed over.
    """
    if isinstance(source, Plan):
        return source
    with collector_paused():
        if isinstance(source, str | os.PathLike):
            return _plan(str(source), read_json(source))
        return _plan("plan", source)


def read_events(path: FilePath, start: datetime | None = None) -> list[tuple[str, Event]]:
    """Return each event of a file (- is standard input) after its place: "a.jsonl, line 3 (H7)".

    `start` is the scenario's, which times of day and dates need.
    """
    source = "standard input" if str(path) == "-" else str(path)
    return events_in_text(source, decode(source, read_bytes(Path(path))), start)


def events_in_text(
    source: str, text: str, start: datetime | None = None
) -> list[tuple[str, Event]]:
    """Return what `read_events` would for a file of this name that holds this text."""
    origin, items, faults = parse_events(source, text)
    rows, events = typed_events(origin, items, start)
    if faults := [*faults, *rows.faults()]:
        raise refusal(faults)
    return [(rows.place(index), event) for index, event in enumerate(events)]


def read_event(event: Event | Mapping[str, Any], start: datetime | None = None) -> Event:
    """Return the typed event for data that is written as leniently as a file may be."""
    if isinstance(event, Event):
        if faults := faults_of_event(event):
            raise refusal(Fault(within("event", f.place), f.complaint) for f in faults)
        return event
    rows, events = typed_events(Origin("", "event", [0]), [event], start)
    if faults := list(rows.faults()):
        raise refusal(faults)
    return events[0]


def read_event_list(items: Sequence[Any], start: datetime | None = None) -> list[Event]:
    """Return the typed events of a list, or raise InputError with the problems of them all."""
    rows, events = typed_events(Origin("", "event {}", range(1, len(items) + 1)), items, start)
    if faults := list(rows.faults()):
        raise refusal(faults)
    return events


def _plan(source: str, data: Any) -> Plan:
    if isinstance(data, Mapping):
        refuse_other_format(source, data.get("format"), Plan.model_fields["format"].default)
        if "routes" not in data and "casualties" in data:
            raise InputError(f"{source}: this is a scenario, where a plan is wanted")
        # Some languages write null for an empty list.
        data = {key: value for key, value in data.items() if value is not None} | {
            key: [] for key in ("routes", "unserved") if data.get(key, ()) is None
        }
    try:
        if isinstance(data, Mapping) and is_untimed(data):
            return UntimedPlan.model_validate(padded(data))
        return Plan.model_validate(data)
    except ValidationError as error:
        raise refusal(faults_of(source, error)) from None
