"""The value against the budget, with a panel for each scenario."""

from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.peers.contestants import GOLDENHOUR, PEERS
from benchmarks.peers.results import Result

# Okabe and Ito's colours, which colour-blind readers can tell apart.
STYLES = (("#D55E00", "o"), ("#0072B2", "s"), ("#009E73", "^"), ("#CC79A7", "D"))


def draw(results: list[Result], path: Path) -> None:
    scenarios = list(dict.fromkeys(result.scenario for result in results))
    titles = {GOLDENHOUR: GOLDENHOUR} | {name: peer.title for name, peer in PEERS.items()}
    figure = Figure(figsize=(4.4 * len(scenarios), 3.6), layout="constrained")
    for number, scenario in enumerate(scenarios, 1):
        axes = figure.add_subplot(1, len(scenarios), number, title=scenario, xscale="log")
        runs = [run for run in results if run.scenario == scenario and run.value is not None]
        for (name, title), (colour, marker) in zip(titles.items(), STYLES, strict=True):
            if points := sorted((run.budget, run.value) for run in runs if run.contestant == name):
                axes.plot(*zip(*points, strict=True), color=colour, marker=marker, label=title)
        bound = min(run.bound for run in runs if run.bound is not None)
        axes.axhline(bound, color="grey", linestyle=":", label="proven bound")
        budgets = sorted({run.budget for run in runs})
        axes.set_xticks(budgets, [f"{seconds:g}" for seconds in budgets])
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    figure.legend(lines.values(), lines, loc="outside upper center", ncols=5, frameon=False)
    figure.supxlabel("budget in seconds", fontsize="medium")
    figure.supylabel("casualties on time", fontsize="medium")
    figure.savefig(path, dpi=90)
