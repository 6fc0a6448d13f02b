"""Workbooks: xlsx, and the other kinds that calamine reads."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from goldenhour.errors import InputError
from goldenhour.io.reading.hidden_cells import Correction, in_ods, in_xls, in_xlsx, merged_in_ods
from goldenhour.io.reading.limits import MOST_CELLS, refuse_too_large
from goldenhour.io.reading.table import Table

_FILLED_CELL = re.compile(rb'c [^<>]*?r="([A-Z]{1,3}\d{1,8})"[^<>/]*>')
_FAR_CELL = re.compile(rb'r="(?:[A-Z]{2,3}\d|[A-Z]\d{7})[^<>/]*>')
_CHUNK = 1 << 22


class Workbook:
    def __init__(self, source: str, data: bytes, most_bytes: int | None) -> None:
        self._source, self._data = source, data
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
            ods = self._ods_content()
            sheet = self._book.get_sheet_by_name(name, load_merged_cells=not ods)
            ranges = list(merged_in_ods(ods, name) if ods else sheet.merged_cell_ranges or ())
            rows: list[list[Any]] = sheet.to_python()
            corrections = list(self._corrections(name, xml, ods))
        top, left = sheet.start or (0, 0)
        for (row, column), cell in corrections:
            if 0 <= row - top < len(rows) and 0 <= column - left < len(rows[0]):
                rows[row - top][column - left] = cell
        merged = [
            (column - left, range(first - top, min(last + 1 - top, len(rows))))
            for (first, column), (last, _) in ranges
            if top <= first < last and rows and 0 <= column - left < len(rows[0])
        ]
        return Table(source, rows, first_number=top + 1, merged=merged)

    def _ods_content(self) -> bytes:
        is_ods = self._archive and "content.xml" in self._archive.namelist()
        return self._archive.read("content.xml") if self._archive and is_ods else b""

    def _corrections(self, name: str, xml: bytes, ods: bytes) -> Iterable[Correction]:
        if self._archive is None:
            return in_xls(self._data, name)
        if ods:
            return in_ods(ods, name)
        return in_xlsx(self._archive, xml) if xml else ()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except PasswordError:
            raise InputError(f"{self._source}: it has a password; save a copy without") from None
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # A panic in calamine is no Exception.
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
