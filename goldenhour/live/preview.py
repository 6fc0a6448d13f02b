"""What a change of policy would do, worked out on a copy of the incident."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from goldenhour.arrays import Bools
from goldenhour.core import Service
from goldenhour.core.columns import COLOURS
from goldenhour.core.outcome import chances_of
from goldenhour.core.plan_writer import Document
from goldenhour.errors import InputError
from goldenhour.io.read import read_event
from goldenhour.live.incident import Incident
from goldenhour.live.log import EventEntry, RevisionEntry
from goldenhour.live.published import Published
from goldenhour.live.remainder import Remainder
from goldenhour.model.events import PolicyEvent
from goldenhour.model.explanation import PolicyOutcome, PolicyPreview, Prospects
from goldenhour.model.margin import tightened
from goldenhour.model.scenario import Scenario
from goldenhour.planning import local
from goldenhour.planning.options import Options

USUAL_SECONDS = 2.0
MOST_SECONDS = 60.0


def policy_event(policy: PolicyEvent | Mapping[str, Any]) -> PolicyEvent:
    """Return the event that makes a policy hold from now on, or raise InputError."""
    if isinstance(policy, Mapping):
        policy = {"type": "policy"} | {name: v for name, v in policy.items() if name != "at"}
    event = read_event(policy)
    if not isinstance(event, PolicyEvent):
        raise InputError(f"type: only a policy can be previewed, and this is a {event.type} event")
    given = event.model_dump(include={"red_first", "curves", "triage"}, exclude_unset=True)
    if event.ignored or all(value is None for value in given.values()):
        unknown = f", and no {', '.join(event.ignored)}" * bool(event.ignored)
        raise InputError(f"a policy gives red_first, curves or triage{unknown}")
    return PolicyEvent.model_validate(given)


def search_options(options: Options, seconds: float | None) -> Options:
    """Return the job's options with a preview's budget. A job that counts steps keeps to them."""
    if seconds is None:
        return options.model_copy(update={"seconds": min(options.seconds, USUAL_SECONDS)})
    if not 0 < seconds <= MOST_SECONDS:
        raise InputError(f"seconds: give more than 0, and at most {MOST_SECONDS:g}")
    return options.model_copy(update={"seconds": seconds, "iterations": None})


def previewed(
    scenario: Scenario,
    options: Options,
    entries: Sequence[EventEntry],
    last: RevisionEntry | None,
    plan: Document,
    policy: PolicyEvent,
) -> PolicyPreview:
    """Revise the plan as the job would, in this process. The plan includes `entries`."""
    local.prepare(options.solvers)
    incident = Incident(scenario, options, entries, last)
    published = Published(incident.record.snapshot(), plan, options)
    current = _outcome(published.remainder, published.service(published.routes))
    number, event = len(entries) + 1, tightened(policy, options.margin).to_dict()
    incident.hear([EventEntry(number=number, received=time.time(), event=event)])
    revision, _ = incident.revise(plan, None, time.monotonic())
    if number in incident.logbook.set_aside:
        raise InputError("no plan can be made under this policy; check its figures")
    revision.began = time.monotonic()
    local.improve(revision, options)
    routes = revision.routes(final=True)
    return PolicyPreview(
        events=plan["events"],
        clock=plan["clock"],
        current=current,
        proposed=_outcome(revision.remainder, revision.service(routes)),
        redirected=revision.logged(revision.document(routes)).redirected,
    )


def _outcome(remainder: Remainder, service: Service) -> PolicyOutcome:
    people, chance = remainder.whole.casualties, chances_of(remainder.whole, service)
    waited = (service.care - people.reported_at[service.casualty]).clip(min=0) / 60

    def prospects(group: Bools) -> Prospects:
        served = group[service.casualty]
        waits = waited[served]
        return Prospects(
            casualties=int(group.sum()),
            served=len(waits),
            survivors=round(float(chance[served].sum()), 4),
            median_wait=round(float(np.median(waits)), 1) if len(waits) else None,
            longest_wait=round(float(waits.max()), 1) if len(waits) else None,
        )

    return PolicyOutcome(
        red_first=remainder.reported.reds_first,
        all=prospects(np.ones(len(people.colour), np.bool_)),
        by_colour={
            COLOURS[colour] or "none": prospects(people.colour == colour)
            for colour in np.unique(people.colour).tolist()
        },
    )
