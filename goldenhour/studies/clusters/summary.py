"""An allocation in words, for a terminal."""

from collections.abc import Iterator, Sequence

from goldenhour.io.reading.faults import printable
from goldenhour.studies.clusters.answer import Allocation, Reallocation, Stability


def summary(allocation: Allocation) -> str:
    shares = [
        [share.id, f"{share.total:,.0f}", str(share.ambulances), _hours(share.finish)]
        for share in allocation.clusters
    ]
    lines = [
        *_table(["Cluster", "Casualties", "Ambulances", "Finish"], shares),
        "",
        f"Makespan {_hours(allocation.makespan)}, flow time {_hours(allocation.flow_time)}, "
        f"weighted flow time {_hours(allocation.weighted_flow_time)} "
        f"(objective: {allocation.objective}).",
    ]
    for reallocation in allocation.reallocations:
        lines += _moves(reallocation)
    if allocation.stability:
        lines += _stability(allocation.stability)
    return "\n".join(lines)


def _moves(reallocation: Reallocation) -> Iterator[str]:
    yield f"\nAt {_hours(reallocation.at)}:"
    for move in reallocation.moves:
        origin = "the spares" if move.origin is None else printable(move.origin)
        yield (
            f"  {move.ambulances} from {origin} to {printable(move.destination)}, "
            f"there at {_hours(move.arrive)}"
        )


def _stability(stability: Stability) -> Iterator[str]:
    yield f"\nOver {stability.cases:,} cases drawn from the ranges:"
    spreads = [
        [each.id, " to ".join(map(str, each.ambulances)), " to ".join(map(_hours, each.finish))]
        for each in stability.clusters
    ]
    yield from _table(["Cluster", "Ambulances", "Finish"], spreads)
    yield (
        f"\nThis allocation is the best in {stability.unchanged:,} of them. Keeping it costs "
        f"{_hours(stability.mean_regret)} on average, and {_hours(stability.worst_regret)} at most."
    )


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    first, *others = (max(map(len, column)) for column in zip(*lines, strict=True))
    for name, *figures in lines:
        yield "  ".join([name.ljust(first), *map(str.rjust, figures, others)])


def _hours(hours: float | None) -> str:
    return "never" if hours is None else f"{hours:,.3f} h"
