"""How quickly scenarios are read, and refused: `python -m benchmarks.reading [--quick]`."""

import argparse
import csv
import json
import logging
import statistics
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import xlsxwriter

import goldenhour as gh
from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from goldenhour.io.reading.limits import MOST_BYTES, MOST_RECORDS
from goldenhour.io.reading.rows import KINDS
from goldenhour.studies.generate import generate

CITY = 11_500
COPIES = 10
REPEATS = 3
START = datetime(2026, 2, 6, 22)
Tables = dict[str, list[list[Any]]]
Rows = Iterator[tuple[str, str, str]]


def readings(folder: Path, casualties: int, copies: int) -> Rows:
    city = generate("city-quake", casualties=casualties)
    cities = generate("city-quake", casualties=casualties, copies=copies)
    tables = _tables(cities)
    sources = [
        (city, "JSON", "", _json(folder / "city.json", city)),
        (cities, "CSV", "5 s", _csv(folder / "plain", tables, ",", "utf-8")),
        (
            cities,
            "CSV in UTF-16, with semicolons, decimal commas and dates",
            "5 s",
            _csv(folder / "local", _localised(tables), ";", "utf-16"),
        ),
        (cities, "xlsx", "5 s", _xlsx(folder / "cities.xlsx", tables)),
    ]
    for scenario, form, target, path in sources:
        seconds, read = _timed(partial(gh.read_scenario, path, start=START))
        if read.casualties != scenario.casualties:
            raise SystemExit(f"{form} was misread")
        yield f"{len(read.casualties):,} casualties from {form}", target, seconds


def refusals(folder: Path) -> Rows:
    bomb, long = folder / "large.xlsx", folder / "long.csv"
    with (
        zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(MOST_BYTES // 10**6 + 1):
            sheet.write(bytes(10**6))
    count = MOST_RECORDS["casualties"] + 1
    long.write_text("id,x,y,deadline\n" + "".join(f"C{n},1.5,2.5,90\n" for n in range(count)))
    cases = {"a workbook that unpacks past the limit": bomb, f"{count:,} casualties in CSV": long}
    for case, path in cases.items():
        yield f"Refusing {case}", "", _timed(partial(_refuse, path))[0]


def _refuse(path: Path) -> None:
    try:
        gh.read_scenario(hospitals=[], ambulances=[], casualties=path)
    except gh.InputError as error:
        if "more than the limit" in str(error):
            return
    raise SystemExit(f"{path.name} was not refused for its size")


def _timed(work: Callable[[], Any]) -> tuple[str, Any]:
    seconds = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return f"{statistics.median(seconds):.3f} s", result


def _tables(scenario: gh.Scenario) -> Tables:
    document = scenario.to_dict()
    headers = {kind: list(document[kind][0]) for kind in KINDS}
    return {
        kind: [header, *([record[name] for name in header] for record in document[kind])]
        for kind, header in headers.items()
    }


def _localised(tables: Tables) -> Tables:
    def written(name: str, cell: Any) -> str:
        if name == "deadline":
            return f"{START + timedelta(minutes=cell):%d.%m.%Y %H:%M:%S}"
        return str(cell).replace(".", ",")

    return {
        kind: [header, *(list(map(written, header, row)) for row in rows)]
        for kind, (header, *rows) in tables.items()
    }


def _json(path: Path, scenario: gh.Scenario) -> Path:
    path.write_text(json.dumps(scenario.to_dict()))
    return path


def _csv(folder: Path, tables: Tables, separator: str, encoding: str) -> Path:
    folder.mkdir()
    for kind, rows in tables.items():
        with (folder / f"{kind}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator).writerows(rows)
    return folder


def _xlsx(path: Path, tables: Tables) -> Path:
    with xlsxwriter.Workbook(path) as book:
        for kind, rows in tables.items():
            sheet = book.add_worksheet(kind)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small files; leave the docs alone")
    quick = parser.parse_args().quick
    logging.getLogger("goldenhour.files").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as name:
        sizes = (CITY // 10, 2) if quick else (CITY, COPIES)
        rows = [*readings(Path(name), *sizes), *refusals(Path(name))]
    table = markdown_table(("What", "Target", f"Median of {REPEATS}"), rows)
    print(table)
    if not quick:
        rewrite_section(
            DOCS / "reference/tables.md", "reading", f"{table}\n\n{describe_machine()}."
        )


if __name__ == "__main__":
    main()
