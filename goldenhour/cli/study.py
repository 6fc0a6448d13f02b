"""`goldenhour solve --vary`: a table with a line for each setting, printed as it is solved."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import typer

from goldenhour.cli.summary import figure
from goldenhour.client import Client
from goldenhour.core import OBJECTIVES
from goldenhour.model.record import ObjectiveName
from goldenhour.model.scenario import Scenario
from goldenhour.report.sheets import Sheet
from goldenhour.studies.factors import WEIGHTED_COLOURS
from goldenhour.studies.vary import Row, variants, vary

_VALUE_NAMES = {
    "saved": "saved",
    "survivors": "value",
    "makespan": "makespan",
    "triage": "cost",
}
_FIGURE_WIDTH = 9
_FEWER_COST_LESS = "Serving fewer costs less, so compare only lines that serve as many."


def print_study(
    scenario: Scenario, factors: Sequence[str], connect: Callable[[], Client], **options: Any
) -> Sheet:
    """Solve every variant, and return the table. Bad factors are refused before the farm starts."""
    settings = [variant.setting for variant in variants(scenario, factors)]
    names, headings = list(settings[0]), _headings(scenario.objective)
    widths = [max(len(name), *(len(setting[name]) for setting in settings)) for name in names]
    widths += [max(len(heading), _FIGURE_WIDTH) for heading in headings]

    def print_line(cells: Sequence[str]) -> None:
        typer.echo("  ".join(map(str.rjust, cells, widths)))

    noted: dict[str, list[str]] = defaultdict(list)
    served: set[int] = set()
    table = Sheet("Variants", [*names, *headings], [])
    with connect() as client:
        typer.echo(f"Solving {len(settings)}, each with the whole budget", err=True)
        print_line([*names, *headings])
        for row in vary(client, scenario, factors, **options):
            table.rows.append([*row.setting.values(), *_figures(row)])
            print_line([*row.setting.values(), *map(figure, _figures(row))])
            for note in row.plan.notes:
                noted[note].append(" ".join(map("=".join, row.setting.items())))
            served.add(row.served)
    if not OBJECTIVES[scenario.objective].maximises and len(served) > 1:
        typer.echo(f"note: {_FEWER_COST_LESS}", err=True)
    for note, lines in noted.items():
        where = f" ({'; '.join(lines)})" if len(lines) < len(settings) else ""
        typer.echo(f"note{where}: {note}", err=True)
    return table


def _headings(objective: ObjectiveName) -> list[str]:
    traits = OBJECTIVES[objective]
    colours = [f"last {colour}" for colour in WEIGHTED_COLOURS if traits.by_colour]
    survival = ["expected survivors", "median red", "median yellow"] * traits.by_chance
    return [_VALUE_NAMES[objective], "bound", "served", "late", "unserved", *colours, *survival]


def _figures(row: Row) -> list[float | None]:
    plan, traits = row.plan, OBJECTIVES[row.plan.objective]
    ends = [row.last_done.get(colour) for colour in WEIGHTED_COLOURS if traits.by_colour]
    if traits.by_chance and (outcome := plan.outcome):
        tallies = (outcome.by_colour.get(colour) for colour in ("red", "yellow"))
        ends = [outcome.expected_survivors, *(t.median_care if t else None for t in tallies)]
    counts = (row.served, len(plan.late), len(plan.unserved))
    return [plan.value, plan.bound, *counts, *ends]
