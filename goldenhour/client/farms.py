"""What a client needs of a farm, and the way to it through its Redis."""

from collections.abc import Iterator
from typing import Protocol

from goldenhour.client.job import Job
from goldenhour.client.messages import FarmState
from goldenhour.client.restoring import LogLike, restore_job
from goldenhour.farm.backup import commands_of
from goldenhour.farm.connection import connect, reaching
from goldenhour.farm.embedded import EmbeddedFarm
from goldenhour.farm.roster import job_ids
from goldenhour.farm.store import JobStore
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options


class Farm(Protocol):
    url: str

    def submit(self, scenario: Scenario, options: Options, warm_start: Plan | None) -> Job: ...

    def restore(self, log: LogLike) -> Job: ...

    def job(self, job_id: str) -> Job: ...

    def jobs(self) -> list[Job]: ...

    def state(self) -> FarmState: ...

    def backup(self) -> Iterator[bytes]: ...

    def close(self) -> None: ...


class RedisFarm:
    def __init__(self, url: str, embedded: EmbeddedFarm | None = None) -> None:
        """An `embedded` farm is made ready for each job's solvers, and ends with this."""
        self.url, self._embedded = url, embedded
        self._redis = connect(url)

    def submit(self, scenario: Scenario, options: Options, warm_start: Plan | None) -> Job:
        extras = {"warm_start": warm_start.model_dump_json().encode()} if warm_start else {}
        if self._embedded:
            self._embedded.prepare(options.solvers)
        with reaching(self.url):
            return self._job(JobStore.create(self._redis, scenario, options, extras))

    def restore(self, log: LogLike) -> Job:
        with reaching(self.url):
            store = restore_job(self._redis, log)
            if self._embedded:
                self._embedded.prepare(store.options().solvers)
        return self._job(store)

    def job(self, job_id: str) -> Job:
        with reaching(self.url):
            return self._job(JobStore.open(self._redis, job_id))

    def jobs(self) -> list[Job]:
        with reaching(self.url):
            return [self._job(JobStore(self._redis, name)) for name in job_ids(self._redis)]

    def state(self) -> FarmState:
        with reaching(self.url):
            return FarmState.of(self._redis)

    def backup(self) -> Iterator[bytes]:
        with reaching(self.url):
            yield from commands_of(self._redis)

    def close(self) -> None:
        self._redis.close()
        if self._embedded:
            self._embedded.stop()

    def _job(self, store: JobStore) -> Job:
        return Job(store, self.url, supervised=self._embedded is not None)
