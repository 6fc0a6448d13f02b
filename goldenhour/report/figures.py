"""The one way in which a brief rounds the cells of a study's tables."""

from decimal import ROUND_HALF_UP, Decimal

_WHOLE_FROM = 100


def figure(value: float) -> str:
    """Return a count of people: as it is in a small incident, where a tenth matters, else whole."""
    if abs(value) < _WHOLE_FROM:
        return f"{value + 0:g}"
    return f"{_whole(Decimal(str(value))):,}"


def per_cent(share: float) -> str:
    return f"{_whole(Decimal(str(share)) * 100)}%"


def _whole(value: Decimal) -> int:
    """Round a half up, as a reader or a spreadsheet would, and not to the even number."""
    return int(value.quantize(Decimal(1), ROUND_HALF_UP))
