"""A plan as one GeoJSON collection of hospitals, casualties and routes."""

import json
from itertools import groupby
from typing import Any, TypeAlias

import numpy as np

from goldenhour.arrays import Floats
from goldenhour.model.plan import Route
from goldenhour.model.record import Located
from goldenhour.report.digest import Digest
from goldenhour.report.fate import Fate
from goldenhour.report.legs import Basis, calls_of
from goldenhour.report.tracks import tracks
from goldenhour.travel.roads import CREDIT

Feature: TypeAlias = dict[str, Any]


def geojson_bytes(digest: Digest) -> bytes:
    """Return the collection. Each feature's `kind` says which of the three it is."""
    scenario, plan = digest.scenario, digest.plan
    lines = tracks(digest)
    features = [
        *(_hospital(digest, hospital) for hospital in digest.hospitals),
        *(_casualty(digest, fate) for fate in digest.fates.values()),
        *(_route(each, lines[each.ambulance], plan.clock) for each in plan.routes if each.stops),
    ]
    collection = {
        "type": "FeatureCollection",
        "name": digest.title,
        "units": "degrees" if scenario.geographic else "km",
        **plan.model_dump(
            mode="json", include={"objective", "value", "bound", "revision", "clock"}
        ),
        "start": scenario.start and scenario.start.isoformat(),
        "zone": scenario.zone,
        **({"attribution": CREDIT} if scenario.metric == "roads" else {}),
        "features": features,
    }
    return json.dumps(collection, ensure_ascii=False).encode() + b"\n"


def _hospital(digest: Digest, hospital: str) -> Feature:
    site = digest.hospitals[hospital]
    handovers = [each.leg.calls[-1] for each in digest.inbound[hospital] if each.leg]
    return _place(
        site,
        site,
        "hospital",
        status=site.status,
        beds=site.beds,
        arrivals=len(handovers),
        arrivals_reported=sum(call.depart_basis is Basis.REPORTED for call in handovers),
    )


def _casualty(digest: Digest, fate: Fate) -> Feature:
    return _place(
        fate.casualty,
        digest.found_at(fate.casualty),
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
        reached_is=fate.reached_basis,
        done_is=fate.done_basis,
        care_is=digest.care_basis(fate),
        tag=fate.casualty.tag,
        from_hospital=fate.legs[-1].moved_from if fate.legs else None,
    )


def _route(route: Route, lines: list[Floats], clock: float) -> Feature:
    line = [point for point, _ in groupby(np.concatenate(lines).round(7).tolist())]
    geometry = {"type": "LineString", "coordinates": line} if len(line) > 1 else None
    properties = {
        "kind": "route",
        "id": route.ambulance,
        "ambulance": route.ambulance,
        "stops": len(route.stops),
        "done": route.stops[-1].depart,
        "done_is": calls_of(route, clock)[-1].depart_basis,
    }
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _place(record: Located, place: Located, kind: str, **details: object) -> Feature:
    geometry = {"type": "Point", "coordinates": place.point} if place.point else None
    properties = {"kind": kind, "id": record.id, "name": record.name, **details}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
