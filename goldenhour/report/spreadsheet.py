"""Tables as CSV and as a workbook. Users' text stays text in both."""

import csv
import io
import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from goldenhour.errors import InputError
from goldenhour.report.sheets import Cell, Sheet

# A spreadsheet that splits at semicolons or tabs takes no notice of the quotes around a cell.
_FORMULA_START = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=[\s"]*[=+\-@])""")
_MOST_ROWS = 1_048_575
_WIDEST_COLUMN = 60
_ROWS_MEASURED = 500


def csv_bytes(sheet: Sheet) -> bytes:
    """Return UTF-8 with a byte order mark, without which Excel garbles all but ASCII."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_inert, sheet.header))
    writer.writerows(map(_inert, row) for row in sheet.rows)
    return text.getvalue().encode("utf-8-sig")


def _inert(cell: Cell) -> Cell:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return _FORMULA_START.sub("'", cell) if isinstance(cell, str) else cell


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as workbook:
        heading = workbook.add_format({"bold": True, "bg_color": "#E8EDF2", "bottom": 1})
        clock = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        for sheet in sheets:
            if len(sheet.rows) > _MOST_ROWS:
                raise InputError(f"{len(sheet.rows):,} rows do not fit in a workbook; write .csv")
            worksheet = workbook.add_worksheet(sheet.title)
            worksheet.write_row(0, 0, sheet.header, heading)
            _fill(worksheet, sheet, clock)
            _lay_out(worksheet, sheet)
    return data.getvalue()


def _fill(worksheet: Any, sheet: Sheet, clock: Any) -> None:
    for line, row in enumerate(sheet.rows, 1):
        for column, cell in enumerate(row):
            if cell is None or cell == "":
                continue
            if isinstance(cell, datetime):
                worksheet.write_datetime(line, column, cell, clock)
            elif not isinstance(cell, str):
                worksheet.write_number(line, column, cell)
            elif cell.startswith("<r>") and cell.endswith("</r>"):
                # XlsxWriter takes such text for its own markup, unless it comes in pieces.
                worksheet.write_rich_string(line, column, cell[0], cell[1], cell[2:])
            else:
                worksheet.write_string(line, column, cell)


def _lay_out(worksheet: Any, sheet: Sheet) -> None:
    """Make the sheet easy to filter on a screen, and to hand out on paper."""
    rows = sheet.rows
    for column, cells in enumerate(zip(sheet.header, *rows[:_ROWS_MEASURED], strict=True)):
        width = max(len(str(cell or "")) for cell in cells)
        worksheet.set_column(column, column, min(width + 3, _WIDEST_COLUMN))
    worksheet.freeze_panes(1, 0)
    worksheet.repeat_rows(0)
    worksheet.set_landscape()
    worksheet.hide_gridlines(0)
    worksheet.fit_to_pages(1, 0)
    if sheet.paged:
        worksheet.autofilter(0, 0, len(rows), len(sheet.header) - 1)
        changes = [line + 1 for line in range(1, len(rows)) if rows[line][0] != rows[line - 1][0]]
        worksheet.set_h_pagebreaks(changes)
