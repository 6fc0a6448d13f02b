"""A rig with a primary and a replica behind one address, as a managed Redis has."""

from contextlib import ExitStack
from typing import Any

from benchmarks.chaos.proxy import Proxy
from benchmarks.chaos.rig import Rig, free_port, wait_until
from goldenhour.farm.address import parse
from goldenhour.farm.connection import client
from goldenhour.farm.settings import LOOPBACK


class ReplicatedRig(Rig):
    def __init__(self, server: str = "valkey", slots: int = 1) -> None:
        super().__init__(server, slots)
        self._parts = ExitStack()
        self._address = self._parts.enter_context(Proxy(self.socket))
        self.url = self.url_through(self._address)
        self.redis = client(parse(self.url))

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        self._parts.close()

    def start_server(self, within: Any = ()) -> None:
        self.primary = self._new_server()
        self._address.target = self.primary.socket
        self._add_replica()

    def switch_over(self) -> None:
        """Let the two change roles. Open connections stay with the old primary."""
        self.primary.redis.execute_command("FAILOVER")
        wait_until(lambda: self.replica.redis.info()["role"] == "master")
        self.primary, self.replica = self.replica, self.primary
        self._address.target = self.primary.socket
        self._await_replica()

    def kill_primary(self) -> None:
        self.primary.kill(self.primary.server)
        self.primary = self.replica
        self.primary.redis.replicaof("NO", "ONE")
        self._address.target = self.primary.socket
        self._add_replica()

    def _new_server(self) -> Rig:
        options = {"port": str(free_port()), "bind": LOOPBACK, "repl-diskless-sync-delay": "0"}
        rig = Rig(self.server_name, password=self.password, masterauth=self.password, **options)
        self._parts.enter_context(rig).start_server()
        return rig

    def _add_replica(self) -> None:
        self.replica = self._new_server()
        self.replica.redis.replicaof(LOOPBACK, self.primary.redis.info()["tcp_port"])
        self._await_replica()

    def _await_replica(self) -> None:
        wait_until(lambda: self.replica.redis.info().get("master_link_status") == "up")
