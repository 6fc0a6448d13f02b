"""Tiny OpenStreetMap extracts, drawn in kilometres east and north of a point on the equator."""

import math
from xml.sax.saxutils import quoteattr

from goldenhour.travel.straight import EARTH_RADIUS_KM

KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)
NEAR_BRIDGE, FAR_BRIDGE = 3, 4


def point(east, north):
    return round(30 + east / KM_PER_DEGREE, 7), round(north / KM_PER_DEGREE, 7)


def at(east, north):
    return dict(zip(("lon", "lat"), point(east, north), strict=True))


def way(*corners, **tags):
    """A street at 60 km/h, so that a kilometre takes a minute."""
    return corners, {"highway": "primary", "maxspeed": "60"} | tags


def osm_xml(ways, node_tags=None, *, sign=1, nodes_first=True):
    """Ways are numbered from 1, and share a node wherever they share a corner."""

    def written(tags):
        return "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items())

    corners = dict.fromkeys(corner for corners, _ in ways for corner in corners)
    ids = {corner: sign * number for number, corner in enumerate(corners, 1)}
    nodes = [
        '<node id="{}" lon="{:.7f}" lat="{:.7f}">'.format(number, *point(*corner))
        + f"{written((node_tags or {}).get(corner, {}))}</node>"
        for corner, number in ids.items()
    ]
    lines = [
        f'<way id="{sign * number}">'
        + "".join(f'<nd ref="{ids[corner]}"/>' for corner in corners)
        + f"{written(tags)}</way>"
        for number, (corners, tags) in enumerate(ways, 1)
    ]
    body = "\n".join(nodes + lines if nodes_first else lines + nodes)
    return f'<?xml version="1.0"?>\n<osm version="0.6">\n{body}\n</osm>\n'


def river_town():
    """Two banks 1 km apart, with a bridge at each end, 4 km from each other."""
    return [
        way((0, -3), (0, 0), (0, 4)),
        way((1, -3), (1, 0), (1, 4)),
        way((0, 0), (1, 0), bridge="yes"),
        way((0, 4), (1, 4), bridge="yes"),
    ]


def grid(side, rng):
    """Blocks of 200 m, whose streets differ in speed and of which some are one-way."""
    lines = [[(row / 5, column / 5) for column in range(side)] for row in range(side)]
    lines += [[corner[::-1] for corner in line] for line in lines]
    return [
        way(*line, maxspeed=str(rng.choice([20, 30, 50])), oneway=rng.choice(["no", "yes", "-1"]))
        if 0 < number % side < side - 1
        else way(*line)
        for number, line in enumerate(lines)
    ]


def scenario_on(folder, ways, **records):
    (folder / "town.osm").write_text(osm_xml(ways))
    return {"travel": {"metric": "roads", "osm": str(folder / "town.osm")}, **records}


def named_town():
    """The ways and the nodes' tags of a town, and of a suburb with a street's namesake."""
    ways = [
        way((0, 0), (1, 0), name="Große Straße", **{"name:en": "High Street"}),
        way((2, 0), (1, 0), name="Große Straße", **{"name:en": "High Street"}),
        way((0, 0), (0, 1), (0, 2), name="Łódź-Đakovo Road"),
        way((2, 0), (2, 1), (2, 2), name="5th Avenue"),
        way((0, 1), (1, 1), (2, 1), name="Søndergade", highway="residential"),
        way((8.5, 0), (9, 0), (9.5, 0), name="Søndergade", highway="residential"),
        (((3, -1), (3, 3)), {"waterway": "river", "name": "Mill River"}),
        (((0.5, 1.3), (1.5, 1.3), (1, 1.9), (0.5, 1.3)), {"natural": "water"}),
        (((0.5, 0.5), (1.5, 0.5), (1.5, 1.01), (1, 0.6), (9, 0.2)), {}),
    ]
    return ways, {
        (0.5, 0.5): {"amenity": "school", "name": "St Mary\u2019s School"},
        (1.5, 0.5): {"amenity": "hospital", "name": "مُستشفى الأمل"},
        (1.5, 1.01): {"addr:street": "Søndergade", "addr:housenumber": "12"},
        (1, 0.6): {"place": "suburb", "name": "Old Town"},
        (9, 0.2): {"place": "suburb", "name": "KADIKÖY"},
    }
