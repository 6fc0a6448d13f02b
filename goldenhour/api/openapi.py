"""The parts of the OpenAPI document that FastAPI cannot infer.

Bodies are read by the readers of files, which are lenient and name every problem.
"""

from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from goldenhour.api.problems import ProblemDetails
from goldenhour.api.submission import TABLES
from goldenhour.api.view.rows import View
from goldenhour.live.log import Log
from goldenhour.model.events import EVENT_TYPES
from goldenhour.model.incident_record import IncidentRecord
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options

_REFERENCE = "#/components/schemas/{model}"
_MODELS = (
    Scenario,
    Plan,
    IncidentRecord,
    Log,
    View,
    Options,
    ProblemDetails,
    *EVENT_TYPES.values(),
)


def _named(model: str) -> dict[str, str]:
    return {"$ref": _REFERENCE.format(model=model)}


def _body(schema: dict[str, Any], **others: Any) -> dict[str, Any]:
    content = {"application/json": {"schema": schema}, **others}
    return {"requestBody": {"required": True, "content": content}}


def taking(model: type[BaseModel]) -> dict[str, Any]:
    """Describe a body that `body_as` reads. The model must nest no other."""
    return _body(model.model_json_schema())


def giving(model: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {"application/json": {"schema": _named(model)}}}}


_FILES = {name: {"type": "string", "format": "binary"} for name in ("scenario", *TABLES)}
_FORM = {"type": "object", "properties": _FILES | {"options": {"type": "string"}}}
_JOB = {"scenario": _named("Scenario"), "options": _named("Options")}
_EVENT = {"anyOf": [_named(model.__name__) for model in EVENT_TYPES.values()]}
_GIVEN = {"type": "object", "properties": _JOB, "required": ["scenario"]}
_ROWS = {"type": "array", "items": {"type": "object"}}
_TEXT = {"type": "string"}
_START = {"preset": _TEXT, "name": _TEXT, "sites": _ROWS, "casualties": _ROWS}
_EXERCISE = {
    "exercise": {"type": "boolean"},
    "pace": {"type": "number", "minimum": 0},
    "world": _TEXT,
    "played": {"type": "array", "items": _TEXT},
    "generate": {"type": "object"},
    "replay": _TEXT,
    "log": _named("Log"),
}
_FROM_PRESET = {
    "type": "object",
    "properties": _START | _EXERCISE | {"options": _named("Options")},
    "required": ["preset"],
}
_AS_FORM = {"multipart/form-data": {"schema": _FORM}}
JOB_BODY = _body({"anyOf": [_GIVEN, _FROM_PRESET]}, **_AS_FORM)
PRESET_BODY = _body(_GIVEN, **_AS_FORM)
EVENTS_BODY = _body({"anyOf": [_EVENT, {"type": "array", "items": _EVENT}]})
POLICY_BODY = _body(_named("PolicyEvent"))
LOG_BODY = _body(_named("Log"))


def add_formats(app: FastAPI) -> None:
    _, formats = models_json_schema([(m, "validation") for m in _MODELS], ref_template=_REFERENCE)
    # A start may have no zone, which JSON Schema's date-time must have.
    del formats["$defs"]["Scenario"]["properties"]["start"]["anyOf"][0]["format"]
    app.openapi()["components"]["schemas"].update(formats["$defs"])
