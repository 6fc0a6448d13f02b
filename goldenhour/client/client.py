"""The connection to a farm."""

import os
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias, get_args
from weakref import WeakSet

from pydantic import ValidationError

from goldenhour.client.farms import Farm, RedisFarm
from goldenhour.client.job import Job
from goldenhour.client.local_job import NEEDS_A_FARM, LocalJob
from goldenhour.client.restoring import LogLike
from goldenhour.client.starting import own_zone, start_note, with_fixed_start
from goldenhour.errors import InputError
from goldenhour.farm.address import is_service
from goldenhour.farm.backup import write_backup
from goldenhour.farm.embedded import EmbeddedFarm
from goldenhour.farm.settings import worker_count
from goldenhour.io.read import as_scenario, read_plan, read_scenario
from goldenhour.io.reading.faults import complaint_about
from goldenhour.model.margin import with_margin
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options
from goldenhour.solvers.registry import check_choice, register
from goldenhour.solvers.task import SolverPlugin

ScenarioLike: TypeAlias = Scenario | Mapping[str, Any] | str | os.PathLike[str]
PlanLike: TypeAlias = Plan | Mapping[str, Any] | str | os.PathLike[str]
ExecutorName: TypeAlias = Literal["celery", "local"]


class Client:
    """Works with the farm at `url` or GOLDENHOUR_URL. With neither it starts a farm of its own,
    with `workers` processes (one a core), which ends when the client is closed.

    The URL is that of the farm's Redis, or the `https://` address of its service. The service
    needs a `token`, or GOLDENHOUR_TOKEN, and allows what the token's role does.

    With `executor="local"` there is no farm: jobs are solved in `workers` threads of this process.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        token: str | None = None,
        workers: int | None = None,
        executor: ExecutorName = "celery",
    ) -> None:
        if executor not in get_args(ExecutorName):
            raise InputError(f"executor is {executor!r}: choose celery or local")
        if executor == "local" and url:
            raise InputError("executor: local uses no farm. Leave out the executor, or the URL.")
        self.url: str = "" if executor == "local" else url or os.environ.get("GOLDENHOUR_URL", "")
        if self.url and workers is not None:
            raise InputError("workers: a running farm has its own. Leave out workers, or the URL.")
        self._workers = worker_count(workers)
        self._local_jobs: WeakSet[LocalJob] = WeakSet()
        self._farm = None if executor == "local" else _farm_at(self.url, token, workers)
        self.url = self._farm.url if self._farm else ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Disconnect. Jobs on a farm that was given by its URL go on."""
        for job in list(self._local_jobs):
            job.close()
        if self._farm:
            self._farm.close()

    def submit(
        self,
        scenario: ScenarioLike,
        *,
        seconds: float | None = None,
        iterations: int | None = None,
        solvers: Sequence[str | SolverPlugin] | str = (),
        objective: str | None = None,
        regions_only: bool = False,
        late: bool = True,
        ignore_beds: bool = False,
        margin: float = 0,
        seed: int = 0,
        warm_start: PlanLike | None = None,
        red_first: bool = False,
        confirm: bool = False,
        wall_clock: bool = False,
        learn: bool | None = None,
        background: bool = False,
    ) -> Job:
        """Start a job, and return at once. The manual's page on Python describes the options."""
        if not isinstance(scenario, Scenario):
            scenario = read_scenario(scenario, objective=objective, default_zone=own_zone())
        else:
            scenario = as_scenario(scenario, objective)
        scenario = with_fixed_start(scenario)
        if self.url and not isinstance(solvers, str) and any(map(callable, solvers)):
            cure = 'give executor="local", or install it with an entry point'
            raise InputError(f"solvers: a function cannot be sent to a farm; {cure}")
        if red_first:
            scenario = scenario.with_reds_first()
        if ignore_beds:
            scenario = _without_bed_limits(scenario)
        options = checked_options(
            scenario,
            seconds=seconds,
            iterations=iterations,
            solvers=solvers,
            regions_only=regions_only,
            late=late,
            ignore_beds=ignore_beds,
            margin=margin,
            seed=seed,
            confirm=confirm,
            wall_clock=wall_clock,
            learn=learn,
            background=background,
        )
        scenario = with_margin(scenario, options.margin)
        if options.wall_clock and (note := start_note(scenario, time.time())):
            scenario = scenario.model_copy(update={"notes": (*scenario.notes, note)})
        earlier = None if warm_start is None else read_plan(warm_start)
        if not self.url:
            self._local_jobs.add(job := LocalJob(scenario, options, earlier, self._workers))
            return job
        return self._running_farm.submit(scenario, options, earlier)

    def job(self, job_id: str) -> Job:
        """Return a job that any client has submitted to this farm."""
        return self._running_farm.job(job_id)

    def jobs(self) -> list[Job]:
        """Return every job on this farm, the oldest first."""
        return self._running_farm.jobs()

    def restore(self, log: LogLike) -> Job:
        """Rebuild an incident from `Job.log`, or from its file, as a new job."""
        return self._running_farm.restore(log)

    @property
    def _running_farm(self) -> Farm:
        if self._farm is None:
            raise InputError(NEEDS_A_FARM)
        return self._farm


def _farm_at(url: str, token: str | None, workers: int | None) -> Farm:
    if is_service(url):
        from goldenhour.client.http_farm import HttpFarm  # httpx is slow to load

        return HttpFarm(url, token)
    if token:
        raise InputError("token: only the service takes one. Give its https:// address as the URL.")
    if url:
        return RedisFarm(url)
    embedded = EmbeddedFarm(workers=workers, compiled=False)
    embedded.start()
    return RedisFarm(embedded.url, embedded)


def back_up(client: Client, folder: Path) -> None:
    """Copy the client's farm into a new data folder."""
    write_backup(folder, client._running_farm.backup())


def solver_slots(client: Client) -> int:
    """Return how many solver processes the client's farm has. With no farm there are none."""
    return client._farm.state().slots if client._farm else 0


def solve(
    scenario: ScenarioLike,
    *,
    url: str | None = None,
    token: str | None = None,
    workers: int | None = None,
    executor: ExecutorName = "celery",
    **options: Any,
) -> Plan:
    """Plan a scenario and wait for the result. The options are those of `Client.submit`."""
    # Checked first, so that bad input never waits for a farm to start.
    scenario = as_scenario(scenario, options.pop("objective", None))
    checked_options(scenario, **{k: v for k, v in options.items() if k in Options.model_fields})
    with Client(url, token=token, workers=workers, executor=executor) as client:
        return client.submit(scenario, **options).result()


def checked_options(scenario: Scenario, **given: Any) -> Options:
    """Return a job's options, or raise an InputError that names each bad one."""
    given = {name: value for name, value in given.items() if value is not None}
    if "seconds" in given and "iterations" in given:
        raise InputError("give seconds or iterations, not both")
    names = given.get("solvers", ())
    names = names.split(",") if isinstance(names, str) else [*map(_name_of, names)]
    given["solvers"] = tuple(dict.fromkeys(name.strip().lower() for name in names if name.strip()))
    check_choice(given["solvers"], scenario)
    try:
        return Options(**given)
    except ValidationError as error:
        problems = (f"{each['loc'][0]}: {complaint_about(each)}" for each in error.errors())
        raise InputError(*problems) from None


def _name_of(solver: str | SolverPlugin) -> str:
    if isinstance(solver, str):
        return solver
    return register(getattr(solver, "__name__", type(solver).__name__), lambda: solver)


def _without_bed_limits(scenario: Scenario) -> Scenario:
    unlimited = {"beds": None, "beds_by_triage": None}
    hospitals = tuple(site.model_copy(update=unlimited) for site in scenario.hospitals)
    return scenario.model_copy(update={"hospitals": hospitals})
