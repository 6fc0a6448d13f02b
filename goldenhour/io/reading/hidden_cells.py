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
_PADDING = re.compile(r"([A-Za-z]*-?)#*(00+(?:-0+)*)")
_WORTH_PARSING = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >]""")


def in_xlsx(archive: zipfile.ZipFile, xml: bytes) -> Iterator[Correction]:
    padded = _padded_styles(archive)
    if not padded and not _WORTH_PARSING.search(xml):
        return
    # Programs that cannot calculate store 0, and ask the spreadsheet to calculate on opening.
    uncalculated = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    for place, cell in _placed_cells(xml):
        value = cell.findtext("{*}v") or ""
        # A formula whose result is text may rightly be empty.
        no_result = (value == "0" and uncalculated) or (not value and cell.get("t") != "str")
        if cell.get("t") == "e":
            yield place, _ERROR
        elif no_result and cell.find("{*}f") is not None:
            yield place, _NO_RESULT
        elif cell.get("s") in padded and cell.get("t", "n") == "n" and value.isdigit():
            yield place, _shown(value, padded[cell.get("s", "")])


def _placed_cells(xml: bytes) -> Iterator[tuple[tuple[int, int], ElementTree.Element]]:
    """A row or a cell that does not say where it is comes next after the one before."""
    row = -1
    for cells in ElementTree.fromstring(xml).iterfind(".//{*}row"):
        row, column = int(cells.get("r", row + 2)) - 1, -1
        for cell in cells:
            row, column = xl_cell_to_rowcol(cell.get("r")) if cell.get("r") else (row, column + 1)
            yield (row, column), cell


def _padding(code: str) -> str | None:
    """Return a format such as 0000, "H"000 or 000-000 without its quoting, and None for others."""
    found = _PADDING.fullmatch(re.sub(r'["\\]', "", code.partition(";")[0]))
    return found[1] + found[2] if found else None


def _shown(digits: str, padding: str) -> str:
    places = padding.count("0")
    filled = digits.zfill(places)
    extra = len(filled) - places + 1
    return padding.replace("0", "{}").format(filled[:extra], *filled[extra:])


def _padded_styles(archive: zipfile.ZipFile) -> dict[str, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {f.get("numFmtId"): f.get("formatCode", "") for f in styles.iterfind(".//{*}numFmt")}
    used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(n): padding for n, padding in enumerate(map(_padding, used)) if padding}


def in_xls(data: bytes, name: str) -> Iterator[Correction]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    for number, row in enumerate(book.sheet_by_name(name).get_rows()):
        for column, cell in enumerate(row):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                yield (number, column), _ERROR
            elif cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
                code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
                if cell.value >= 0 and (padding := _padding(code or "")):
                    yield (number, column), _shown(str(int(cell.value)), padding)


def in_ods(content: bytes, name: str) -> Iterator[Correction]:
    for rows, columns, cell in _ods_cells(content, name):
        if seen := _in_ods_cell(cell):
            for n in range(min(len(rows) * len(columns), MOST_CELLS)):
                yield (rows[n // len(columns)], columns[n % len(columns)]), seen


def merged_in_ods(content: bytes, name: str) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    """Yield the first and the last cell of each range that is merged downwards."""
    for rows, columns, cell in _ods_cells(content, name):
        if spanned := _attribute(cell, "number-rows-spanned"):
            yield (rows.start, columns.start), (rows.start + int(spanned) - 1, columns.start)


def _ods_cells(content: bytes, name: str) -> Iterator[tuple[range, range, ElementTree.Element]]:
    tables = ElementTree.fromstring(content).iterfind(".//{*}table")
    table = next(each for each in tables if _attribute(each, "name") == name)
    top = 0
    for row in table.iterfind(".//{*}table-row"):
        height, left = int(_attribute(row, "number-rows-repeated") or 1), 0
        for cell in row:
            width = int(_attribute(cell, "number-columns-repeated") or 1)
            yield range(top, top + height), range(left, left + width), cell
            left += width
        top += height


def _in_ods_cell(cell: ElementTree.Element) -> Spoilt | str | None:
    # A comment on the cell has paragraphs too, but one level down.
    shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext()).strip()
    # LibreOffice shows an error in the user's language, and marks it in a second value-type.
    types = [value for key, value in cell.items() if key.endswith("}value-type")]
    if "error" in types or _ERROR_TEXT.fullmatch(shown):
        return _ERROR
    if _attribute(cell, "formula") and not types and cell.find("{*}p") is None:
        return _NO_RESULT
    return shown if re.fullmatch(r"0\d+", shown) else None


def _attribute(element: ElementTree.Element, name: str) -> str | None:
    return next((value for key, value in element.items() if key.endswith("}" + name)), None)
