"""Districts from a file of outlines."""

import os
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from goldenhour.core.districts import cut_off
from goldenhour.errors import InputError
from goldenhour.io.reading.faults import some_of
from goldenhour.io.reading.json_text import parse_json
from goldenhour.io.reading.shapes import SHAPE_ENDINGS, shapes_in
from goldenhour.io.reading.text import decode, read_bytes
from goldenhour.io.reading.vocabulary import key_of
from goldenhour.model.scenario import District, Scenario

_NAMES = ("name", "district", "districtname", "shapename", "adm2en", "adm3en", "name2", "id")


def with_districts(
    scenario: Scenario, given: str | os.PathLike[str] | Mapping[str, Any]
) -> Scenario:
    source, document = ("districts", given) if isinstance(given, Mapping) else _loaded(Path(given))
    features = document.get("features") if isinstance(document, Mapping) else None
    if not features or not isinstance(features, list):
        raise InputError(f"{source}: it has no features; export the districts as GeoJSON polygons")
    rings: dict[str, list[Any]] = defaultdict(list)
    for number, feature in enumerate(features, 1):
        district = _district(f"{source}, feature {number}", feature)
        rings[district.name] += district.rings
    districts = tuple(District(name=name, rings=tuple(each)) for name, each in rings.items())
    scenario = scenario.model_copy(update={"districts": districts})
    if scenario.metric in ("matrix", "roads") or not (apart := cut_off(scenario)):
        return scenario
    note = (
        f"The outlines show casualties in {some_of(apart, 10)} to be cut off from the rest, as on "
        "an island, but straight-line travel joins them. Give roads or a matrix."
    )
    return scenario.model_copy(update={"notes": (*scenario.notes, note)})


def _loaded(path: Path) -> tuple[str, Any]:
    source, data = str(path), read_bytes(path)
    if path.suffix.lower() in SHAPE_ENDINGS:
        return source, shapes_in(source, data, on_disk=True, most_bytes=None)
    return source, parse_json(source, decode(source, data))[0]


def _district(place: str, feature: Any) -> District:
    try:
        properties = {key_of(key): value for key, value in (feature["properties"] or {}).items()}
        geometry = feature["geometry"]
        parts = {"Polygon": [geometry["coordinates"]], "MultiPolygon": geometry["coordinates"]}
        rings = [[point[:2] for point in ring] for part in parts[geometry["type"]] for ring in part]
        name = next((properties[key] for key in _NAMES if properties.get(key)), None)
        district = District.model_validate({"name": str(name), "rings": rings})
    except (TypeError, KeyError, AttributeError, ValidationError):
        cure = "give a Polygon or a MultiPolygon whose rings have three points or more"
        raise InputError(f"{place}: it is not an outline; {cure}") from None
    if name is None:
        raise InputError(f"{place}: it has no name; add a property called name")
    return district
