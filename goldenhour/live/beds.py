"""Who holds a bed: those admitted since a hospital last counted, and those on their way to it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from goldenhour.model.record import Colour
from goldenhour.model.scenario import Casualty, Hospital

_Cap: TypeAlias = tuple[str, Colour | None]
"""A hospital's limit on one colour, or with None on everyone."""


def offers(site: Hospital, people: Iterable[Casualty]) -> bool:
    return all(set(person.needs) <= set(site.offers) for person in people)


class Beds:
    def __init__(self, fallback: bool) -> None:
        """With `fallback`, a hospital may admit those whose speciality it lacks."""
        self._fallback = fallback
        self._holders: defaultdict[_Cap, dict[str, int]] = defaultdict(dict)
        self._counted_at: dict[_Cap, int] = {}
        self._claims: dict[str, set[_Cap]] = {}

    def counted(self, hospital: str, colour: Colour | None, second: int) -> None:
        """Note a count of free beds, which allows for whoever had arrived by then."""
        cap = (hospital, colour)
        self._counted_at[cap] = second
        self._holders[cap] = {name: at for name, at in self._holders[cap].items() if at > second}

    def claim(self, hospital: str, people: Iterable[Casualty], arrive: int) -> None:
        for person in people:
            self.release([person.id])
            self._claims[person.id] = {(hospital, None), (hospital, person.triage)}
            for cap in self._claims[person.id]:
                if arrive > self._counted_at.get(cap, -1):
                    self._holders[cap][person.id] = arrive

    def release(self, casualties: Iterable[str]) -> None:
        for name in casualties:
            for cap in self._claims.pop(name, ()):
                self._holders[cap].pop(name, None)

    def free(self, site: Hospital) -> dict[Colour | None, int]:
        """Return the beds left under each limit that a hospital has, below 0 if overbooked."""
        limits: list[tuple[Colour | None, int | None]] = [(None, site.beds)]
        limits += (site.beds_by_triage or {}).items()
        return {
            colour: beds - len(self._holders[site.id, colour])
            for colour, beds in limits
            if beds is not None
        }

    def admits(self, site: Hospital, people: Sequence[Casualty]) -> bool:
        """Return whether a hospital can take all of these people, who hold no bed yet."""
        return (self._fallback or offers(site, people)) and self.has_room(site, people)

    def has_room(self, site: Hospital, people: Sequence[Casualty]) -> bool:
        if site.status != "open":
            return False
        wanted = Counter(person.triage for person in people)
        wanted[None] = len(people)
        return all(wanted[colour] <= max(0, left) for colour, left in self.free(site).items())

    def with_beds_left(self, site: Hospital) -> Hospital:
        free = {colour: max(0, left) for colour, left in self.free(site).items()}
        return site.model_copy(update={"beds": free.pop(None, None), "beds_by_triage": free})
