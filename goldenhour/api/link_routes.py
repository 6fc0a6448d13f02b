"""The routes that make, list and revoke the tokens of a job or a preset."""

import time
from collections.abc import Mapping
from typing import Annotated, Literal

import segno
from fastapi import APIRouter, Depends, HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ConfigDict, Field

from goldenhour.api import tokens
from goldenhour.api.access import (
    ApiContext,
    Caller,
    Served,
    Stored,
    StoredPreset,
    dispatcher,
    note_action,
    require,
)
from goldenhour.api.addresses import link_for, public_url
from goldenhour.api.openapi import taking
from goldenhour.api.problems import RESPONSES
from goldenhour.api.submission import body_as
from goldenhour.api.tokens import Grant, Holder, JobRole
from goldenhour.errors import InputError
from goldenhour.farm.actions import actions_of
from goldenhour.farm.sender import sender_for
from goldenhour.farm.store import JobStore
from goldenhour.io.reading.faults import quoted
from goldenhour.live.log import Action
from goldenhour.model.record import Located

LONGEST_NAME = 200
_FIELD_ROLES = ("crew", "hospital", "tracker")
_Seconds = Annotated[float, Field(gt=0, le=10**10)]

router = APIRouter(prefix="/v1", responses=RESPONSES, dependencies=[Depends(dispatcher)])


class TokenRequest(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    role: JobRole
    subject: str | None = None
    name: Annotated[str, Field(max_length=LONGEST_NAME)] | None = None
    expires: _Seconds | None = None
    """Seconds from now."""
    names: bool = True
    """False makes a viewer who sees no patient's name or tag."""


class SheetRequest(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    roles: tuple[Literal["crew", "hospital", "tracker"], ...] = ("crew", "hospital")
    subjects: tuple[str, ...] | None = None
    """Without it, every ambulance and every hospital that is not closed."""
    expires: _Seconds | None = None
    replace: bool = False
    """Revoke the earlier tokens of the same role and subject."""


class NewToken(Grant):
    token: str
    url: str
    """The link to open, or for a tracker the address to which it sends."""
    qr: str
    """The URL as a QR code, in a data URL."""


def _of_job(store: Stored) -> Holder:
    return store


def _of_preset(store: StoredPreset) -> Holder:
    return store


def _add_routes(path: str, holding: object) -> None:
    """A job and a preset have the same routes for their tokens."""
    Held = Annotated[Holder, holding]  # noqa: N806

    @router.post(f"{path}/tokens", status_code=201, openapi_extra=taking(TokenRequest))
    async def new_token(request: Request, holder: Held, grant: Caller) -> NewToken:
        """Make a token for one role. It is shown only this once."""
        asked = await body_as(request, TokenRequest)
        return await run_in_threadpool(_new_token, request, holder, grant, asked)

    @router.post(f"{path}/links", status_code=201, openapi_extra=taking(SheetRequest))
    async def new_links(
        request: Request, holder: Held, service: Served, grant: Caller
    ) -> list[NewToken]:
        """Make a link for each crew and hospital, under its name, for a printed sheet."""
        asked = await body_as(request, SheetRequest)
        return await run_in_threadpool(_new_links, request, service, holder, grant, asked)

    @router.get(f"{path}/tokens")
    def list_tokens(holder: Held, grant: Caller) -> list[Grant]:
        return [each for each in tokens.grants(holder) if _may_manage(grant, each.role)]

    @router.delete(f"{path}/tokens/{{id}}", status_code=204)
    def revoke_token(id: str, holder: Held, service: Served, grant: Caller) -> None:
        found = next((each for each in tokens.grants(holder) if each.id == id), None)
        if found is None:
            raise HTTPException(404, "There is no token with that id here.")
        require(_may_manage(grant, found.role), grant)
        _revoke(holder, grant, found)
        service.bell.ring()

    @router.get(f"{path}/actions")
    def actions(holder: Held) -> list[Action]:
        """Who started, ended and exported it, and who made or revoked its links."""
        return actions_of(holder.redis, holder.key())


_add_routes("/jobs/{job}", Depends(_of_job))
_add_routes("/presets/{preset}", Depends(_of_preset))


def _may_manage(grant: Grant, role: str) -> bool:
    return grant.role == "administrator" or role in _FIELD_ROLES


def _subjects(holder: Holder) -> dict[str, Mapping[str, Located]]:
    """Return, for each role that speaks for something, what there is to speak for."""
    if isinstance(holder, JobStore):
        record = sender_for(holder).reported()
        fleet, hospitals = record.ambulances, record.hospitals
    else:
        scenario = holder.preset().scenario
        fleet = {unit.id: unit for unit in scenario.ambulances}
        hospitals = {site.id: site for site in scenario.hospitals}
    return {"crew": fleet, "tracker": fleet, "hospital": hospitals}


def _new_token(request: Request, holder: Holder, grant: Grant, asked: TokenRequest) -> NewToken:
    require(_may_manage(grant, asked.role), grant)
    known = _subjects(holder).get(asked.role)
    if known is not None and asked.subject not in known:
        whose = "a hospital" if asked.role == "hospital" else "an ambulance"
        where = "job" if isinstance(holder, JobStore) else "preset"
        raise InputError(
            f"subject: {quoted(asked.subject)} is not the id of {whose} in this {where}"
        )
    if not asked.names and asked.role != "viewer":
        raise InputError("names: only a viewer can do without names and tags; leave it out")
    made = _issued(request, holder, asked.model_copy(update={"subject": known and asked.subject}))
    note_action(holder, grant, "made_link", _described(made))
    return made


def _new_links(
    request: Request, service: ApiContext, holder: Holder, grant: Grant, asked: SheetRequest
) -> list[NewToken]:
    known, roles = _subjects(holder), dict.fromkeys(asked.roles)
    for name in asked.subjects or ():
        if not any(name in known[role] for role in roles):
            raise InputError(
                f"subjects: {quoted(name)} is not the id of an ambulance or a hospital"
            )
    wanted = [
        TokenRequest(
            role=role, subject=name, name=(each.name or name)[:LONGEST_NAME], expires=asked.expires
        )
        for role in roles
        for name, each in known[role].items()
        if (name in asked.subjects if asked.subjects is not None else not _is_closed(each))
    ]
    earlier = tokens.grants(holder) if asked.replace else []
    made = [_issued(request, holder, each) for each in wanted]
    note_action(holder, grant, "made_link", f"a sheet of {len(made)}")
    replaced = {(each.role, each.subject) for each in made}
    for old in (each for each in earlier if (each.role, each.subject) in replaced):
        _revoke(holder, grant, old)
    service.bell.ring()
    return made


def _is_closed(subject: Located) -> bool:
    return getattr(subject, "status", None) == "closed"


def _issued(request: Request, holder: Holder, asked: TokenRequest) -> NewToken:
    terms = asked.model_dump(exclude={"expires"})
    expires_at = asked.expires and time.time() + asked.expires
    token, grant = tokens.issue(holder, Grant(**terms, expires_at=expires_at))
    url = f"{public_url(request)}v1/track" if asked.role == "tracker" else link_for(request, token)
    qr = segno.make(url).svg_data_uri(scale=5, light="white")
    return NewToken(**grant.model_dump(), token=token, url=url, qr=qr)


def _revoke(holder: Holder, by: Grant, grant: Grant) -> None:
    tokens.revoke(holder, grant)
    note_action(holder, by, "revoked_link", _described(grant))


def _described(grant: Grant) -> str:
    name = f"({grant.name})" if grant.name and grant.name != grant.subject else ""
    return " ".join(filter(None, (grant.role, grant.subject, name)))
