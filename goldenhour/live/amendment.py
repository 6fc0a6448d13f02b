"""Brings a full plan up to date with an amendment, which is all that quiet news stores."""

from goldenhour.core.plan_writer import Document
from goldenhour.model.plan import FINISHED


def amended(plan: Document, amendment: Document | None) -> Document:
    if not amendment:
        return plan
    progress = dict(amendment["routes"])
    reasons = {name: why for why, names in amendment.get("reasons", {}).items() for name in names}
    routes = [_advanced(route, progress.pop(route["ambulance"], {})) for route in plan["routes"]]
    routes += [_advanced({"ambulance": name, "stops": []}, each) for name, each in progress.items()]
    changes: Document = {"routes": routes, "changes": {"ambulances": [], "hospitals": []}}
    changes |= amendment["fields"]
    for field in ("unserved", "late"):
        changes[field] = [
            entry | {"reason": reasons.get(entry["casualty"], entry["reason"])}
            for entry in plan.get(field, ())
        ]
    if (estimates := plan.get("estimates")) and (queues := amendment.get("queues")):
        sites = estimates["hospitals"].items()
        hospitals = {
            name: site | {"queue": queues.get(name, site["queue"])} for name, site in sites
        }
        changes["estimates"] = estimates | {"hospitals": hospitals}
    return plan | changes


def _advanced(route: Document, progress: Document) -> Document:
    """`done` counts the stops that are finished, and says whether the next is under way."""
    route = route | {name: value for name, value in progress.items() if name != "done"}
    if "done" not in progress:
        return route
    (done, begun), stops = progress["done"], list(route["stops"])
    for place, stop in enumerate(stops[:done]):
        if stop.get("state") not in FINISHED:
            stops[place] = stop | {"state": "assumed", "arrived": False}
            route["due"] = stops[done]["depart"] if done < len(stops) else None
    settled = done
    if begun:
        stops[done] = stops[done] | {"state": "under_way"}
        ends = (
            place + 1 for place in range(done, len(stops)) if stops[place]["action"] != "pickup"
        )
        settled = next(ends, len(stops))
    return route | {"stops": stops, "settled": settled}
