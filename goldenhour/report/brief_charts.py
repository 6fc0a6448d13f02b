"""Where the marks of a brief's charts go. The template draws them, so they need no script."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from goldenhour.report.figures import figure
from goldenhour.report.results import Tables

_LEFT, _WIDTH, _FLOOR, _HEIGHT = 26, 268, 78, 60
"""Of the plot, in the units of the template's view box."""
_LABEL_WIDTH = 32
_LEAST_SPAN = 0.05
"""Of the survivors, so that a gain of next to nothing does not look steep."""


class Point(NamedTuple):
    x: float
    y: float
    number: int
    survivors: str
    labelled: bool
    marked: bool


class Curve(NamedTuple):
    """Survivors in the median sample, against the number of something."""

    table: str
    title: str
    axis: str
    points: list[Point]
    target_y: float | None


class Bar(NamedTuple):
    """One assumption's range. Positions are percentages of the chart's width."""

    rows: list[dict[str, Any]]
    """Of the table `sensitivity`: one for each end."""
    left: float
    width: float
    standing: float
    reversals: set[str]
    """The ends at which the advice changes."""


def curves(tables: Tables, fleet: int) -> list[Curve]:
    goals = [*tables.get("fewest_field_hospitals", ()), *tables.get("smallest_fleet", ())]
    target = goals[0]["target"] if goals else None
    fewest = tables.get("fewest_field_hospitals", [{}])[0].get("field_hospitals")
    charts = (
        ("field_hospitals", "number", "field hospitals", "", fewest),
        ("ambulance_posts", "number", "ambulance posts", "", None),
        ("fleet", "ambulances", "ambulances", f" (today {fleet:,})", fleet),
    )
    return [
        Curve(table, f"Survivors against {noun}", noun + aside, *_plot(rows, by, marked, target))
        for table, by, noun, aside, marked in charts
        if len(rows := tables.get(table, ())) > 1
    ]


def _plot(
    rows: Sequence[dict[str, Any]], by: str, marked: int | None, target: float | None
) -> tuple[list[Point], float | None]:
    heights = [row["median"] for row in rows] + ([target] if target else [])
    low, high = float(min(heights)), float(max(heights))
    span = max(high - low, _LEAST_SPAN * high)
    first, last = rows[0][by], rows[-1][by]

    def y(survivors: float) -> float:
        return round(_FLOOR - _HEIGHT * (survivors - low) / (span or 1), 1)

    xs = [round(_LEFT + _WIDTH * (row[by] - first) / (last - first), 1) for row in rows]
    # Where labels would overlap, the marked point keeps its own, and then the ends.
    labelled: list[int] = []
    for n in sorted(range(len(rows)), key=lambda n: (rows[n][by] != marked, 0 < n < len(rows) - 1)):
        if all(abs(xs[n] - xs[other]) >= _LABEL_WIDTH for other in labelled):
            labelled.append(n)
    points = [
        Point(xs[n], y(r["median"]), r[by], figure(r["median"]), n in labelled, r[by] == marked)
        for n, r in enumerate(rows)
    ]
    return points, y(target) if target else None


def bars(tables: Tables) -> list[Bar]:
    ends, standing = tables.get("sensitivity", ()), tables["survivors"][0]["median"]
    scale = 100 / (max([standing, *(row["median"] for row in ends)]) or 1)
    drawn = []
    for subject, group in groupby(ends, key=lambda row: row["assumption"]):
        rows = list(group)
        medians = [standing, *(row["median"] for row in rows)]
        reversals = {row["tried"] for row in tables["reversals"] if row["assumption"] == subject}
        left, right = scale * min(medians), scale * max(medians)
        drawn.append(Bar(rows, left, right - left, scale * standing, reversals))
    return drawn
