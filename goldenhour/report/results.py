"""Result tables as CSV, JSON, a workbook or data frames."""

import os
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from goldenhour.atomic import ensure_writable, write_whole
from goldenhour.errors import InputError
from goldenhour.io.documents import STANDARD_OUTPUT, write_json
from goldenhour.report.sheets import Sheet

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = "goldenhour-results/1"

Tables: TypeAlias = Mapping[str, Sequence[dict[str, Any]]]


def ensure_results_writable(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless `write_results` knows the ending and can write there."""
    if os.fspath(path) == STANDARD_OUTPUT:
        return
    if Path(path).suffix.lower() not in (".csv", ".json", ".xlsx"):
        raise InputError(f"cannot write {path}: end the name in .csv, .json or .xlsx")
    ensure_writable(path)


def write_results(tables: Sequence[Sheet], path: str | os.PathLike[str]) -> list[Path]:
    """Write tables in the format that the file's ending names, and return the files written.

    NAME.csv holds the first table, and NAME-TITLE.csv beside it each of the others. `-` is JSON on
    standard output.
    """
    # Imported here, so that a command which writes no table does not wait for XlsxWriter.
    from goldenhour.report.spreadsheet import csv_bytes, workbook_bytes

    ensure_results_writable(path)
    target = Path(path)
    if target.suffix.lower() == ".xlsx":
        files = {target: workbook_bytes(tables)}
    elif target.suffix.lower() == ".csv":
        others = (target.with_stem(f"{target.stem}-{_key(table, '-')}") for table in tables[1:])
        files = dict(zip((target, *others), map(csv_bytes, tables), strict=True))
    else:
        write_json({"format": FORMAT} | tables_of(tables), path)
        return [] if os.fspath(path) == STANDARD_OUTPUT else [target]
    for file, data in files.items():
        write_whole(file, data)
    return list(files)


def tables_of(tables: Sequence[Sheet]) -> dict[str, list[dict[str, Any]]]:
    """Return the records of each table, as JSON has them."""
    return {_key(table): _records(table) for table in tables}


def frames_of(tables: Sequence[Sheet]) -> dict[str, "DataFrame"]:
    """Return a pandas data frame for each table, under the name that it has in JSON."""
    try:
        from pandas import DataFrame
    except ImportError:
        raise InputError("data frames need pandas: pip install pandas") from None
    return {_key(table): DataFrame(table.rows, columns=table.header) for table in tables}


def _key(table: Sheet, separator: str = "_") -> str:
    return separator.join(table.title.lower().split())


def _records(table: Sheet) -> list[dict[str, Any]]:
    return [
        {
            name: cell.isoformat() if isinstance(cell, datetime) else cell
            for name, cell in zip(table.header, row, strict=True)
        }
        for row in table.rows
    ]
