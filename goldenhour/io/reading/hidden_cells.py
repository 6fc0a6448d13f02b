"""The cells of a workbook that calamine gives otherwise than the user sees them.

It gives an error as an empty cell, a formula that was never calculated as empty or as 0, and a
number without the zeros that its format puts before it.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import TypeAlias
from xml.etree import ElementTree

from xlsxwriter.utility import xl_cell_to_rowcol

from goldenhour.io.reading.limits import MOST_CELLS
from goldenhour.io.reading.table import Spoilt

Correction: TypeAlias = tuple[tuple[int, int], Spoilt | str]

_ERROR = Spoilt("the cell shows an error, such as #N/A; mend its formula")
_NO_RESULT = Spoilt("the formula has no saved result; open the workbook and save it again")
_ERROR_TEXT = re.compile(r"#(N/A|[A-Z/0]+[!?])|Err:\d+")
_WORTH_PARSING = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >]""")


def in_xlsx(archive: zipfile.ZipFile, xml: bytes) -> Iterator[Correction]:
    widths = _padded_styles(archive)
    if not widths and not _WORTH_PARSING.search(xml):
        return
    # Programs that cannot calculate store 0, and ask the spreadsheet to calculate on opening.
    uncalculated = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    for cell in ElementTree.fromstring(xml).iterfind(".//{*}c[@r]"):
        place, value = xl_cell_to_rowcol(cell.get("r")), cell.findtext("{*}v") or ""
        # A formula whose result is text may rightly be empty.
        no_result = (value == "0" and uncalculated) or (not value and cell.get("t") != "str")
        if cell.get("t") == "e":
            yield place, _ERROR
        elif no_result and cell.find("{*}f") is not None:
            yield place, _NO_RESULT
        elif cell.get("s") in widths and cell.get("t", "n") == "n" and value.isdigit():
            yield place, value.zfill(widths[cell.get("s", "")])


def _padded_styles(archive: zipfile.ZipFile) -> dict[str, int]:
    """Return the number of digits for each style whose format is like 0000."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {f.get("numFmtId"): f.get("formatCode", "") for f in styles.iterfind(".//{*}numFmt")}
    used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(n): len(code) for n, code in enumerate(used) if re.fullmatch("00+", code)}


def in_xls(data: bytes, name: str) -> Iterator[Correction]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    for number, row in enumerate(book.sheet_by_name(name).get_rows()):
        for column, cell in enumerate(row):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                yield (number, column), _ERROR
            elif cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
                code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
                if re.fullmatch("00+", code or ""):
                    yield (number, column), str(int(cell.value)).zfill(len(code))


def in_ods(content: bytes, name: str) -> Iterator[Correction]:
    tables = ElementTree.fromstring(content).iterfind(".//{*}table")
    table = next(each for each in tables if _attribute(each, "name") == name)
    top = 0
    for row in table.iterfind(".//{*}table-row"):
        height, left = int(_attribute(row, "number-rows-repeated") or 1), 0
        for cell in row:
            width = int(_attribute(cell, "number-columns-repeated") or 1)
            shown = "".join(cell.itertext()).strip()
            if _ERROR_TEXT.fullmatch(shown) or re.fullmatch(r"0\d+", shown):
                for n in range(min(height * width, MOST_CELLS)):
                    yield (top + n // width, left + n % width), shown if shown.isdigit() else _ERROR
            left += width
        top += height


def _attribute(element: ElementTree.Element, name: str) -> str | None:
    return next((value for key, value in element.items() if key.endswith("}" + name)), None)
