"""What OpenStreetMap's tags mean for an ambulance."""

import math
import re
from typing import Literal, NamedTuple, Protocol

USUAL_KMH = {
    "motorway": 90,
    "motorway_link": 45,
    "trunk": 70,
    "trunk_link": 40,
    "primary": 50,
    "primary_link": 35,
    "secondary": 45,
    "secondary_link": 30,
    "tertiary": 40,
    "tertiary_link": 25,
    "unclassified": 30,
    "residential": 30,
    "busway": 30,
    "road": 25,
    "service": 15,
    "living_street": 10,
    "track": 10,
}
CRAWL_KMH = 10
OBSTACLE_KEYS = ("barrier", "impassable", "status", "maxheight", "access")

_FASTEST_KMH = 140
_DRIVABLE_IF_ALLOWED = {"pedestrian", "footway", "cycleway", "path", "bridleway"}
_COURSES = (("waterway", "river"), ("waterway", "canal"), ("waterway", "tidal_channel"))
_SHORES = (("natural", "coastline"), ("natural", "water"), ("waterway", "riverbank"))
WAY_TAGS = (
    *(("highway", kind) for kind in (*USUAL_KMH, *_DRIVABLE_IF_ALLOWED)),
    *_COURSES,
    *_SHORES,
)
"""A way that has none of these is neither a road nor water."""
_ACCESS_KEYS = ("emergency", "motorcar", "motor_vehicle", "vehicle", "access")
_ALLOWED = {"yes", "designated", "official", "permissive", "destination"}
_RESTRICTED = {"private", "agricultural", "forestry", "military", "permit"}
_ACCESS_VALUES = {"no", "delivery", "customers", "emergency", "psv", "bus"}
_ACCESS_VALUES |= {*_ALLOWED, *_RESTRICTED}
# Any other barrier stops an ambulance, unless its own tags let one through.
_OPEN_BARRIERS = {
    *(
        "no",
        "arch",
        "border_control",
        "bump_gate",
        "cattle_grid",
        "entrance",
        "gate",
        "height_restrictor",
    ),
    *("kerb", "lift_gate", "sally_port", "sliding_gate", "swing_gate", "toll_booth"),
}
_VEHICLE_METRES = {
    **dict.fromkeys(("maxheight", "maxheight:physical"), 2.6),
    **dict.fromkeys(("maxwidth", "maxwidth:physical"), 2.0),
}
_LENGTH = re.compile(r"""(\d+(?:\.\d+)?) ?(m|ft|')? ?(?:(\d+)")?""")
_RUINED = {"impassable", "collapsed", "destroyed"}
_STATE_KEYS = ("smoothness", "status", "bridge", "tunnel", "damage", "damage:type", "condition")
_KMH_IF_ROUGH = {"bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5}
_KMH_PER_UNIT = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
_KMH_BY_NAME = {"walk": 7, "living_street": 10, "urban": 50, "rural": 80, "none": 130}
_SPEED = re.compile(r"(?:zone:?)?(\d+(?:\.\d+)?) ?([a-z/]*)")
_COUNTRY = re.compile(r"^[a-z]{2}(-[a-z]+)?:")


class Tags(Protocol):
    def get(self, key: str, /) -> str | None: ...


class Driving(NamedTuple):
    """Speeds along a way and against it, 0 where that is forbidden."""

    forward_kmh: float
    backward_kmh: float
    aloof: bool
    """It passes the buildings beside it by: a motorway, a bridge or a tunnel."""


def driving(tags: Tags) -> Driving | None:
    """Return how an ambulance drives along a way, or None if it cannot."""
    kind, access = tags.get("highway") or "", _access(tags)
    if access == "no" or tags.get("area") == "yes" or _is_impassable(tags):
        return None
    if tags.get("barrier") in ("debris", "rubble"):
        return None
    if kind not in USUAL_KMH and not (kind in _DRIVABLE_IF_ALLOWED and _is_opened(tags)):
        return None
    usual = speed_limit(tags.get("maxspeed")) or USUAL_KMH.get(kind, CRAWL_KMH)
    most = CRAWL_KMH if access in _RESTRICTED or kind in _DRIVABLE_IF_ALLOWED else _FASTEST_KMH
    most = min(most, _KMH_IF_ROUGH.get(tags.get("smoothness") or "", most))
    forward, backward = (
        min(speed_limit(tags.get(f"maxspeed:{side}")) or usual, most) if allowed else 0
        for side, allowed in zip(("forward", "backward"), _directions(tags), strict=True)
    )
    off_the_ground = any(tags.get(key) not in (None, "no") for key in ("bridge", "tunnel"))
    aloof = off_the_ground or kind.startswith("motorway")
    return Driving(forward, backward, aloof) if forward or backward else None


def water(tags: Tags) -> Literal["course", "shore"] | None:
    """Return what a way is of open water, which cannot be crossed on foot."""
    if any(tags.get(key) not in (None, "no") for key in ("tunnel", "covered", "intermittent")):
        return None
    if any(tags.get(key) == value for key, value in _COURSES):
        return "course"
    return "shore" if any(tags.get(key) == value for key, value in _SHORES) else None


def bars_the_way(tags: Tags) -> bool:
    """Whether a node with one of `OBSTACLE_KEYS` stops an ambulance."""
    access = _access(tags)
    if access == "no" or _is_impassable(tags):
        return True
    if tags.get("locked") == "yes":
        return tags.get("emergency") not in _ALLOWED
    gives_way = tags.get("bollard") in ("rising", "removable", "foldable", "flexible")
    solid = (tags.get("barrier") or "no") not in _OPEN_BARRIERS
    solid |= tags.get("barrier") == "kerb" and tags.get("kerb") == "raised"
    return solid and not gives_way and access not in _ALLOWED


def _is_impassable(tags: Tags) -> bool:
    """Whether it is ruined, as mappers mark it after an earthquake, or too low or too narrow."""
    if any(tags.get(key) == "yes" for key in (*_RUINED, "destroyed:bridge")):
        return True
    if any(tags.get(key) in _RUINED for key in _STATE_KEYS):
        return True
    return any(_metres(tags.get(key)) < needed for key, needed in _VEHICLE_METRES.items())


def _metres(text: str | None) -> float:
    if not text or not (length := _LENGTH.fullmatch(text.strip().replace(",", "."))):
        return math.inf
    in_feet = length[2] in ("ft", "'")
    return float(length[1]) * (0.3048 if in_feet else 1) + 0.0254 * int(length[3] or 0)


def speed_limit(text: str | None) -> float | None:
    """Return the lowest of the limits in a maxspeed tag, in km/h, or None if it states none."""
    if not text:
        return None
    limits = []
    for part in text.lower().split(";"):
        stated = _COUNTRY.sub("", part.strip())
        if number := _SPEED.fullmatch(stated):
            limits.append(float(number[1]) * _KMH_PER_UNIT.get(number[2], 0))
        else:
            limits.append(_KMH_BY_NAME.get(stated, 0))
    return min((limit for limit in limits if limit >= 1), default=None)


def _access(tags: Tags) -> str | None:
    """Return the value of the most specific key that speaks of ambulances."""
    if tags.get("service") == "emergency_access" and tags.get("emergency") != "no":
        return "designated"
    given = (tags.get(key) for key in _ACCESS_KEYS)
    access = next((value for value in given if value in _ACCESS_VALUES), None)
    # A street that is kept for buses lets ambulances through.
    for_buses = any(tags.get(key) in _ALLOWED for key in ("bus", "psv"))
    if access in ("emergency", "psv", "bus") or (for_buses and tags.get("emergency") != "no"):
        return "designated"
    return access


def _is_opened(tags: Tags) -> bool:
    """Whether a way for walkers is open to vehicles. A plain access=yes speaks only of walkers."""
    opened = any(tags.get(key) in _ALLOWED for key in _ACCESS_KEYS if key != "access")
    opened |= "emergency" in map(tags.get, _ACCESS_KEYS)
    return opened or tags.get("service") == "emergency_access"


def _directions(tags: Tags) -> tuple[bool, bool]:
    keys = (*(f"oneway:{mode}" for mode in _ACCESS_KEYS[:-1]), "oneway")
    oneway = next(filter(None, map(tags.get, keys)), None)
    if oneway in ("yes", "true", "1"):
        return True, False
    if oneway in ("-1", "reverse"):
        return False, True
    if oneway == "reversible":
        # Its direction changes by the hour, so no plan can rely on either.
        return False, False
    implied = (
        tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    )
    return True, not implied or oneway in ("no", "false", "0", "alternating")
