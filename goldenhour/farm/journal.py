"""A job's events and revisions in Redis. They are fields of the job, and last as long as it."""

import json
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from redis import Redis, ResponseError

from goldenhour.errors import FarmError
from goldenhour.farm.actions import actions_of
from goldenhour.farm.messages import Status
from goldenhour.farm.store import JobStore
from goldenhour.live.log import (
    EventEntry,
    Log,
    RevisionEntry,
    event_field,
    revision_field,
)

# KEYS: job. ARGV: how many events the sender has seen, then the entries.
_APPEND = """
local job = redis.call('HMGET', KEYS[1], 'format', 'cancelled', 'events')
if not job[1] or job[2] or (job[3] or '0') ~= ARGV[1] then return 0 end
for i = 2, #ARGV do redis.call('HSET', KEYS[1], 'event:' .. (ARGV[1] + i - 1), ARGV[i]) end
redis.call('HSET', KEYS[1], 'events', ARGV[1] + #ARGV - 1)
return 1
"""


_KEEP = "if redis.call('EXISTS', KEYS[1]) == 1 then redis.call('HSET', KEYS[1], unpack(ARGV)) end"
REPLICA_MILLISECONDS = 3000


def _replicas(redis: Redis) -> int:
    try:
        about: Any = redis.info("replication")
    except ResponseError:  # This user may not ask.
        return 0
    return int(about.get("connected_slaves", 0))


class Wishes(NamedTuple):
    """What clients have asked of a job so far."""

    events: int
    cancelled: bool


class Journal:
    def __init__(self, store: JobStore) -> None:
        self._store = store

    def wishes(self) -> Wishes:
        events, cancelled = self._read(["events", "cancelled"])
        return Wishes(int(events or 0), cancelled is not None)

    def status(self) -> Status:
        """Return the job's status. It is not at rest while an event waits for its plan."""
        stored, events = self._read(["status", "events"])
        status = Status.model_validate_json(stored) if stored else self._store.status()
        waiting = int(events or 0) - status.events
        if waiting <= 0 or status.state == "failed":
            return status
        state = "queued" if status.at_rest else status.state
        return status.model_copy(update={"state": state, "events_waiting": waiting})

    def append(self, entries: Sequence[EventEntry]) -> bool:
        """Store all of the entries, unless another event came first or the job is over."""
        texts = [entry.model_dump_json(exclude_defaults=True) for entry in entries]

        def write(batch: Redis) -> None:
            batch.eval(_APPEND, 1, self._store.key(), entries[0].number - 1, *texts)
            self._store.call(batch)

        return bool(self._replicated(write)[0])

    def confirm(self) -> None:
        """Wait until a replica has the events that an earlier attempt stored."""
        if _replicas(self._store.redis):
            self._replicated(lambda batch: batch.eval(_KEEP, 1, self._store.key(), "confirmed", 1))

    def _replicated(self, write: Callable[[Redis], object]) -> Any:
        """Run a transaction and return its replies, once a replica has it, if there is one."""
        replicas = _replicas(self._store.redis)
        # WAIT speaks of its own connection's writes, so all must go down one.
        with self._store.redis.pipeline(transaction=False) as batch:
            command: Callable[..., Any] = batch.execute_command
            command("MULTI")
            write(batch)
            command("EXEC")
            if replicas:
                command("WAIT", 1, REPLICA_MILLISECONDS)
            replies = batch.execute()
        if replicas and not replies.pop():
            raise FarmError(
                "the events are stored, but no replica has confirmed them, so a failover could "
                "lose them. Send them again with the same keys."
            )
        return replies[-1]

    def keep(self, name: str, value: bytes) -> None:
        """Store a field, unless the job has been deleted."""
        self._store.redis.eval(_KEEP, 1, self._store.key(), name, value)

    def entries(self, after: int, last: int) -> list[EventEntry]:
        names = [event_field(number) for number in range(after + 1, last + 1)]
        # Earlier releases stored events that are nested more deeply than pydantic parses.
        return [EventEntry.model_validate(json.loads(text)) for text in self._read(names)]

    def revisions(self, after: int, last: int) -> list[RevisionEntry]:
        names = [revision_field(number) for number in range(after + 1, last + 1)]
        return [RevisionEntry.model_validate_json(text) for text in self._read(names)]

    def log(self) -> Log:
        store = self._store
        plan = store.plan()
        events, revisions = (
            self.entries(0, self.wishes().events),
            self.revisions(0, plan.revision if plan else 0),
        )
        log = Log.of(store.scenario(), store.options(), events, revisions, plan)
        return log.model_copy(update={"actions": tuple(actions_of(store.redis, store.key()))})

    def _read(self, names: Sequence[str]) -> Any:
        return self._store.redis.hmget(self._store.key(), list(names)) if names else []
