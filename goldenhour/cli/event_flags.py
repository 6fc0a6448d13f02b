"""The flags from which `send` makes one event: one for each field that an event can have."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

_VALUES = {
    "type": "casualty, site, hospital, ambulance, mission, position, road, pin, policy, "
    "estimate, clock or undo.",
    "at": "Minutes since the incident began. Without it, the clock stays.",
    "key": "Makes it harmless to send the event twice.",
    "id": "Of the casualty, hospital, ambulance or road change.",
    "name": "",
    "x": "",
    "y": "",
    "lat": "",
    "lon": "",
    "triage": "Casualty: red, yellow, green, expectant or black.",
    "deadline": "Casualty.",
    "reported_at": "Casualty.",
    "on_scene": "Casualty.",
    "needs": "Casualty: specialities, with commas.",
    "weight": "Casualty.",
    "handover": "Casualty or hospital.",
    "level": "Casualty or ambulance: transport, bls or als.",
    "status": "Hospital: open, full or closed.",
    "beds": "Hospital: how many are free now.",
    "beds_by_triage": "Hospital: as in red=4,yellow=10.",
    "offers": "Hospital: specialities, with commas.",
    "bays": "Hospital: how many it can treat at once.",
    "ready_at": "Hospital: no care starts before this minute.",
    "from_": "Hospital: the later minute from which the change holds.",
    "counts": "Site: who is still there, as in red=3,yellow=12.",
    "number": "Undo: the event's number in the log.",
    "of": "Undo: the event's key.",
    "base": "Ambulance.",
    "seats": "Ambulance.",
    "available_at": "Ambulance.",
    "casualty": "Mission or pin.",
    "ambulance": "Mission or pin.",
    "hospital": "Mission or pin.",
    "state": "Mission: arrived, picked_up, delivered, treated or not_found.",
    "site": "Mission: where the crew loaded someone whom it names by colour.",
    "tag": "Casualty or mission: the number on the triage tag.",
    "same_as": "Casualty: the id of another report of the same person.",
    "at_hospital": "Casualty: the hospital at which they are.",
    "transfer": "Casualty: allowed or required.",
    "accepts": "Hospital: adult, child or both, with a comma.",
    "waiting": "Hospital: who waits for a bay, as in red=3,yellow=9.",
    "in_care": "Hospital: the bays in use.",
    "available_until": "Ambulance: the end of its shift.",
    "curves": "Policy: optimistic, moderate or pessimistic.",
    "pace": "Estimate: how many times as long driving takes.",
    "radius_km": "Road.",
    "way": "Road: an OpenStreetMap way's id.",
    "factor": "Road: how many times as long it takes. 1 is clear.",
}
_SWITCHES = {
    "removed": ("--removed/--not-removed", "Casualty: withdrawn."),
    "transport": ("--transport/--no-transport", "Casualty: carried, or treated on scene."),
    "in_service": ("--in-service/--out-of-service", "Ambulance."),
    "force": ("--force/--no-force", "Pin: keep it even against beds, level or speciality."),
    "next": ("--next/--not-next", "Pin: that ambulance serves this casualty next."),
    "child": ("--child/--adult", "Casualty."),
    "evacuate": ("--evacuate/--no-evacuate", "Hospital: all its patients must be moved."),
    "red_first": ("--red-first/--no-red-first", "Policy."),
    "closed": ("--closed/--not-closed", "Road."),
}


def takes_event_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Put the flags in the place of a command's `**fields`. One that is not given is None."""
    *own, _ = inspect.signature(command).parameters.values()
    kinds: dict[str, Any] = {}
    for name, text in _VALUES.items():
        flag = f"--{name.rstrip('_').replace('_', '-')}"
        kinds[name] = Annotated[str | None, typer.Option(flag, metavar="V", help=text)]
    for name, (flags, text) in _SWITCHES.items():
        kinds[name] = Annotated[bool | None, typer.Option(flags, help=text)]
    own += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in kinds.items()
    ]
    command.__annotations__ = {each.name: each.annotation for each in own}
    command.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
    return command
