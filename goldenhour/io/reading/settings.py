"""Cleans all of a scenario but its three lists: the objective, the start, travel and triage."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from goldenhour.io.reading.cells import Context, read_cell, reader_for, text, tidy, word
from goldenhour.io.reading.cleaning import named_rows
from goldenhour.io.reading.dates import Start, read_start
from goldenhour.io.reading.faults import Fault, quoted
from goldenhour.io.reading.numerals import CellError, NumberReader
from goldenhour.io.reading.options import Conventions, log
from goldenhour.io.reading.rows import KINDS, UNREADABLE, in_document, within
from goldenhour.io.reading.spans import span
from goldenhour.io.reading.table import is_blank
from goldenhour.io.reading.versions import refuse_other_format
from goldenhour.io.reading.vocabulary import COLOURS, FIELDS, SETTINGS, key_of
from goldenhour.model.local_time import in_zone, zone_name
from goldenhour.model.record import Record
from goldenhour.model.scenario import Scenario

FORMAT = Scenario.model_fields["format"].default
_NESTED = {"travel", "triage", "survival", "ids", "minutes", "changes", "skipped", "start", *KINDS}
_TRAVEL = set(FIELDS["travel"].values())


class SettingsReader:
    """Collects faults as it goes, and puts UNREADABLE in place of each faulty value."""

    def __init__(self, source: str, folder: Path | None, conventions: Conventions) -> None:
        self._source, self._folder, self._conventions = source, folder, conventions
        self.faults: list[Fault] = []
        self.start: Start | None = None
        self._flags_by_place: dict[str, str] = {}

    def read(
        self, document: Mapping[str, Any], flags: Mapping[str, Any], default_zone: object = None
    ) -> dict[str, Any]:
        """Return the clean settings, overruled by the flags, and the lists as they are."""
        given = {key: value for key, value in document.items() if key != "$schema"}
        refuse_other_format(self._source, given.get("format"), FORMAT)
        settings: dict[str, Any] = self._object("", given, "scenario")
        if "travel" in settings:
            settings["travel"] = self._travel(settings["travel"])
        if "triage" in settings:
            settings["triage"] = self._triage(settings["triage"])
        self._overrule(settings, {name: v for name, v in flags.items() if v is not None})
        place = "--zone" if flags.get("zone") else "zone"
        zone = self._zone(place, settings.pop("zone", None))
        default = self._zone("zone", default_zone)
        if "start" in settings:
            place = "--start" if flags.get("start") else "start"
            settings["start"] = self._start(place, settings["start"], zone or default)
        if self.start:
            zone = zone or (default if self.start.moment.tzinfo is None else None)
            self.start = self.start._replace(moment=in_zone(self.start.moment, zone))
        if zone:
            settings["zone"] = zone
        return settings

    def traced_to_flag(self, fault: Fault) -> Fault:
        """Name the flag, not the file, where the faulty value came from a flag."""
        return fault._replace(place=self._flags_by_place.get(fault.place, fault.place))

    def _blame(self, path: str, complaint: object) -> object:
        place = path if path.startswith("--") else within(self._source, path)
        self.faults.append(Fault(place, str(complaint)))
        return UNREADABLE

    def _value(self, path: str, name: str, cell: Any) -> Any:
        if name in _NESTED:
            return None if is_blank(cell) else cell
        # A colour's deadline counts from the report, so it is never a time of day.
        kind = "reach_soft" if name == "deadline" else name
        try:
            value = read_cell(name, cell, reader_for(kind, [cell], Context(self._conventions)))
        except CellError as error:
            return self._blame(path, error)
        return value.lower() if name == "format" and value else value

    def _object(self, path: str, data: Any, vocabulary: str) -> Any:
        rows = named_rows(in_document(self._source, path), [data], FIELDS[vocabulary])
        self.faults += rows.faults()
        if (0, "") in rows.complaints:
            return UNREADABLE
        values = {
            name: self._value(f"{path}.{name}".lstrip("."), name, cell)
            for name, cell in rows.records[0].items()
        }
        return {name: value for name, value in values.items() if value is not None}

    def _travel(self, data: Any) -> Any:
        travel = self._object("travel", data, "travel")
        if travel is UNREADABLE:
            return travel
        if isinstance(ids := tidy(travel.get("ids")), list | tuple):
            travel["ids"] = [self._cell(f"travel.ids[{n}]", id_, text) for n, id_ in enumerate(ids)]
        if isinstance(minutes := tidy(travel.get("minutes")), list | tuple):
            travel["minutes"] = [self._matrix_row(n, tidy(row)) for n, row in enumerate(minutes)]
        if isinstance(travel.get("osm"), str):
            travel["osm"] = self._extract("travel.osm", self._folder, travel["osm"])
        return travel

    def _matrix_row(self, number: int, row: Any) -> Any:
        if not isinstance(row, list | tuple) or set(map(type, row)) <= {int, float, type(None)}:
            return row
        numbers = NumberReader()
        return [
            self._cell(f"travel.minutes[{number}][{n}]", cell, lambda each: span(each, numbers))
            for n, cell in enumerate(row)
        ]

    def _cell(self, path: str, cell: Any, reader: Any) -> Any:
        try:
            return read_cell("id", cell, reader)
        except CellError as error:
            return self._blame(path, error)

    def _extract(self, path: str, folder: Path | None, name: str) -> object:
        if folder is None:
            return self._blame(path, "an upload cannot name a file; send a matrix of travel times")
        file = folder / name
        try:
            return str(file.resolve(strict=True))
        except (OSError, ValueError):
            return self._blame(path, f"there is no file {file}; check the path")

    def _triage(self, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return self._blame("triage", f"{quoted(data)} is not an object with a rule per colour")
        rules = {}
        for written, given in data.items():
            colour = self._cell("triage", written, lambda cell: word(COLOURS, cell))
            if colour in rules:
                self._blame(f"triage.{colour}", "the colour is given twice; keep one")
            elif isinstance(colour, str) and given is not None:
                rule = rules[colour] = self._object(f"triage.{colour}", given, "rule")
                if isinstance(rule, dict) and isinstance(rule.get("survival"), Mapping | Record):
                    path = f"triage.{colour}.survival"
                    rule["survival"] = self._object(path, rule["survival"], "survival")
        return rules

    def _overrule(self, settings: dict[str, Any], flags: Mapping[str, Any]) -> None:
        travel: dict[str, Any] = {}
        for option, cell in flags.items():
            name, flag = SETTINGS[key_of(option)], f"--{option.replace('_', '-')}"
            self._flags_by_place[within(self._source, f"travel.{name}")] = flag
            if name == "osm":
                travel = {"metric": "roads", **travel, "osm": self._extract(flag, Path(), cell)}
            elif (value := self._value(flag, name, cell)) is not None:
                (travel if name in _TRAVEL else settings)[name] = value
        own = settings.get("travel", {})
        if travel and own is not UNREADABLE:
            # What served only the file's own metric goes with it.
            replaced = travel.get("metric", own.get("metric")) != own.get("metric")
            spent = ("ids", "minutes", "osm") if replaced and "metric" in own else ()
            settings["travel"] = {k: v for k, v in own.items() if k not in spent} | travel

    def _zone(self, place: str, cell: object) -> str | None:
        try:
            return None if cell is None or cell is UNREADABLE else zone_name(str(cell))
        except ValueError as error:
            self._blame(place, f"{quoted(cell)}{str(error).removeprefix('it')}")
            return None

    def _start(self, place: str, cell: Any, zone: str | None) -> object:
        try:
            self.start = read_start(tidy(cell), self._conventions.dates, zone)
        except CellError as error:
            return self._blame(place, error)
        if not self.start.dated:
            log.info("the start has no date, so it is today's: %s", self.start.moment)
        return self.start.moment
