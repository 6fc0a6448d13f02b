"""A count at a site, as changes to its casualties."""

from collections.abc import Collection, Iterable, Mapping
from itertools import count, islice

from goldenhour.core.plan_writer import Document
from goldenhour.model.casualty import Casualty, Site
from goldenhour.model.events import CasualtyEvent, SiteEvent


def recount(
    before: Site | None,
    casualties: Mapping[str, Casualty],
    gone: Collection[str],
    event: SiteEvent,
    at: float,
) -> tuple[Site, list[CasualtyEvent]]:
    """Return the site as it now is, and the changes that make its counts true."""
    given = {name: value for name, value in event.given(Site).items() if name != "counts"}
    site = before.model_copy(update=given) if before else Site(counts={}, **given)
    loaded = set(event.loaded or ())
    there = [
        person
        for person in (casualties.values() if before else ())
        if person.site == site.id and person.id not in gone and person.id not in loaded
    ]
    shared = {name: value for name, value in given.items() if name not in ("id", "name")}
    changes = [CasualtyEvent(id=person.id, at=at, **shared) for person in there if shared]
    newcomers = site.model_copy(update={"reported_at": given.get("reported_at", at)})
    for group, wanted in event.counts.items():
        members = [p.id for p in there if ("untriaged" if p.untriaged else p.triage) == group]
        changes += [CasualtyEvent(id=name, removed=True, at=at) for name in members[wanted:]]
        unused = (n for n in count(1) if f"{site.id}-{group}-{n}" not in casualties)
        for number in islice(unused, max(0, wanted - len(members))):
            person = newcomers.person(group, number)
            fields = {name: getattr(person, name) for name in person.model_fields_set}
            changes.append(CasualtyEvent(at=at, **fields))
    return site, changes


def with_loaded(
    event: SiteEvent, casualties: Mapping[str, Casualty], routes: Iterable[Document], at: float
) -> SiteEvent:
    """Note in a recount who has left by that minute, if the crews have kept to these routes."""
    visits = (stop for route in routes for stop in route["stops"] if "casualty" in stop)
    people = (casualties.get(stop["casualty"]) for stop in visits if stop["arrive"] <= at)
    loaded = tuple(person.id for person in people if person and person.site == event.id)
    return event.model_copy(update={"loaded": loaded})
