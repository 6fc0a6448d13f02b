"""The way to a farm through the HTTP service."""

import json
import secrets
from collections.abc import Iterator
from itertools import count
from typing import Any

from goldenhour.client.http_connection import HttpConnection
from goldenhour.client.http_job import HttpJob
from goldenhour.client.job import Job
from goldenhour.client.messages import FarmState, Identity, ListedJob
from goldenhour.client.restoring import LogLike, self_contained, with_network
from goldenhour.farm.store import checked_job_id
from goldenhour.live.log import Log
from goldenhour.model.plan import Plan
from goldenhour.model.scenario import Scenario
from goldenhour.planning.options import Options

_JOBS_A_PAGE = 200


class HttpFarm:
    def __init__(self, url: str, token: str | None) -> None:
        self._service = HttpConnection(url, token)
        self.url = self._service.url

    def submit(self, scenario: Scenario, options: Options, warm_start: Plan | None) -> Job:
        """A new job goes as a log with no events, so that it is not read a second time."""
        body = Log.of(with_network(scenario), options, (), (), None).to_dict()
        return self._start(body | ({"warm_start": warm_start.to_dict()} if warm_start else {}))

    def restore(self, log: LogLike) -> Job:
        return self._start(self_contained(log).to_dict())

    def job(self, job_id: str) -> Job:
        reply = self._service.get(f"/jobs/{checked_job_id(job_id)}/identity")
        return HttpJob(self._service, Identity.model_validate_json(reply))

    def jobs(self) -> list[Job]:
        newest_first: dict[str, ListedJob] = {}
        for offset in count(0, _JOBS_A_PAGE):
            page = json.loads(self._service.get("/jobs", offset=offset, limit=_JOBS_A_PAGE))
            newest_first |= {job["id"]: ListedJob.model_validate(job) for job in page["jobs"]}
            if not page["next"]:
                break
        return [HttpJob(self._service, job) for job in reversed(newest_first.values())]

    def state(self) -> FarmState:
        return FarmState.model_validate_json(self._service.get("/farm"))

    def backup(self) -> Iterator[bytes]:
        with self._service.download("/backup") as parts:
            yield from parts

    def close(self) -> None:
        self._service.close()

    def _start(self, log: dict[str, Any]) -> Job:
        body, key = json.dumps(log).encode(), secrets.token_hex(16)
        reply = self._service.request("POST", "/logs", body, key=key)
        return HttpJob(self._service, Identity.model_validate_json(reply))
