"""Tables in which a row is not one record: it counts several, or several rows repeat one."""

from goldenhour.io.reading.answers import cell_text, value_flag, value_key
from goldenhour.io.reading.cells import Context, read_cell, reader_for
from goldenhour.io.reading.faults import Fault, quoted
from goldenhour.io.reading.grid import Grid
from goldenhour.io.reading.limits import refuse_too_many
from goldenhour.io.reading.numerals import CellError

_MUST_AGREE = ("triage", "deadline", "lat", "lon", "x", "y", "count")


def merge_repeated_rows(grid: Grid) -> None:
    """Keep the first of the rows that share a value under `once_per`."""
    columns = grid.layout.columns
    if (column := columns.pop("once_per", None)) is None:
        return
    grid.selected.add(column)
    first_with: dict[str, int] = {}
    kept = []
    for index, row in enumerate(grid.rows):
        key = value_key(row[column])
        first = first_with.setdefault(key, index) if key else index
        if first == index:
            kept.append(index)
        for other in (columns[name] for name in _MUST_AGREE if name in columns):
            if value_key(row[other]) != value_key(earlier := grid.rows[first][other]):
                there = f"{grid.pattern.format(grid.numbers[first])} has {quoted(earlier)}"
                complaint = f"{quoted(row[other])}, but {there} for the same person; correct one"
                grid.faults.append(Fault(grid.place(other, index), complaint))
    if repeats := len(grid.rows) - len(kept):
        title = quoted(grid.titles[column])
        grid.notes.append(f"Rows left out because they repeat another's {title}: {repeats:,}.")
    grid.keep(kept)
    if len(first_with) == len(kept):
        columns.setdefault("id", column)


def spread_counted_rows(grid: Grid, context: Context) -> None:
    """Repeat each row as often as its `count` says, and number the ids of the copies."""
    columns = grid.layout.columns
    if (column := columns.get("count")) is None:
        return
    counts = _counts(grid, column, context)
    refuse_too_many(grid.source, grid.kind, sum(counts))
    if empty := counts.count(0):
        title = quoted(grid.titles[column])
        grid.notes.append(f"Rows of {grid.kind} left out because {title} is 0: {empty:,}.")
    copies = [(index, copy) for index, count in enumerate(counts) for copy in range(1, count + 1)]
    grid.keep([index for index, _ in copies])
    for place, (index, copy) in enumerate(copies):
        row = grid.rows[place] = list(grid.rows[place])
        row[column] = 1
        if counts[index] > 1 and "id" in columns and (name := cell_text(row[columns["id"]])):
            row[columns["id"]] = f"{name}-{copy}"


def _counts(grid: Grid, column: int, context: Context) -> list[int]:
    cells, counts = grid.cells(column), []
    reader = reader_for("number", cells, context)
    for index, cell in enumerate(cells):
        try:
            count = read_cell("number", cell, reader)
        except CellError:
            count = None
        if count is None or count < 0:
            cure = f"write one, or give {value_flag('count', cell_text(cell), '1')}"
            complaint = f"{quoted(cell_text(cell))} is not a whole number from 0; {cure}"
            grid.faults.append(Fault(grid.place(column, index), complaint))
        counts.append(1 if count is None or count < 0 else count)
    return counts
