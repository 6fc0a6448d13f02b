"""JSON Schemas made from the model: `python -m goldenhour.schemas docs/schemas`."""

import json
import sys
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from goldenhour.atomic import write_whole
from goldenhour.model.events import EVENT_TYPES, Event
from goldenhour.model.incident_record import IncidentRecord
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.studies.clusters.model import Clusters

_MODELS: dict[str, Any] = {
    "scenario": Scenario,
    "plan": Plan,
    "event": Event,
    "record": IncidentRecord,
    "clusters": Clusters,
}


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def datetime_schema(self, schema: Any) -> JsonSchemaValue:
        # The format date-time would demand a time zone.
        return {"type": "string"}


def schemas() -> dict[str, JsonSchemaValue]:
    """Return the schema of each format's clean form, by the name of its file."""
    made: dict[str, JsonSchemaValue] = {
        name: {"$schema": _Generator.schema_dialect}
        | TypeAdapter(model).json_schema(schema_generator=_Generator)
        for name, model in _MODELS.items()
    }
    for name in ("scenario", "clusters"):
        made[name]["properties"]["$schema"] = {"type": "string"}
    # In Python an event's class gives its type. In a file only the field can.
    for model in EVENT_TYPES.values():
        made["event"]["$defs"][model.__name__].setdefault("required", []).append("type")
    return {f"{name}.schema.json": schema for name, schema in made.items()}


if __name__ == "__main__":
    for file, schema in schemas().items():
        write_whole(Path(sys.argv[1], file), (json.dumps(schema, indent=1) + "\n").encode())
