"""Districts from a file of outlines."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from goldenhour.core.districts import cut_off
from goldenhour.errors import InputError
from goldenhour.io.reading.faults import some_of
from goldenhour.io.reading.headers import is_for_districts
from goldenhour.io.reading.json_text import parse_json
from goldenhour.io.reading.objects import projection
from goldenhour.io.reading.options import Conventions
from goldenhour.io.reading.rows import as_object
from goldenhour.io.reading.shapes import SHAPE_ENDINGS, shapes_in
from goldenhour.io.reading.sources import Upload, loaded
from goldenhour.io.reading.text import decode
from goldenhour.io.reading.vocabulary import key_of
from goldenhour.model.scenario import District, Scenario

_NAMES = ("name", "district", "districtname", "shapename", "adm2en", "adm3en", "name2", "id")
_NAME_AT_LEVEL = re.compile(r"(?:adm(?:in)?(\d)(?:name)?(?:[a-z]{2})?|name(\d))")


def with_districts(
    scenario: Scenario,
    given: str | os.PathLike[str] | Upload | Mapping[str, Any],
    conventions: Conventions,
) -> Scenario:
    source, document = _document(given, conventions)
    features = document.get("features") if isinstance(document, Mapping) else None
    if not features or not isinstance(features, list):
        raise InputError(f"{source}: it has no features; export the districts as GeoJSON polygons")
    project = projection(source, document) if scenario.geographic else None
    rings: dict[str, list[Any]] = defaultdict(list)
    outlines = [_rings(f"{source}, feature {n}", f, project) for n, f in enumerate(features, 1)]
    for name, outline in zip(_names(source, features, conventions), outlines, strict=True):
        rings[name] += outline
    points = (point for outline in outlines for ring in outline for point in ring)
    if scenario.geographic and not all(abs(lon) <= 360 and abs(lat) <= 90 for lon, lat in points):
        cure = "export it as WGS 84 (EPSG:4326), or with its crs or .prj file"
        raise InputError(f"{source}: its coordinates are not degrees; {cure}")
    districts = tuple(District(name=name, rings=tuple(each)) for name, each in rings.items())
    scenario = scenario.model_copy(update={"districts": districts})
    if scenario.metric in ("matrix", "roads") or not (apart := cut_off(scenario)):
        return scenario
    note = (
        f"The outlines show casualties in {some_of(apart, 10)} to be cut off from the rest, as on "
        "an island, but straight-line travel joins them. Give roads or a matrix."
    )
    return scenario.model_copy(update={"notes": (*scenario.notes, note)})


def _document(
    given: str | os.PathLike[str] | Upload | Mapping[str, Any], conventions: Conventions
) -> tuple[str, Any]:
    if not isinstance(given, Upload | str | os.PathLike):
        return "districts", given
    source, data = loaded(given)
    if Path(source).suffix.lower() in SHAPE_ENDINGS:
        on_disk = not isinstance(given, Upload)
        return source, shapes_in(source, data, "districts", conventions, on_disk=on_disk)
    return source, parse_json(source, decode(source, data, conventions.encoding))[0]


def _rings(place: str, feature: Any, project: Callable[..., Any] | None) -> tuple[Any, ...]:
    try:
        geometry = feature["geometry"]
        parts = {"Polygon": [geometry["coordinates"]], "MultiPolygon": geometry["coordinates"]}
        rings = [
            [project(*point[:2]) if project else point[:2] for point in ring]
            for part in parts[geometry["type"]]
            for ring in part
        ]
        return District.model_validate({"name": place, "rings": rings}).rings
    except (TypeError, KeyError, ValueError):
        cure = "give a Polygon or a MultiPolygon whose rings have three points or more"
        raise InputError(f"{place}: it is not an outline; {cure}") from None


def _names(source: str, features: list[Any], conventions: Conventions) -> Iterator[str]:
    given = [as_object(feature.get("properties")) for feature in features]
    titles = {key_of(title): title for properties in given for title in properties}
    chosen = [key_of(t) for name, t in conventions.columns.items() if is_for_districts(name)]
    # A file of boundaries also names the larger areas that each lies in.
    levels = {key: m[1] or m[2] for key in titles if (m := _NAME_AT_LEVEL.fullmatch(key))}
    finest = sorted(levels, key=lambda key: (-int(levels[key]), not key.endswith(("name", "en"))))
    keys = [titles[key] for key in chosen or (*_NAMES[:-1], *finest, _NAMES[-1]) if key in titles]
    for number, properties in enumerate(given, 1):
        if not (name := next(filter(None, map(properties.get, keys)), None)):
            there = f" (it has {some_of(list(properties), 20)})" if properties else ""
            cure = "add a property called name, or choose one with --column districts.name=PROPERTY"
            raise InputError(f"{source}, feature {number}: it has no name; {cure}{there}")
        yield str(name)
