"""How each district fares, for the shaded map and its table."""

from collections import Counter
from collections.abc import Mapping
from itertools import compress
from typing import Any

from goldenhour.core.build import casualty_columns
from goldenhour.core.columns import BLACK, NO_CURVE
from goldenhour.core.districts import districts_of
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.report.map_frame import MapFrame


def at_risk(scenario: Scenario) -> list[tuple[str, str]]:
    """Return the colour and district of all who have a survival curve, and so can be survivors."""
    people, curves = casualty_columns(scenario)
    counted = (curves.form[people.curve] != NO_CURVE) & (people.colour != BLACK)
    everyone = zip(scenario.casualties, districts_of(scenario), strict=True)
    return [(p.triage or "none", name or "none") for p, name in compress(everyone, counted)]


def survivor_shares(scenario: Scenario, plan: Plan) -> dict[str, float | None]:
    """Return, by district, the share of those at risk who are expected to survive."""
    tallies = plan.outcome.by_district if plan.outcome else {}
    risks = Counter(district for _, district in (at_risk(scenario) if tallies else ()))
    return {
        name: tally.expected_survivors / risks[name] if risks[name] else None
        for name, tally in tallies.items()
    }


def drawn(
    scenario: Scenario, frame: MapFrame, rows: Mapping[str, dict[str, Any]]
) -> list[dict[str, Any]]:
    """Add their outlines to rows that have a `share` of survivors, and put the worst first."""
    outlines = {district.name: frame.outline(district) for district in scenario.districts}
    named = [
        {"name": name, "rings": outlines.get(name, []), "share": None} | rows.get(name, {})
        for name in {**outlines, **rows}
    ]
    return sorted(named, key=lambda row: (row["share"] is None, row["share"]))
