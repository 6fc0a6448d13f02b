"""One HTML page that holds its data, styles and scripts, and so needs no network."""

import re
from collections import Counter
from importlib.resources import files
from itertools import groupby
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from goldenhour.model.plan import Route, Visit
from goldenhour.report.digest import Digest, Fate
from goldenhour.report.headline import VALUE_NAMES, causes, figures, number
from goldenhour.report.map_frame import MapFrame
from goldenhour.travel.roads import CREDIT

_SCRIPTS = ("common.js", "map.js", "timeline.js", "charts.js", "panel.js", "main.js")
# The bundle ends by starting some fifty kinds of chart beside scatter, and bars come first.
# Starting the unused ones takes a browser a second.
_CHART_KINDS = re.compile(r"(\.register\(\[[\w$]+\(\))(?:,[\w$]+\(\)){30,}(?=\]\))")
# A browser parses the megabytes of code once more for each function that is wrapped round them.
_MODULE_WRAPPER = re.compile(
    r"(?P<licence>/\*.*?\*/\s*)\(\s*function\(root, factory\).{,400}?"
    r'(?P<code>"use strict";var Plotly=.*)return Plotly;\s*\}\)\);\s*',
    re.DOTALL,
)


def page_bytes(digest: Digest) -> bytes:
    frame = MapFrame(digest)
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["number"] = number
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    page = environment.from_string(_asset("page.html")).render(
        digest=digest,
        figures=figures(digest),
        causes=causes(digest),
        winners=_winners(digest),
        value_name=VALUE_NAMES[digest.plan.objective],
        frame=frame,
        credit=CREDIT if digest.scenario.metric == "roads" else "",
        data=_data(digest, frame),
        styles=Markup(_asset("page.css")),
        plotly=Markup(_quick_plotly()),
        scripts=[Markup(_asset(name)) for name in _SCRIPTS],
    )
    return page.encode()


def _quick_plotly() -> str:
    """Return Plotly's bundle, trimmed to start sooner. An unfamiliar one is left as it is."""
    bundle = _CHART_KINDS.sub(r"\1", get_plotlyjs(), count=1)
    wrapped = _MODULE_WRAPPER.fullmatch(bundle)
    return wrapped["licence"] + wrapped["code"] if wrapped else bundle


def _asset(name: str) -> str:
    return (files("goldenhour.report") / "assets" / name).read_text(encoding="utf-8")


def _winners(digest: Digest) -> list[tuple[str, int, int]]:
    """Return each solver with the regions that it won and the better plans that it found."""
    races = Counter(region.winner for region in digest.plan.regions if region.winner)
    # A step that moved only the bound found no plan.
    steps = groupby(digest.plan.history, key=lambda step: step.value)
    gains = Counter(next(alike).solver for _, alike in steps)
    return [(solver, races[solver], gains[solver]) for solver, _ in (races + gains).most_common()]


def _data(digest: Digest, frame: MapFrame) -> dict[str, Any]:
    """Return what the scripts draw. Casualties and stops are rows, which common.js names."""
    start = digest.scenario.start
    routes = {route.ambulance: route for route in digest.plan.routes}
    legs = frame.legs()
    return {
        "start": start and start.replace(tzinfo=None).isoformat(timespec="seconds"),
        "clock": digest.plan.clock,
        "valueName": VALUE_NAMES[digest.plan.objective],
        "sketched": frame.sketched,
        "backdrop": frame.backdrop(),
        "history": [step.model_dump() for step in digest.plan.history],
        "casualties": [_casualty(fate, frame) for fate in digest.fates.values()],
        "hospitals": [
            site.model_dump(include={"id", "name", "beds", "status"}) | {"at": frame.position(site)}
            for site in digest.hospitals.values()
        ],
        "ambulances": [
            unit.model_dump(include={"id", "name", "seats", "level", "available_at"})
            | {"stops": _stops(routes.get(unit.id)), "legs": legs.get(unit.id, [])}
            for unit in digest.ambulances.values()
        ],
    }


def _casualty(fate: Fate, frame: MapFrame) -> list[Any]:
    person = fate.casualty
    who = [person.id, person.name, person.triage, frame.position(person), person.reported_at]
    times = [fate.deadline, fate.reached, fate.arrives, fate.done]
    return [*who, fate.outcome.value, fate.explanation, fate.ambulance, fate.hospital, *times]


def _stops(route: Route | None) -> list[list[Any]]:
    return [
        [stop.action, stop.casualty, stop.arrive, stop.depart]
        if isinstance(stop, Visit)
        else [stop.action, stop.hospital, stop.arrive, stop.depart, stop.casualties]
        for stop in (route.stops if route else ())
    ]
