"""What a revised plan tells the dispatcher in words, since its routes would hide it."""

from collections.abc import Collection, Sequence

from goldenhour.core.plan_writer import Document
from goldenhour.live.ledger import Ledger
from goldenhour.model.events import Event, HospitalEvent

MOST_NAMED = 5


def on_news(ledger: Ledger, events: Sequence[Event]) -> list[str]:
    """Say which reports from hospitals have not changed the plan."""
    news = [event for event in events if isinstance(event, HospitalEvent)]
    counted = (event.id for event in news if event.beds and "status" not in event.model_fields_set)
    sites = (ledger.hospitals[name] for name in dict.fromkeys(counted) if name in ledger.hospitals)
    return [
        f"{site.id} has counted free beds, but is still {site.status}. Report it open to use them."
        for site in sites
        if site.status != "open"
    ] + [
        f"{change.id} has announced a change from minute {change.at:g}. The plan follows it then."
        for change in ledger.announced.values()
    ]


def on_plan(plan: Document, finished: Collection[str]) -> list[str]:
    """Name the pins that are not kept, the hospitals to warn and the crews to call."""
    notes = [_lapsed(pin, finished) for pin in plan["pins"] if not pin["kept"]]
    overflows = [
        f"{route['ambulance']} to {stop['hospital']}"
        for route in plan["routes"]
        for stop in route["stops"]
        if stop.get("over_capacity") and stop["casualties"][0] not in finished
    ]
    if overflows:
        notes.append(f"Over capacity: {_some(overflows)}. Warn the hospital.")
    if silent := [f"{e['ambulance']} by {e['minutes']:.0f} minutes" for e in plan["overdue"]]:
        notes.append(f"Overdue: {_some(silent)}. Ask the crew, and send a mission report.")
    return notes


def _lapsed(pin: Document, finished: Collection[str]) -> str:
    why = "for want of a bed, a road or a crew. A pin with force needs no bed."
    if pin["casualty"] in finished:
        why = "since their trip is taken to be over. If it is not, send a mission report."
    return f"The pin on {pin['casualty']} is not kept, {why}"


def _some(entries: Sequence[str]) -> str:
    more = len(entries) - MOST_NAMED
    return ", ".join(entries[:MOST_NAMED]) + f" and {more:,} more" * (more > 0)
