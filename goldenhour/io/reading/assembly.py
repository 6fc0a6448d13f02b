"""Puts settings and tables together as a scenario, or lists everything that is wrong with them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from pydantic import ValidationError

from goldenhour.errors import InputError
from goldenhour.io.reading.answering import unused_answers
from goldenhour.io.reading.answers import ANSWERS
from goldenhour.io.reading.bed_shares import BedShares, apply_bed_shares
from goldenhour.io.reading.cells import Context
from goldenhour.io.reading.consistency import check_consistency, usual_pair
from goldenhour.io.reading.designations import offer_trauma_levels
from goldenhour.io.reading.faults import (
    Fault,
    ReadError,
    faults_in,
    listed,
    quoted,
    refusal,
    some_of,
)
from goldenhour.io.reading.fleet import describe_vehicles, made_fleet, match_hospitals
from goldenhour.io.reading.limits import refuse_too_many
from goldenhour.io.reading.objects import object_table
from goldenhour.io.reading.options import Conventions, log
from goldenhour.io.reading.outlines import with_districts
from goldenhour.io.reading.pairs import settle_order
from goldenhour.io.reading.positions import check_positions
from goldenhour.io.reading.protocol import rules_in
from goldenhour.io.reading.rows import (
    ALL_KINDS,
    KINDS,
    UNREADABLE,
    Kind,
    Lists,
    Rows,
    as_object,
    in_document,
    within,
)
from goldenhour.io.reading.settings import SettingsReader
from goldenhour.io.reading.settings_table import settings_in
from goldenhour.io.reading.sites import draw_whole_people
from goldenhour.io.reading.skipping import BadRowsError, can_skip, skip_bad_rows
from goldenhour.io.reading.sources import Source, open_table
from goldenhour.io.reading.tabular import counts_people, listed_rows, table_rows
from goldenhour.io.reading.validation import faults_of, validated
from goldenhour.model.casualty import Casualty, Site
from goldenhour.model.scenario import Scenario, TravelSettings


@dataclass(frozen=True)
class Request:
    """What the user asks for beside the source itself."""

    conventions: Conventions = field(default_factory=Conventions)
    tables: Mapping[str, Any] = field(default_factory=dict)
    """Files or data, by kind, in place of the source's own."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """By the name of the flag."""
    ambulances_per_hospital: int | None = None
    skip_bad_rows: bool = False
    trust_coordinates: bool = False
    strict: bool = False
    """Refuse what would be read with a question."""
    questions_as_notes: bool = False
    """For a user who cannot see the log."""
    bed_shares: BedShares | None = None
    districts: Any = None
    protocol: Any = None
    default_zone: str | None = None
    """For a start with no offset, if the scenario names no zone."""


def assemble(source: Source, request: Request) -> Scenario:
    document = dict(source.document or {})
    if "settings" in source.tables:
        document, table_faults = settings_in(source.tables["settings"](request.conventions))
        source.faults += table_faults
    conventions = request.conventions.over({name: document.pop(name, None) for name in ANSWERS})
    reader = SettingsReader(source.name, source.folder, conventions)
    settings = reader.read(document, request.settings, request.default_zone)
    _add_protocol(settings, source, request, conventions)
    context = Context(conventions, reader.start, estimates=True)
    lists = _lists(source, request, settings, context)
    faults = [*source.faults, *reader.faults, *unused_answers(conventions, lists)]
    questions = [question for rows in lists.values() for question in rows.questions]
    for question in (each for each in questions if not each.required):
        if request.strict:
            faults.append(Fault(question.place, question.message))
        else:
            log.warning("%s: %s", question.place, question.message)
    try:
        head = Scenario.model_validate(settings)
    except ValidationError as error:
        faults += map(reader.traced_to_flag, faults_of(source.name, error))
    models = {kind: validated(kind, rows) for kind, rows in lists.items()}
    faults += map(reader.traced_to_flag, check_consistency(source.name, settings, lists))
    if not request.trust_coordinates and not _by_matrix(settings):
        check_positions(lists, usual_pair(lists))
    row_faults = [fault for rows in lists.values() for fault in rows.faults()]
    if faults or not can_skip(lists):
        raise ReadError(*listed(faults + row_faults), questions=questions)
    if row_faults and not request.skip_bad_rows:
        raise BadRowsError(*listed(row_faults), questions=questions)
    if row_faults:
        lists, skipped = skip_bad_rows(lists)
        models = {kind: validated(kind, rows) for kind, rows in lists.items()}
        head = head.model_copy(update={"skipped": (*head.skipped, *skipped)})
    _warn_of_unknown_beds(lists["hospitals"])
    _warn_of_early_deadlines(lists["casualties"])
    notes = [note for rows in lists.values() for note in rows.notes]
    if request.questions_as_notes:
        notes += [f"{each.place}: {each.message}." for each in questions if not each.required]
    models["casualties"] += _people_at(models["sites"], models["casualties"], lists["sites"])
    filled = {str(kind): records for kind, records in models.items() if records or kind in KINDS}
    whole = head.model_copy(update=filled | ({"notes": (*head.notes, *notes)} if notes else {}))
    outlines = request.districts
    return whole if outlines is None else with_districts(whole, outlines, conventions)


def _add_protocol(
    settings: dict[str, Any], source: Source, request: Request, conventions: Conventions
) -> None:
    """Lay the rules of a table over those of the scenario's own `triage`, field by field."""
    if request.protocol is not None:
        table = open_table("protocol", request.protocol, conventions)
    elif "protocol" in source.tables:
        table = source.tables["protocol"](conventions)
    else:
        return
    rules, faults = rules_in(table, Context(conventions))
    source.faults += faults
    if rules is None and request.protocol is None:
        log.warning("%s: left out, since no column gives the colours", table.source)
    elif rules is None:
        source.faults.append(Fault(table.source, "no column gives the colours; name one triage"))
    elif rules and (own := settings.get("triage", {})) is not UNREADABLE:
        settings["triage"] = own | {c: {**as_object(own.get(c)), **r} for c, r in rules.items()}


def _needs(settings: Mapping[str, Any], lists: Lists) -> list[str]:
    rules = map(as_object, as_object(settings.get("triage")).values())
    holders = chain(rules, lists["casualties"].records, lists["sites"].records)
    given = (holder.get("needs") for holder in holders)
    return sorted({need.lower() for each in given if isinstance(each, list) for need in each})


def _people_at(sites: Sequence[Site], others: Sequence[Casualty], rows: Rows) -> tuple[Any, ...]:
    counted = sum(sum(site.counts.values()) for site in sites)
    refuse_too_many(rows.origin.source, "casualties", counted + len(others))
    people = tuple(person for site in sites for person in site.people())
    if twice := people and {person.id for person in people} & {person.id for person in others}:
        names = some_of(sorted(twice))
        raise InputError(f"casualties: {names} are the ids of people counted at sites; rename them")
    return people


def recheck(scenario: Scenario) -> None:
    """Raise InputError if records that are each valid do not fit together."""
    lists: Lists = {}
    for kind in ALL_KINDS:
        records = getattr(scenario, kind)
        refuse_too_many("", kind, len(records))
        lists[kind] = Rows(in_document("", kind, len(records)), list(map(vars, records)))
    rules = {colour: rule.to_dict() for colour, rule in scenario.triage.items()}
    settings = vars(scenario) | {"triage": rules}
    faults = check_consistency("", settings, lists)
    faults += [fault for rows in lists.values() for fault in rows.faults()]
    if faults:
        raise refusal(faults)


def _by_matrix(settings: Mapping[str, Any]) -> bool:
    return isinstance(settings.get("travel"), dict) and "minutes" in settings["travel"]


def _is_empty(given: object) -> bool:
    return isinstance(given, list | tuple) and not given


def _usual_speed(settings: Mapping[str, Any]) -> float | None:
    travel = as_object(settings.get("travel"))
    speed = travel.get("speed_kmh", TravelSettings().speed_kmh)
    by_distance = not (_by_matrix(settings) or travel.get("osm"))
    return speed if by_distance and isinstance(speed, int | float) and speed > 0 else None


def _lists(source: Source, request: Request, settings: dict[str, Any], context: Context) -> Lists:
    """Return the lists, which are taken out of `settings`."""
    each = request.ambulances_per_hospital
    if each is not None and "ambulances" in request.tables:
        raise InputError("give --ambulances or --ambulances-per-hospital, not both")
    if source.document is not None and not (settings.keys() | request.tables.keys()) & {*ALL_KINDS}:
        source.faults.append(Fault(source.name, f"not a scenario: it has no {', '.join(KINDS)}"))
    lists: Lists = {}
    has_sites = not _is_empty(settings.get("sites", ())) or "sites" in source.tables
    for kind in ALL_KINDS:
        given = settings.pop(kind, ())
        no_table = kind not in {*request.tables, *source.tables} and _is_empty(given)
        if no_table and (kind == "sites" or (kind == "casualties" and has_sites)):
            lists.setdefault(kind, Rows(in_document(source.name, kind, 0), []))
            continue
        if kind == "ambulances" and each is not None:
            lists[kind] = made_fleet(lists["hospitals"], each)
            continue
        try:
            lists[kind] = Rows(in_document(source.name, kind, 0), [])
            found, rows = _rows(kind, source, request, given, context)
            if found != kind and has_sites:
                raise InputError(
                    f"{rows.origin.source}: it lists more sites; keep one list of them"
                )
            lists[found] = rows
        except InputError as error:
            general = list(faults_in(error))
            lists[kind] = Rows(in_document("", kind, 0), [], general=general, whole=False)
    match_hospitals(lists["ambulances"], "base", lists["hospitals"])
    match_hospitals(lists["casualties"], "at_hospital", lists["hospitals"])
    offer_trauma_levels(lists["hospitals"], _needs(settings, lists))
    describe_vehicles(lists["ambulances"], _usual_speed(settings))
    settle_order(lists)
    draw_whole_people(lists["sites"])
    if request.bed_shares:
        apply_bed_shares(lists["hospitals"], request.bed_shares)
    return lists


def _rows(
    kind: Kind, source: Source, request: Request, given: Any, context: Context
) -> tuple[Kind, Rows]:
    """Return the records, and their kind: casualties may turn out to be counted at sites."""
    if kind in request.tables:
        table = open_table(kind, request.tables[kind], context.conventions)
    elif kind in source.tables:
        table = source.tables[kind](context.conventions)
    else:
        return kind, _listed_rows(kind, source, given, context)
    kind = "sites" if kind == "casualties" and counts_people(table, context) else kind
    return kind, table_rows(kind, table, context)


def _listed_rows(kind: Kind, source: Source, given: Any, context: Context) -> Rows:
    if source.document is None:
        raise InputError(_no_table(kind, source))
    if isinstance(given, str | int | float | Mapping):
        place = within(source.name, kind)
        raise InputError(f"{place}: {quoted(given)} is not a list; write it as [{{...}}, {{...}}]")
    if not isinstance(given, list | tuple):
        return table_rows(kind, object_table(kind, given), context)
    refuse_too_many(source.name, kind, len(given))
    return listed_rows(kind, source.name, given, context)


def _no_table(kind: Kind, source: Source) -> str:
    cure = f"give --{kind} FILE" + " or --ambulances-per-hospital N" * (kind == "ambulances")
    if not source.name:
        return f"no {kind}: {cure}"
    there = some_of(source.contents) or "nothing"
    return f"{source.name}: no table is named {kind} (it has {there}); add one, or {cure}"


def _warn_of_unknown_beds(hospitals: Rows) -> None:
    origin = hospitals.origin
    if "beds" not in origin.headers:
        if origin.left_out and not any(each.code == "beds" for each in hospitals.questions):
            log.warning("%s: no column gives beds, so they are taken as unlimited", origin.source)
        return
    sites = [site for site in hospitals.records if site.get("status", "open") == "open"]
    if unknown := [site["id"] for site in sites if "beds" not in site]:
        log.warning(
            "%s: beds are empty or unknown, and so taken as unlimited, at %s",
            origin.source,
            some_of(unknown, 5),
        )


def _warn_of_early_deadlines(casualties: Rows) -> None:
    early = [
        person["id"]
        for person in casualties.records
        if person.get("deadline", math.inf) < person.get("reported_at", 0)
    ]
    if early:
        log.warning(
            "the deadline, which counts from the start, is before the report for %s",
            some_of(early, 5),
        )
