"""A job's incident, kept in step with its log. Redis has all that is needed to make it again."""

import threading
from dataclasses import dataclass, field

from goldenhour.core.plan_writer import Document
from goldenhour.farm.journal import Journal
from goldenhour.farm.messages import Status
from goldenhour.farm.store import JobStore
from goldenhour.live.incident import Incident
from goldenhour.model.scenario import Scenario
from goldenhour.planning.experience import Experience
from goldenhour.planning.options import Options

# What is kept of jobs at rest, so that their next event need not wait for the log to be replayed.
SHELVED_JOBS = 8
SHELVED_CASUALTIES = 25_000


@dataclass
class StoredIncident:
    scenario: Scenario
    """As it was submitted."""
    plan: tuple[Document, Document | None] | None = None
    """The last full plan and its amendment, where they are at hand."""
    repaired_at: float = -float("inf")
    """When a revision last published its first plan, by `time.monotonic`."""
    fixes_due: float = -float("inf")
    """Until then, positions alone are left waiting."""
    experience: Experience = field(default_factory=Experience)
    _incident: Incident | None = None

    def incident(self, journal: Journal, status: Status, options: Options) -> Incident:
        """Return the incident as of the published plan."""
        if self._incident is None:
            last = journal.revisions(max(0, status.revision - 1), status.revision)
            self._incident = Incident(
                self.scenario, options, journal.entries(0, status.events), *last
            )
        return self._incident

    @property
    def size(self) -> int:
        return len((self._incident.record if self._incident else self.scenario).casualties)


_shelf: dict[tuple[str, int], StoredIncident] = {}
_shelf_lock = threading.Lock()


def take_down(store: JobStore, status: Status) -> StoredIncident:
    """Return the job's stored: the shelved one, unless another replica has published since."""
    with _shelf_lock:
        shelved = _shelf.pop((store.id, status.plans), None)
    return shelved or StoredIncident(store.scenario())


def shelve(store: JobStore, status: Status, stored: StoredIncident) -> None:
    with _shelf_lock:
        _shelf[store.id, status.plans] = stored
        while (
            len(_shelf) > SHELVED_JOBS or sum(c.size for c in _shelf.values()) > SHELVED_CASUALTIES
        ):
            del _shelf[next(iter(_shelf))]
