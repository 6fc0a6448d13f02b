"""Checks between fields and between records.

They work on plain data in which any field may be faulty, so that one run finds every problem.
"""

from collections.abc import Mapping
from typing import Any

from goldenhour.core import OBJECTIVES
from goldenhour.io.reading.answers import column_flag
from goldenhour.io.reading.faults import MOST_OF_A_KIND, Fault, quoted, some_of, suggestion
from goldenhour.io.reading.rows import DEGREES, PLANE, Lists, Pair, Rows, as_object, within
from goldenhour.io.reading.setting_faults import setting_faults


def check_consistency(source: str, settings: Mapping[str, Any], lists: Lists) -> list[Fault]:
    """Blame the records that are at fault, and return the faults of the settings."""
    travel = as_object(settings.get("travel"))
    by_matrix = travel.get("metric") == "matrix" or travel.get("minutes") is not None
    pair = usual_pair(lists)
    for kind, rows in lists.items():
        _check_ids(rows, may_merge=kind == "casualties")
        required = not by_matrix and kind != "ambulances"
        if not required or all(rows.column("at_hospital")) or _has_coordinates(rows):
            _check_coordinates(rows, pair, required=required)
    _check_bases(lists["ambulances"], lists["hospitals"], by_matrix=by_matrix)
    _check_stays(lists["casualties"], lists["hospitals"])
    _check_tags(lists["casualties"])
    _check_shifts(lists["ambulances"])
    objective = OBJECTIVES.get(str(settings.get("objective", "saved")))
    if objective and objective.on_time_only:
        _check_urgency(lists["casualties"])
    if by_matrix and isinstance(travel.get("ids"), list | tuple):
        _check_places_in_matrix(lists, travel["ids"])
    _check_not_skipped(lists["casualties"], settings.get("skipped"))
    return [Fault(within(source, path), text) for path, text in setting_faults(settings, pair)]


def usual_pair(lists: Lists) -> Pair | None:
    """Return the coordinates that most records have."""
    planar, geographic = (
        sum(len(rows.records) - rows.column(name).count(None) for rows in lists.values())
        for name in ("x", "lat")
    )
    if not planar and not geographic:
        return None
    return PLANE if planar > geographic else DEGREES


def _has_place(record: Mapping[str, Any]) -> bool:
    return any(record.get(name) is not None for name in PLANE + DEGREES)


def _has_column(rows: Rows, meaning: str, *names: str) -> bool:
    """Return whether a table has one of these fields. If not, one fault stands for all its rows."""
    origin = rows.origin
    if not rows.records or not (origin.headers or origin.left_out) or origin.headers.keys() & names:
        return True
    cure = f"add one, or name it with --column {names[0]}=HEADER"
    unused = f" (not recognised: {some_of(origin.left_out, 40)})" if origin.left_out else ""
    if empty := list(filter(None, origin.empty)):
        unused += f" (empty: {some_of(empty)})"
    rows.general.append(Fault(origin.source, f"no column gives {meaning}; {cure}{unused}"))
    return False


def _has_coordinates(rows: Rows) -> bool:
    pair = PLANE if rows.origin.headers.keys() & set(PLANE) else DEGREES
    return _has_column(rows, "the coordinates", *DEGREES, *PLANE) and all(
        _has_column(rows, name, name) for name in pair
    )


def _check_ids(rows: Rows, *, may_merge: bool) -> None:
    cure = "give each its own"
    if may_merge and (header := rows.origin.headers.get("id")):
        cure += f", or if they are one person, give {column_flag('once_per', header)}"
    first_at: dict[str, int] = {}
    for index, name in enumerate(rows.column("id")):
        if isinstance(name, str) and (first := first_at.setdefault(name, index)) != index:
            twice = f"duplicate id {quoted(name)}, first at {rows.origin.record(first)}"
            rows.blame(index, "id", f"{twice}; {cure}")


def _check_not_skipped(casualties: Rows, skipped: object) -> None:
    if isinstance(skipped, list | tuple) and skipped:
        names = {str(as_object(row).get("id")) for row in skipped}
        for index, name in enumerate(casualties.column("id")):
            if isinstance(name, str) and name in names:
                casualties.blame(index, "id", "it is under skipped too; remove it from there")


def _check_coordinates(rows: Rows, pair: Pair | None, *, required: bool) -> None:
    usual = pair or DEGREES
    other = PLANE if usual == DEGREES else DEGREES
    wanted = " and ".join(pair) if pair else "lat and lon, or x and y in kilometres"
    for index, cells in enumerate(zip(*map(rows.column, usual + other), strict=True)):
        first, second, third, fourth = cells
        if third is not None or fourth is not None:
            name = other[third is None]
            mixed = f"mixed coordinates: the scenario uses {wanted}; give only those here too"
            rows.blame(index, name, mixed if pair else f"half a position; give {wanted}")
        elif first is None and second is None:
            if required and not rows.records[index].get("at_hospital"):
                rows.blame(index, usual[0], f"no coordinates; give {wanted}")
        elif first is None or second is None:
            rows.blame(index, usual[second is None], f"it is missing; give both {wanted}")


def _check_bases(fleet: Rows, hospitals: Rows, *, by_matrix: bool) -> None:
    if not by_matrix and not _has_column(fleet, "a base or coordinates", "base", *PLANE, *DEGREES):
        return
    known = dict.fromkeys(name for name in hospitals.column("id") if isinstance(name, str))
    for index, record in enumerate(fleet.records):
        base = record.get("base")
        if base is None and not by_matrix and not _has_place(record):
            fleet.blame(index, "base", "it has nowhere to start; give a base, or coordinates")
        elif isinstance(base, str) and base not in known and hospitals.whole:
            # Looking for a near name is slow, and a flood is not shown anyway.
            helpful = known and len(fleet.complaints) < MOST_OF_A_KIND
            cure = suggestion(base, known) if helpful else "add it to the hospitals"
            fleet.blame(index, "base", f"no hospital has the id {quoted(base)}; {cure}")


def _check_stays(casualties: Rows, hospitals: Rows) -> None:
    known = dict.fromkeys(name for name in hospitals.column("id") if isinstance(name, str))
    for index, record in enumerate(casualties.records):
        site = record.get("at_hospital")
        if site is None and isinstance(record.get("transfer"), str):
            cure = "give at_hospital, or leave it empty"
            casualties.blame(index, "transfer", f"only someone at a hospital is moved on; {cure}")
        elif isinstance(site, str) and site not in known and hospitals.whole:
            helpful = known and len(casualties.complaints) < MOST_OF_A_KIND
            cure = suggestion(site, known) if helpful else "add it to the hospitals"
            casualties.blame(index, "at_hospital", f"no hospital has the id {quoted(site)}; {cure}")


def _check_tags(casualties: Rows) -> None:
    """A tag serves wherever an id does, so it must not be anyone else's tag or id."""
    tags = {n: tag for n, tag in enumerate(casualties.column("tag")) if isinstance(tag, str)}
    ids = casualties.column("id") if tags else []
    owner = {name: index for index, name in enumerate(ids) if isinstance(name, str)}
    for index, tag in tags.items():
        if (other := owner.setdefault(tag, index)) != index:
            taken = f"{quoted(tag)} is the tag or the id of {casualties.origin.record(other)}"
            casualties.blame(index, "tag", f"{taken}; give each their own")


def _check_shifts(fleet: Rows) -> None:
    for index, record in enumerate(fleet.records):
        first, last = record.get("available_at"), record.get("available_until")
        if isinstance(first, int | float) and isinstance(last, int | float) and last < first:
            fleet.blame(index, "available_until", "it is before available_at; correct one of them")


def _check_urgency(casualties: Rows) -> None:
    meaning = "a deadline or a triage colour, which the objective saved needs"
    if not _has_column(casualties, meaning, "deadline", "triage"):
        return
    for index, record in enumerate(casualties.records):
        if record.get("deadline") is None and record.get("triage") is None:
            casualties.blame(
                index,
                "deadline",
                "neither a deadline nor a triage colour, which the objective saved needs; "
                "give one, or choose --objective makespan",
            )


def _check_places_in_matrix(lists: Lists, ids: Any) -> None:
    known = {name for name in ids if isinstance(name, str)}
    owner: dict[str, str] = {}
    for kind, rows in lists.items():
        for index, record in enumerate(rows.records):
            name = record.get("id")
            at_base = record.get("base") is not None and not _has_place(record)
            if at_base or record.get("at_hospital") is not None:
                continue
            if record.get("site") in known or not isinstance(name, str):
                continue
            if name not in known:
                cure = "add its row and column" + ", or give it a base" * (kind == "ambulances")
                rows.blame(index, "id", f"{quoted(name)} is not in travel.ids; {cure}")
            elif owner.setdefault(name, kind) != kind:
                both = f"{quoted(name)} is among both the {owner[name]} and the {kind}"
                rows.blame(index, "id", f"{both}, which a matrix cannot tell apart; rename one")
