"""A bare page around the map, under a sub-path and the board's content security policy."""

from goldenhour.report.page import map_assets
from tests.service import TOKEN

_PAGE = """<!doctype html><html lang="{language}" dir="{direction}"><meta charset="utf-8">
<title>Map</title><link rel="icon" href="data:,">
<link rel="stylesheet" href="map/leaflet.css"><link rel="stylesheet" href="map/map.css">
<script src="map/leaflet.js"></script><script type="module" src="map/host.js"></script><main>"""
_HOST = """
import { IncidentMap } from "./incident-map.js";
import { serviceSource } from "./service-source.js";
import { mapWords } from "./words.js";
const get = (address) => fetch(address, { headers: { Authorization: "Bearer %s" } });
const source = serviceSource(get, location.hash.slice(1) || null), heard = [];
const words = mapWords(document.documentElement.lang);
const map = new IncidentMap({ words, source, onSelect: (choice) => heard.push(choice) });
document.querySelector("main").append(map.element);
await map.ready;
Object.assign(window, { map, heard });
"""
_TYPES = {"js": "text/javascript", "css": "text/css"}
_POLICY = {"Content-Security-Policy": "default-src 'self'; img-src 'self' data:"}


def open_map(browser, service, job="", language="en", size=(1000, 700)):
    """Return the page, and a growing list of its errors."""
    page, faults = browser.new_page(viewport={"width": size[0], "height": size[1]}), []
    files, base = map_assets() | {"host.js": _HOST % TOKEN}, f"{service.url}under/"

    def answer(route):
        path = route.request.url.removeprefix(base).partition("#")[0]
        if path.startswith("v1/"):
            route.continue_(url=service.url + path)
        elif name := path.removeprefix("map/"):
            route.fulfill(body=files[name], content_type=_TYPES[name.rpartition(".")[2]])
        else:
            html = _PAGE.format(language=language, direction="rtl" if language == "ar" else "ltr")
            route.fulfill(body=html, content_type="text/html", headers=_POLICY)

    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.route(f"{base}**", answer)
    page.goto(f"{base}#{job.rpartition('/')[2]}")
    page.wait_for_function("() => window.map?.view")
    return page, faults
