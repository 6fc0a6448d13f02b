"""Keeps a command from writing over a file that it was given to read, or has just written."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from goldenhour.errors import InputError

if TYPE_CHECKING:
    from goldenhour.report.sheets import Sheet

_CONTENT_OF_INPUT = {
    **dict.fromkeys(("scenario", "hospitals", "ambulances", "casualties"), "the scenario is"),
    "candidates": "the candidates are",
    "districts": "the districts are",
    "protocol": "the protocol is",
    "events": "the events are",
    "clusters": "the clusters are",
    "plan": "the plan is",
}


def ensure_not_an_input(context: typer.Context, output: str | Path) -> None:
    """Raise InputError if the command reads `output`."""
    if not Path(output).is_file():
        return
    for parameter, content in _CONTENT_OF_INPUT.items():
        if any(file.samefile(output) for file in _files(context.params.get(parameter))):
            raise InputError(f"cannot write {output}: {content} in it; choose another name")


def ensure_not_the_output(output: str | Path | None, flag: str, other: Path | None) -> None:
    """Raise InputError if `-o` and another flag would write the same file."""
    if output and other and other.resolve() == Path(output).resolve():
        raise InputError(f"-o and {flag} both name {output}; give each its own file")


def write_tables(tables: "Sequence[Sheet]", outputs: Sequence[Path]) -> None:
    from goldenhour.report.results import write_results

    for output in outputs:
        for written in write_results(tables, output):
            typer.echo(f"Wrote {written}", err=True)


def _files(given: object) -> Iterator[Path]:
    """Yield the files that a parameter names, itself or through a folder of tables."""
    from goldenhour.io.reading.sources import names_a_table

    for name in given if isinstance(given, list | tuple) else [given]:
        if isinstance(name, str | Path):
            tables = (file for file in Path(name).glob("*") if names_a_table(file.name))
            yield from filter(Path.is_file, (Path(name), *tables))
