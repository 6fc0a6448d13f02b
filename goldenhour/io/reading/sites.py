"""Sites, whose counts may be a loss model's estimates."""

from collections import Counter

from goldenhour.io.estimates import whole_people
from goldenhour.io.reading.rows import Rows
from goldenhour.model.casualty import MOST_AT_SITES


def draw_whole_people(rows: Rows) -> None:
    """Replace fractional counts by whole people, and keep them as the expected counts."""
    estimated = [record for record in rows.records if _is_estimate(record.get("counts"))]
    if not estimated:
        return
    drawn = whole_people([record["counts"] for record in estimated])
    for record, counts in zip(estimated, drawn, strict=True):
        record["expected_counts"], record["counts"] = record["counts"], counts
    expected, whole = Counter[str](), Counter[str]()
    for record in estimated:
        expected.update(record["expected_counts"])
        whole.update(record["counts"])
    totals = ", ".join(f"{whole[group]:,} {group} for {n:,.1f}" for group, n in expected.items())
    rows.notes.append(
        f"Sites whose counts are estimates: {len(estimated):,}. "
        f"Whole people were drawn so that the totals hold: {totals}."
    )


def _is_estimate(counts: object) -> bool:
    """Counts that are out of range stay as they are, to be blamed."""
    if not isinstance(counts, dict):
        return False
    valid = all(isinstance(n, int | float) and 0 <= n <= MOST_AT_SITES for n in counts.values())
    return valid and any(n % 1 for n in counts.values())
