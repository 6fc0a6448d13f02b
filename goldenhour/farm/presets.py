"""Presets in Redis: what a service keeps from one incident to the next."""

import re
import secrets
import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Literal, Self, TypeAlias

from pydantic import BaseModel, ConfigDict
from redis import Redis

from goldenhour.errors import FarmError, UnknownJobError
from goldenhour.farm.store import JobStore, server_time
from goldenhour.model.record import Point
from goldenhour.model.scenario import Scenario

FORMAT = 1
PRESETS = "goldenhour:presets"
"""Every preset's id, by the time at which it was made."""
FIX_SECONDS = 600
"""For so long, an ambulance's last position stands for where it is."""
_ID = re.compile(r"p[0-9a-f]{11}")

Slot: TypeAlias = Literal["incident", "exercise"]
"""A preset has at most one open job of each kind."""

# KEYS: preset. ARGV: fields and values.
_KEEP = """
if redis.call('EXISTS', KEYS[1]) == 0 then return 0 end
redis.call('HSET', KEYS[1], unpack(ARGV))
return 1
"""
# KEYS: preset. ARGV: slot, the job last seen in it, the new job.
_CLAIM = """
local found = redis.call('HMGET', KEYS[1], 'format', ARGV[1])
if not found[1] or (found[2] or '') ~= ARGV[2] then return 0 end
redis.call('HSET', KEYS[1], ARGV[1], ARGV[3])
return 1
"""


class Preset(BaseModel):
    model_config = ConfigDict(frozen=True)

    scenario: Scenario
    """It has no casualties and no start."""
    options: dict[str, Any]
    """Those of `Client.submit`."""
    assumed: tuple[str, ...]
    """The figures that were not given, and have been filled in."""


class Reported(BaseModel):
    """A field of a hospital or an ambulance, as it was last reported between incidents."""

    value: int | bool | str | None
    at: float


def is_preset_id(text: str) -> bool:
    return bool(_ID.fullmatch(text))


def preset_ids(redis: Redis) -> list[str]:
    found: Any = redis.zrange(PRESETS, 0, -1)
    return [name.decode() for name in found]


def is_open(job: JobStore) -> bool:
    """Whether a job exists and takes events."""
    try:
        return not job.cancelled() and job.status().state != "failed"
    except UnknownJobError:
        return False


class PresetStore:
    def __init__(self, redis: Redis, preset_id: str) -> None:
        self.redis, self.id = redis, preset_id
        if not is_preset_id(preset_id):
            raise UnknownJobError(f"{preset_id!r} is not a preset's id. /v1/presets lists them.")

    def key(self, *parts: str) -> str:
        return ":".join([f"goldenhour:preset:{self.id}", *parts])

    @classmethod
    def create(cls, redis: Redis, preset: Preset) -> Self:
        store = cls(redis, "p" + secrets.token_hex(6)[1:])
        fields: Any = store._fields_of(preset)
        with redis.pipeline() as batch:
            batch.hset(store.key(), mapping=fields)
            batch.zadd(PRESETS, {store.id: fields["updated"]})
            batch.execute()
        return store

    @classmethod
    def open(cls, redis: Redis, preset_id: str) -> Self:
        store = cls(redis, preset_id)
        if int(store._required("format")) > FORMAT:
            raise FarmError(
                f"preset {preset_id} was stored by a newer goldenhour. Upgrade this one."
            )
        return store

    def replace(self, preset: Preset) -> None:
        """Its tokens, its reports and its open jobs stay."""
        self.keep(self._fields_of(preset))

    def _fields_of(self, preset: Preset) -> dict[str, Any]:
        stored = zlib.compress(preset.model_dump_json(exclude_unset=True).encode(), 1)
        return {"format": FORMAT, "preset": stored, "updated": server_time(self.redis)}

    def keep(self, fields: dict[str, Any]) -> None:
        """Store fields, unless the preset has been deleted."""
        self.redis.eval(_KEEP, 1, self.key(), *(part for pair in fields.items() for part in pair))

    def delete(self) -> None:
        self.redis.zrem(PRESETS, self.id)
        self.redis.delete(self.key())

    def field(self, name: str) -> bytes | None:
        found: Any = self.redis.hget(self.key(), name)
        return None if found is None else bytes(found)

    def _required(self, name: str) -> bytes:
        if (value := self.field(name)) is None:
            raise UnknownJobError(f"this farm has no preset {self.id}. /v1/presets lists them.")
        return value

    def preset(self) -> Preset:
        return _parsed(self._required("preset"))

    def updated(self) -> float:
        return float(self._required("updated"))

    def last_job(self, slot: Slot) -> JobStore | None:
        return JobStore(self.redis, name.decode()) if (name := self.field(slot)) else None

    def open_job(self, slot: Slot) -> JobStore | None:
        job = self.last_job(slot)
        return job if job and is_open(job) else None

    def claim(self, slot: Slot, seen: JobStore | None, job: JobStore) -> bool:
        """Put a job in the slot, unless another has come since `last_job` gave `seen`."""
        return bool(self.redis.eval(_CLAIM, 1, self.key(), slot, seen.id if seen else "", job.id))

    def report(self, kind: str, name: str, fields: dict[str, Any]) -> None:
        now = server_time(self.redis)
        self.keep(
            {
                _report_field(kind, field, name): Reported(value=value, at=now).model_dump_json()
                for field, value in fields.items()
            }
        )

    def reports(self, kind: str, field: str, names: Sequence[str]) -> dict[str, Reported]:
        """Return the last report of a field, for those of the names that have one."""
        wanted = [_report_field(kind, field, name) for name in names]
        found: Any = self.redis.hmget(self.key(), wanted) if wanted else []
        pairs = zip(names, found, strict=True)
        return {name: Reported.model_validate_json(text) for name, text in pairs if text}

    def keep_fix(self, ambulance: str, place: Point, seconds: float) -> bool:
        """Keep a position for so many seconds, unless a newer one, which lasts longer, is kept."""
        key, milliseconds = self.key("fix", ambulance), max(1, round(seconds * 1000))
        left: Any = self.redis.pttl(key)
        return left <= milliseconds and bool(
            self.redis.set(key, place.model_dump_json(), px=milliseconds)
        )

    def fixes(self, names: Sequence[str]) -> dict[str, Point]:
        found: Any = self.redis.mget([self.key("fix", name) for name in names]) if names else []
        pairs = zip(names, found, strict=True)
        return {name: Point.model_validate_json(text) for name, text in pairs if text}


def preset_of(job: JobStore) -> str | None:
    """Return the id of the preset from which a job was started."""
    return name.decode() if (name := job.field("preset")) else None


def _report_field(kind: str, field: str, name: str) -> str:
    return f"{kind}:{field}:{name}"


@lru_cache(maxsize=8)
def _parsed(stored: bytes) -> Preset:
    return Preset.model_validate_json(zlib.decompress(stored))
