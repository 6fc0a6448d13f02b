"""Feeds damaged files to the readers. Any error but InputError, or a slow answer, is a fault."""

import argparse
import logging
import random
import signal
import time
import traceback
import zipfile
from collections.abc import Callable
from io import BytesIO
from pathlib import Path

import xlsxwriter

from goldenhour.client.restoring import replayed_log
from goldenhour.errors import InputError
from goldenhour.io.read import events_in_text, read_json, read_uploaded
from goldenhour.io.reading.sources import Upload

SAMPLES = Path(__file__).parents[1] / "tests/samples"
FILES = SAMPLES / "cases/files"
LONGEST_SECONDS = 10
"""Of processor time, so that a busy machine does not look like a hang."""
PIECES = (
    *("", "0", "-1", "1e999", "nan", "9" * 30, "24:00", "9h30", "2026-02-30", "1899-12-30", "T"),
    *(":", ",", ";", "\t", "\n", '"', "'", "°", "[", "]", "{", "}", "null", "true", "\0", "İ"),
    *("red", "counts", "&amp;", "Ã", "POINT (", "speed", "type", "²", "[]", "{}", "1.5", "%", "pm"),
)
TIMES = b"id,lat,lon,deadline,reported,on scene\nA,14.7,-17.4,14:30,2026-02-06 14:05,1h 5m\n"
POSITIONS = b'id,triage,location\nA,red,"14.70, -17.44"\nB,red,POINT (-17.4 14.7)\n'
DEGREES = "id,triage,lat,lon\nA,red,14°42'7\"N,17 26.4 W\n".encode()


def damaged(data: bytes, rng: random.Random) -> bytes:
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        piece = rng.choice([rng.choice(PIECES).encode(), data[other : other + 9], rng.randbytes(1)])
        data = data[:at] + piece + data[at + rng.choice([0, 0, 1, 2, 6]) :]
    return data


def _table(name: str, data: bytes) -> None:
    files = {
        "hospitals": "hospitals.csv",
        "casualties": "calls.csv",
        "ambulances": "fleet-kinds.csv",
    }
    tables = {kind: Upload(file, (FILES / file).read_bytes()) for kind, file in files.items()}
    kind = {"h": "hospitals", "f": "ambulances"}.get(name[0], "casualties")
    data = _zipped(data) if name.endswith(".xlsx") else data
    read_uploaded(None, tables | {kind: Upload(name, data)}, {"start": "2026-02-06T14:00"})


def _log(name: str, data: bytes) -> None:
    replayed_log(read_json(Upload(name, data)))


def _samples(pattern: str) -> list[tuple[str, bytes]]:
    return [(path.name, path.read_bytes()) for path in sorted(SAMPLES.rglob(pattern))]


def _workbook() -> zipfile.ZipFile:
    with xlsxwriter.Workbook(file := BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "lat", "lon", "beds"])
        sheet.write_row(1, 0, ["Harbour Hospital", 14.69, -17.44, 20])
        sheet.write_row(2, 0, ["Hill Clinic", 14.74, -17.46])
        sheet.write_formula(2, 3, "=2+3", book.add_format({"num_format": "000"}), 5)
    return zipfile.ZipFile(file)


WORKBOOK, SHEET = _workbook(), "xl/worksheets/sheet1.xml"


def _zipped(sheet: bytes) -> bytes:
    """A sheet is damaged before it is zipped. Afterwards, only the checksum would be tested."""
    with zipfile.ZipFile(file := BytesIO(), "w") as copy:
        for name in WORKBOOK.namelist():
            copy.writestr(name, sheet if name == SHEET else WORKBOOK.read(name))
    return file.getvalue()


TARGETS: dict[str, tuple[Callable[[str, bytes], object], list[tuple[str, bytes]]]] = {
    "tables": (_table, [*_samples("files/*"), ("h.xlsx", WORKBOOK.read(SHEET))]),
    "times": (_table, [("c.csv", TIMES)]),
    "positions": (_table, [("c.csv", POSITIONS), ("c.csv", DEGREES)]),
    "events": (
        lambda n, data: events_in_text(n, data.decode(errors="replace")),
        _samples("*.jsonl"),
    ),
    "logs": (_log, _samples("*log*.json")),
}


def _hung(*_: object) -> None:
    # The readers turn an OSError, such as TimeoutError, into a message about the file.
    raise RuntimeError("no answer in time")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--seconds", type=float, default=600)
    arguments = parser.parse_args()
    read, samples = TARGETS[arguments.target]
    logging.disable()
    signal.signal(signal.SIGPROF, _hung)
    rng, end, faults, count = random.Random(0), time.monotonic() + arguments.seconds, set(), 0
    while time.monotonic() < end:
        name, data = rng.choice(samples)
        data, count = damaged(data, rng), count + 1
        signal.setitimer(signal.ITIMER_PROF, LONGEST_SECONDS)
        try:
            read(name, data)
        except InputError:
            pass
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = [frame for frame in frames if "goldenhour" in frame.filename][-1]
            if (place := f"{last.filename}:{last.lineno}") not in faults:
                faults.add(place)
                print(place, repr(error)[:200], data[:300], flush=True)
    spent = f"{time.process_time():.0f} s of processor time"
    print(f"{arguments.target}: {count:,} inputs in {spent}, {len(faults)} faults")
    raise SystemExit(bool(faults))


if __name__ == "__main__":
    main()
