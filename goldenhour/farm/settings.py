"""What a service reads from its environment."""

import ipaddress
import sys

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from goldenhour.errors import InputError
from goldenhour.farm.address import URL_VARIABLE
from goldenhour.machine import usable_cores
from goldenhour.solvers.registry import SOLVERS

TOKEN_VARIABLE = "GOLDENHOUR_TOKEN"
WORKERS_VARIABLE = "GOLDENHOUR_WORKERS"
HTTP_VARIABLE = "GOLDENHOUR_HTTP"
WARM_VARIABLE = "GOLDENHOUR_WARM"
WAIT_VARIABLE = "GOLDENHOUR_WAIT"
UNWATCHED_VARIABLE = "GOLDENHOUR_UNWATCHED"
"""Set for the workers of a farm that starts no Flower. They report no task until one asks."""
SOCKET_VARIABLE = "GOLDENHOUR_SOCKET"
"""Set by a farm for a service of its own: the descriptor of the socket that it is to listen on."""
FLOWER_VARIABLE = "GOLDENHOUR_FLOWER"
LOGIN_VARIABLE = "GOLDENHOUR_FLOWER_LOGIN"

LOOPBACK = "127.0.0.1"
FLOWER_PORT = 5555
ORCHESTRATOR_MODULE = "goldenhour_orchestrator"
WORKER_MODULE = "goldenhour_workers"
FLOWER_MODULE = "goldenhour.farm.dashboard"
FLOWER_MISSING = "Flower is not installed: install goldenhour with the extra `flower` or `all`"
MOST_WORKERS = 1024
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
"""The farm has a process for each core, so threads inside numpy would only fight them."""


def module_command(module: str) -> list[str]:
    # With -P, a module in the user's folder shadows nothing.
    return [sys.executable, "-P", "-m", module]


class Environment(BaseSettings):
    """Each field is read from the variable GOLDENHOUR_<FIELD>, unless that is empty."""

    model_config = SettingsConfigDict(env_prefix="GOLDENHOUR_", env_ignore_empty=True)

    url: str = ""
    password: str = Field("", repr=False)
    workers: str = ""
    warm: str = ""
    http: str = ""
    wait: int = Field(3, ge=0, description="give a whole number of seconds")
    """How long a starting service waits for Redis. A running one waits for ever."""
    unwatched: bool = Field(False, description="give 1 or 0")
    socket: int | None = Field(None, description="leave it unset")
    flower: str = str(FLOWER_PORT)
    flower_login: str = Field("", repr=False)
    token: str = Field("", repr=False)
    log_level: str = "info"


def environment() -> Environment:
    """Read the variables, or raise an InputError that names a bad one."""
    try:
        return Environment()
    except ValidationError as error:
        fault = error.errors()[0]
        name = str(fault["loc"][0])
        cure = Environment.model_fields[name].description
        raise InputError(f"GOLDENHOUR_{name.upper()} is {fault['input']!r}: {cure}") from None


def service_url() -> str:
    if url := environment().url:
        return url
    raise InputError(f"no farm is named: give --url, or set {URL_VARIABLE}")


def listening_address(text: str, source: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not port.isdecimal() or not 0 < int(port) < 2**16:
        raise InputError(f"{source} is {text!r}: write PORT or HOST:PORT")
    return host.strip("[]") or LOOPBACK, int(port)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def worker_count(asked: int | str | None) -> int:
    if asked is None or asked == "":
        return usable_cores()
    if not str(asked).isdecimal() or not 1 <= int(asked) <= MOST_WORKERS:
        raise InputError(f"workers is {asked!r}: give a whole number from 1 to {MOST_WORKERS}")
    return int(asked)


def solvers_to_warm() -> list[str]:
    names = [name for name in environment().warm.split(",") if name]
    if unknown := [name for name in names if name not in SOLVERS]:
        raise InputError(f"{WARM_VARIABLE} names {unknown[0]!r}: choose from {', '.join(SOLVERS)}")
    return names or list(SOLVERS)
