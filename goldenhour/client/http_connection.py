"""Reaching the HTTP service, and turning its refusals into the errors that a farm gives."""

import json
import os
import ssl
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import parse_qs, urlsplit, urlunsplit

import httpx

from goldenhour.errors import ClosedError, DiskFullError, FarmError, InputError, UnknownJobError
from goldenhour.farm.connection import OUTAGE_SECONDS
from goldenhour.farm.settings import TOKEN_VARIABLE, is_loopback

CONNECT_SECONDS = 5.0
REPLY_SECONDS = 120.0
"""The service may be checking a city's scenario, or waiting out a restart of Redis."""
LONGEST_PAUSE_SECONDS = 2
"""A service that asks for a longer pause is not merely restarting, so its reply is final."""
_RETRY_SECONDS = 0.2
_PASSING = (429, 502, 503, 504)
_INPUT_ERRORS = {404: UnknownJobError, 409: ClosedError}


class HttpConnection:
    """It waits out a restart of the service, so every request must be harmless to repeat."""

    def __init__(self, url: str, token: str | None) -> None:
        """`url` may be a link to the board, which carries a token. Safe in threads."""
        self.url, linked = _address_and_token(url)
        token = (token or linked or os.environ.get(TOKEN_VARIABLE, "")).strip()
        if not token or not (token.isascii() and token.isprintable()):
            raise InputError(
                f"the service at {self.url} needs a token, in ASCII: "
                f"give --token, or set {TOKEN_VARIABLE}"
            )
        self._http = httpx.Client(
            base_url=f"{self.url}/v1",
            headers={"Authorization": f"Bearer {token}", "Content-Type": "application/json"},
            timeout=httpx.Timeout(REPLY_SECONDS, connect=CONNECT_SECONDS),
            verify=_trusted() if self.url.startswith("https") else True,
            # A proxy from the environment would reach its own loopback, not this machine's.
            trust_env=not is_loopback(urlsplit(self.url).hostname or ""),
        )
        # A wrong address must fail at once.
        self._patience = 0.0
        try:
            self._greet()
        except BaseException:
            self.close()
            raise
        self._patience = OUTAGE_SECONDS

    def close(self) -> None:
        self._http.close()

    def get(self, path: str, **query: Any) -> bytes:
        return self.request("GET", path, query=query)

    def request(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        query: Mapping[str, Any] | None = None,
        key: str | None = None,
    ) -> bytes:
        """Return the reply's body. `key` is an Idempotency-Key."""
        given = {name: value for name, value in (query or {}).items() if value is not None}
        headers = {"Idempotency-Key": key} if key else {}
        deadline = None
        while True:
            pause = _RETRY_SECONDS
            try:
                reply = self._http.request(
                    method, path, content=body, params=given, headers=headers
                )
            except httpx.RequestError as error:
                failure: Exception = self._unreachable(error)
            else:
                if reply.is_success:
                    return reply.content
                failure = self._refusal(reply)
                asked = reply.headers.get("Retry-After", "")
                pause = int(asked) if asked.isdecimal() else pause
                if not (asked or reply.status_code in _PASSING) or pause > LONGEST_PAUSE_SECONDS:
                    raise failure
            deadline = deadline or time.monotonic() + self._patience
            if time.monotonic() >= deadline:
                raise failure
            time.sleep(pause)

    @contextmanager
    def download(self, path: str) -> Iterator[Iterator[bytes]]:
        """Yield a long reply in parts. One that is cut short raises FarmError."""
        try:
            with self._http.stream("GET", path) as reply:
                if not reply.is_success:
                    reply.read()
                    raise self._refusal(reply)
                yield reply.iter_bytes()
        except httpx.RequestError as error:
            raise self._unreachable(error) from error

    def _greet(self) -> None:
        with suppress(InputError, ValueError, TypeError):
            if "slots" in json.loads(self.get("/farm")):
                return
        raise self._stranger("did not answer as goldenhour does")

    def _unreachable(self, error: httpx.RequestError) -> FarmError:
        why = str(error).rstrip(".") or type(error).__name__
        cure = "Check the URL, or start it with `goldenhour serve`"
        if "CERTIFICATE_VERIFY_FAILED" in why:
            cure = "To trust an authority of your own, name its certificate in SSL_CERT_FILE"
        elif "WRONG_VERSION_NUMBER" in why:
            cure = "It does not speak TLS on that port: write http://"
        return FarmError(f"cannot reach the service at {self.url} ({why}). {cure}")

    def _refusal(self, reply: httpx.Response) -> Exception:
        status = reply.status_code
        if reply.is_redirect:
            # Following it would hand the token to whoever it names.
            moved = reply.headers.get("Location", "").partition("/v1/")[0]
            return FarmError(f"the service at {self.url} has moved to {moved!r}: give that URL")
        try:
            problem = reply.json()
            detail, title = str(problem["detail"]), problem["title"]
        except (ValueError, KeyError, TypeError):
            return self._stranger(f"answered {status} {reply.reason_phrase}")
        if problem.get("code") == "disk_full":
            return DiskFullError(detail)
        if status == 401:
            cure = f"Give a valid one in --token or {TOKEN_VARIABLE}"
            return FarmError(f"the service at {self.url} refused the token. {cure}")
        if status == 403 or status in _PASSING or status >= 500:
            return FarmError(f"the service at {self.url} says ({title}): {detail}")
        return _INPUT_ERRORS.get(status, InputError)(*detail.split("\n"))

    def _stranger(self, what: str) -> FarmError:
        return FarmError(
            f"{self.url} {what}. Check that it is the board's address, with any path, "
            "and that the service there is running and is no older than this client"
        )


def _address_and_token(url: str) -> tuple[str, str]:
    """No message made here quotes the URL, which may hold a secret."""
    with suppress(ValueError, httpx.InvalidURL):
        parts = urlsplit(url.strip())
        if parts.hostname and parts.port != 0 and "@" not in parts.netloc and not parts.query:
            address = urlunsplit((parts.scheme, parts.netloc, parts.path.rstrip("/"), "", ""))
            httpx.URL(address)
            return address, parse_qs(parts.fragment).get("token", [""])[0]
    raise InputError(
        "the service's URL cannot be read: write https://HOST[:PORT][/PATH], "
        f"and give the token in --token or {TOKEN_VARIABLE}"
    )


def _trusted() -> ssl.SSLContext:
    """Trust the machine's authorities too, among which a county's own is installed."""
    try:
        context = httpx.create_ssl_context()
    except OSError as error:
        why = error.strerror or error
        raise InputError(f"SSL_CERT_FILE cannot be read ({why}): name a PEM file") from None
    context.load_default_certs()
    return context
