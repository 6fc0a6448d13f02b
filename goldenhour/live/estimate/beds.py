"""The beds that are left: a hospital's last count, less those who have come or are coming since."""

from collections import Counter
from collections.abc import Iterable, Sequence

from goldenhour.live.record.record import Record
from goldenhour.model.record import Colour
from goldenhour.model.scenario import Casualty, Hospital


class Beds:
    def __init__(self, record: Record) -> None:
        self._record = record
        self._taken = Counter[tuple[str, Colour | None]]()

    def copy(self) -> "Beds":
        twin = Beds(self._record)
        twin._taken = self._taken.copy()
        return twin

    def take(self, hospital: str, casualties: Iterable[str], minute: float | None = None) -> None:
        """A count allows for whoever came by its minute. Without one they are still to come."""
        ward = self._record.wards.get(hospital)
        for name in casualties:
            for colour in {None, self._record.casualties[name].triage}:
                if minute is None or ward is None or minute > ward.counted_at.get(colour, -1):
                    self._taken[hospital, colour] += 1

    def free(self, site: Hospital) -> dict[Colour | None, int]:
        """Return the beds left under each limit that a hospital has, below 0 if overbooked."""
        limits: list[tuple[Colour | None, int | None]] = [(None, site.beds)]
        limits += (site.beds_by_triage or {}).items()
        return {c: beds - self._taken[site.id, c] for c, beds in limits if beds is not None}

    def has_room(self, site: Hospital, people: Sequence[Casualty]) -> bool:
        wanted = Counter(person.triage for person in people)
        wanted[None] = len(people)
        enough = all(wanted[colour] <= max(0, left) for colour, left in self.free(site).items())
        return enough and site.status == "open"

    def admits(self, site: Hospital, people: Sequence[Casualty]) -> bool:
        """Return whether a hospital can take all of these people, who hold no bed yet."""
        suits = self._record.start.fallback > 0 or all(map(site.offers_needs_of, people))
        return suits and all(map(site.accepts_age_of, people)) and self.has_room(site, people)

    def with_beds_left(self, site: Hospital) -> Hospital:
        free = {colour: max(0, left) for colour, left in self.free(site).items()}
        return site.model_copy(update={"beds": free.pop(None, None), "beds_by_triage": free})
