"""The largest inputs that are accepted."""

from goldenhour.errors import InputError

MOST_RECORDS = {"hospitals": 5_000, "ambulances": 20_000, "casualties": 500_000, "sites": 50_000}
MOST_BYTES = 500_000_000
MOST_ROWS = 1 << 20
"""As many as a spreadsheet holds, empty ones included."""
MOST_CELLS = 30_000_000
HEADER_WITHIN = 50
"""How many rows are searched for the headers."""


def refuse_too_many(place: str, kind: str, count: int) -> None:
    if count > MOST_RECORDS[kind]:
        raise InputError(
            f"{place or kind}: more than the limit of {MOST_RECORDS[kind]:,} {kind}; "
            "split the scenario by district"
        )


def refuse_too_large(place: str, size: int, verb: str = "holds", most: int | None = None) -> None:
    if size > (most := most or MOST_BYTES):
        raise InputError(
            f"{place}: {verb} more than the limit of {most / 10**6:g} MB; "
            "remove what is not needed, or split the scenario by district"
        )


def refuse_too_long(place: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            f"{place}: more than the limit of {MOST_RECORDS['casualties']:,} records; "
            "split the scenario by district"
        )
