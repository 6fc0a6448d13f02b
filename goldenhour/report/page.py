"""Pages that hold their data, styles and scripts, and so need no network."""

import base64
import posixpath
import re
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from pydantic_core import to_json

from goldenhour.live.log import Log
from goldenhour.report.chronicle import case_at
from goldenhour.report.digest import Digest
from goldenhour.report.headline import number
from goldenhour.report.page_view import page_view

_STYLES = ("leaflet.css", "map/map.css", "page/page.css")
_IMPORT = re.compile(r'^(import [^;]*? from )"(\.[^"]*)";', re.MULTILINE)


def page_bytes(digest: Digest, log: Log | None = None) -> bytes:
    view = page_view(digest, case_at(digest.plan, log) if log else None)
    return rendered("page/page.html", "page/main.js", view=view)


def rendered(template: str, script: str, **values: Any) -> bytes:
    """Return a page that runs the module `script`, and holds all that it imports."""
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["number"] = number
    environment.policies["json.dumps_function"] = lambda value, **_: to_json(value).decode()
    page = environment.from_string(asset(template)).render(
        styles=[Markup(asset(name)) for name in _STYLES],
        leaflet=Markup(asset("leaflet.js")),
        import_map={"imports": _modules(script)},
        script=script,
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


def _modules(first: str) -> dict[str, str]:
    """Return each module as a data address. None can be relative to that, so imports use names."""
    modules: dict[str, str] = {}

    def named(path: str) -> str:
        if (name := posixpath.normpath(path)) not in modules:
            modules[name], folder = "", posixpath.dirname(name) + "/"
            text = _IMPORT.sub(lambda m: f'{m[1]}"{named(folder + m[2])}";', asset(name))
            encoded = base64.b64encode(text.encode()).decode()
            modules[name] = f"data:text/javascript;charset=utf-8;base64,{encoded}"
        return name

    named(first)
    return modules
