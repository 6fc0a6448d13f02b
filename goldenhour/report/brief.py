"""A study on one page, for someone who decides and has two minutes."""

from collections.abc import Sequence

from markupsafe import Markup

from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Hospital, Scenario
from goldenhour.report.brief_charts import bars, curves
from goldenhour.report.digest import Digest
from goldenhour.report.districts import drawn
from goldenhour.report.figures import figure
from goldenhour.report.map_frame import MapFrame
from goldenhour.report.page import asset, rendered
from goldenhour.report.results import Tables

_SCRIPTS = ("elements.js", "map.js", "brief.js")


def brief_bytes(
    scenario: Scenario,
    findings: Sequence[str],
    assumptions: Sequence[str],
    tables: Tables,
) -> bytes:
    places = [
        Hospital(id=f"new {n}", name=row["place"], **{a: row[a] for a in ("lat", "lon", "x", "y")})
        for n, row in enumerate(tables.get("places", ()))
    ]
    shown = scenario.model_copy(update={"hospitals": (*scenario.hospitals, *places)})
    frame = MapFrame(Digest(shown, Plan(value=0, routes=(), unserved=())))
    districts = {row["group"]: row for row in tables["survivors"] if row["by"] == "district"}
    view = {
        "map": frame.backdrop() | {"borders": []},
        "districts": drawn(scenario, frame, districts),
        "casualties": [{"triage": p.triage, "at": frame.position(p)} for p in scenario.casualties],
        "hospitals": [{"id": s.name or s.id, "at": frame.position(s)} for s in scenario.hospitals],
        "places": [{"id": place.name, "at": frame.position(place)} for place in places],
        "sites": [],
    }
    return rendered(
        "brief.html",
        _SCRIPTS,
        own_style=Markup(asset("brief.css")),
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
