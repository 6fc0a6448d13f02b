"""Tokens. Those of a job or a preset are kept with it as hashes, and end when it is deleted."""

import hashlib
import secrets
import time
from typing import Any, Literal, NamedTuple, TypeAlias

from pydantic import BaseModel
from redis import Redis

from goldenhour.errors import UnknownJobError
from goldenhour.farm.presets import PresetStore, is_preset_id
from goldenhour.farm.store import EVEN_WHEN_FULL, JobStore

JobRole: TypeAlias = Literal["dispatcher", "viewer", "hospital", "crew", "tracker"]
Holder: TypeAlias = JobStore | PresetStore
Ending: TypeAlias = Literal["link_revoked", "link_expired"]
_ADMINISTRATOR = "goldenhour:token"
_VALID, _REVOKED = "token:", "revoked:"

# KEYS: holder. ARGV: field, grant.
_ISSUE = "if redis.call('EXISTS', KEYS[1]) == 1 then redis.call('HSET', KEYS[1], unpack(ARGV)) end"
# KEYS: holder. ARGV: the valid field, the revoked field.
_REVOKE = f"""{EVEN_WHEN_FULL}
local grant = redis.call('HGET', KEYS[1], ARGV[1])
if not grant then return end
redis.call('HDEL', KEYS[1], ARGV[1])
redis.call('HSET', KEYS[1], ARGV[2], grant)
"""


class Grant(BaseModel):
    """What a token allows."""

    id: str = ""
    role: Literal["administrator"] | JobRole
    job: str | None = None
    preset: str | None = None
    """The token holds for every incident of this preset."""
    subject: str | None = None
    name: str | None = None
    """Whose it is. The log records it."""
    expires_at: float | None = None
    """In Unix time."""
    names: bool = True
    """Whether its holder sees patients' names and tags."""


class Presented(NamedTuple):
    """A token that is, or once was, valid."""

    grant: Grant
    ended: Ending | None = None


def administrators_token(redis: Redis) -> str:
    """Return the one that the farm keeps, so that every copy of the service takes the same."""
    redis.set(_ADMINISTRATOR, secrets.token_urlsafe(24), nx=True)
    kept: Any = redis.get(_ADMINISTRATOR)
    return str(kept.decode())


def issue(holder: Holder, terms: Grant) -> tuple[str, Grant]:
    """Return a new token, and its grant on these terms."""
    token = f"{holder.id}.{secrets.token_urlsafe(18)}"
    scope = "job" if isinstance(holder, JobStore) else "preset"
    grant = terms.model_copy(update={"id": fingerprint(token), scope: holder.id})
    holder.redis.eval(_ISSUE, 1, holder.key(), _VALID + grant.id, grant.model_dump_json())
    return token, grant


def presented(redis: Redis, token: str) -> Presented | None:
    return _looked_up(redis, token.partition(".")[0], fingerprint(token))


def ending_of(redis: Redis, grant: Grant) -> Ending | None:
    """Return why a token that was valid no longer is."""
    if (holder := grant.job or grant.preset) is None:
        return None
    found = _looked_up(redis, holder, grant.id)
    return found.ended if found else "link_revoked"


def _looked_up(redis: Redis, holder_id: str, grant_id: str) -> Presented | None:
    try:
        key = (PresetStore if is_preset_id(holder_id) else JobStore)(redis, holder_id).key()
    except UnknownJobError:
        return None
    found: Any = redis.hmget(key, [_VALID + grant_id, _REVOKED + grant_id])
    valid, revoked = found
    if not valid:
        return Presented(Grant.model_validate_json(revoked), "link_revoked") if revoked else None
    grant = Grant.model_validate_json(valid)
    expired = grant.expires_at is not None and grant.expires_at <= time.time()
    return Presented(grant, "link_expired" if expired else None)


def grants(holder: Holder) -> list[Grant]:
    """Return those that are not revoked."""
    found = holder.redis.hscan_iter(holder.key(), _VALID + "*", count=1000)
    return sorted((Grant.model_validate_json(text) for _, text in found), key=lambda g: g.id)


def revoke(holder: Holder, grant: Grant) -> None:
    """The hash is kept, so that a report on the revoked link is known for whose it is."""
    holder.redis.eval(_REVOKE, 1, holder.key(), _VALID + grant.id, _REVOKED + grant.id)


def fingerprint(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]
