"""Finds a scenario's settings and tables in a file, a workbook, a folder or Python data."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from goldenhour.errors import InputError
from goldenhour.io.reading.delimited import delimited_table
from goldenhour.io.reading.faults import Fault, printable, quoted, some_of
from goldenhour.io.reading.headers import HeaderReader
from goldenhour.io.reading.json_text import parse_json
from goldenhour.io.reading.limits import HEADER_WITHIN
from goldenhour.io.reading.objects import is_geojson, object_table
from goldenhour.io.reading.options import Conventions, log
from goldenhour.io.reading.settings_table import settings_named
from goldenhour.io.reading.shapes import SHAPE_ENDINGS, is_being_edited, shapes_in
from goldenhour.io.reading.table import Table
from goldenhour.io.reading.text import decode, read_bytes
from goldenhour.io.reading.vocabulary import HELP_SHEET, TABLES, key_of
from goldenhour.model.scenario import Scenario

if TYPE_CHECKING:
    from goldenhour.io.reading.workbook import Workbook

_JSON_ENDINGS = (".json", ".geojson")
_TABLE_ENDINGS: tuple[str, ...] = (
    ".csv",
    ".tsv",
    ".txt",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    *_JSON_ENDINGS,
)
_TABLE_ENDINGS += SHAPE_ENDINGS
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ONE_TABLE = "name the tables with --hospitals, --ambulances and --casualties"


class Upload(NamedTuple):
    """A file's content. Its name is shown in messages, and is never opened."""

    name: str
    data: bytes


def loaded(given: Upload | str | os.PathLike[str]) -> Upload:
    if isinstance(given, Upload):
        return Upload(printable(given.name), given.data)
    return Upload(str(Path(given)), read_bytes(Path(given)))


@dataclass
class Source:
    """A scenario as it was found: a JSON document, or tables that are read when asked for."""

    name: str = ""
    folder: Path | None = field(default_factory=Path)
    """Where the files that it names are, or None if it may name none."""
    document: Mapping[str, Any] | None = None
    tables: dict[str, Callable[[Conventions], Table]] = field(default_factory=dict)
    contents: list[str] = field(default_factory=list)
    """The names of all its sheets or files."""
    faults: list[Fault] = field(default_factory=list)


def open_source(given: Any, conventions: Conventions) -> Source:
    if given is None or isinstance(given, Mapping):
        return Source(document=given)
    if isinstance(given, Scenario):
        return Source(document=given.to_dict())
    if not isinstance(given, Upload | str | os.PathLike):
        raise InputError(f"{quoted(given)} is not a scenario; give a path, a dict or a Scenario")
    if not isinstance(given, Upload) and _is_folder(Path(given)):
        return _folder(Path(given))
    name, data = loaded(given)
    path = Path(name)
    if book := _as_workbook(name, data, conventions):
        return _sheets(path, book)
    text = decode(str(path), data, conventions.encoding)
    if not text.strip():
        raise InputError(f"{path}: the file is empty; save or export it again")
    if not _is_json(path, text):
        raise InputError(
            f"{path}: not JSON, a workbook or a folder; if it is a table, {_ONE_TABLE}"
        )
    document, faults = parse_json(str(path), text)
    if not isinstance(document, dict) or is_geojson(document):
        raise InputError(f"{path}: not a scenario, which is an object of three lists; {_ONE_TABLE}")
    return Source(str(path), path.parent, document, faults=faults)


def open_table(kind: str, given: Any, conventions: Conventions) -> Table:
    """Return one table, from a file of any kind or from Python data."""
    if not isinstance(given, Upload | str | os.PathLike):
        return object_table(kind, given)
    source, data = loaded(given)
    path = Path(source)
    if path.suffix.lower() in SHAPE_ENDINGS:
        on_disk = not isinstance(given, Upload)
        table = object_table(source, shapes_in(source, data, kind, conventions, on_disk=on_disk))
        table.may_be_stale = not on_disk and is_being_edited(data)
        return table
    if book := _as_workbook(source, data, conventions):
        return _sheet_for(kind, source, book)
    text = decode(source, data, conventions.encoding)
    if not _is_json(path, text):
        if kind == "settings":
            return delimited_table(source, text, settings_named)
        return delimited_table(source, text, HeaderReader(kind, conventions.columns).recognised)
    document, faults = parse_json(source, text)
    if isinstance(document, dict) and kind == "settings":
        return Table(source, list(document.items()), pattern="key {}", faults=faults)
    if isinstance(document, dict) and not is_geojson(document):
        lists = (value for key, value in document.items() if TABLES.get(key_of(key)) == kind)
        document = next(lists, document)
    table = object_table(source, document)
    table.faults += faults
    return table


def _as_workbook(source: str, data: bytes, conventions: Conventions) -> "Workbook | None":
    if not data.startswith(_WORKBOOK_MARKS):
        return None
    from goldenhour.io.reading.workbook import Workbook

    return Workbook(source, data, conventions.most_bytes)


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:
        return False


def _is_json(path: Path, text: str) -> bool:
    opens = re.match(r"\s*(\{|\[\s*[{\]])", text)
    return path.suffix.lower() in _JSON_ENDINGS or opens is not None


def _sheets(path: Path, book: "Workbook") -> Source:
    sheets = _by_kind(str(path), book.sheet_names, str)
    if others := [name for name in book.sheet_names if name not in (*sheets.values(), HELP_SHEET)]:
        log.warning("%s: sheets left out: %s", path, some_of(others))

    def opener(sheet: str) -> Callable[[Conventions], Table]:
        return lambda _: book.table(sheet)

    tables = {kind: opener(sheet) for kind, sheet in sheets.items()}
    return Source(str(path), path.parent, tables=tables, contents=book.sheet_names)


def _folder(path: Path) -> Source:
    try:
        names = sorted(
            each.name for each in path.iterdir() if not each.name.startswith((".", "~$"))
        )
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    readable = list(filter(names_a_table, names))
    files = _by_kind(str(path), readable, _stem)
    if others := [name for name in readable if name not in files.values()]:
        log.warning("%s: left out %s", path, some_of(others))
    tables: dict[str, Callable[[Conventions], Table]] = {
        kind: partial(open_table, kind, path / name) for kind, name in files.items()
    }
    return Source(str(path), path, tables=tables, contents=names)


def _by_kind(source: str, names: list[str], stem: Callable[[str], str]) -> dict[str, str]:
    """Return the sheet or file for each kind. "Hospitals 2026" will do if none is "hospitals"."""
    chosen = {}
    for kind in dict.fromkeys(TABLES.values()):
        exact = [name for name in names if TABLES.get(key_of(stem(name))) == kind]
        near = [name for name in names if _kinds_mentioned(stem(name)) == {kind}]
        if len(rivals := exact or near) > 1:
            cure = (
                "keep one"
                if kind in ("settings", "sites")
                else f"keep one, or name it with --{kind}"
            )
            raise InputError(f"{source}: {some_of(rivals)} may each be the {kind}; {cure}")
        if rivals:
            chosen[kind] = rivals[0]
    return chosen


def names_a_table(file_name: str) -> bool:
    """Return whether a file of this name may be read as a table of the folder that it is in."""
    stem = _stem(file_name)
    known = key_of(stem) in TABLES or len(_kinds_mentioned(stem)) == 1
    return known and file_name.lower().endswith(_TABLE_ENDINGS)


def _stem(file_name: str) -> str:
    return file_name.rpartition(".")[0]


def _kinds_mentioned(name: str) -> set[str]:
    return {TABLES[word] for word in re.findall("[a-z]+", name.lower()) if word in TABLES}


def _sheet_for(kind: str, source: str, book: "Workbook") -> Table:
    if sheet := _by_kind(source, book.sheet_names, str).get(kind):
        if others := [n for n in book.sheet_names if n != sheet and _kinds_mentioned(n) == {kind}]:
            log.warning("%s: sheets left out: %s", source, some_of(others))
        return book.table(sheet)
    filled = [table for table in map(book.table, book.sheet_names) if table.rows]
    if len(filled) > 1 and kind != "settings":
        recognised = HeaderReader(kind, {}).recognised
        filled = [t for t in filled if max(map(recognised, t.rows[:HEADER_WITHIN])) > 1]
    if len(filled) != 1:
        sheets = some_of(book.sheet_names)
        raise InputError(f"{source}: none of its sheets ({sheets}) is named {kind}; rename one")
    return filled[0]
