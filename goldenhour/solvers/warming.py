"""Gets the solvers' kernels ready before the worker forks: from the cache, or by compiling."""

import logging
import multiprocessing
import os
import shutil
import signal
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from functools import cache
from itertools import dropwhile
from pathlib import Path
from typing import Any

from numba.core import config, event

from goldenhour import solvers
from goldenhour.folders import private_folder
from goldenhour.machine import usable_cores

log = logging.getLogger("workers")

_CACHE_VARIABLE = "NUMBA_CACHE_DIR"
_NICENESS = 5


def warm(names: Sequence[str], while_compiling: Callable[[], None] = lambda: None) -> None:
    """`while_compiling` is called every second for as long as there is something to compile."""
    _choose_cache_folder()
    missing = list(dropwhile(_load_from_cache, names))
    if not missing:
        return
    log.warning(
        "compiling the solvers for this machine; this happens once and takes up to a minute",
        extra={"compiling": missing},
    )
    started = time.monotonic()
    _compile_side_by_side(missing, while_compiling)
    for name in missing:
        while_compiling()
        ready(name)
    log.info("compiled", extra={"seconds": round(time.monotonic() - started, 1)})


@cache
def ready(name: str) -> solvers.Solve:
    """Return a solver that has nothing left to compile."""
    solvers.warm_up(name)
    return solvers.load(name)


class _NotCachedError(Exception):
    pass


class _RefuseToCompile(event.Listener):
    def on_start(self, event: Any) -> None:
        raise _NotCachedError

    def on_end(self, event: Any) -> None:
        pass


def _load_from_cache(name: str) -> bool:
    listening: Any = event.install_listener
    try:
        with listening("numba:compile", _RefuseToCompile()):
            ready(name)
    except _NotCachedError:
        return False
    return True


def _compile_side_by_side(names: Sequence[str], attend: Callable[[], None]) -> None:
    """Fill the cache from several processes, since numba compiles on one core."""
    attend()
    fork = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(min(len(names), usable_cores()), fork, _give_way) as pool:
        compiling = [pool.submit(solvers.warm_up, name) for name in names]
        while wait(compiling, timeout=1).not_done:
            attend()
    for each in compiling:
        each.result()


def _give_way() -> None:
    """Let the first plans go first, and let the farm stop this process."""
    os.nice(_NICENESS)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _choose_cache_folder() -> None:
    """Leave numba to its usual folders, unless it cannot write there: then it would fail."""
    asked = os.environ.get(_CACHE_VARIABLE)
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    usual = [Path(asked)] if asked else [Path(solvers.__file__).parent / "__pycache__", home]
    if any(_is_writable(folder) for folder in usual):
        return
    folder = private_folder(Path(tempfile.gettempdir()), "kernels")  # the cache holds code
    if asked and Path(asked).is_dir():  # a read-only image with its kernels built in
        shutil.copytree(asked, folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    os.environ[_CACHE_VARIABLE] = str(folder)
    reload: Any = config.reload_config
    reload()


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
