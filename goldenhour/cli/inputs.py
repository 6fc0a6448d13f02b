"""The arguments and flags by which a command is given a scenario, and a plan for it."""

import inspect
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from goldenhour.errors import InputError

_TABLES = ("hospitals", "ambulances", "casualties")


def takes_scenario(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's first parameter, `scenario`, into SCENARIO and all the input flags.

    A parameter `plan: "Plan"` becomes the argument PLAN, whose objective the scenario then takes.
    """
    _, *own = inspect.signature(command).parameters.values()
    takes_plan = any(each.name == "plan" and each.annotation == "Plan" for each in own)
    if takes_plan:
        own = [each.replace(annotation=_Plan) if each.name == "plan" else each for each in own]
    argument, *flags = inspect.signature(_input_parameters).parameters.values()

    def run(scenario: list[Path] | None = None, **given: Any) -> None:
        from goldenhour.io.read import read_plan, read_scenario
        from goldenhour.io.reading.answers import read_columns
        from goldenhour.io.reading.skipping import BadRowsError

        options = {flag.name: given.pop(flag.name) for flag in flags}
        options["columns"] = read_columns(options["columns"])
        options |= {table: _only_file(table, options[table] or []) for table in _TABLES}
        if scenario and len(scenario) > 1:
            raise InputError(f"unexpected argument {scenario[1]}: give one SCENARIO")
        red_first = options.pop("red_first")
        show_reading()
        if command.__name__ == "submit":
            from goldenhour.client.starting import own_zone

            options["default_zone"] = own_zone()
        if takes_plan:
            given["plan"] = plan = read_plan(given["plan"])
            if "objective" in plan.model_fields_set:
                options["objective"] = options["objective"] or plan.objective
        try:
            read = read_scenario(scenario[0] if scenario else None, **options)
        except BadRowsError as error:
            hint = "mend the rows above, or give --skip-bad-rows to go on without them"
            raise InputError(*error.problems, hint) from None
        command(read.with_reds_first() if red_first else read, **given)

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (argument, *own, *flags)]
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return run


def show_reading() -> None:
    """Send what was read as what, and what was assumed or skipped, to standard error."""
    log = logging.getLogger("goldenhour.files")
    log.handlers, log.propagate = [logging.StreamHandler()], False
    log.setLevel(logging.INFO)


def _only_file(table: str, files: list[Path]) -> Path | None:
    """The parser would keep only the last, and the other files' rows would be lost."""
    if len(files) > 1:
        raise InputError(f"--{table} is given {len(files)} times; put all the rows in one table")
    return files[0] if files else None


def _flag(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


_Plan = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan, as JSON.")]


def _input_parameters(
    # A list, because only then may it be left out before a required argument.
    scenario: Annotated[
        list[Path] | None,
        typer.Argument(metavar="SCENARIO", help="A JSON file, a workbook or a folder of tables."),
    ] = None,
    objective: Annotated[str | None, _flag("NAME", "survivors, saved, makespan or triage.")] = None,
    hospitals: Annotated[list[Path] | None, _flag("FILE", "A table or a map file.")] = None,
    ambulances: Annotated[list[Path] | None, _flag("FILE", "A table of ambulances.")] = None,
    casualties: Annotated[
        list[Path] | None, _flag("FILE", "Casualties, or sites with counts.")
    ] = None,
    districts: Annotated[Path | None, _flag("FILE", "Outlines of districts, as GeoJSON.")] = None,
    protocol: Annotated[Path | None, _flag("FILE", "A table of what each colour needs.")] = None,
    ambulances_per_hospital: Annotated[
        int | None, _flag("N", "Make the fleet: N at each hospital that is not closed.")
    ] = None,
    bed_shares: Annotated[
        str | None,
        _flag("SHARES", "Derive free beds and bays from total beds, as in free=15%,bays=3%."),
    ] = None,
    columns: Annotated[
        list[str] | None,
        _flag("FIELD=HEADER", "Read a field from this column. May be repeated.", "--column"),
    ] = None,
    values: Annotated[
        list[str] | None,
        _flag("FIELD:VALUE=MEANING", "Say what a value means. May be repeated.", "--value"),
    ] = None,
    only: Annotated[
        list[str] | None,
        _flag("HEADER=VALUE", "Keep only these rows, or with != the others. May be repeated."),
    ] = None,
    strict: Annotated[
        bool, _flag("", "Stop at every question about a table, and assume nothing.", "--strict")
    ] = False,
    metric: Annotated[
        str | None, _flag("NAME", "manhattan, euclidean, haversine, matrix or roads.")
    ] = None,
    speed: Annotated[float | None, _flag("KMH", "The ambulances' speed.")] = None,
    detour: Annotated[float | None, _flag("FACTOR", "Road length over distance.")] = None,
    osm: Annotated[Path | None, _flag("FILE", "Drive on this OpenStreetMap extract.")] = None,
    speed_factor: Annotated[
        float | None, _flag("FACTOR", "On roads, scale every speed: 0.5 for debris.")
    ] = None,
    start: Annotated[
        str | None, _flag("TIME", "When the incident began: 14:00, or 2026-02-06T04:17.")
    ] = None,
    zone: Annotated[
        str | None, _flag("NAME", "The zone of all times of day, such as Europe/Istanbul.")
    ] = None,
    times: Annotated[
        str | None,
        _flag("elapsed|clock", "Whether 9:30 counts from the start or is a time of day."),
    ] = None,
    dates: Annotated[str | None, _flag("dmy|mdy", "The order of day and month.")] = None,
    decimal: Annotated[str | None, _flag("point|comma", "The decimal mark.")] = None,
    encoding: Annotated[str | None, _flag("NAME", "For files that are not Unicode.")] = None,
    red_first: Annotated[
        bool, _flag("", "Count a red's life far above a yellow's.", "--red-first")
    ] = False,
    skip_bad_rows: Annotated[
        bool, _flag("", "Go on without faulty rows, listing them as unserved.", "--skip-bad-rows")
    ] = False,
    trust_coordinates: Annotated[
        bool, _flag("", "Accept positions that look like mistakes.", "--trust-coordinates")
    ] = False,
) -> None:
    """Declares what `takes_scenario` adds. The flags are named as `read_scenario` names them."""
