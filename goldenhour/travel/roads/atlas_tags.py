"""What OpenStreetMap's tags mean for the map and its search."""

from collections.abc import Mapping
from typing import TypeAlias

from goldenhour.travel.roads.atlas import AREA_KINDS
from goldenhour.travel.roads.tags import water

Tags: TypeAlias = Mapping[str, str]
KEYS = ("name", "highway", "waterway", "natural", "addr:housenumber")
"""Whatever has none of these is neither drawn nor found."""

_STREETS = {
    **dict.fromkeys(("motorway", "trunk", "primary"), "major"),
    **dict.fromkeys(("secondary", "tertiary"), "middle"),
    **dict.fromkeys(("residential", "unclassified", "living_street", "road"), "minor"),
    **dict.fromkeys(("service", "track", "pedestrian", "busway"), "path"),
}
_FOOTWAYS = ("footway", "path", "cycleway", "steps", "bridleway")
_AREAS = {kind: kind for kind in AREA_KINDS} | {
    "borough": "town",
    "quarter": "neighbourhood",
    "hamlet": "neighbourhood",
    "locality": "neighbourhood",
    "island": "neighbourhood",
}
_LANDMARKS = {
    "amenity": {
        *("hospital", "school", "university", "college", "place_of_worship", "townhall"),
        *("police", "fire_station", "library", "theatre", "marketplace", "prison"),
    },
    "leisure": {"park", "stadium", "sports_centre", "marina"},
    "tourism": {"museum", "attraction", "zoo", "theme_park"},
    "shop": {"mall", "department_store"},
    "man_made": {"bridge", "tower", "lighthouse"},
    "place": {"square"},
    "highway": {"motorway_junction"},
}
_OTHER_NAMES = ("alt_name", "old_name", "short_name", "loc_name", "official_name", "int_name")


def line_kind(tags: Tags) -> str | None:
    if highway := tags.get("highway"):
        named_footway = highway in _FOOTWAYS and "name" in tags
        return "path" if named_footway else _STREETS.get(highway.removesuffix("_link"))
    if tags.get("natural") == "coastline":
        return "coast"
    return {"course": "river", "shore": "lake", None: None}[water(tags)]


def place_kind(tags: Tags) -> str | None:
    """Return what a named thing is, unless it is a line, or nothing that a caller would name."""
    if "name" not in tags or (kind := line_kind(tags)) not in (None, "lake"):
        return None
    if area := _AREAS.get(tags.get("place", "")):
        return area
    if kind == "lake" or tags.get("natural") in ("bay", "strait"):
        return "water"
    is_station = tags.get("railway") in ("station", "halt") or tags.get("aeroway") == "aerodrome"
    if is_station or tags.get("amenity") in ("bus_station", "ferry_terminal"):
        return "station"
    if any(tags.get(key) in values for key, values in _LANDMARKS.items()):
        return "landmark"
    is_line = tags.get("railway") in ("rail", "tram", "subway", "light_rail")
    return None if is_line or tags.keys() & {"boundary", "route", "power"} else "business"


def names_in(tags: Tags) -> tuple[str, ...]:
    """Return the name and then its other forms, such as translations and a road's number."""
    others = [value for key, value in tags.items() if key in _OTHER_NAMES or _is_translation(key)]
    others += [tags.get("ref", "")] * ("highway" in tags)
    forms = (form.strip() for value in others for form in value.split(";"))
    return tuple(dict.fromkeys(filter(None, (tags.get("name"), *forms))))


def _is_translation(key: str) -> bool:
    return key.startswith("name:") and len(key.partition("-")[0]) <= len("name:xxx")
