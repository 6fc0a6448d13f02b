"""The results as Markdown."""

from importlib.metadata import version
from statistics import fmean

from benchmarks.common.pages import markdown_table
from benchmarks.peers.child import MOST_GIGABYTES, OVERRUN
from benchmarks.peers.contestants import GOLDENHOUR, PAPERS, PEERS
from benchmarks.peers.results import Result, Results
from benchmarks.peers.tactics import JOBS_A_DISTRICT, MAKESPAN_ROUNDS, MOST_JOBS_WHOLE

# A rival's time is shown once it passes its budget by this factor.
_NOTABLY_LATE = 1.1

_METHOD = (
    "goldenhour has every core, on a farm that is already running. Each rival has one thread and "
    f"the same seconds, building its model included. It is stopped at {OVERRUN:g} times those "
    f"seconds or at {MOST_GIGABYTES} GB, and its best plan until then counts. Where its plan "
    "breaks a rule, only the stops at fault are dropped. The papers' methods run alone, without "
    "goldenhour's last pass."
)
_MODELS = {
    "Hospitals": "None can choose one under bed limits, so it is fixed first: the nearest with a "
    "bed, shortest trips first, or by minimum-cost flow where everyone must be served",
    "One seat": "A casualty is one optional stop. The arc into it holds the drive, the pickup and "
    "the delivery",
    "Several seats": "A casualty is an optional shipment. PyVRP tries single trips too",
    "Orienteering": "PyVRP has the usual model, with a prize for each stop and a limit on each "
    "route. The others were not run",
    f"Over {MOST_JOBS_WHOLE:,} casualties": f"Districts of about {JOBS_A_DISTRICT} in turn, "
    "cut between hospitals, each with its share of the fleet and of the time",
    "`makespan`": f"Least driving first. Then {MAKESPAN_ROUNDS - 1} runs tighten a common "
    "deadline, each with the hospitals chosen again for the order found",
    "`triage`": "OR-Tools has the exact objective. PyVRP and VROOM cannot express it",
}


def section(results: Results) -> str:
    machines = "; ".join(sorted({result.machine for result in results.results}))
    versions = ", ".join(f"{peer.package} {version(peer.package)}" for peer in PEERS.values())
    parts = [
        "Under `saved` more is better, and under `makespan` and `triage` less. With several seeds, "
        "a cell is their mean and range. VROOM, OR-Tools and the heuristics of the papers have "
        "no seed, and ran once. The lead is goldenhour's mean over the best rival's.",
        _side_by_side(results),
        _verdict(results),
        _own_runs(results),
        _METHOD,
        markdown_table(["Matter", "How the routers were used"], _MODELS.items()),
        f"Measured on {machines}, with {versions}.",
    ]
    return "\n\n".join(parts)


def _best_paper(results: Results, scenario: str) -> list[Result]:
    """Return the runs of the papers' method that did best."""
    series = [runs for name in PAPERS if (runs := _answered(results.of(scenario, name)))]
    return max(series, key=_mean_merit, default=[])


def _side_by_side(results: Results) -> str:
    rows = []
    for first in results.scenarios():
        name, paper = first.scenario, _best_paper(results, first.scenario)
        cells = [_cell(results.of(name, each)) for each in (GOLDENHOUR, *PEERS)]
        by_paper = f"{_cell(paper)}, `{paper[0].contestant}`" if paper else None
        lead = _lead(_answered(results.of(name, GOLDENHOUR)), _rivals(results, name))
        rows.append([name, first.objective, first.budget, *cells, by_paper, lead])
    peers = [peer.title for peer in PEERS.values()]
    header = ["Scenario", "Objective", "Seconds", GOLDENHOUR, *peers, "Best of the papers", "Lead"]
    return markdown_table(header, rows)


def _own_runs(results: Results) -> str:
    rows = []
    for first in results.scenarios():
        if not (runs := results.of(first.scenario, GOLDENHOUR)):
            continue
        bounds = [run.bound for run in runs if run.bound is not None]
        bound = (min if first.objective == "saved" else max)(bounds, default=None)
        mean = fmean(run.value for run in runs)
        gap = f"{abs(bound - mean) / (max(bound, mean) or 1):.1%}" if bounds else None
        values = " / ".join(_figure(run.value) for run in runs)
        seconds = f"{max(run.seconds for run in runs):.1f}"
        rows.append([first.scenario, values, _figure(bound), gap, seconds])
    header = ["goldenhour on", "By seed", "Bound", "Gap", "Longest run, s"]
    return markdown_table(header, rows)


def _verdict(results: Results) -> str:
    losses, close = [], []
    for first in results.scenarios():
        own, rivals = results.of(first.scenario, GOLDENHOUR), _rivals(results, first.scenario)
        for runs in rivals if own else []:
            entry = f"{runs[0].contestant} on {first.scenario}"
            if _mean_merit(runs) > _mean_merit(own):
                losses.append(entry)
            elif max(run.merit for run in runs) > min(run.merit for run in own):
                close.append(entry)
    return (
        f"Ahead of goldenhour on the mean: {', '.join(losses) or 'nobody'}. "
        f"Ahead only of its worst seed: {', '.join(close) or 'nobody'}."
    )


def _rivals(results: Results, scenario: str) -> list[list[Result]]:
    series = (_answered(results.of(scenario, name)) for name in (*PEERS, *PAPERS))
    return [runs for runs in series if runs]


def _answered(runs: list[Result]) -> list[Result]:
    return [run for run in runs if run.value is not None]


def _mean_merit(runs: list[Result]) -> tuple[float, ...]:
    return tuple(round(fmean(part), 6) for part in zip(*(run.merit for run in runs), strict=True))


def _lead(own: list[Result], rivals: list[list[Result]]) -> str | None:
    if not own or not rivals:
        return None
    (served, value), (rival_served, rival_value) = _mean_merit(own), max(map(_mean_merit, rivals))
    if served != rival_served:
        return f"{served - rival_served:+.3g} served"
    return f"{(value - rival_value) / (abs(rival_value) or 1):+.1%}"


def _cell(runs: list[Result]) -> str | None:
    answered = _answered(runs)
    if not answered:
        return f"no answer ({runs[0].ending or 'gave up'})" if runs else None
    values, first = [run.value for run in answered], answered[0]
    text = _figure(fmean(values))
    if min(values) != max(values):
        text += f" ({_figure(min(values))}–{_figure(max(values))})"
    served = fmean(run.served for run in answered)
    if first.objective != "saved" and served < first.casualties:
        text += f", {served:.3g} served"
    if (longest := max(run.seconds for run in answered)) > first.budget * _NOTABLY_LATE:
        text += f", in {longest:.0f} s"
    endings = sorted({run.ending for run in runs if run.ending})
    missing = [f"{len(runs) - len(answered)} without an answer"] * (len(answered) < len(runs))
    return ", ".join([text, *endings, *missing])


def _figure(value: float | None) -> str:
    return "none" if value is None else f"{value:,.1f}".removesuffix(".0")
