"""Goes on without the rows that are at fault, so that one typo does not hold up a city."""

from collections import defaultdict
from dataclasses import replace

from goldenhour.io.reading.faults import ReadError, listed, quoted
from goldenhour.io.reading.options import log
from goldenhour.io.reading.rows import Lists, Rows, within
from goldenhour.model.scenario import SkippedCasualty


class BadRowsError(ReadError):
    """Every problem lies in a row that could be skipped."""


def can_skip(lists: Lists) -> bool:
    """A table with many rows and none that is good has some fault other than typos."""
    return not any(
        rows.general or 2 < len(rows.records) == len(_bad(rows)) for rows in lists.values()
    )


def skip_bad_rows(lists: Lists) -> tuple[Lists, list[SkippedCasualty]]:
    """Return the good rows, and the casualties that every plan must list as unserved."""
    hospitals = _without_bad(lists["hospitals"])
    _strand(lists["ambulances"], "base", hospitals)
    _strand(lists["casualties"], "at_hospital", hospitals)
    for line in listed(fault for rows in lists.values() for fault in rows.faults()):
        log.warning("skipped %s", line)
    good = {kind: _without_bad(rows) for kind, rows in lists.items()}
    taken = set(good["casualties"].column("id"))
    return good, _skipped(lists["casualties"], taken) + _skipped(lists["sites"], taken)


def _bad(rows: Rows) -> set[int]:
    return {index for index, _ in rows.complaints}


def _without_bad(rows: Rows) -> Rows:
    bad = _bad(rows)
    kept = [index for index in range(len(rows.records)) if index not in bad]
    origin = replace(rows.origin, numbers=[rows.origin.numbers[index] for index in kept])
    return Rows(origin, [rows.records[index] for index in kept], notes=rows.notes)


def _strand(rows: Rows, field: str, hospitals: Rows) -> None:
    """Skip those whose hospital is skipped, but for a vehicle with a position of its own."""
    remaining = {None, *hospitals.column("id")}
    for index, record in enumerate(rows.records):
        if record.get(field) in remaining or (index, field) in rows.complaints:
            continue
        if field == "base" and ("x" in record or "lat" in record):
            del record[field]
        else:
            rows.blame(index, field, f"the hospital {quoted(record[field])} was skipped")


def _skipped(rows: Rows, taken: set[str]) -> list[SkippedCasualty]:
    problems: dict[int, list[str]] = defaultdict(list)
    for (index, name), complaint in sorted(rows.complaints.items()):
        place = within(rows.origin.record(index), rows.origin.column(name))
        problems[index].append(f"{place}: {complaint}")
    skipped = []
    for index, lines in problems.items():
        written, row = rows.records[index].get("id"), rows.origin.record(index)
        name = written if isinstance(written, str) and written else row
        while name in taken:
            name += f" ({row})"
        taken.add(name)
        skipped.append(SkippedCasualty(id=name, problem=". ".join(lines)))
    return skipped
