"""The first second, with queues too: `python -m benchmarks.first_second [FOLDER]`.

Each checkout is measured in a process of its own, which imports only what both of them have.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from benchmarks.common.scenarios import load_scenarios
from benchmarks.peers.contestants import PEERS, takes_on
from benchmarks.peers.running import Trial, run_rivals
from goldenhour.io.check import check
from goldenhour.model.scenario import Scenario
from goldenhour.studies.generate import side_by_side

FASTEST_PEER = "vroom"
CROWDED = "istanbul-crowded-8069"
COPIES = 10


class Row(NamedTuple):
    scenario: str
    seconds: float
    target: str
    workers: int = 2

    @property
    def work(self) -> str:
        alone = ", one worker" * (self.workers == 1)
        return f"{self.scenario}, {self.seconds:g} s{alone}"


ROWS = {
    "crowded-1": Row(CROWDED, 1, "2,580"),
    "crowded-30": Row(CROWDED, 30, "2,690, gap 5%"),
    "uncertain-1": Row("istanbul-uncertain-8069", 1, "5,700"),
    "saved-1": Row("istanbul-8069", 1, "6,220"),
    "saved-3": Row("istanbul-8069", 3, "6,330"),
    "town-1": Row("crowded-1000", 1, "353"),
    "crash-5": Row("crash-150", 5, "87.7"),
    "two-workers": Row(CROWDED, 18, "the next row's"),
    "one-worker": Row(CROWDED, 30, "", workers=1),
}
OTHER_ROWS = ("steps", "ten-cities")


class Bench:
    def __init__(
        self, folder: Path | None, scratch: Path, seeds: list[int], referee: Path | None
    ) -> None:
        self._folder, self._scratch, self._seeds, self._referee = folder, scratch, seeds, referee
        self._scenarios: dict[str, Scenario] = {}

    def cells(self, checkout: Path, names: list[str]) -> dict[str, str]:
        """Return what a checkout makes of these rows."""
        found: dict[str, str] = {}
        for workers in (2, 1):
            rows = {n: ROWS[n] for n in names if n in ROWS and ROWS[n].workers == workers}
            jobs = [
                {"scenario": self._stored(row.scenario), "seconds": row.seconds, "seed": seed}
                for row in rows.values()
                for seed in self._seeds
            ]
            runs = iter(_ask(checkout, "plans", workers=workers, jobs=jobs) if jobs else ())
            for name, row in rows.items():
                found[name] = self._value(row, [next(runs)["plan"] for _ in self._seeds])
                print(checkout.name, row.work, found[name], file=sys.stderr)
        if "steps" in names:
            files = [self._stored(CROWDED), self._stored("istanbul-8069")]
            queues, plain = _ask(checkout, "steps", scenarios=files)
            found["steps"] = f"{queues / plain:.1f} times: {queues * 1e6:.0f} µs"
        if "ten-cities" in names:
            self._scenarios["ten"] = side_by_side(self._scenario(CROWDED), COPIES)
            job = {"scenario": self._stored("ten"), "seconds": 20, "seed": 0}
            (run,) = _ask(checkout, "plans", workers=2, jobs=[job])
            found["ten-cities"] = f"{run['first_plan']:.1f} s, {run['megabytes'] / 1000:.2f} GB"
        return found

    def peer(self, row: Row) -> str:
        """It takes no seed, and cannot express queues or curves."""
        scenario = self._scenario(row.scenario)
        if not takes_on(FASTEST_PEER, scenario):
            return "cannot"
        (result,) = run_rivals([Trial(row.scenario, scenario, FASTEST_PEER, 0, row.seconds)])
        return "no answer" if result.value is None else f"{result.value:,.0f}"

    def _value(self, row: Row, plans: list[dict[str, Any]]) -> str:
        value = mean(self._judged(row.scenario, plan) for plan in plans)
        bound, decimals = mean(plan["bound"] for plan in plans), 1 + (value < 100)
        return f"{value:,.{decimals}f}" + f", gap {1 - value / bound:.1%}" * ("gap" in row.target)

    def _judged(self, name: str, plan: dict[str, Any]) -> float:
        if not (verdict := check(self._scenario(name), plan)):
            raise RuntimeError(f"a plan for {name} breaks a rule: {verdict.violations[0]}")
        if not self._referee:
            return verdict.value
        (path := self._scratch / "plan.json").write_text(json.dumps(plan))
        command = [sys.executable, self._referee, self._stored(name), path]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(
                f"the referee refuses a plan for {name}: {done.stdout or done.stderr}"
            )
        return float(json.loads(done.stdout)["value"])

    def _scenario(self, name: str) -> Scenario:
        if name not in self._scenarios:
            self._scenarios |= load_scenarios(self._folder, [name])
        return self._scenarios[name]

    def _stored(self, name: str) -> str:
        path = self._scratch / f"{name}.json"
        if not path.exists():
            path.write_text(self._scenario(name).model_dump_json(exclude_unset=True))
        return str(path)


def _ask(checkout: Path, question: str, **arguments: object) -> Any:
    packages = os.pathsep.join(str(checkout / part) for part in ("", "orchestrator", "workers"))
    done = subprocess.run(
        [sys.executable, "-P", Path(__file__).parent / "common/of_checkout.py", question],
        input=json.dumps(arguments).encode(),
        stdout=subprocess.PIPE,
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": packages},
        check=True,
    )
    return json.loads(done.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="scenarios; otherwise generated")
    parser.add_argument("--released", type=Path, help="a checkout of the release to compare with")
    parser.add_argument("--referee", type=Path, help="a second checker; see the manual")
    parser.add_argument("--row", action="append", choices=[*ROWS, *OTHER_ROWS], help="repeatable")
    parser.add_argument("--seed", action="append", type=int, help="repeatable; else 0, 1 and 2")
    arguments = parser.parse_args()
    names, seeds = arguments.row or [*ROWS, *OTHER_ROWS], arguments.seed or [0, 1, 2]
    labels = {name: (row.work, row.target) for name, row in ROWS.items()} | {
        "steps": ("A step with queues, against one without", "3 times"),
        "ten-cities": ("Ten crowded cities: first plan, memory", "10 s, 4 GB"),
    }
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.folder, Path(scratch), seeds, arguments.referee)
        now = bench.cells(DOCS.parent, names)
        before = bench.cells(arguments.released.resolve(), names) if arguments.released else {}
        rows = [
            [*labels[n], now[n], before.get(n), bench.peer(ROWS[n]) if n in ROWS else None]
            for n in names
        ]
    header = ["Work", "Target", "goldenhour", "The release", PEERS[FASTEST_PEER].title]
    method = f"Means of the seeds {', '.join(map(str, seeds))}, on {describe_machine()}."
    method += " Each value is an outside referee's." * bool(arguments.referee)
    print(text := f"{markdown_table(header, rows)}\n\n{method}")
    if not arguments.row:
        rewrite_section(DOCS / "reference/benchmarks.md", "first-second", text)


if __name__ == "__main__":
    main()
