"""Reports that came on a revoked or expired link. They have no effect until they are accepted."""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_json

from goldenhour.api.tokens import Grant, fingerprint
from goldenhour.farm.journal import Journal
from goldenhour.farm.sender import sender_for
from goldenhour.farm.store import JobStore, server_time
from goldenhour.model.events import Event, PositionEvent, UndoEvent

MOST_FROM_A_LINK = 200
LONGEST_EVENT_BYTES = 10_000

# KEYS: job, held. ARGV: the link's counter, its limit, then ids and reports.
# Dismissed reports still count, so that a stolen link cannot keep a dispatcher busy.
_HOLD = """
if redis.call('EXISTS', KEYS[1]) == 0 then return 0 end
local new = 0
for i = 3, #ARGV, 2 do new = new + 1 - redis.call('HEXISTS', KEYS[2], ARGV[i]) end
if (redis.call('HGET', KEYS[1], ARGV[1]) or 0) + new > tonumber(ARGV[2]) then return 0 end
redis.call('HINCRBY', KEYS[1], ARGV[1], new)
for i = 3, #ARGV, 2 do redis.call('HSETNX', KEYS[2], ARGV[i], ARGV[i + 1]) end
return 1
"""


class HeldReport(BaseModel):
    id: str
    received: float
    """Unix time. Reports that came together are a microsecond apart, in their order."""
    role: str
    subject: str | None
    name: str | None
    event: dict[str, Any]


def hold(store: JobStore, grant: Grant, events: Sequence[Event]) -> bool:
    """Keep all of the events or none, and say which. Positions are of no use later."""
    sender, now = sender_for(store), server_time(store.redis)
    clock = sender.minute_at(now) if store.options().wall_clock else Journal(store).status().clock
    reports, who = [], grant.model_dump(include={"role", "subject", "name"})
    for order, event in enumerate(events):
        if isinstance(event, PositionEvent) or (event.key and sender.number_of(event.key)):
            continue
        said = event.nearest_to(clock).to_dict()
        name = fingerprint(grant.id + (event.key or to_json(said).decode()))
        # It is to count at the time of the tap, and only once if two dispatchers accept it.
        said["key"] = event.key or f"held-{name}-{now}"
        if event.at is None and not isinstance(event, UndoEvent):
            said["at"] = clock
        report = HeldReport(id=name, received=now + order / 1e6, event=said, **who)
        reports += [name, report.model_dump_json()]
    if len(reports) > 2 * MOST_FROM_A_LINK or any(len(r) > LONGEST_EVENT_BYTES for r in reports):
        return False
    keys, limit = (store.key(), store.key("held")), (f"held:{grant.id}", MOST_FROM_A_LINK)
    return bool(store.redis.eval(_HOLD, 2, *keys, *limit, *reports))


def held_reports(store: JobStore) -> list[HeldReport]:
    found: Any = store.redis.hvals(store.key("held"))
    return sorted(map(HeldReport.model_validate_json, found), key=lambda each: each.received)


def held_count(store: JobStore) -> int:
    count: Any = store.redis.hlen(store.key("held"))
    return int(count)


def release(store: JobStore, report: HeldReport) -> None:
    store.redis.hdel(store.key("held"), report.id)
