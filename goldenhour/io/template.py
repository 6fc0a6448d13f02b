"""A workbook for planners to fill in."""

import io
import os
from pathlib import Path
from typing import Any, NamedTuple, get_args

import xlsxwriter

from goldenhour.atomic import write_whole
from goldenhour.errors import InputError
from goldenhour.io.reading.vocabulary import HELP_SHEET
from goldenhour.model.record import Colour, Level, ObjectiveName

_USUAL_NAME = "scenario.xlsx"
_ROWS_WITH_CHOICES = 100_000


class Column(NamedTuple):
    header: str
    help: str
    examples: tuple[Any, ...] = ()
    choices: tuple[str, ...] = ()


_ID = "Required, and different in every row."
_LAT = "Latitude in degrees. For kilometres on a plane, rename lat to y and lon to x everywhere."
_LON = "Longitude in degrees."
_WHEN = "minutes since the incident began, or a time of day if settings has a start"
_LEVELS = get_args(Level)
_COLOURS = ("red", "yellow", "green")
_AS_TEXT = ("id", "base", "tag", "at_hospital")
_SHEETS = {
    "hospitals": (
        Column("id", _ID, ("H1", "H2")),
        Column("name", "Optional.", ("Example General", "Example Clinic")),
        Column("lat", _LAT, (41.01, 41.04)),
        Column("lon", _LON, (28.95, 28.99)),
        Column("beds", "How many more it can admit. Empty: unlimited.", (40, 10)),
        Column("red beds", "How many of those may be red. Empty: any.", (4,)),
        Column("bays", "How many it can treat at once. Empty: no queue.", (8, 2)),
        Column("ready_at", f"When care can first start: {_WHEN}. Empty: at once."),
        Column("status", "Only an open one admits. Empty: open.", (), ("open", "full", "closed")),
        Column("handover", "Minutes that each visit takes. Empty: 0.", (5, 5)),
        Column("offers", "Specialities, with commas between them.", ("burns, trauma",)),
        Column("accepts", "Whom it takes. Empty: both.", (), ("adult", "child", "both")),
    ),
    "ambulances": (
        Column("id", _ID, ("A1", "A2")),
        Column("base", "The id of the hospital where it starts.", ("H1", "H2")),
        Column("lat", "Only if it starts away from its base."),
        Column("lon", "Only if it starts away from its base."),
        Column("seats", "Patients carried at once. Empty: 1.", (1, 2)),
        Column("level", "Its equipment and crew. Empty: bls.", ("als", "bls"), _LEVELS),
        Column("available_at", f"When it is free: {_WHEN}. Empty: at once."),
        Column("available_until", f"When its shift ends: {_WHEN}. Empty: never."),
    ),
    "casualties": (
        Column("id", _ID, ("C1", "C2", "C3")),
        Column("lat", _LAT, (41.02, 41.03, 41.05)),
        Column("lon", _LON, (28.96, 28.94, 28.98)),
        Column(
            "triage", "Give this, a deadline or both.", ("red", "yellow", "green"), get_args(Colour)
        ),
        Column("deadline", f"When care must have started: {_WHEN}. Empty: by colour.", (45,)),
        Column("reported_at", f"When they were reported: {_WHEN}. Empty: at the start."),
        Column("on_scene", "Minutes to dig out, treat or load. Empty: by colour.", (10, 5, 5)),
        Column("treatment", "Minutes for which they hold a bay. Empty: by colour."),
        Column("transport", "No: treated on scene. Empty: yes, unless green.", (), ("yes", "no")),
        Column("level", "The least ambulance that will do. Empty: bls for red.", (), _LEVELS),
        Column("needs", "Specialities that the hospital must offer.", ("burns",)),
        Column("tag", "The number on their triage tag. Optional, and different in every row."),
        Column("child", "Only a child goes to a children's hospital.", (), ("yes", "no")),
        Column("at_hospital", "The id of the hospital where they already are, with no position."),
        Column(
            "transfer",
            "Whether they may, or must, be moved on from there. Empty: they stay.",
            (),
            ("allowed", "required"),
        ),
    ),
    "protocol": (
        Column(
            "triage", "The colour. A casualty's own cell overrules its row.", _COLOURS, _COLOURS
        ),
        Column("needs", "Specialities that their hospital must offer, such as trauma."),
        Column("level", "The least ambulance that will do. Empty: bls for red.", (), _LEVELS),
        Column("on_scene", "Minutes to treat and load. Empty: 0.", (10, 8, 5)),
        Column("treatment", "Minutes for which they hold a bay.", (60, 30, 15)),
    ),
}
_SETTINGS = (
    ("name", "Example", "The incident's name."),
    ("objective", "survivors", f"One of {', '.join(get_args(ObjectiveName))}."),
    ("start", None, "When the incident began, as in 2026-02-06 04:17. Times of day need it."),
    ("zone", None, "The time zone of the clocks, as in Europe/Istanbul."),
    ("speed_kmh", 30, "The ambulances' average speed."),
    ("detour", 1.3, "How many times longer the road is than the straight line."),
)


def write_template(path: str | os.PathLike[str] | None = None) -> Path:
    """Write a workbook whose example rows are a small valid scenario, and return its path."""
    path = Path(path or _USUAL_NAME)
    if path.exists():
        raise InputError(f"{path} exists, and may be filled in; remove it, or name another with -o")
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"cannot write {path}: the template is a workbook; end its name in .xlsx")
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for name, columns in _SHEETS.items():
            _add_table(book, name, columns)
        _add_list(book, "settings", ("setting", "value", "meaning"), _SETTINGS)
        guide = [(name, c.header, c.help) for name, columns in _SHEETS.items() for c in columns]
        first = (
            "every sheet",
            "",
            "Replace the example rows. Delete columns that you do not need.",
        )
        _add_list(book, HELP_SHEET, ("sheet", "column", "meaning"), (first, *guide))
    write_whole(path, buffer.getvalue())
    return path


def _add_sheet(book: Any, name: str, headers: Any) -> Any:
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, headers, book.add_format({"bold": True, "bottom": 1}))
    sheet.freeze_panes(1, 0)
    return sheet


def _add_table(book: Any, name: str, columns: tuple[Column, ...]) -> None:
    sheet = _add_sheet(book, name, [column.header for column in columns])
    # As text, so that an id keeps its leading zeros.
    as_text = book.add_format({"num_format": "@"})
    for number, column in enumerate(columns):
        sheet.set_column(number, number, 16, as_text if column.header in _AS_TEXT else None)
        sheet.write_column(1, number, column.examples)
        sheet.write_comment(0, number, column.help, {"x_scale": 2})
        if column.choices:
            choices = {"validate": "list", "source": list(column.choices), "error_type": "warning"}
            sheet.data_validation(1, number, _ROWS_WITH_CHOICES, number, choices)


def _add_list(book: Any, name: str, headers: tuple[str, ...], rows: tuple[Any, ...]) -> None:
    sheet = _add_sheet(book, name, headers)
    sheet.set_column(0, 1, 18)
    sheet.set_column(2, 2, 100)
    for number, row in enumerate(rows, 1):
        sheet.write_row(number, 0, row)
