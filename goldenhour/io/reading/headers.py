"""Decides which column holds which field."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from goldenhour.io.reading.answers import IGNORE
from goldenhour.io.reading.faults import printable, quoted, some_of, suggestion
from goldenhour.io.reading.rows import ALL_KINDS as KINDS
from goldenhour.io.reading.vocabulary import (
    BEDS_OF_COLOUR,
    COUNT_OF_GROUP,
    FIELDS,
    LAST_RESORTS,
    ONLY_IF_CHOSEN,
    key_of,
)

LONGEST_HEADER = 80

_MINUTES = {
    **dict.fromkeys(("min", "mins", "minute", "minutes", "m"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
    **dict.fromkeys(("stunden", "heures", "horas"), 60.0),
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1 / 60),
    **dict.fromkeys(("d", "days"), 1440.0),
}
_KILOMETRES = {
    **dict.fromkeys(("km", "kilometres", "kilometers"), 1.0),
    **dict.fromkeys(("m", "metres", "meters"), 0.001),
    **dict.fromkeys(("mi", "miles"), 1.609344),
    **dict.fromkeys(("ft", "feet"), 0.0003048),
}
_UNITS = {
    **dict.fromkeys(("deadline", "reported_at", "available_at", "on_scene", "handover"), _MINUTES),
    **dict.fromkeys(("available_until", "treatment"), _MINUTES),
    **dict.fromkeys(("x", "y", "radius_km"), _KILOMETRES),
    **dict.fromkeys(("lat", "lon"), dict.fromkeys(("deg", "degrees", "wgs84"), 1.0)),
    "speed_kmh": {"kmh": 1.0, "kph": 1.0, "mph": 1.609344},
}
_REMARK = re.compile(r"(.+?)[(\[](?:in )?(.*)[)\]]\W*", re.DOTALL)
_SUFFIX = re.compile(r"(.+?)(?:[\s_]in)?[\s_,/-]+([^\W_]+)\W*")
_BRACKETED = re.compile(r"[(\[]\D{1,20}[)\]]")
_BODY_WEIGHT = ("kg", "lb", "lbs")
_AS_GOOD_AS_BEDS = ("freebeds", "bedsfree", "availablebeds", "bedsavailable")
_WORD = re.compile(r"[^\W_]+")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|[\W\d_]+")
_OF_THE_FACILITY = re.compile(
    r"(?<![a-z])(how many|in|at|the|this|does|have|are|there|facility|hospital)(?![a-z])", re.I
)
_OF_A_POINT = "(point|coord(inate)?s?|centroid|gps|geo|wgs|dd)"
_AXES = {
    "lat": re.compile(r"latitud|\blat\b"),
    # "Long" is a longitude only at the end, unlike in "Long term beds".
    "lon": re.compile(rf"longitud(e|ine)?\b|\b(lon|lng)\b|\blong( x| {_OF_A_POINT})*$"),
    "x": re.compile(rf"{_OF_A_POINT}(.* )?x\b|\bx( .*)?{_OF_A_POINT}"),
    "y": re.compile(rf"{_OF_A_POINT}(.* )?y\b|\by( .*)?{_OF_A_POINT}"),
}


def field_names(fields: Mapping[str, str]) -> list[str]:
    return [
        name
        for name in dict.fromkeys(fields.values())
        if name not in BEDS_OF_COLOUR | COUNT_OF_GROUP
    ]


def field_and_unit(header: str, fields: Mapping[str, str]) -> tuple[str | None, float]:
    """Return the field that a header names, and what its unit is in the model's."""
    if key_of(header) in fields or len(header) > LONGEST_HEADER:
        return fields.get(key_of(header)), 1
    for pattern in (_REMARK, _SUFFIX):
        parts = pattern.fullmatch(header.strip())
        if parts and (name := fields.get(key_of(parts[1]))):
            unit = _unit_in(parts[2], name)
            if unit or (pattern is _REMARK and key_of(parts[2]) not in _BODY_WEIGHT):
                return name, unit or 1
    return None, 1


def axis_named(header: str) -> str | None:
    """Return lat, lon, x or y if the words of a header, such as POINT_X, name just that one."""
    words = " ".join(_WORD_BREAK.sub(" ", header[:LONGEST_HEADER]).casefold().split())
    named = [axis for axis, spelling in _AXES.items() if spelling.search(words)]
    named = [axis for axis in named if axis in ("lat", "lon")] or named
    return named[0] if len(named) == 1 else None


def _unit_in(remark: str, name: str) -> float | None:
    """Return the one unit of a field that a remark such as "hours from the start" names."""
    known = _UNITS.get(name, {})
    if key_of(remark) in known:
        return known[key_of(remark)]
    # "h:mm", "24 hr clock" and "golden hour" name none.
    words = [] if re.search(r"\d", remark) else map(key_of, _WORD.findall(remark))
    named = {known[word] for word in words if word in known and len(word) > 1 and word != "hour"}
    return named.pop() if len(named) == 1 else None


def _unit_of_chosen(header: str, name: str) -> float:
    """Return the unit that a header in the user's own words has in brackets, or at its end."""
    if parts := _REMARK.fullmatch(header):
        return _unit_in(parts[2], name) or 1
    last_word = key_of("".join(_WORD.findall(header)[1:][-1:]))
    return 1 if last_word == "hour" else _UNITS.get(name, {}).get(last_word, 1)


def is_unit(text: str) -> bool:
    """Return whether a cell names a unit, or is in brackets as one would be."""
    known = any(key_of(text) in units for units in _UNITS.values())
    return known or _BRACKETED.fullmatch(text.strip()) is not None


def choice_faults(columns: Mapping[str, str]) -> Iterator[str]:
    """Yield what is wrong with the fields that `--column` names."""
    for choice in columns:
        kind, name = _split_choice(choice)
        fields = {k: v for each in ([kind] if kind else KINDS) for k, v in _choosable(each).items()}
        if name != IGNORE and key_of(name) not in fields and not is_for_districts(choice):
            cure = suggestion(name, field_names(fields))
            yield f"--column {printable(choice)}: there is no such field; {cure}"


def is_for_districts(choice: str) -> bool:
    return key_of(choice) in ("districtsname", "districts")


def _choosable(kind: str) -> dict[str, str]:
    return {key_of(name): name for name in ONLY_IF_CHOSEN[kind]} | FIELDS[kind]


def _split_choice(choice: str) -> tuple[str | None, str]:
    kind, _, name = choice.strip().partition(".")
    return (kind.lower(), name) if kind.lower() in KINDS else (None, choice.strip())


@dataclass
class Layout:
    """Which column of a table holds each field."""

    columns: dict[str, int] = field(default_factory=dict)
    units: dict[str, float] = field(default_factory=dict)
    complaints: list[tuple[str, str]] = field(default_factory=list)
    """Each with the header that it is about."""

    def unclaimed(self, headers: Mapping[int, str]) -> dict[int, str]:
        return {n: text for n, text in headers.items() if n not in self.columns.values()}

    def claim(self, name: str, numbers: Sequence[int], headers: Mapping[int, str]) -> None:
        """Give a field its column. Where several may be meant, the user must choose."""
        first, *others = numbers
        self.columns[name] = first
        if others:
            also = some_of([quoted(headers[number]) for number in others])
            cure = f"rename one, or choose with --column {name}=HEADER"
            self.complaints.append((headers[first], f"{also} may be {name} too; {cure}"))


class HeaderReader:
    """Reads the headers of one kind of table, with the user's choices ahead of the usual names."""

    def __init__(self, kind: str, choices: Mapping[str, str]) -> None:
        self._fields, self._last_resorts = FIELDS[kind], LAST_RESORTS[kind]
        self._choosable = _choosable(kind)
        # A table of casualties may turn out to be one of sites.
        self._names = (None, kind, "casualties") if kind == "sites" else (None, kind)
        self._chosen: list[tuple[str, str]] = []
        self._ignored: set[str] = set()
        # A choice for this table comes last, and so outranks one for all tables.
        for choice, header in sorted(choices.items(), key=lambda item: "." in item[0]):
            table, name = _split_choice(choice)
            if table in self._names and name == IGNORE:
                self._ignored.update(map(key_of, [header, *header.split(",")]))
            elif table in self._names and (chosen := self.field_named(name)):
                self._chosen.append((chosen, key_of(header)))

    def in_this_table(self, name: str) -> str | None:
        """Return a name without the table before it, or None if that is another table."""
        table, own = _split_choice(name)
        return own if table in self._names else None

    def field_named(self, name: str) -> str | None:
        return self._choosable.get(key_of(name))

    def recognised(self, row: Sequence[Any]) -> int:
        """Return how many different fields a row would name, if it were the header."""
        texts = [cell for cell in row if isinstance(cell, str)]
        keys = set(map(key_of, texts))
        names = {field_and_unit(text, self._fields)[0] for text in texts} - {None}
        names.update(axis for axis in map(axis_named, texts) if axis)
        names.update(name for name, key in self._chosen if key in keys)
        names.update(n for n, words in self._last_resorts.items() if keys & set(map(key_of, words)))
        return len(names)

    def is_chosen(self, name: str) -> bool:
        return name in dict(self._chosen)

    def not_ignored(self, headers: Mapping[int, str]) -> dict[int, str]:
        return {n: text for n, text in headers.items() if key_of(text) not in self._ignored}

    def without_ignored(self, items: Sequence[Any]) -> list[Any]:
        """Return JSON objects without the keys that the user has said to ignore."""
        return [
            {key: value for key, value in item.items() if key_of(str(key)) not in self._ignored}
            if isinstance(item, Mapping)
            else item
            for item in items
        ]

    def layout(self, headers: Mapping[int, str], fixed: Mapping[str, str]) -> Layout:
        """`headers` has the columns that hold anything; `fixed` is settled by the format."""
        layout = Layout()
        free = self.not_ignored(headers)
        by_key = {key_of(text): number for number, text in reversed(free.items())}
        for name, key in [*((name, key_of(text)) for name, text in fixed.items()), *self._chosen]:
            if key in by_key:
                layout.columns[name] = by_key[key]
                layout.units[name] = _unit_of_chosen(free[by_key[key]], name)
        planar = "x" in layout.columns and "lat" not in layout.columns
        # The column that tells repeated rows apart may be the id as well.
        once_per = layout.columns.pop("once_per", None)
        self._by_usual_names(layout, layout.unclaimed(free))
        if once_per is not None:
            layout.columns["once_per"] = once_per
        for name, words in self._last_resorts.items():
            left = {key_of(text): number for number, text in layout.unclaimed(free).items()}
            for key in filter(left.__contains__, map(key_of, words)):
                layout.columns.setdefault(name, left[key])
        for axis in ("lat", "lon"):
            numbers = [n for n, text in layout.unclaimed(free).items() if axis_named(text) == axis]
            if numbers and axis not in layout.columns:
                layout.claim(axis, numbers, free)
        if "beds" in self._fields.values() and "beds" not in layout.columns:
            # A survey's header is a phrase, such as "Number of beds in the facility".
            bare = {n: _OF_THE_FACILITY.sub("", text) for n, text in layout.unclaimed(free).items()}
            if numbers := [n for n, text in bare.items() if self.field_named(text) == "beds"]:
                layout.claim("beds", numbers, free)
        # Exports from a GIS often have both pairs, and their x and y are seldom kilometres.
        if layout.columns.keys() >= {"lat", "lon"}:
            for name in ("lat", "lon") if planar else ("x", "y"):
                layout.columns.pop(name, None)
        layout.units = {name: unit for name, unit in layout.units.items() if unit != 1}
        return layout

    def _by_usual_names(self, layout: Layout, headers: Mapping[int, str]) -> None:
        rivals: dict[str, list[int]] = {}
        for number, header in headers.items():
            name, _ = field_and_unit(header, self._fields)
            if name and name not in layout.columns:
                rivals.setdefault(name, []).append(number)
        for name, numbers in rivals.items():
            exact = [n for n in numbers if key_of(headers[n]) in (key_of(name), *_AS_GOOD_AS_BEDS)]
            layout.claim(name, exact or numbers, headers)
            layout.units[name] = field_and_unit(headers[layout.columns[name]], self._fields)[1]
