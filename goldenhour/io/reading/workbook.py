"""Workbooks: xlsx, and the other kinds that calamine reads."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, PasswordError
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from goldenhour.errors import InputError
from goldenhour.io.reading.limits import MOST_CELLS, refuse_too_large
from goldenhour.io.reading.table import Spoilt, Table

_FILLED_CELL = re.compile(rb'c [^<>]*?r="([A-Z]{1,3}\d{1,8})"[^<>/]*>')
_FAR_CELL = re.compile(rb'r="(?:[A-Z]{2,3}\d|[A-Z]\d{7})[^<>/]*>')
_FAILED = re.compile(rb't="e"[^<>/]*>')
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_CELL_NAME = re.compile(rb'<(?:\w+:)?c [^<>]*?r="([A-Z]{1,3}\d{1,8})"([^<>]*)>')
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError)
_UNPACKING_FAULTS = (EOFError, NotImplementedError, RuntimeError, OSError, UnicodeError)
_CHUNK = 1 << 22
_LONGEST_CELL = 1 << 14


class Workbook:
    def __init__(self, source: str, data: bytes, most_bytes: int | None) -> None:
        self._source = source
        with self._explained():
            self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
            if self._archive:
                _refuse_bomb(source, self._archive, most_bytes)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheet_names: list[str] = self._book.sheet_names

    def table(self, name: str) -> Table:
        source = f"{self._source}, sheet {name}"
        with self._explained():
            xml = _sheet_xml(self._archive, name) if self._archive else b""
            _refuse_sprawl(source, xml)
            sheet = self._book.get_sheet_by_name(name)
            rows: list[list[Any]] = sheet.to_python()
        top, left = sheet.start or (0, 0)
        for (row, column), cell in _spoilt_cells(xml):
            if 0 <= row - top < len(rows) and 0 <= column - left < len(rows[0]):
                rows[row - top][column - left] = cell
        merged = [
            (column - left, range(first - top, min(last + 1 - top, len(rows))))
            for (first, column), (last, _) in sheet.merged_cell_ranges or ()
            if top <= first < last and rows and 0 <= column - left < len(rows[0])
        ]
        return Table(source, rows, first_number=top + 1, merged=merged)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except PasswordError:
            raise InputError(f"{self._source}: it has a password; save a copy without") from None
        except _DAMAGE + _UNPACKING_FAULTS:
            raise InputError(
                f"{self._source}: not a workbook, or a damaged one; save it again as xlsx or CSV"
            ) from None


def _refuse_bomb(source: str, archive: zipfile.ZipFile, most: int | None) -> None:
    size = sum(each.file_size for each in archive.infolist())
    refuse_too_large(source, size, "unpacks to", most)
    # A member that is longer than it claims fails its checksum here, before calamine trusts it.
    for member in archive.infolist():
        with archive.open(member) as file:
            while file.read(_CHUNK):
                pass


def _sheet_xml(archive: zipfile.ZipFile, name: str) -> bytes:
    """Return a sheet of an xlsx workbook, and nothing for the other kinds."""
    if "xl/workbook.xml" not in archive.namelist():
        return b""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    links = {
        sheet.get("name"): link
        for sheet in sheets
        for key, link in sheet.items()
        if key.endswith("}id")
    }
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {each.get("Id"): each.get("Target", "") for each in relations}[links[name]]
    return archive.read(str(PurePosixPath("xl", target)).lstrip("/"))


def _refuse_sprawl(source: str, xml: bytes) -> None:
    """Calamine holds the whole rectangle in memory, however few of its cells are filled."""
    if not _FAR_CELL.search(xml):
        return
    height = width = 0
    for cell in _FILLED_CELL.finditer(xml):
        row, column = xl_cell_to_rowcol(cell[1].decode())
        height, width = max(height, row + 1), max(width, column + 1)
    if height * width > MOST_CELLS:
        raise InputError(
            f"{source}: it reaches to {xl_rowcol_to_cell(height - 1, width - 1)}, past the limit "
            f"of {MOST_CELLS:,} cells; delete the stray cells, or the columns that are not needed"
        )


def _spoilt_cells(xml: bytes) -> Iterator[tuple[tuple[int, int], Spoilt]]:
    """Find the formulas without a result, which calamine gives as empty cells."""
    for pattern, complaint in (
        (_FAILED, "the cell shows an error, such as #N/A; mend its formula"),
        (_UNCALCULATED, "the formula has no saved result; open the workbook and save it again"),
    ):
        for found in pattern.finditer(xml):
            begins = xml.rfind(b"<c ", max(0, found.start() - _LONGEST_CELL), found.start())
            cell = _CELL_NAME.match(xml, begins) if begins >= 0 else None
            # A formula whose result is text may rightly be empty.
            if cell and b't="str"' not in cell[2]:
                yield xl_cell_to_rowcol(cell[1].decode()), Spoilt(complaint)
