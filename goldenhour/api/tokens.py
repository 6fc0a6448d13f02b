"""Tokens. A job's own are kept with it as hashes, and so end when it is deleted."""

import hashlib
import secrets
from typing import Any, Literal, TypeAlias

from pydantic import BaseModel
from redis import Redis

from goldenhour.errors import UnknownJobError
from goldenhour.farm.journal import Journal
from goldenhour.farm.store import JobStore

JobRole: TypeAlias = Literal["dispatcher", "viewer", "hospital", "crew"]
_ADMINISTRATOR = "goldenhour:token"
_PREFIX = "token:"


class Grant(BaseModel):
    """What a token allows."""

    id: str = ""
    role: Literal["administrator"] | JobRole
    job: str | None = None
    subject: str | None = None


def administrators_token(redis: Redis) -> str:
    """Return the one that the farm keeps, so that every copy of the service takes the same."""
    redis.set(_ADMINISTRATOR, secrets.token_urlsafe(24), nx=True)
    kept: Any = redis.get(_ADMINISTRATOR)
    return str(kept.decode())


def issue(store: JobStore, role: JobRole, subject: str | None) -> tuple[str, Grant]:
    token = f"{store.id}.{secrets.token_urlsafe(18)}"
    grant = Grant(id=fingerprint(token), role=role, job=store.id, subject=subject)
    Journal(store).keep(_PREFIX + grant.id, grant.model_dump_json().encode())
    return token, grant


def grant_of(redis: Redis, token: str) -> Grant | None:
    try:
        stored = JobStore(redis, token.partition(".")[0]).field(_PREFIX + fingerprint(token))
    except UnknownJobError:
        return None
    return Grant.model_validate_json(stored) if stored else None


def grants(store: JobStore) -> list[Grant]:
    found = store.redis.hscan_iter(store.key(), _PREFIX + "*", count=1000)
    return sorted((Grant.model_validate_json(text) for _, text in found), key=lambda g: g.id)


def is_revoked(store: JobStore, grant: Grant) -> bool:
    return grant.job is not None and not store.redis.hexists(store.key(), _PREFIX + grant.id)


def revoke(store: JobStore, grant_id: str) -> bool:
    return bool(store.redis.hdel(store.key(), _PREFIX + grant_id))


def fingerprint(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]
