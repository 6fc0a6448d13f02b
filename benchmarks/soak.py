"""Harms a farm at random while events arrive, then watches its memory over many jobs.

python -m benchmarks.soak [--quick] [--seed N] [--decks N] [--jobs N]
"""

import argparse
import random
import shutil
import sys
import time
from functools import partial
from typing import Any

import goldenhour as gh
from benchmarks.chaos import faults
from benchmarks.chaos.network import NetworkRig, has_namespaces
from benchmarks.chaos.replicas import ReplicatedRig
from benchmarks.chaos.rig import SERVERS, Rig, family_of, wait_until
from benchmarks.chaos.witness import Witness, final_plan
from benchmarks.common.pages import DOCS, markdown_table, rewrite_section
from goldenhour.studies.generate import generate

FAULTS: dict[str, faults.Fault] = {
    "kill -9 a solver's process": faults.kill_pool_child,
    "kill -9 a worker": faults.kill_worker,
    "kill -9 every worker, then add some": faults.kill_every_worker,
    "freeze a worker, wake it": faults.freeze_worker,
    "kill -9 the only orchestrator": faults.kill_orchestrator,
    "kill -9 one of two orchestrators": faults.kill_orchestrator_beside_replica,
    "freeze an orchestrator, wake it": faults.freeze_orchestrator,
    "kill -9 a client": faults.kill_client,
    "kill -9 Redis": faults.kill_redis,
    "cut Redis's power": partial(faults.kill_redis, power_cut=True),
    "pass Redis's limit on a value": faults.pass_value_limit,
    "upload over a slow link": faults.upload_slowly,
    "fill Redis's memory": faults.fill_redis,
    "deliver a task twice": faults.deliver_twice,
    "a solver raises": partial(faults.run_rogue, rogue="raises", iterations=1000),
    "a solver crashes": partial(faults.run_rogue, rogue="crashes", iterations=1000),
    "a solver returns an invalid plan": partial(faults.run_rogue, rogue="cheats", iterations=1000),
    "a solver hangs": partial(faults.run_rogue, rogue="hangs", seconds=2),
}
FAILOVERS: dict[str, Any] = {
    "demote the primary": ReplicatedRig.switch_over,
    "kill -9 the primary": ReplicatedRig.kill_primary,
}
PARTITION = "cut a worker's network link"
CITY = generate("city-quake", casualties=200)
REPEATABLE = {"iterations": 2000, "solvers": ["insertion", "ruin-recreate"]}
WORKERS = 2
REVISION_SECONDS = 0.5
EVENT_SECONDS = 1.0
MEMORY_SAMPLES = 4
LEVEL = 1.05
"""Memory has levelled off if the second half of the jobs multiplies it by less than this."""


class Soak:
    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed)
        self.done: list[str] = []
        self.losses: list[tuple[str, str]] = []
        self.events = self.plans = 0

    def harm(self, server: str, decks: int) -> None:
        """Deal every fault so many times, from shuffled decks."""
        rig = NetworkRig(server, 1, WORKERS) if has_namespaces() else Rig(server, 1)
        choice = dict(FAULTS)
        if isinstance(rig, NetworkRig):
            choice[PARTITION] = lambda _: rig.partition()
        self.deal(rig, choice, decks)
        self.deal(ReplicatedRig(server), FAILOVERS, decks)

    def deal(self, rig: Rig, choice: dict[str, faults.Fault], decks: int) -> None:
        names = [n for _ in range(decks) for n in self._random.sample(list(choice), len(choice))]
        with rig:
            rig.start(WORKERS)
            with gh.Client(rig.url) as client:
                sound = final_plan(client.submit(CITY, **REPEATABLE)).routes
                for name in names:
                    rig.log.clear()
                    losses = self._trial(rig, client, choice[name])
                    if final_plan(client.submit(CITY, **REPEATABLE)).routes != sound:
                        losses.append("the next job got another plan than on a sound farm")
                    self.done.append(name)
                    self.losses += [(name, loss) for loss in losses]
                    _say(f"{len(self.done)}. {rig.server_name}, {name}: {losses or 'nothing lost'}")

    def _trial(self, rig: Rig, client: gh.Client, fault: faults.Fault) -> list[str]:
        job = client.submit(CITY, seconds=REVISION_SECONDS)
        with Witness(rig, job, CITY, EVENT_SECONDS) as witness:
            time.sleep(self._random.uniform(0, 2 * EVENT_SECONDS))
            wait_until(lambda: job.status().state == "solving")
            try:
                fault(rig)
                before = len(witness.acknowledged)
                wait_until(lambda: len(witness.acknowledged) > before, "an event after the fault")
                losses = witness.losses()
            except Exception:
                _say("\n".join(rig.log))
                raise
        self.events += len(witness.acknowledged)
        self.plans += witness.plans
        return losses

    def report(self, servers: list[str]) -> str:
        return (
            f"On {' and '.join(servers)}: {len(self.done)} faults of {len(set(self.done))} kinds, "
            f"{self.events:,} acknowledged events, {self.plans:,} published plans, "
            f"{len(self.losses)} losses."
        )


def memory_over(jobs: int) -> dict[int, dict[str, float]]:
    """Return megabytes after so many jobs. Each takes an event, and is deleted when it is done."""
    samples = {}
    with Rig() as rig:
        rig.start()
        with gh.Client(rig.url) as client:
            for done in range(1, jobs + 1):
                city = generate("city-quake", done, casualties=200)
                job = client.submit(city, iterations=2000)
                final_plan(job)
                job.send(gh.HospitalEvent(id=city.hospitals[0].id, status="full", at=20))
                final_plan(job)
                job.delete()
                if done % (jobs // MEMORY_SAMPLES) == 0:
                    samples[done] = _megabytes(rig)
                    _say(f"{done} jobs: {samples[done]}")
    return samples


def _megabytes(rig: Rig) -> dict[str, float]:
    worker, *children = family_of(rig.workers[0])
    sizes = {
        "Redis": family_of(rig.server)[0].memory_info().rss,
        "Orchestrator": family_of(rig.orchestrators[0])[0].memory_info().rss,
        "Worker": worker.memory_info().rss,
        "Largest solver process": max(child.memory_info().rss for child in children),
    }
    return {name: round(size / 1e6, 1) for name, size in sizes.items()} | {
        "Keys in Redis": rig.redis.dbsize()
    }


def _say(text: str) -> None:
    print(time.strftime("%X"), text, file=sys.stderr, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="4 faults and 8 jobs; docs unchanged")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--decks", type=int, default=3, help="how often each fault hits a server")
    parser.add_argument("--jobs", type=int, default=200, help="for the memory; 0 leaves it out")
    arguments = parser.parse_args()
    servers = [server for server in SERVERS if server == "valkey" or shutil.which(server)]

    def record(section: str, text: str) -> None:
        print(text, end="\n\n")
        if not arguments.quick:
            rewrite_section(DOCS / "how-to/cluster.md", section, text)

    soak = Soak(arguments.seed)
    for server in servers:
        if arguments.quick:
            soak.deal(Rig(server, 1), dict(list(FAULTS.items())[:2]), 1)
        else:
            soak.harm(server, arguments.decks)
    record("faults", soak.report(servers))
    failures = [f"{fault}: {loss}" for fault, loss in soak.losses]
    if samples := arguments.jobs and memory_over(8 if arguments.quick else arguments.jobs):
        _, half, *_, end = samples.values()
        rows = [(done, *sizes.values()) for done, sizes in samples.items()]
        record("memory", markdown_table(("Jobs", *end), rows))
        growing = [
            name for name in end if name != "Keys in Redis" and end[name] > LEVEL * half[name]
        ]
        failures += [f"{name}: its memory still grows" for name in growing if not arguments.quick]
    sys.exit("\n".join(failures) or 0)


if __name__ == "__main__":
    main()
