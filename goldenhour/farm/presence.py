"""Who is on the farm: each service renews its entry every second, by Redis's clock."""

import json
import os
import secrets
import socket
from typing import Literal, NamedTuple, cast

from redis import Redis

from goldenhour.errors import FarmError

PROTOCOL = 2
"""The version of the keys and messages in Redis. Raise it when old code would misread them."""
BEAT_SECONDS = 1.0
SILENCE_SECONDS = 4.0
# A worker is silent between the end of compiling and its first beat.
COMPILING_SILENCE_SECONDS = 20

Role = Literal["worker", "orchestrator"]

_PROTOCOL_KEY = "goldenhour:protocol"
MEMBERS = "goldenhour:members"
_COMPILING = "goldenhour:compiling"
NOW = "local time = redis.call('TIME'); local now = time[1] + time[2] / 1e6\n"
# The removal comes first because a full Redis lets a script go on once it has written.
_ANNOUNCE = f"""{NOW}
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
redis.call('ZADD', KEYS[1], now + ARGV[2], ARGV[1])
if (tonumber(redis.call('GET', KEYS[2])) or 0) < tonumber(ARGV[3]) then
    redis.call('SET', KEYS[2], ARGV[3])
end
"""
_LIVING = f"{NOW} return redis.call('ZRANGEBYSCORE', KEYS[1], now, '+inf')"


class Member(NamedTuple):
    role: Role
    host: str
    pid: int
    token: str
    """Tells apart containers that share a host name and a process id."""
    slots: int = 0
    """How many tasks it runs at once."""

    @classmethod
    def this_process(cls, role: Role, slots: int = 0) -> "Member":
        return cls(role, socket.gethostname(), os.getpid(), secrets.token_hex(3), slots)

    @property
    def name(self) -> str:
        return f"{self.role}-{self.token}@{self.host}"


def announce(redis: Redis, member: Member) -> None:
    keys = (MEMBERS, _PROTOCOL_KEY)
    redis.eval(_ANNOUNCE, len(keys), *keys, _entry(member), SILENCE_SECONDS, PROTOCOL)


def withdraw(redis: Redis, member: Member) -> None:
    redis.zrem(MEMBERS, _entry(member))


def members(redis: Redis) -> list[Member]:
    entries = map(json.loads, cast(list[bytes], redis.eval(_LIVING, 1, MEMBERS)))
    return [Member(*(entry[name] for name in Member._fields)) for entry in entries]


def worker_slots(redis: Redis) -> int:
    return sum(member.slots for member in members(redis))


def announce_compiling(redis: Redis) -> None:
    redis.set(_COMPILING, b"", ex=COMPILING_SILENCE_SECONDS)


def is_compiling(redis: Redis) -> bool:
    """Whether the farm has no worker yet, but one is compiling the solvers and will then join."""
    return bool(redis.exists(_COMPILING)) and not worker_slots(redis)


def orchestrators(redis: Redis) -> int:
    return sum(member.role == "orchestrator" for member in members(redis))


class IncompatibleFarmError(FarmError):
    """The farm's data is of another protocol."""


def require_compatible(redis: Redis) -> None:
    """Refuse a farm that a later version of goldenhour has set up."""
    found = cast(bytes | None, redis.get(_PROTOCOL_KEY))
    if found is not None and not (found.isdigit() and int(found) <= PROTOCOL):
        raise IncompatibleFarmError(
            f"the farm speaks protocol {found.decode(errors='replace')} and this version of "
            f"goldenhour speaks protocol {PROTOCOL}: install the version that the farm runs, "
            "or use another Redis database"
        )


def _entry(member: Member) -> str:
    return json.dumps(member._asdict())
