"""The columns that say who a patient is, where they lie, and whom a hospital takes."""

import re
from collections.abc import Callable

from goldenhour.io.reading.answers import or_ignore, value_flag
from goldenhour.io.reading.cells import Context, read_cell, reader_for
from goldenhour.io.reading.faults import some_of
from goldenhour.io.reading.grid import Grid
from goldenhour.io.reading.numerals import CellError
from goldenhour.io.reading.phrases import truth_of
from goldenhour.io.reading.table import is_blank
from goldenhour.io.reading.vocabulary import COLOURS, MEANINGS, key_of

_TIME = re.compile(r"\d[:/]\d|\d{4}-\d\d-\d\d")


def _may_name_a_hospital(value: str) -> bool:
    return value.isdigit() or (truth_of(value) is None and not _TIME.search(value))


def _is_read_as(name: str) -> Callable[[str], bool]:
    def fits(value: str) -> bool:
        try:
            read_cell(name, value, reader_for(name, [value], Context()))
        except CellError:
            return False
        return True

    return fits


_FITS: dict[str, Callable[[str], bool]] = {
    "tag": lambda value: key_of(value) not in COLOURS or value[-1].isdigit(),
    "at_hospital": _may_name_a_hospital,
    **{name: _is_read_as(name) for name in ("child", "transfer", "accepts")},
}
"""By field: whether a value can be one of its own. Lists use these headers for other things too."""


def release_misfits(grid: Grid) -> None:
    """Leave out, with a question, a column that has such a header and holds something else."""
    columns = grid.layout.columns
    for name in [name for name in _FITS if name in columns]:
        column, values = columns[name], grid.values(columns[name])
        misfits = [value for value in values if not _FITS[name](value)]
        if (
            name == "tag"
            and len(values) < sum(not is_blank(cell) for cell in grid.cells(column)) / 2
        ):
            misfits = list(values)
        chosen = grid.reader.is_chosen(name) or column in grid.translated
        # A few among many are slips, which their rows are blamed for.
        if chosen or 2 * len(misfits) < len(values) or not misfits:
            continue
        del columns[name]
        title, meanings = grid.titles[column], MEANINGS.get(name, ("yes", "no") * (name == "child"))
        cure = f"give {value_flag(name, misfits[0], 'MEANING')}" if meanings else "correct it"
        message = f"it is left out, since {some_of(misfits, 5)} cannot be read as {name}; {cure}"
        grid.ask(
            "unknown_values", column, f"{message}, {or_ignore(title)}", misfits, meanings=meanings
        )
