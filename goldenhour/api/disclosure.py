"""Every reply about a job passes through here, so that no route can forget either rule.

A viewer without names gets none, and a download is noted in the job's log.
"""

import gzip
import re
from typing import Any

from fastapi.concurrency import run_in_threadpool
from pydantic_core import from_json, to_json
from starlette.datastructures import MutableHeaders, QueryParams
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from goldenhour.api.access import note_action
from goldenhour.api.problems import CodedError, coded_reply
from goldenhour.api.withholding import withholder_for
from goldenhour.farm.store import JobStore

_DATA_LINE = re.compile(rb"^data: (.*?)(?=\r?$)", re.MULTILINE)
_PAGING = ("after", "limit", "since", "wait")
"""These numbers may equal a tag by chance."""
_WITHHELD = "This token may not see patients' names and tags, ask by them, or fetch files."


class Disclosure:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            send = _Reply(scope, receive, send).send
        await self._app(scope, receive, send)


class _Reply:
    def __init__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # By the time of the reply, the route's dependencies have left `grant` and `job` here.
        self._state: dict[str, Any] = scope.setdefault("state", {})
        self._scope, self._receive, self._send = scope, receive, send
        self._start: Message = {}
        self._body = bytearray()

    async def send(self, message: Message) -> None:
        store: JobStore | None = self._state.get("job")
        if store is None:
            await self._send(message)
        elif not self._state["grant"].names:
            await self._send_without_names(store, message)
        else:
            await self._note_download(store, message)
            await self._send(message)

    async def _note_download(self, store: JobStore, message: Message) -> None:
        if message.get("status") == 200 and "content-disposition" in MutableHeaders(scope=message):
            what = self._scope["path"].partition(f"{store.id}/")[2]
            await run_in_threadpool(note_action, store, self._state["grant"], "exported", what)

    async def _send_without_names(self, store: JobStore, message: Message) -> None:
        starts = message["type"] == "http.response.start"
        self._start = message if starts else self._start
        kind = MutableHeaders(scope=self._start).get("content-type", "")
        if kind.startswith("text/event-stream"):
            if _DATA_LINE.search(body := message.get("body", b"")):
                message = {**message, "body": await run_in_threadpool(_cleaned_events, store, body)}
            await self._send(message)
        elif not starts:
            self._body += message.get("body", b"")
            if not message.get("more_body"):
                await self._send_whole(store, kind, bytes(self._body))

    async def _send_whole(self, store: JobStore, kind: str, body: bytes) -> None:
        headers = MutableHeaders(scope=self._start)
        if (body and "json" not in kind) or await run_in_threadpool(self._asks_by_name, store):
            refusal = coded_reply(CodedError(403, "names_withheld", _WITHHELD))
            await refusal(self._scope, self._receive, self._send)
            return
        if body:
            body = gzip.decompress(body) if headers.get("content-encoding") == "gzip" else body
            body = await run_in_threadpool(_cleaned_json, store, body)
            del headers["content-encoding"]
            headers["content-length"] = str(len(body))
        await self._note_download(store, self._start)
        await self._send(self._start)
        await self._send({"type": "http.response.body", "body": body})

    def _asks_by_name(self, store: JobStore) -> bool:
        """The reply to a question about a tag would say whose it is."""
        query = QueryParams(self._scope["query_string"]).multi_items()
        asked = [value for name, value in query if name not in _PAGING]
        return withholder_for(store).withholds_any(asked)


def _cleaned_json(store: JobStore, text: bytes) -> bytes:
    return to_json(withholder_for(store).without_names(from_json(text)))


def _cleaned_events(store: JobStore, chunk: bytes) -> bytes:
    """A stream writes each message whole, with its data as one line of JSON."""
    return _DATA_LINE.sub(lambda line: b"data: " + _cleaned_json(store, line[1]), chunk)
