"""The routes that say how long ended incidents are kept."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ConfigDict, Field

from goldenhour.api.access import Served, administrator
from goldenhour.api.openapi import taking
from goldenhour.api.problems import RESPONSES
from goldenhour.api.submission import body_as
from goldenhour.farm.retention import awaits_erasure, retention_days, set_retention_days, sweep

router = APIRouter(prefix="/v1", responses=RESPONSES, dependencies=[Depends(administrator)])


class RetentionRequest(BaseModel):
    model_config = ConfigDict(extra="forbid")

    days: Annotated[float, Field(gt=0, le=36_500, strict=True)] | None
    """After its end, an incident is kept for so long. Null keeps it until it is deleted."""


class Retention(BaseModel):
    days: float | None
    erasing: bool
    """Something that has been removed may still be in the files on disk."""


@router.get("/retention")
def retention(service: Served) -> Retention:
    return Retention(days=retention_days(service.redis), erasing=awaits_erasure(service.redis))


@router.put("/retention", openapi_extra=taking(RetentionRequest))
async def set_retention(request: Request, service: Served) -> Retention:
    """Set the period. Incidents that ended longer ago are removed at once, and for good."""
    asked = await body_as(request, RetentionRequest)
    await run_in_threadpool(set_retention_days, service.redis, asked.days)
    await run_in_threadpool(sweep, service.redis)
    return await run_in_threadpool(retention, service)
