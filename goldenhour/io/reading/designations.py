"""Trauma levels and children's hospitals, as published lists give them."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from goldenhour.io.reading.faults import some_of
from goldenhour.io.reading.options import log
from goldenhour.io.reading.phrases import affirmed, truth_of
from goldenhour.io.reading.rows import UNREADABLE, Rows
from goldenhour.io.reading.vocabulary import key_of

_NUMERALS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5}
_LEVEL = re.compile(r"(?:\b|(?<=level)|(?<=\bl))(i{1,3}|iv|v|[1-5])\b")
_CENTRE = re.compile(r"trauma|major|[rc]t[ch]")
_CHILDREN = re.compile(r"child|pa?ediatr|\bpeds?\b")
_ADULTS = re.compile(r"adult|women|mother|matern|general (acute|hospital)")
_NEED = re.compile(r"trauma(?:level)?(i{1,3}|iv|v|[1-5])|level(i{1,3}|iv|v|[1-5])trauma")


class Designation(NamedTuple):
    """What a hospital is a trauma centre for."""

    level: int | None
    """1 gives the most care."""
    for_children: bool


def designations_in(text: str) -> list[Designation]:
    """Read a cell such as "Level I, Level II pediatric"."""
    found = [Designation(None, for_children=False)] if truth_of(text) else []
    for clause in (part for whole in affirmed(text) for part in re.split("[/&+]", whole)):
        level, for_children = _LEVEL.search(clause), bool(_CHILDREN.search(clause))
        if level or _CENTRE.match(key_of(clause)):
            found.append(Designation(_number(level[1]) if level else None, for_children))
        elif for_children and found and not re.search(r"adult", text.lower()):
            # As in "Level I (pediatric)".
            found[-1] = found[-1]._replace(for_children=True)
    return found


def designate(rows: Rows, said: Iterable[Mapping[str, list[str]]]) -> None:
    """Set whom each hospital accepts and what trauma care it offers, from its cells by topic."""
    for_children, child_trauma, by_name = [], [], []
    for record, cells in zip(rows.records, said, strict=True):
        name = str(record.get("name") or record.get("id"))
        held = [each for text in cells.get("trauma", ()) for each in designations_in(text)]
        for_adults = [each for each in held if not each.for_children]
        named_so, kinds = _is_for_children(name), cells.get("kind", [])
        only_children = any(map(_is_for_children, kinds)) or (named_so and held and not for_adults)
        if only_children and "accepts" not in record:
            record["accepts"] = ["child"]
            for_children.append(name)
        elif named_so and "accepts" not in record and record.get("status") != "closed":
            by_name.append(name)
        serving = held if record.get("accepts") == ["child"] else for_adults
        if held and not serving:
            child_trauma.append(name)
        _offer(record, ["trauma" if serving else "paediatric trauma"] if held else [])
        if levels := [each.level for each in serving if each.level]:
            rows.trauma_levels[str(record.get("id"))] = min(levels)
    remarks = {
        "take only children, who are the casualties marked as child": for_children,
        "are trauma centres only for children, so they offer paediatric trauma": child_trauma,
    }
    rows.notes += [f"These hospitals {r}: {some_of(n, 10)}." for r, n in remarks.items() if n]
    if by_name:
        told = "%s: these take adults too, unless a column named accepts says child: %s"
        log.warning(told, rows.origin.source, some_of(by_name))


def offer_trauma_levels(hospitals: Rows, needs: Iterable[str]) -> None:
    """Let a need such as "trauma level 2" be met by every centre of that level or a higher one."""
    for need in needs:
        if found := _NEED.fullmatch(key_of(need)):
            for record in hospitals.records:
                level = hospitals.trauma_levels.get(str(record.get("id")))
                if level and level <= _number(found[1] or found[2]):
                    _offer(record, [need])


def _offer(record: dict[str, Any], specialities: list[str]) -> None:
    if specialities and (offers := record.get("offers", [])) is not UNREADABLE:
        record["offers"] = list(dict.fromkeys([*offers, *specialities]))


def _is_for_children(text: str) -> bool:
    return bool(_CHILDREN.search(" ".join(affirmed(text)))) and not _ADULTS.search(text.lower())


def _number(numeral: str) -> int:
    return _NUMERALS.get(numeral) or int(numeral)
