"""The compile cache never runs stale code, and numba's insides are as `compiling` expects."""

import os
import subprocess
import sys
from importlib import import_module
from typing import NamedTuple

import numba
import numpy as np
import pytest

from goldenhour.solvers import compiling
from goldenhour.solvers.compiling import by_reference, compiled, inner

FILES = {
    "constants": "FIRST = 1\nSECOND = 10",
    "helpers": """
import numpy as np
import constants
from constants import FIRST as RENAMED
from goldenhour.solvers.compiling import inner

TABLE = np.array([100])

@inner
def add(number):
    return number + RENAMED + constants.SECOND + TABLE[0] + 1000
""",
    "kernel": """
import helpers
from goldenhour.solvers.compiling import compiled

@compiled
def total(number):
    return helpers.add(number)
""",
}


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Return a function that changes a file, and returns the kernel as a new process sees it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def edited(old="", new=""):
        for name, text in FILES.items():
            (tmp_path / f"{name}.py").write_text(text.replace(old, new))
            sys.modules.pop(name, None)
        return import_module("kernel").total

    yield edited
    for name in FILES:
        del sys.modules[name]


@pytest.mark.parametrize(
    ("old", "new", "total"),
    [
        ("FIRST = 1", "FIRST = 2", 1112),
        ("SECOND = 10", "SECOND = 20", 1121),
        ("[100]", "[200]", 1211),
        ("+ 1000", "- 1000", -889),
    ],
)
def test_a_change_in_anything_that_a_kernel_uses_compiles_it_again(edit, old, new, total):
    assert edit()(0) == 1111
    assert edit(old, new)(0) == total


def test_a_comment_compiles_nothing_and_another_process_finds_the_cache(edit, tmp_path):
    edit()(0)
    edit("TABLE = np", "# A remark.\nTABLE = np")
    program = "from kernel import total; print(total(0), total.stats.cache_hits.total())"
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, env=variables)
    assert ended.stdout.split() == [b"1111", b"1"], ended.stderr


def test_a_cache_that_names_a_type_which_is_gone_is_replaced(edit):
    kernel = edit(
        "FIRST = 1", "from typing import NamedTuple\nclass Old(NamedTuple): n: int\nFIRST = 1"
    )
    first = compiled(kernel.py_func)
    first._cache._cache_file._source_stamp = sys.modules["constants"].Old
    first._cache.flush()
    assert edit()(0) == 1111


class Pair(NamedTuple):
    numbers: np.ndarray
    narrow: np.ndarray


@inner
def _store(pair, number):
    pair.numbers[0] += number


def _store_thrice(whole):
    pair = by_reference(whole)
    _store(pair, 1)
    _store(pair, 20)
    _store(pair, pair.narrow[0])


def test_an_inner_function_is_compiled_once_and_writes_through_a_reference():
    pair = Pair(np.zeros(1, np.int64), np.array([300], np.int32))
    numba.njit(_store_thrice)(pair)
    assert (pair.numbers[0], len(_store.signatures)) == (321, 1)


def test_the_private_names_that_are_overridden_still_exist_in_numba():
    library = compiling._IrLibrary.__base__
    assert {"_optimize_final_module", "_finalize_final_module"} <= set(dir(library))
    assert hasattr(numba.core.cpu.CPUContext, "get_executable")
    assert hasattr(numba.core.dispatcher.Dispatcher, "get_call_template")
    cache = compiled(_store_thrice)._cache
    assert hasattr(type(cache), "load_overload")
    assert hasattr(cache._cache_file, "_source_stamp")
