"""Turns the body of POST /v1/jobs into a job, once for each Idempotency-Key."""

import hashlib
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from fastapi import HTTPException, Request
from pydantic import BaseModel, ValidationError
from pydantic_core import to_json
from redis import Redis
from starlette.datastructures import UploadFile

from goldenhour.api.access import ApiContext
from goldenhour.api.limits import MOST_EVENT_BYTES, MOST_SCENARIO_BYTES, limited
from goldenhour.api.roads import Roads
from goldenhour.api.tokens import fingerprint
from goldenhour.errors import InputError
from goldenhour.io.read import UPLOAD_OPTIONS, UPLOAD_TABLES, read_json, read_uploaded
from goldenhour.io.reading.answers import ANSWERS
from goldenhour.io.reading.faults import escaped, printable, quoted, refusal, suggestion
from goldenhour.io.reading.sources import Upload
from goldenhour.io.reading.validation import faults_of
from goldenhour.model.believable import Figures, assumptions_note, with_figures
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options

KEY_SECONDS = 24 * 3600
_READING_SECONDS = 120
TABLES = UPLOAD_TABLES
_OF_THE_JOB = {*Options.model_fields, "red_first", "warm_start"}
_NO_ZONE = "Assumed the service's own time zone, since the start has no offset and no zone."

_Model = TypeVar("_Model", bound=BaseModel)


class Submission(NamedTuple):
    scenario: Any
    tables: dict[str, Any]
    options: dict[str, Any]

    def digest(self) -> str:
        return hashlib.sha256(to_json(self, bytes_mode="base64")).hexdigest()

    def take(self, name: str) -> Any:
        """Remove and return a field, which JSON has beside the tables and a form among options."""
        beside, among = self.tables.pop(name, None), self.options.pop(name, None)
        return among if beside is None else beside


async def json_body(request: Request, most: int) -> Any:
    return read_json(Upload("the body", await limited(request, most).body()))


async def body_as(request: Request, model: type[_Model]) -> _Model:
    return checked(model, await json_body(request, MOST_EVENT_BYTES))


def checked(model: type[_Model], given: Any) -> _Model:
    try:
        # Half a character can be read from JSON, but not stored or sent.
        (parsed := model.model_validate(given)).model_dump_json()
    except ValidationError as error:
        raise refusal(list(faults_of("", error))) from None
    except ValueError:
        raise InputError("the body holds text that is not valid Unicode; send UTF-8") from None
    return parsed


async def submission_in(request: Request) -> Submission:
    if request.headers.get("content-type", "").startswith("multipart/form-data"):
        parts = await _form(limited(request, MOST_SCENARIO_BYTES))
        tables = {str(kind): parts.pop(kind) for kind in TABLES if kind in parts}
        scenario, given = parts.pop("scenario", None), parts.pop("options", "{}")
        options = read_json(Upload("options", given.encode()) if isinstance(given, str) else given)
        if any(isinstance(part, Upload) for part in parts.values()):
            raise InputError(f"send files only as scenario, {', '.join(TABLES)}")
        return Submission(scenario, tables, _object("options", options) | parts)
    body = _object("the body", await json_body(request, MOST_SCENARIO_BYTES))
    scenario, options = body.pop("scenario", None), body.pop("options", None)
    return Submission(scenario, body, _object("options", {} if options is None else options))


async def _form(request: Request) -> dict[str, Any]:
    parts: dict[str, Any] = {}
    async with request.form(max_files=8, max_fields=200) as form:
        for name, part in form.multi_items():
            if name in ANSWERS and isinstance(part, str):
                parts[name] = [*parts.get(name, []), *filter(str.strip, part.splitlines())]
                continue
            if name in parts:
                raise InputError(f"{quoted(name)} is sent twice; put all its rows in one table")
            if not isinstance(part, UploadFile):
                parts |= {name: part} if part else {}
            elif (data := await part.read()) or part.filename:
                parts[name] = Upload(part.filename or name, data)
    return parts


def _object(place: str, given: Any) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"{place}: {quoted(given)} is not an object; write it as {{...}}")
    return given


def once(redis: Redis, key: str | None, digest: str, start: Callable[[], str]) -> str:
    """Start a job, unless a body with this digest has done so under this key. Return its id."""
    if not key:
        return start()
    name = f"goldenhour:request:{fingerprint(key)}"
    if not redis.set(name, f"{digest}:", nx=True, ex=_READING_SECONDS):
        kept: Any = redis.get(name) or f"{digest}:".encode()
        earlier, _, job = kept.decode().partition(":")
        if earlier != digest:
            raise InputError("Idempotency-Key: it was used with another body; choose a new key")
        if not job:
            detail = "The first request with this key is still being read."
            raise HTTPException(409, detail, {"Retry-After": "1"})
        return str(job)
    try:
        job = start()
    except BaseException:
        redis.delete(name)
        raise
    redis.set(name, f"{digest}:{job}", ex=KEY_SECONDS)
    return job


def submit(service: ApiContext, submission: Submission) -> str:
    figures = figures_in(submission)
    options, reading = split_options(submission)
    if submission.scenario is None and not submission.tables:
        raise InputError('send {"scenario": {...}}, or tables as multipart/form-data')
    scenario = scenario_in(submission, reading, service.roads)
    if (start := scenario.start) and start.tzinfo is None:
        scenario = scenario.model_copy(update={"notes": (*scenario.notes, _NO_ZONE)})
    scenario = on_roads(scenario, service.roads)
    if figures:
        scenario, assumed = with_figures(scenario, figures)
        notes = (*scenario.notes, *assumptions_note(scenario, assumed))
        scenario = scenario.model_copy(update={"notes": notes})
        options.setdefault("red_first", figures.red_first)
    return service.client.submit(scenario, **options).id


def figures_in(submission: Submission) -> Figures | None:
    """Take the option that fills in what the files leave out."""
    given = submission.take("figures")
    if isinstance(given, str):
        given = read_json(Upload("figures", given.encode(errors="replace")))
    return None if given is None else checked(Figures, _object("figures", given))


def split_options(submission: Submission) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the options of the job, and those that say how to read its scenario."""
    given = {name: value for name, value in submission.options.items() if value is not None}
    options = {name: given.pop(name) for name in given.keys() & _OF_THE_JOB}
    if "warm_start" in options:
        _object("warm_start", options["warm_start"])
    solvers = options.get("solvers", "")
    if not isinstance(solvers, str | list) or not all(isinstance(n, str) for n in solvers):
        raise InputError("solvers: give a list of names")
    for flag in options.keys() & {"red_first", "ignore_beds"}:
        options[flag] = str(options[flag]).lower() in ("true", "1", "on", "yes")
    if unknown := sorted(given.keys() - {*UPLOAD_OPTIONS, "name"}):
        cure = suggestion(unknown[0], sorted({*UPLOAD_OPTIONS, *_OF_THE_JOB, "name"}))
        raise InputError(f"{printable(unknown[0])}: there is no such option; {cure}")
    return options, given


def on_roads(scenario: Scenario, roads: Roads | None) -> Scenario:
    return roads.under(scenario) if roads else scenario


def scenario_in(submission: Submission, reading: dict[str, Any], roads: Roads | None) -> Scenario:
    """Return the scenario, which `on_roads` has yet to put on the service's roads."""
    given = dict(reading)
    name = given.pop("name", None)
    # The reader would ask for the extract's file, which only the operator may name.
    travel = submission.scenario.get("travel") if isinstance(submission.scenario, dict) else None
    asking = [s for s in (given, travel) if isinstance(s, dict) and s.get("metric") == "roads"]
    for settings in asking:
        del settings["metric"]
    scenario = read_uploaded(submission.scenario, submission.tables, given)
    if asking and on_roads(scenario, roads).metric != "roads":
        raise InputError("metric: roads needs lat and lon, and a service started with --osm FILE")
    if name:
        scenario = scenario.model_copy(update={"name": escaped(str(name))})
    return scenario
