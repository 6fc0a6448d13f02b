"""Runs one incident over HTTP while each part of the service fails in turn.

python -m benchmarks.standing [--quick] [--seed N] [--decks N]

It needs Linux with user namespaces, and iproute2.
"""

import argparse
import os
import random
import shutil
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import httpx

import goldenhour as gh
from benchmarks.chaos.disk import filled
from benchmarks.chaos.hosts import SERVICE_URL, Hosts, isolated
from benchmarks.chaos.rig import wait_until
from benchmarks.common.pages import DOCS, describe_machine, markdown_table, rewrite_section
from goldenhour.client.client import back_up
from goldenhour.errors import DiskFullError
from goldenhour.farm.settings import ORCHESTRATOR_MODULE

CITY = gh.generate("city-quake", casualties=60)
CREW, HOSPITAL = CITY.ambulances[0].id, CITY.hospitals[0].id
REPORT_SECONDS = 1.5
OUTAGE_SECONDS = 6
"""Longer than any lease, so that the farm gives a silent part up."""

Report = dict[str, Any]


def new_casualty(number: int) -> Report:
    beside = CITY.casualties[number % len(CITY.casualties)]
    return {"type": "casualty", "id": f"new{number}", "x": beside.x, "y": beside.y, "triage": "red"}


REPORTS: dict[tuple[str, str | None], Callable[[int], Report]] = {
    ("dispatcher", None): new_casualty,
    ("crew", CREW): lambda n: {"type": "ambulance", "id": CREW, "in_service": n % 4 != 3},
    ("hospital", HOSPITAL): lambda n: {"type": "hospital", "id": HOSPITAL, "beds": 20 + n % 7},
}


class Reporter:
    """Sends one report after another, each until it is acknowledged."""

    def __init__(self, job: gh.Job, role: str, report: Callable[[int], Report]) -> None:
        self._job, self._role, self._report = job, role, report
        self.acknowledged: list[Report] = []
        self.told_of_the_disk = False
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._send_all, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()
        self._thread.join()

    def insist(self, report: Report) -> gh.Receipt:
        def send() -> gh.Receipt | None:
            try:
                return self._job.send(report)
            except gh.FarmError as error:
                self.told_of_the_disk |= isinstance(error, DiskFullError)
                time.sleep(0.3)
                return None

        return wait_until(send, f"the {self._role}'s report to be taken")

    def _send_all(self) -> None:
        while not self._stop.wait(REPORT_SECONDS * random.uniform(0.2, 1.8)):
            number = len(self.acknowledged)
            report = self._report(number) | {"key": f"{self._role}-{number}"}
            self.insist(report)
            self.acknowledged.append(report)


class Incident:
    def __init__(self, hosts: Hosts) -> None:
        self._hosts = hosts
        self.sent_again = 0
        """The reports that came after a backup, and that its restoring therefore lacked."""
        bearer = {"Authorization": f"Bearer {hosts.token}"}
        with httpx.Client(base_url=SERVICE_URL, headers=bearer, timeout=60) as http:

            def post(path: str, body: Report) -> Any:
                return http.post(f"/v1{path}", json=body).raise_for_status().json()

            city = CITY.to_dict()
            casualties = city.pop("casualties")
            preset = post("/presets", {"scenario": city, "options": {"seconds": 1}})["id"]
            job = post("/jobs", {"preset": preset, "casualties": casualties})["id"]
            self.reporters = []
            for (role, subject), report in REPORTS.items():
                link = post(f"/presets/{preset}/tokens", {"role": role, "subject": subject})["url"]
                self.reporters.append(Reporter(gh.Client(link).job(job), role, report))
        self._client = gh.Client(SERVICE_URL, token=hosts.token)
        self.job = self._client.job(job)

    def acknowledged(self) -> list[Report]:
        return [report for each in self.reporters for report in list(each.acknowledged)]

    def await_reports(self) -> None:
        """Wait until a further report of each sender has been acknowledged."""
        before = [(each, len(each.acknowledged)) for each in self.reporters]
        wait_until(lambda: all(len(each.acknowledged) > n for each, n in before), "new reports")

    def losses(self, reports: list[Report]) -> list[str]:
        """Wait for a plan with all that is stored, and say which of these reports are amiss."""
        stored = _patiently(self.job.events)
        counts = Counter(entry.event.get("key") for entry in stored)
        losses = [
            f"{r['key']} is stored {n} times" for r in reports if (n := counts[r["key"]]) != 1
        ]
        wait_until(lambda: _patiently(self.job.status).events >= len(stored), "a plan")
        plan = _patiently(self.job.best)
        planned = {each.casualty for each in plan.unserved}
        planned |= {getattr(stop, "casualty", "") for route in plan.routes for stop in route.stops}
        people = {report["id"] for report in reports if report["type"] == "casualty"}
        return losses + [f"{name} is not in the plan" for name in sorted(people - planned)]

    def restart(self, host: str) -> list[str]:
        self._hosts.kill(host)
        self._hosts.start(host)
        return []

    def kill_in_farm(self, program: str) -> list[str]:
        self._hosts.part_of_farm(program).kill()
        return []

    def cut_off(self, host: str) -> list[str]:
        self._hosts.set_link(host, "down")
        time.sleep(OUTAGE_SECONDS)
        self._hosts.set_link(host, "up")
        return []

    def fill_disk(self) -> list[str]:
        for each in self.reporters:
            each.told_of_the_disk = False
        before, reports = self.job.best(), self.acknowledged()
        with filled(os.getpid(), self._hosts.disk):
            wait_until(lambda: all(each.told_of_the_disk for each in self.reporters), "refusals")
            time.sleep(OUTAGE_SECONDS)
            plan, keys = self.job.best(), {entry.event.get("key") for entry in self.job.events()}
        readable = plan.events >= before.events and all(each["key"] in keys for each in reports)
        return [] if readable else ["the plan or the log went back while the disk was full"]

    def restore_backup(self) -> list[str]:
        hosts, before = self._hosts, self.acknowledged()
        back_up(self._client, copy := hosts.scratch / "backup")
        self.await_reports()
        for host in ("service", "worker", "farm"):
            hosts.kill(host)
        since = [(each, list(each.acknowledged)) for each in self.reporters]
        shutil.rmtree(hosts.data)
        shutil.move(copy, hosts.data)
        for host in ("farm", "service", "worker"):
            hosts.start(host)
        losses = self.losses(before)
        for reporter, reports in since:
            later = [report for report in reports if report not in before]
            self.sent_again += sum(not reporter.insist(report).duplicate for report in later)
        return losses


FAULTS: dict[str, Callable[[Incident], list[str]]] = {
    "kill -9 the service": partial(Incident.restart, host="service"),
    "kill -9 the worker": partial(Incident.restart, host="worker"),
    "kill -9 Redis": partial(Incident.kill_in_farm, program="valkey-server"),
    "kill -9 the orchestrator": partial(Incident.kill_in_farm, program=ORCHESTRATOR_MODULE),
    "kill -9 all on Redis's host": partial(Incident.restart, host="farm"),
    "cut Redis's host off": partial(Incident.cut_off, host="farm"),
    "fill the disk": Incident.fill_disk,
    "restore a running backup": Incident.restore_backup,
}


def _patiently(ask: Callable[[], Any]) -> Any:
    def answer() -> list[Any] | None:
        with suppress(gh.FarmError):
            return [ask()]
        return None

    return wait_until(answer, "the service")[0]


def deal(hosts: Hosts, faults: list[str]) -> tuple[str, list[str]]:
    """Return the report for the docs, and the losses."""
    for host in ("farm", "service", "worker"):
        hosts.start(host)
    incident, losses, seconds = Incident(hosts), {name: [] for name in FAULTS}, {}
    for name in faults:
        incident.await_reports()
        began = time.monotonic()
        found = FAULTS[name](incident)
        incident.await_reports()
        found += incident.losses(incident.acknowledged())
        wait_until(hosts.has_worker, "the worker to be back")
        seconds[name] = max(seconds.get(name, 0), round(time.monotonic() - began))
        losses[name] += found
        print(f"{name}: {found or 'nothing lost'}, {seconds[name]} s", file=sys.stderr, flush=True)
    for reporter in incident.reporters:
        reporter.stop()
    failures = [note for note in incident.job.result().notes if "failed" in note]
    failures += incident.losses(incident.acknowledged())
    rows = [(name, faults.count(name), len(losses[name]), seconds[name]) for name in FAULTS]
    table = markdown_table(("Fault", "Times", "Losses", "Most seconds until all is back"), rows)
    text = (
        f"{table}\n\n{len(incident.acknowledged()):,} reports were acknowledged, and "
        f"{incident.sent_again} were sent again after a restore. A cut link and a full disk each "
        f"last at least {OUTAGE_SECONDS} s. Measured on {describe_machine()}."
    )
    return text, failures + [f"{name}: {loss}" for name in FAULTS for loss in losses[name]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one deck; docs unchanged")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--decks", type=int, default=2, help="how often each fault is dealt")
    arguments = parser.parse_args()
    isolated("benchmarks.standing")
    shuffling, decks = random.Random(arguments.seed), 1 if arguments.quick else arguments.decks
    faults = [name for _ in range(decks) for name in shuffling.sample(list(FAULTS), len(FAULTS))]
    with Hosts() as hosts:
        try:
            text, losses = deal(hosts, faults)
        except Exception:
            print(*(line[:300] for line in hosts.log[-60:]), sep="\n", file=sys.stderr)
            raise
    print(text)
    if not arguments.quick:
        rewrite_section(DOCS / "how-to/cluster.md", "standing", text)
    sys.exit("\n".join(losses) or 0)


if __name__ == "__main__":
    main()
