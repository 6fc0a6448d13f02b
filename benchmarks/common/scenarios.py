"""The scenarios that a benchmark runs on: a folder's, or generated ones."""

from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path

from goldenhour.errors import InputError
from goldenhour.io.read import read_scenario
from goldenhour.model.scenario import Scenario
from goldenhour.studies.generate import generate

STANDARD = (
    "istanbul-8069",
    "city-quake-11500",
    "city-even-11500",
    "city-quake-1000",
    "region-100",
    "region-400",
    "seats-128",
    "seats-512",
    "nyu-300",
    "evacuate-50",
    "evacuate-200",
    "triage-40",
    "triage-100",
)
"""What is generated when there is no folder: each a family and its number of casualties."""


def load_scenarios(folder: Path | None, names: Sequence[str] = ()) -> dict[str, Scenario]:
    """Return scenarios by name: a folder's JSON files, or else generated ones.

    `names` chooses among them, and may hold wildcards. Without a folder, any name such as
    `seats-64` is generated too.
    """
    known = sorted(path.stem for path in folder.glob("*.json")) if folder else list(STANDARD)
    chosen = [] if names else known
    for pattern in names:
        chosen += [name for name in known if fnmatch(name, pattern)] or [pattern]
    if not chosen:
        raise InputError(f"{folder} holds no .json scenario")
    if folder:
        return {name: read_scenario(folder / f"{name}.json") for name in chosen}
    return {name: _generated(name) for name in chosen}


def _generated(name: str) -> Scenario:
    family, _, casualties = name.rpartition("-")
    if not casualties.isdecimal():
        raise InputError(f"cannot generate {name!r}: name a family and a size, as in seats-64")
    return generate(family, casualties=int(casualties))
