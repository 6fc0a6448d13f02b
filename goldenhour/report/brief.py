"""A study on one page, for someone who decides and has two minutes."""

from collections.abc import Sequence

from markupsafe import Markup

from goldenhour.model.scenario import Scenario
from goldenhour.report.brief_charts import bars, curves
from goldenhour.report.figures import figure
from goldenhour.report.overlay import embedded_map, position_of
from goldenhour.report.page import asset, rendered
from goldenhour.report.results import Tables


def brief_bytes(
    scenario: Scenario,
    findings: Sequence[str],
    assumptions: Sequence[str],
    tables: Tables,
) -> bytes:
    shares = {row["group"]: row["share"] for row in tables["survivors"] if row["by"] == "district"}
    scene = {
        "casualties": [
            {"id": person.id, "triage": person.triage, "at": position_of(person)}
            for person in scenario.casualties
            if not person.at_hospital
        ],
        "hospitals": [
            {"id": site.id, "name": site.name, "at": position_of(site)}
            for site in scenario.hospitals
        ],
        "pins": [
            {"id": str(n), "text": str(n), "at": {a: row[a] for a in ("lat", "lon", "x", "y")}}
            for n, row in enumerate(tables.get("places", ()), 1)
        ],
    }
    view = {"scene": scene, "map": embedded_map(scenario, shares)}
    return rendered(
        "brief/brief.html",
        "brief/main.js",
        own_style=Markup(asset("brief/brief.css")),
        title=scenario.name or "Readiness",
        findings=findings,
        assumptions=assumptions,
        view=view,
        places=tables.get("places", ()),
        standing=tables["survivors"][0]["median"],
        curves=curves(tables, len(scenario.ambulances)),
        bars=bars(tables),
        figure=figure,
    )
