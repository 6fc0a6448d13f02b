"""Each crew's status line."""

from typing import NamedTuple

from goldenhour.api.replies import CrewOrders
from goldenhour.api.snapshot import Snapshot
from goldenhour.api.view.rows import CrewRow, CrewState
from goldenhour.model.plan import Position
from goldenhour.report.missions import coming_trips, is_finished


class _Standing(NamedTuple):
    state: CrewState
    since: float | None
    assumed: bool = False


def crew_row(snapshot: Snapshot, orders: CrewOrders, overdue: float | None) -> CrewRow:
    record, name = snapshot.ledger, orders.id
    standing = _reported(snapshot, name) or _by_its_orders(snapshot, orders)
    if overdue is not None and standing.state != "out":
        standing = _Standing("silent", standing.since)
    fixes = track.fixes if (track := record.tracks.get(name)) else []
    return CrewRow.model_validate(
        {
            "id": name,
            "name": orders.name,
            "listed": record.ambulances[name],
            **standing._asdict(),
            "overdue": None if overdue is None else round(overdue),
            "position": {"at": fixes[-1].at, **fixes[-1].place.coordinates()} if fixes else None,
            "start": snapshot.published.route(name).get("start"),
            "left": _last_left(snapshot, name),
            "orders": orders,
        }
    )


def _last_left(snapshot: Snapshot, ambulance: str) -> Position | None:
    stops, record = snapshot.published.route(ambulance)["stops"], snapshot.ledger
    if (stop := next(filter(is_finished, reversed(stops)), None)) is None:
        return None
    hospital = record.hospitals.get(stop.get("hospital") or stop.get("at_hospital") or "")
    place = hospital or record.casualties.get(stop.get("casualty", ""))
    return Position(at=stop["depart"], id=place.id, **place.coordinates()) if place else None


def _reported(snapshot: Snapshot, ambulance: str) -> _Standing | None:
    """Return the state that the crew's own reports put it in, unless they leave it empty."""
    crew, carried = snapshot.ledger.crews[ambulance], snapshot.carried_by(ambulance)
    if crew.out_since is not None:
        return _Standing("out", crew.out_since)
    if arrival := snapshot.arrival_at_site(ambulance):
        return _Standing("on_scene", arrival.at)
    last = snapshot.last_heard(ambulance)
    for leg in snapshot.legs.get(ambulance, ()):
        if leg.outcome is None and leg.reached is not None and (leg.heard_at, leg.number) == last:
            return _Standing("on_scene", leg.reached)
    if doors := [leg.at_door for leg in carried if leg.at_door is not None]:
        return _Standing("at_door", min(doors))
    return _Standing("carrying", max(leg.heard_at for leg in carried)) if carried else None


def _by_its_orders(snapshot: Snapshot, orders: CrewOrders) -> _Standing:
    crew, route = snapshot.ledger.crews[orders.id], snapshot.published.route(orders.id)
    trips = coming_trips(route)
    loaded = [s for s in trips[0] if s["action"] == "pickup" and is_finished(s)] if trips else []
    if loaded and loaded[-1]["state"] == "assumed":
        return _Standing("carrying", loaded[-1]["depart"], assumed=True)
    ends = [leg.heard_at for leg in snapshot.legs.get(orders.id, ())]
    ends += [stop["depart"] for stop in route["stops"] if is_finished(stop)]
    ends += [outage.until for outage in crew.outages if outage.until is not None]
    free_since = max(ends, default=crew.ambulance.available_at)
    if orders.stops and orders.acknowledged:
        told = snapshot.log.entries.get(crew.acknowledged_in)
        told_at = told.event.get("at") if told else None
        return _Standing("on_the_way", max(free_since, told_at or 0))
    sets_off_unasked = bool(orders.stops) and not snapshot.options.confirm
    return _Standing("on_the_way" if sets_off_unasked else "free", free_since, sets_off_unasked)
