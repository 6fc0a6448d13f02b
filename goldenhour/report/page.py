"""Pages that hold their data, styles and scripts, and so need no network."""

from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from goldenhour.report.digest import Digest
from goldenhour.report.headline import number
from goldenhour.report.view import view_of

SHARED_SCRIPTS = ("elements.js", "map.js", "charts.js", "details.js", "overview.js")
"""The part of the front end that the board uses too, in the order of loading."""


def page_bytes(digest: Digest) -> bytes:
    return rendered("page.html", (*SHARED_SCRIPTS, "page.js"), view=view_of(digest))


def rendered(template: str, scripts: tuple[str, ...], **values: Any) -> bytes:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["number"] = number
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    page = environment.from_string(asset(template)).render(
        styles=[Markup(asset(name)) for name in ("leaflet.css", "style.css")],
        scripts=[Markup(asset(name)) for name in ("leaflet.js", *scripts)],
        **values,
    )
    return page.encode()


def asset(name: str) -> str:
    if name.startswith("leaflet."):
        text = (files("xstatic.pkg.leaflet") / "data" / name).read_text(encoding="utf-8")
        return text.partition("//# sourceMappingURL")[0]
    return (files("goldenhour.report") / "assets" / name).read_text(encoding="utf-8")


def map_assets() -> dict[str, str]:
    """Return the files of the map, which the board serves too, with Leaflet's."""
    folder = files("goldenhour.report") / "assets" / "map"
    own = {file.name: file.read_text(encoding="utf-8") for file in folder.iterdir()}
    return own | {name: asset(name) for name in ("leaflet.js", "leaflet.css")}
