"""Errors as RFC 9457 problem documents."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from http import HTTPStatus

from fastapi import FastAPI, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from redis import RedisError
from starlette.exceptions import HTTPException

from goldenhour.errors import ClosedError, DiskFullError, FarmError, InputError, UnknownJobError
from goldenhour.farm.connection import farm_error
from goldenhour.io.reading.faults import ReadError, faults_in
from goldenhour.io.reading.questions import Question

MEDIA_TYPE = "application/problem+json"
_CAUGHT = (HTTPException, RequestValidationError, InputError, FarmError, RedisError)


class CodedError(HTTPException):
    """A refusal that a screen can put into its own words."""

    def __init__(
        self,
        status: int,
        code: str,
        detail: str,
        headers: Mapping[str, str] | None = None,
        held: int = 0,
    ) -> None:
        super().__init__(status, detail, headers)
        self.code, self.held = code, held


class FieldProblem(BaseModel):
    place: str
    complaint: str


class ProblemDetails(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    problems: list[FieldProblem] = []
    questions: list[Question] = []
    code: str | None = None
    held: int = 0
    """How many of the request's events are kept for the dispatcher to accept."""


RESPONSES: dict[int | str, dict[str, object]] = {
    status: {
        "description": HTTPStatus(status).phrase,
        "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}},
    }
    for status in (400, 401, 403, 404, 409, 413, 422, 429, 503)
}


def explain_errors(app: FastAPI) -> None:
    for kind in _CAUGHT:
        app.add_exception_handler(kind, _answer)


async def _answer(request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, CodedError):
        return coded_reply(error)
    if isinstance(error, HTTPException):
        return _problem(error.status_code, error.detail, [], error.headers)
    if isinstance(error, RequestValidationError):
        found = [(".".join(map(str, each["loc"])), each["msg"]) for each in error.errors()]
        return _problem(422, "; ".join(map(": ".join, found)), found)
    if isinstance(error, InputError):
        questions = error.questions if isinstance(error, ReadError) else ()
        status = {UnknownJobError: 404, ClosedError: 409}.get(type(error), 422)
        return _problem(status, str(error), list(faults_in(error)), questions=questions)
    if isinstance(error, RedisError):
        error = await run_in_threadpool(farm_error, error, request.app.state.service.client.url)
    if isinstance(error, DiskFullError):
        detail = f"{str(error)[0].upper()}{str(error)[1:]}."
        return coded_reply(CodedError(503, "disk_full", detail, {"Retry-After": "10"}))
    # Such an error names the farm's address, which is no business of a crew's phone.
    detail = str(error) if "://" not in str(error) else "The farm is away. Try again shortly."
    return _problem(503, detail, [], {"Retry-After": "2"})


def coded_reply(error: CodedError) -> JSONResponse:
    more = {"code": error.code} | ({"held": error.held} if error.held else {})
    return _problem(error.status_code, error.detail, [], error.headers, more=more)


def _problem(
    status: int,
    detail: str,
    faults: list[tuple[str, str]],
    headers: Mapping[str, str] | None = None,
    questions: Sequence[Question] = (),
    more: Mapping[str, object] | None = None,
) -> JSONResponse:
    problems = [FieldProblem(place=_whole(place), complaint=_whole(text)) for place, text in faults]
    title = HTTPStatus(status).phrase
    problem = ProblemDetails(title=title, status=status, detail=_whole(detail), problems=problems)
    asked = json.loads(_whole(json.dumps(list(map(asdict, questions)), ensure_ascii=False)))
    body = problem.model_dump(exclude={"code", "held"}) | {"questions": asked, **(more or {})}
    return JSONResponse(body, status, headers, MEDIA_TYPE)


def _whole(text: str) -> str:
    """A message may quote half a character from the request, which cannot be sent."""
    return text.encode(errors="replace").decode()
