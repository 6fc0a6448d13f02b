"""Ties ambulances to their hospitals."""

import unicodedata
from collections import defaultdict

import numpy as np

from goldenhour.errors import InputError
from goldenhour.io.reading.faults import quoted
from goldenhour.io.reading.limits import refuse_too_many
from goldenhour.io.reading.options import log
from goldenhour.io.reading.rows import Origin, Rows
from goldenhour.io.reading.vocabulary import UNKNOWN

_FLAG = "--ambulances-per-hospital"


def made_fleet(hospitals: Rows, each: int) -> Rows:
    """Return a fleet with so many ambulances at every hospital that is not closed."""
    if isinstance(each, bool) or not isinstance(each, int | np.integer) or each < 0:
        raise InputError(f"{_FLAG}: {quoted(each)} is not a count; give 0 or more")
    sites = [site for site in hospitals.records if site.get("status") != "closed"]
    bases = [site["id"] for site in sites if isinstance(site.get("id"), str)]
    refuse_too_many(_FLAG, "ambulances", each * len(bases))
    fleet = [{"id": f"A{n + 1}", "base": bases[n // each]} for n in range(each * len(bases))]
    log.info("made %d ambulances, %d at each hospital that is not closed", len(fleet), each)
    return Rows(Origin(_FLAG, "ambulance {}", range(1, len(fleet) + 1)), fleet)


def match_bases(fleet: Rows, hospitals: Rows) -> None:
    """Let a base name its hospital in another case, without leading zeros, or by its name."""
    sites = [site for site in hospitals.records if isinstance(site.get("id"), str)]
    exact = {site["id"] for site in sites}
    meant: dict[str, set[str]] = defaultdict(set)
    for site in sites:
        for name in (site["id"], site.get("name")):
            if isinstance(name, str):
                meant[_loosely(name)].add(site["id"])
    for record in fleet.records:
        base = record.get("base")
        if not isinstance(base, str) or base in exact:
            continue
        if len(meant[_loosely(base)]) == 1:
            (record["base"],) = meant[_loosely(base)]
        elif base.lower() in UNKNOWN:
            del record["base"]


def _loosely(name: str) -> str:
    name = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return name.lstrip("0") if name.isdigit() else name
