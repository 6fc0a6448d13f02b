"""The decorators for compiled code."""

import hashlib
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba._dynfunc
import numba.core.codegen
import numba.core.compiler
import numba.core.runtime

# Typed loosely because the stubs leave out the options used here.
_njit: Any = numba.njit
_types: Any = numba.types
_core: Any = numba.core
_dynfunc: Any = numba._dynfunc
_Function = TypeVar("_Function", bound=Callable[..., Any])

# The modules whose functions and constants can end up inside machine code.
_COMPILED_IMPORT = re.compile(
    r"^from (goldenhour\.(?:solvers[\w.]*|core\.columns|travel\.base)) import", re.M
)


def compiled(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep it in the cache if one can be written."""
    dispatcher = _njit(nogil=True, no_cfunc_wrapper=True)(function)
    with suppress(RuntimeError):
        dispatcher.enable_caching()
        # Numba watches only the function's own file, and would run stale copies of its callees.
        dispatcher._cache._cache_file._source_stamp = source_stamp(function.__module__)
        dispatcher._cache.load_overload = partial(_load_machine_code, dispatcher._cache)
    return cast(_Function, dispatcher)


def _load_machine_code(stored: Any, signature: Any, context: Any) -> Any:
    """Numba's own way first imports all that its compiler might need, which takes half a second."""
    _core.runtime.rtsys.initialize(context)
    with suppress(OSError):
        return stored._load_overload(signature, context)


def inner(function: _Function) -> _Function:
    """Compile a function that only compiled code calls, and that allocates no array.

    Without reference counts, passing a tuple of arrays costs next to nothing.
    """
    return _for_compiled_callers(function, forceinline=False)


def inlined(function: _Function) -> _Function:
    """Like `inner`, for a hot function that is small or has a single caller."""
    return _for_compiled_callers(function, forceinline=True)


def source_stamp(module: str) -> str:
    """Return a digest of a module's source, and of all that it imports for compiled code."""
    modules = [module]
    for name in modules:
        imported = dict.fromkeys(_COMPILED_IMPORT.findall(_source(name)))
        modules.extend(other for other in imported if other not in modules)
    return hashlib.sha256("".join(map(_source, modules)).encode()).hexdigest()


@cache
def _source(module: str) -> str:
    file = getattr(sys.modules.get(module), "__file__", None)
    return Path(file).read_text(encoding="utf-8") if file else ""


class _IrLibrary(_core.codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Leave that to the caller, which does it again in any case."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _StopsAtIr(_core.compiler.Compiler):  # type: ignore[misc]
    """Makes no machine code. Callers link in a function's IR, so its own would never run."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        context = self.state.targetctx = self.state.targetctx.subtarget()
        context.get_executable = _placeholder
        self.state.library = _IrLibrary(context.codegen(), "inner")


def _placeholder(library: _IrLibrary, described: Any, environment: Any) -> Any:
    """Return an object by which numba can look the function up."""
    library._ensure_finalized()
    module, name = described.lookup_module(), described.qualname
    return _dynfunc.make_function(module, name, "", 0, environment, (library,))


def _for_compiled_callers(function: _Function, *, forceinline: bool) -> _Function:
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    dispatcher = _njit(
        error_model="numpy", forceinline=forceinline, pipeline_class=_StopsAtIr, **options
    )(function)
    template_for = dispatcher.get_call_template
    # Otherwise each constant argument, and each width of integer, compiles a copy of its own.
    dispatcher.get_call_template = lambda args, named: template_for(tuple(map(_widen, args)), named)
    return cast(_Function, dispatcher)


def _widen(argument: Any) -> Any:
    plain = _types.unliteral(argument)
    return _types.int64 if isinstance(plain, _types.Integer) and plain.signed else plain
