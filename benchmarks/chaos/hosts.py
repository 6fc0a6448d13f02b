"""A farm, a service and a worker on hosts of their own, which are network namespaces.

It runs within namespaces that `isolated` makes, so the machine's network and mounts are untouched.
"""

import os
import secrets
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp
from typing import Self

import psutil

from benchmarks.chaos.disk import MEGABYTES
from benchmarks.chaos.rig import PATIENCE_SECONDS, wait_until
from goldenhour.farm import presence
from goldenhour.farm.address import parse
from goldenhour.farm.connection import client
from goldenhour.farm.processes import ProcessGroup, Supervised
from goldenhour.farm.settings import WORKER_MODULE, module_command
from goldenhour.solvers.registry import DEFAULT_SOLVERS

ADDRESSES = {"farm": "10.0.0.2", "service": "10.0.0.3", "worker": "10.0.0.4"}
SERVICE_URL = f"http://{ADDRESSES['service']}:8080"
_ISOLATED = "GOLDENHOUR_ISOLATED"


def isolated(module: str) -> None:
    """Start this program again in namespaces of its own, unless it is in them."""
    if _ISOLATED not in os.environ:
        command = ["unshare", "--map-root-user", "--net", "--mount", sys.executable, "-m", module]
        os.execvpe("unshare", [*command, *sys.argv[1:]], os.environ | {_ISOLATED: "1"})


class Hosts:
    """Nothing but the farm's own parts restarts by itself."""

    def __init__(self) -> None:
        if _ISOLATED not in os.environ:
            raise RuntimeError("call `isolated` first")
        self.token, self._password = secrets.token_hex(8), secrets.token_hex(8)
        self.scratch = Path(mkdtemp(prefix="goldenhour-"))
        self.disk = self.scratch / "disk"
        self.data = self.disk / "farm"
        self.log: list[str] = []
        self._url = f"redis://:{self._password}@{ADDRESSES['farm']}:6379/0"
        self._redis = client(parse(self._url))
        self._group = ProcessGroup(self.scratch)
        self._running: dict[str, Supervised] = {}
        self.disk.mkdir()
        _run(f"mount -t tmpfs -o size={MEGABYTES}m goldenhour {self.disk}")
        _lay_network()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for host in list(self._running):
            self.kill(host)
        _run(f"umount --lazy {self.disk}")
        self._group.kill()
        shutil.rmtree(self.scratch, ignore_errors=True)

    def start(self, host: str) -> None:
        listen = f"{ADDRESSES['farm']}:6379"
        arguments = {
            "farm": ["farm", "--data", str(self.data), "--workers", "1", "--listen", listen],
            "service": ["serve", "--host", ADDRESSES["service"], "--url", self._url],
            "worker": ["worker", "--workers", "2", "--url", self._url],
        }[host]
        environment = {
            name: value for name, value in os.environ.items() if "GOLDENHOUR" not in name
        }
        environment |= {
            "GOLDENHOUR_PASSWORD": self._password,
            "GOLDENHOUR_TOKEN": self.token,
            "GOLDENHOUR_WAIT": str(PATIENCE_SECONDS),
            "GOLDENHOUR_WARM": ",".join(DEFAULT_SOLVERS),
        }
        command = [*_on(host), *module_command("goldenhour"), *arguments]
        said = len(self.log)
        process = self._running[host] = self._group.start(
            host, command, environment, self.log.append
        )

        def ready() -> bool:
            if cause := process.cause_of_death():
                raise RuntimeError(cause)
            if host == "worker":
                return self.has_worker()
            words = "The farm is running" if host == "farm" else "The board is at"
            return any(words in line for line in self.log[said:])

        wait_until(ready, f"the {host}")
        if host == "farm":
            # So that every task has to cross the network.
            self.part_of_farm(WORKER_MODULE).suspend()

    def has_worker(self) -> bool:
        return self._running["worker"].pid in {each.pid for each in presence.members(self._redis)}

    def kill(self, host: str) -> None:
        """kill -9 all that runs on a host."""
        running = self._running.pop(host)
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(running.pid)
            family = [parent, *parent.children(recursive=True)]
            for member in family:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        running.wait(PATIENCE_SECONDS)

    def part_of_farm(self, program: str) -> psutil.Process:
        children = psutil.Process(self._running["farm"].pid).children()
        return next(child for child in children if program in " ".join(child.cmdline()))

    def set_link(self, host: str, state: str) -> None:
        """With its link `down`, a host's packets are dropped, and no reset tells anybody."""
        _run(f"ip link set {host} {state}")


def _lay_network() -> None:
    _run("mount -t tmpfs goldenhour /run")
    _run("ip link add switch type bridge")
    _run("ip address add 10.0.0.1/24 dev switch")
    _run("ip link set switch up")
    for host, address in ADDRESSES.items():
        _run(f"ip netns add {host}")
        _run(f"ip link add {host} type veth peer name uplink netns {host}")
        _run(f"ip link set {host} master switch up")
        _run(f"ip address add {address}/24 dev uplink", _on(host))
        for link in ("uplink", "lo"):
            _run(f"ip link set {link} up", _on(host))


def _on(host: str) -> list[str]:
    return ["nsenter", f"--net=/run/netns/{host}"]


def _run(command: str, within: Sequence[str] = ()) -> None:
    subprocess.run([*within, *command.split()], check=True)
