"""A plan as one GeoJSON collection of hospitals, casualties and routes."""

import json
from itertools import groupby
from typing import Any, TypeAlias

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.model.plan import Route
from goldenhour.model.record import Located
from goldenhour.report.digest import Digest, Fate
from goldenhour.report.tracks import tracks
from goldenhour.travel.roads import CREDIT

Feature: TypeAlias = dict[str, Any]


def geojson_bytes(digest: Digest) -> bytes:
    """Return the collection. Each feature's `kind` says which of the three it is."""
    scenario, plan = digest.scenario, digest.plan
    lines = tracks(digest)
    features = [
        *(_hospital(digest, hospital) for hospital in digest.hospitals),
        *map(_casualty, digest.fates.values()),
        *(_route(route, lines[route.ambulance]) for route in plan.routes if route.stops),
    ]
    collection = {
        "type": "FeatureCollection",
        "name": digest.title,
        "units": "degrees" if scenario.geographic else "km",
        **plan.model_dump(mode="json", include={"objective", "value", "bound"}),
        **({"attribution": CREDIT} if scenario.metric == "roads" else {}),
        "features": features,
    }
    return json.dumps(collection, ensure_ascii=False).encode() + b"\n"


def _hospital(digest: Digest, hospital: str) -> Feature:
    site = digest.hospitals[hospital]
    arrivals = len(digest.inbound[hospital])
    return _place(site, "hospital", status=site.status, beds=site.beds, arrivals=arrivals)


def _casualty(fate: Fate) -> Feature:
    return _place(
        fate.casualty,
        "casualty",
        triage=fate.casualty.triage,
        outcome=fate.outcome.value,
        reason=fate.explanation or None,
        ambulance=fate.ambulance,
        hospital=fate.hospital,
        reached=fate.reached,
        done=fate.done,
        deadline=fate.deadline,
        care=fate.care,
        chance=fate.chance,
        site=fate.casualty.site,
        untriaged=fate.casualty.untriaged,
        assumed=", ".join(fate.assumed) or None,
    )


def _route(route: Route, legs: list[Floats]) -> Feature:
    line = [point for point, _ in groupby(np.concatenate(legs).round(7).tolist())]
    geometry = {"type": "LineString", "coordinates": line} if len(line) > 1 else None
    properties = {
        "kind": "route",
        "id": route.ambulance,
        "ambulance": route.ambulance,
        "stops": len(route.stops),
        "done": route.stops[-1].depart,
    }
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _place(place: Located, kind: str, **details: object) -> Feature:
    geometry = {"type": "Point", "coordinates": place.point} if place.point else None
    properties = {"kind": kind, "id": place.id, "name": place.name, **details}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
