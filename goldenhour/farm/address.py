"""Where a farm's Redis is, read from its URL. No message made here shows a password."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import SplitResult, parse_qsl, unquote, urlsplit

from goldenhour.errors import InputError

URL_VARIABLE = "GOLDENHOUR_URL"
PASSWORD_VARIABLE = "GOLDENHOUR_PASSWORD"

_DIRECT = ("redis", "rediss")
_SOCKET = ("unix", "redis+socket")
_SENTINEL = ("redis+sentinel", "rediss+sentinel", "sentinel")
_TLS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_TLS_OPTIONS = (*_TLS_FILES, "ssl_cert_reqs", "ssl_check_hostname")
_FORMS = (
    "write redis://[:PASSWORD@]HOST:6379/0 (rediss:// for TLS), unix:///PATH, "
    "or redis+sentinel://HOST:26379,HOST:26379/SERVICE"
)


@dataclass(frozen=True)
class Address:
    hosts: tuple[tuple[str, int], ...] = ()
    """The server, or its sentinels."""
    socket: str | None = None
    service: str | None = None
    """The name by which the sentinels know the server."""
    database: int = 0
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    sentinel_password: str | None = field(default=None, repr=False)
    tls: dict[str, str | bool] = field(default_factory=dict)
    """redis-py's `ssl_` options; empty without TLS."""

    def __str__(self) -> str:
        if self.socket:
            return f"unix://{self.socket}"
        scheme = "rediss" if self.tls else "redis"
        hosts = ",".join(host_and_port(*host) for host in self.hosts)
        if self.service:
            return f"{scheme}+sentinel://{hosts}/{self.service}/{self.database}"
        return f"{scheme}://{hosts}/{self.database}"


def is_service(url: str) -> bool:
    """Whether this is the URL of the HTTP service, and not that of a Redis."""
    return url.strip().lower().startswith(("http://", "https://"))


def host_and_port(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def parse(url: str) -> Address:
    try:
        return _parse(urlsplit(url.strip()))
    except InputError:
        raise
    except ValueError:
        # The parser's own words may quote a part of the password.
        raise _refusal(
            f"cannot be read: {_FORMS}. Percent-encode a password, or set {PASSWORD_VARIABLE}"
        ) from None


def _parse(url: SplitResult) -> Address:
    if url.scheme not in (*_DIRECT, *_SOCKET, *_SENTINEL):
        raise _refusal(f"is not a Redis URL: {_FORMS}")
    options = dict(parse_qsl(url.query, keep_blank_values=True))
    username = unquote(url.username or "") or None
    password = unquote(url.password or "") or options.pop("password", "") or None
    database = int(options.pop("db", options.pop("virtual_host", "0")))
    if url.scheme in _SOCKET:
        if url.hostname or not url.path:
            raise _refusal("needs the whole path of a socket: write unix:///PATH")
        _refuse_others(options)
        return Address((), unquote(url.path), None, database, username, password)

    hosts = _hosts(url)
    path = [unquote(part) for part in url.path.split("/") if part]
    service = sentinel_password = None
    if url.scheme in _SENTINEL:
        if not path or path[0].isdigit():
            raise _refusal("names no service: write redis+sentinel://HOST:26379/SERVICE")
        service, sentinel_password = path.pop(0), options.pop("sentinel_password", None)
    if path:
        database = int("/".join(path))
    tls = _tls(options) if url.scheme.startswith("rediss") else {}
    _refuse_others(options)
    password = password or os.environ.get(PASSWORD_VARIABLE) or None
    return Address(hosts, None, service, database, username, password, sentinel_password, tls)


def _hosts(url: SplitResult) -> tuple[tuple[str, int], ...]:
    sentinel = url.scheme in _SENTINEL
    hosts = [urlsplit(f"//{host}") for host in url.netloc.rpartition("@")[2].split(",")]
    unescaped_password = "@" in url.path + url.fragment or re.search(r"(^|&)[^=]*@", url.query)
    if unescaped_password or not all(h.hostname for h in hosts) or (hosts[1:] and not sentinel):
        raise ValueError
    return tuple((str(h.hostname), h.port or (26379 if sentinel else 6379)) for h in hosts)


def _tls(options: dict[str, str]) -> dict[str, str | bool]:
    """Take the TLS options out of `options`. The server is verified unless they say otherwise."""
    files = {name: options.pop(name) for name in _TLS_FILES if name in options}
    for name, path in files.items():
        if not Path(path).is_file():
            raise _refusal(f"has {name}={path}, which is not a file")
    required = options.pop("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if required not in ("required", "optional", "none"):
        raise _refusal("has an unknown ssl_cert_reqs: write required, optional or none")
    check_name = options.pop("ssl_check_hostname", "true").lower() not in ("false", "no", "0")
    return {
        **files,
        "ssl_cert_reqs": required,
        "ssl_check_hostname": check_name and required != "none",
    }


def _refuse_others(options: dict[str, str]) -> None:
    if options:
        raise _refusal(
            "has an option that does not apply. There are db and password, sentinel_password "
            f"with Sentinel, and with TLS {', '.join(_TLS_OPTIONS)}"
        )


def _refusal(fault: str) -> InputError:
    return InputError(f"the farm's URL {fault}")
