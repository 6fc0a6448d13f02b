"""Free beds and bays from the total beds that a published list gives."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import median_low
from typing import Any

from goldenhour.errors import InputError
from goldenhour.io.reading.faults import Fault, quoted, some_of
from goldenhour.io.reading.numerals import CellError, NumberReader
from goldenhour.io.reading.rows import Rows
from goldenhour.model.scenario import Scenario

_FLAG = "--bed-shares"
_EXAMPLE = "free=15%,bays=3%"
_FREE = "Assumed that {}% of all beds are free"
_BAYS = "Assumed treatment bays for {}% of all beds"


@dataclass(frozen=True)
class BedShares:
    """Shares of a hospital's total beds. Where one is None, the list's own figure stands."""

    free: float | None = None
    bays: float | None = None


def read_bed_shares(given: Any) -> BedShares:
    """Read "free=15%,bays=3%", or {"free": 0.15, "bays": 0.03}."""
    pairs = list(given.items()) if isinstance(given, Mapping) else []
    if isinstance(given, str):
        pairs = [part.partition("=")[::2] for part in re.split(r"[,;](?!\d)", given)]
    shares = {str(name).strip().lower(): cell for name, cell in pairs}
    if not shares or len(shares) < len(pairs) or shares.keys() - {"free", "bays"}:
        raise InputError(f"{_FLAG}: {quoted(given)} is not known; write it as {_EXAMPLE}")
    return BedShares(**{name: _share(name, cell) for name, cell in shares.items()})


def shares_behind(scenario: Scenario) -> BedShares:
    """Return the shares that a scenario's notes say its beds and bays were derived by."""

    def stated(wording: str) -> float | None:
        found = (re.match(wording.format(r"([\d.e-]+)"), note) for note in scenario.notes)
        return next((float(match[1]) / 100 for match in found if match), None)

    return BedShares(free=stated(_FREE), bays=stated(_BAYS))


def _share(name: str, cell: Any) -> float:
    text = str(cell).strip()
    try:
        share = NumberReader().number(text.removesuffix("%")) / (100 if "%" in text else 1)
    except CellError:
        share = 0
    if not 0 < share <= 1:
        cure = "write one above 0 and up to 1, such as 0.15 or 15%"
        raise InputError(f"{_FLAG} {name}: {quoted(cell)} is not a share; {cure}")
    return share


def apply_bed_shares(hospitals: Rows, shares: BedShares) -> None:
    """Take `beds` as each hospital's total, and derive what is free and how many it can treat."""
    header = hospitals.origin.headers.get("beds", "")
    sites = [site for site in hospitals.records if site.get("status") != "closed"]
    totals = [site["beds"] for site in sites if _is_count(site.get("beds"))]
    if re.search("free|avail", header, re.IGNORECASE):
        complaint = f"{quoted(header)} gives free beds, not totals; leave the flag out"
        hospitals.general.append(Fault(_FLAG, complaint))
    elif not totals and hospitals.whole:
        complaint = "no hospital has a number of beds; name the column with --column beds=HEADER"
        hospitals.general.append(Fault(_FLAG, complaint))
    elif totals:
        _derive(hospitals, sites, shares, usual=median_low(totals))


def _derive(hospitals: Rows, sites: list[dict[str, Any]], shares: BedShares, usual: int) -> None:
    # Left without a limit, one such hospital would take everyone.
    unknown = [str(site.get("name") or site.get("id")) for site in sites if "beds" not in site]
    sites = [site for site in sites if _is_count(site.setdefault("beds", usual))]
    if shares.bays:
        lacking = [site for site in sites if "bays" not in site]
        for site in lacking:
            site["bays"] = max(1, round(site["beds"] * shares.bays))
        hospitals.notes.append(
            _BAYS.format(f"{shares.bays * 100:g}")
            + f", and at least one, at {len(lacking):,} of the hospitals."
        )
    if shares.free:
        for site in sites:
            site["beds"] = min(site["beds"], max(1, round(site["beds"] * shares.free)))
        hospitals.notes.append(
            _FREE.format(f"{shares.free * 100:g}")
            + f", and at least one, at {len(sites):,} of the hospitals."
        )
    if unknown:
        hospitals.notes.append(
            f"Assumed the list's median of {usual:,} beds in all at {len(unknown):,} of the "
            f"hospitals, which give no number: {some_of(unknown, 5)}."
        )


def _is_count(beds: object) -> bool:
    return isinstance(beds, int) and beds >= 0
