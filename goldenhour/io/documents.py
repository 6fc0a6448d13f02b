"""Writes JSON documents, to a file or to standard output."""

import json
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from goldenhour.atomic import ensure_writable, write_whole
from goldenhour.errors import InputError
from goldenhour.model.scenario import Scenario

STANDARD_OUTPUT = "-"


def ensure_json_writable(path: str | os.PathLike[str]) -> None:
    """Raise InputError unless `write_json` can write there, under a name that suits JSON."""
    if os.fspath(path) == STANDARD_OUTPUT:
        return
    if Path(path).suffix.lower() not in ("", ".json"):
        raise InputError(f"cannot write {path}: it will be JSON; end the name in .json")
    ensure_writable(path)


def write_json(document: Mapping[str, Any], path: str | os.PathLike[str]) -> None:
    """Write a line for each field and for each entry of a list: compact, yet greppable."""
    to_file = os.fspath(path) != STANDARD_OUTPUT
    # Standard output may have any encoding.
    encode = json.JSONEncoder(ensure_ascii=not to_file).encode

    def spread(value: object) -> str:
        if not (isinstance(value, list) and value):
            return encode(value)
        return "[\n" + ",\n".join(f"    {encode(entry)}" for entry in value) + "\n  ]"

    fields = (f"  {encode(name)}: {spread(value)}" for name, value in document.items())
    text = "{\n" + ",\n".join(fields) + "\n}\n"
    if to_file:
        write_whole(path, text.encode())
    else:
        sys.stdout.write(text)


def write_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario as clean JSON, with its settings ahead of its lists."""
    document = scenario.to_dict()
    if scenario.travel.osm and os.fspath(path) != STANDARD_OUTPUT:
        # On Windows there is no relative path to another drive.
        with suppress(ValueError):
            folder = Path(path).resolve().parent
            document["travel"]["osm"] = os.path.relpath(scenario.travel.osm, folder)
    write_json(dict(sorted(document.items(), key=lambda field: isinstance(field[1], list))), path)
