"""A job's data in Redis."""

import re
import secrets
import zlib
from collections.abc import Mapping
from itertools import chain, islice
from typing import Any, NamedTuple, Self

from pydantic_core import from_json, to_json
from redis import Redis

from goldenhour.collector import collector_paused
from goldenhour.errors import FarmError, UnknownJobError
from goldenhour.farm.blobs import index_field, read_blob, write_blob, write_fields
from goldenhour.farm.connection import through_outage
from goldenhour.farm.messages import Answer, Status
from goldenhour.farm.roster import ACTIVE, JOBS, TICKING, ring
from goldenhour.live.amendment import amended
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options

FORMAT = 3
"""Since 2, a large field may be stored in parts. Since 3, the plan may have an amendment."""
SCRATCH_SECONDS = 3600
EVEN_WHEN_FULL = "redis.call('DEL', 'goldenhour:nothing')"
"""Starts a script whose small writes must not be refused: Redis checks its memory only at a
script's first write, and never refuses a removal."""

_JOB_ID = re.compile(r"[0-9a-f]{12}")
_STREAM_LENGTH = 10_000
_LARGE_FIELDS = ("scenario", "network", "warm_start", "plan")
_FIELDS_AT_ONCE = 100

# KEYS: job, news. ARGV: token, status, plan or "", then further fields and values.
_PUBLISH = f"""{EVEN_WHEN_FULL}
if redis.call('HGET', KEYS[1], 'holder') ~= ARGV[1] then return 0 end
if ARGV[3] ~= '' then
    redis.call('HSET', KEYS[1], 'plan', ARGV[3])
    redis.call('HDEL', KEYS[1], '{index_field("plan")}', 'amendment')
end
redis.call('HSET', KEYS[1], 'status', ARGV[2])
if #ARGV > 3 then redis.call('HSET', KEYS[1], unpack(ARGV, 4)) end
redis.call('HDEL', KEYS[1], 'claims')
redis.call('XADD', KEYS[2], 'MAXLEN', 1, '*', 'status', '')
return 1
"""
# KEYS: job, active, inbox. ARGV: id, calls seen.
_PARK = """
if redis.call('HGET', KEYS[1], 'calls') ~= ARGV[2] then return 0 end
redis.call('SREM', KEYS[2], ARGV[1])
redis.call('DEL', KEYS[3])
return 1
"""


class LeaseLostError(Exception):
    """Another orchestrator has the job now, or it has been deleted."""


class Mail(NamedTuple):
    """What reached a job's inbox."""

    answers: list[Answer]
    position: bytes


def server_time(redis: Redis) -> float:
    seconds, microseconds = redis.time()
    return float(seconds + microseconds / 1e6)


def parse_plan(stored: bytes) -> Plan:
    with collector_paused():
        return Plan.model_validate_json(stored)


def checked_job_id(job_id: str) -> str:
    if not _JOB_ID.fullmatch(job_id):
        raise UnknownJobError(f"{job_id!r} is not a job's id. `goldenhour jobs` lists them.")
    return job_id


class JobStore:
    def __init__(self, redis: Redis, job_id: str) -> None:
        self.redis = redis
        self.id = checked_job_id(job_id)
        self._job = f"goldenhour:job:{job_id}"

    def key(self, *parts: str) -> str:
        return ":".join([self._job, *parts])

    @classmethod
    def create(
        cls, redis: Redis, scenario: Scenario, options: Options, extras: dict[str, bytes]
    ) -> Self:
        """Store a new job and call an orchestrator to it. `extras` are read back by `field`.

        Every step may be repeated after a timeout. Until the last, the job is unseen and expires.
        """
        store = cls(redis, secrets.token_hex(6))
        fields = {
            "name": (scenario.name or "").encode(),
            "options": options.model_dump_json().encode(),
            "scenario": zlib.compress(scenario.model_dump_json(exclude_unset=True).encode(), 1),
            "status": Status().model_dump_json().encode(),
            **extras,
        }
        if scenario.metric == "roads":
            from goldenhour.travel.roads import checked_network

            fields["network"] = checked_network(scenario)
        for name in fields.keys() & _LARGE_FIELDS:
            write_blob(redis, store._job, name, fields.pop(name), SCRATCH_SECONDS)
        small = iter(fields.items())
        while batch := dict(islice(small, _FIELDS_AT_ONCE)):
            write_fields(redis, store._job, batch, SCRATCH_SECONDS)
        through_outage(store._list)
        if options.wall_clock:
            through_outage(lambda: redis.zadd(TICKING, {store.id: 0}))
        return store

    def _list(self) -> None:
        submitted = server_time(self.redis)
        with self.redis.pipeline() as batch:
            batch.hset(self._job, mapping={"format": FORMAT, "submitted": submitted})
            batch.persist(self._job)
            batch.zadd(JOBS, {self.id: submitted})
            self.call(batch)
            batch.execute()

    @classmethod
    def open(cls, redis: Redis, job_id: str) -> Self:
        store = cls(redis, job_id)
        stored = int(store._required("format"))
        if stored > FORMAT:
            raise FarmError(f"job {job_id} was stored by a newer goldenhour. Upgrade this one.")
        return store

    def field(self, name: str) -> bytes | None:
        return read_blob(self.redis, self._job, name)

    def _required(self, name: str) -> bytes:
        value = self.field(name)
        if value is None:
            raise UnknownJobError(f"this farm has no job {self.id}. `goldenhour jobs` lists them.")
        return value

    def submitted(self) -> float:
        return float(self._required("submitted"))

    def options(self) -> Options:
        return Options.model_validate_json(self._required("options"))

    def scenario(self) -> Scenario:
        scenario = Scenario.model_validate_json(zlib.decompress(self._required("scenario")))
        if scenario.metric != "roads":
            return scenario
        travel = scenario.travel.with_network(self._required("network"))
        return scenario.model_copy(update={"travel": travel})

    def status(self) -> Status:
        return Status.model_validate_json(self._required("status"))

    def plan(self) -> Plan | None:
        stored = self.plan_json()
        return None if stored is None else parse_plan(stored)

    def plan_json(self) -> bytes | None:
        """Return the published plan, as it stands after any amendment."""
        plan, amendment = self.plan_and_amendment()
        return (
            to_json(amended(from_json(plan), from_json(amendment))) if plan and amendment else plan
        )

    def plan_and_amendment(self) -> tuple[bytes | None, bytes | None]:
        found: Any = self.redis.hmget(self._job, ["plan", "amendment", index_field("plan")])
        plan, amendment, in_parts = found
        return self.field("plan") if in_parts else plan, amendment

    def cancel(self) -> None:
        with self.redis.pipeline() as batch:
            batch.hset(self._job, "cancelled", "1")
            self.call(batch)
            batch.execute()

    def cancelled(self) -> bool:
        return self.field("cancelled") is not None

    def call(self, batch: Redis) -> None:
        """Add to a transaction what makes an orchestrator look at the job."""
        batch.hincrby(self._job, "calls")
        batch.sadd(ACTIVE, self.id)
        self._post(batch, "call", "")
        ring(batch)

    def calls(self) -> bytes:
        return self._required("calls")

    def park(self, calls_seen: bytes) -> bool:
        """Take the job off the active list, unless it has been called since `calls` was read."""
        keys = (self._job, ACTIVE, self.key("inbox"))
        return bool(self.redis.eval(_PARK, 3, *keys, self.id, calls_seen))

    def publish(
        self,
        lease_token: str,
        status: Status,
        plan: bytes = b"",
        fields: Mapping[str, bytes] | None = None,
    ) -> None:
        """Store the status, and the plan if one is given, as long as the lease is still held."""
        keys = (self._job, self.key("news"))
        values: Any = (status.model_dump_json(), plan, *chain.from_iterable((fields or {}).items()))
        if not self.redis.eval(_PUBLISH, 2, *keys, lease_token, *values):
            raise LeaseLostError

    def abandon(self, lease_token: str, why: str) -> None:
        """Mark the job as failed, whatever state it is in. Its plan stays."""
        failed = {"state": "failed", "error": why, "phase": "", "seconds_left": None}
        self.publish(lease_token, self.status().model_copy(update=failed))
        self.park(self.calls())

    def await_news(self, position: bytes, seconds: float) -> bytes:
        """Wait for anything published after `position`, and return the new position."""
        entries = self._read("news", position, seconds)
        return entries[-1][0] if entries else position

    def answer(self, answer: Answer) -> None:
        with self.redis.pipeline(transaction=False) as batch:
            self._post(batch, "answer", answer.model_dump_json())
            batch.execute()

    def inbox_end(self) -> bytes:
        last: Any = self.redis.xrevrange(self.key("inbox"), count=1)
        return bytes(last[0][0]) if last else b"0"

    def await_mail(self, position: bytes, seconds: float) -> Mail:
        entries = self._read("inbox", position, seconds)
        answers = [Answer.model_validate_json(e[b"answer"]) for _, e in entries if b"answer" in e]
        return Mail(answers, entries[-1][0] if entries else position)

    def _post(self, batch: Redis, kind: str, text: str) -> None:
        batch.xadd(self.key("inbox"), {kind: text}, maxlen=_STREAM_LENGTH)
        batch.expire(self.key("inbox"), SCRATCH_SECONDS)

    def _read(self, stream: str, after: bytes, seconds: float) -> list[tuple[bytes, Any]]:
        milliseconds = round(seconds * 1000)
        block = milliseconds if milliseconds > 0 else None
        found: Any = self.redis.xread({self.key(stream): after}, block=block)
        return list(found[0][1]) if found else []


def delete_job(store: JobStore) -> None:
    """Remove all that is stored of a job. Whoever is working on it finds it gone, and stops.

    There is no transaction, because a full Redis refuses one, and this is how it gets room.
    """
    redis = store.redis
    redis.delete(store.key())
    for key in redis.scan_iter(store.key("*"), count=1000):
        redis.delete(key)
    redis.zrem(JOBS, store.id)
    redis.srem(ACTIVE, store.id)
    redis.zrem(TICKING, store.id)
