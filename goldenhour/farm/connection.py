"""Reaching a farm's Redis, and saying what is wrong when that fails."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import redis
from redis import exceptions
from redis.backoff import NoBackoff
from redis.retry import Retry

from goldenhour.errors import DiskFullError, FarmError
from goldenhour.farm.address import PASSWORD_VARIABLE, Address, parse
from goldenhour.farm.presence import require_compatible

READ_SECONDS = 5.0
"""A blocking read must ask for less than this."""
GREETING_SECONDS = 2.5
CONNECT_SECONDS = 2.0
OUTAGE_SECONDS = 15.0
"""Long enough for Redis to restart, or for Sentinel to promote a replica."""
DISK_FULL_REPLICAS = 1000
"""A server whose disk is full is made to refuse writes by asking it for this many replicas."""
DISK_IS_FULL = (
    "the farm's disk is full, so nothing new can be stored. Plans can still be read. "
    "The farm goes on by itself once its operator has made room"
)
_RETRY_SECONDS = 0.1
_SENTINEL_SECONDS = 1.0

_Result = TypeVar("_Result")


class _ToPrimary(redis.connection.AbstractConnection):
    """Hangs up on a server that a failover has demoted, so as to look up its address again."""

    def read_response(self, *arguments: Any, **named: Any) -> Any:
        try:
            return super().read_response(*arguments, **named)
        except exceptions.ResponseError as error:
            # Inside a script the refusal is only text, and a blocking read is ended with another.
            if not any(words in str(error) for words in ("read only replica", "UNBLOCKED")):
                raise
            self.disconnect()  # type: ignore[no-untyped-call]
            raise exceptions.ConnectionError("the server is a replica, not the primary") from error


class _Plain(_ToPrimary, redis.Connection):
    pass


class _Encrypted(_ToPrimary, redis.SSLConnection):
    pass


class _Socket(_ToPrimary, redis.UnixDomainSocketConnection):
    pass


def connect(url: str) -> redis.Redis:
    """Return a client (of bytes, safe in threads and across a fork) for a farm that answers.

    Raises FarmError within a few seconds if the farm cannot be reached or is of another version.
    """
    address = parse(url)
    with reaching(url), client(address, GREETING_SECONDS) as impatient:
        require_compatible(impatient)
    return client(address)


def client(address: Address, read_seconds: float = READ_SECONDS) -> redis.Redis:
    """Return a client that connects when first used. It never repeats a command by itself."""
    options: dict[str, Any] = {
        "db": address.database,
        "username": address.username,
        "password": address.password,
        "socket_timeout": read_seconds,
        "socket_connect_timeout": CONNECT_SECONDS,
        "max_connections": 10_000,
        "retry": Retry(NoBackoff(), 0),
    }
    if address.service:
        sentinels: Any = redis.Sentinel
        options |= _tls(address)
        found = sentinels(address.hosts, sentinel_kwargs=sentinel_options(address), **options)
        master: redis.Redis = found.master_for(address.service)
        return master
    if address.socket:
        options |= {"connection_class": _Socket, "path": address.socket}
    else:
        host, port = address.hosts[0]
        kind = _Encrypted if address.tls else _Plain
        options |= {"connection_class": kind, "host": host, "port": port, **address.tls}
    return redis.Redis.from_pool(redis.ConnectionPool(**options))


@contextmanager
def reaching(url: str) -> Iterator[None]:
    """Turn Redis's errors into a FarmError that says what to do."""
    try:
        yield
    except exceptions.RedisError as error:
        raise farm_error(error, url) from error


def farm_error(error: exceptions.RedisError, url: str) -> FarmError:
    why = explain(error, parse(url))
    return DiskFullError(why) if why == DISK_IS_FULL else FarmError(why)


def patiently(url: str, call: Callable[[], _Result]) -> _Result:
    """Like `reaching`, but wait out a short outage. The call must be harmless to repeat."""
    with reaching(url):
        return through_outage(call)


def through_outage(call: Callable[[], _Result]) -> _Result:
    """Repeat a call for as long as a restart or a failover may take."""
    deadline = None
    while True:
        try:
            return call()
        except (exceptions.ConnectionError, exceptions.TimeoutError) as error:
            deadline = deadline or time.monotonic() + OUTAGE_SECONDS
            if isinstance(error, exceptions.AuthenticationError) or time.monotonic() > deadline:
                raise
        time.sleep(_RETRY_SECONDS)


def may_use_channels(redis: redis.Redis) -> bool:
    """Whether this user may publish and subscribe, as Celery's monitoring does."""
    try:
        with redis.pubsub() as listener:
            listener.psubscribe("/*")
            listener.get_message(timeout=READ_SECONDS)
        redis.publish("/goldenhour.probe", "")
    except exceptions.NoPermissionError:
        return False
    return True


def explain(error: exceptions.RedisError, address: Address) -> str:
    if isinstance(error, exceptions.AuthenticationError):
        return (
            f"the farm at {address} refused the password, or needs one: "
            f"give it in the URL (redis://:PASSWORD@HOST) or in {PASSWORD_VARIABLE}"
        )
    if refuses_all_writes(error):
        with client(address, GREETING_SECONDS) as asking:
            if _names_the_disk(error) or is_disk_full(asking):
                return DISK_IS_FULL
    if is_out_of_memory(error):
        return (
            f"the farm's Redis at {address} is out of memory: delete old jobs, "
            "or raise its maxmemory. What it had accepted is kept"
        )
    if isinstance(error, redis.sentinel.MasterNotFoundError):
        return f"cannot reach the farm at {address}: no sentinel answers and knows the service"
    if isinstance(error, exceptions.ConnectionError | exceptions.TimeoutError):
        return (
            f"cannot reach the farm at {address} ({str(error).rstrip('.')}). "
            "Check the URL, or start a farm with `goldenhour farm`"
        )
    return f"the farm's Redis at {address} refused a command: {error}"


def is_out_of_memory(error: Exception) -> bool:
    # Inside a script or a transaction the refusal arrives as text in another error.
    return isinstance(error, exceptions.OutOfMemoryError) or "maxmemory" in str(error)


def refuses_all_writes(error: Exception) -> bool:
    """Whether the server cannot write to its disk, or lacks the replicas that it is to have."""
    return _names_the_disk(error) or any(code in str(error) for code in ("NOREPLICAS", "MISCONF"))


def is_disk_full(redis: redis.Redis) -> bool:
    """Whether a farm of goldenhour's own has stopped storing. Another server may not say."""
    with suppress(exceptions.RedisError):
        asked: Any = redis.config_get("min-replicas-to-write")
        return list(asked.values()) == [str(DISK_FULL_REPLICAS)]
    return False


def _names_the_disk(error: Exception) -> bool:
    return any(words in str(error) for words in ("No space left on device", "quota exceeded"))


def sentinel_options(address: Address) -> dict[str, Any]:
    return {
        "password": address.sentinel_password,
        "socket_timeout": _SENTINEL_SECONDS,
        "socket_connect_timeout": _SENTINEL_SECONDS,
        "retry": None,
        **_tls(address),
    }


def _tls(address: Address) -> dict[str, Any]:
    return {"ssl": True, **address.tls} if address.tls else {}
