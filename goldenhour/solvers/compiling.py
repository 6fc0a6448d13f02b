"""The decorators for compiled code.

This is the only module that uses numba's insides. `tests/unit/test_compiling.py` fails when one
of them changes.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, Protocol, TypeVar, cast

import numba
import numba._dynfunc
import numba.core.cgutils
import numba.core.codegen
import numba.core.compiler
import numba.core.imputils
import numba.core.runtime
import numba.core.typing.templates
import numba.extending
import numpy as np

# Typed loosely because the stubs leave out the options and the extension interface used here.
_njit: Any = numba.njit
_types: Any = numba.types
_core: Any = numba.core
_dynfunc: Any = numba._dynfunc
_extending: Any = numba.extending
_Function = TypeVar("_Function", bound=Callable[..., Any])
_Tuple = TypeVar("_Tuple", bound=tuple[Any, ...])


def compiled(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep it in the cache if one can be written."""
    dispatcher = _njit(nogil=True, no_cfunc_wrapper=True)(function)
    with suppress(RuntimeError):
        dispatcher.enable_caching()
        dispatcher._cache.load_overload = partial(_load_machine_code, dispatcher)
    return cast(_Function, dispatcher)


def inner(function: _Function) -> _Function:
    """Compile a function that only compiled code calls, and that allocates no array.

    Without reference counts, passing a tuple of arrays costs next to nothing.
    """
    return _for_compiled_callers(function, forceinline=False)


def inlined(function: _Function) -> _Function:
    """Like `inner`, for a hot function that is small or has a single caller."""
    return _for_compiled_callers(function, forceinline=True)


def _load_machine_code(dispatcher: Any, signature: Any, context: Any) -> Any:
    # Numba watches only the function's own file, and would run stale copies of its callees.
    dispatcher._cache._cache_file._source_stamp = _stamp(dispatcher)
    # Numba's own way first imports all that its compiler might need, which takes half a second.
    _core.runtime.rtsys.initialize(context)
    with suppress(OSError):
        try:
            return dispatcher._cache._load_overload(signature, context)
        except (AttributeError, ImportError):  # An earlier version's, with types that are gone.
            dispatcher._cache.flush()


def _stamp(dispatcher: Any) -> str:
    """Return a digest of all the functions and constants that end up in a function's code."""
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for part in _contents(dispatcher, (), set()):
        digest.update(repr(part).encode())
    return digest.hexdigest()


def _contents(thing: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[object]:
    """Yield what numba reads of an object, given the names that the code which uses it holds."""
    if isinstance(thing, ModuleType):
        if thing.__name__.partition(".")[0] not in ("math", "numba", "numpy"):
            for name in names:
                if name in vars(thing):
                    others = tuple(other for other in names if other != name)
                    yield from _contents(vars(thing)[name], others, seen)
    elif isinstance(thing, CodeType):
        yield thing.co_code, thing.co_names
        yield from _contents(thing.co_consts, names, seen)
    elif isinstance(thing, tuple):
        for item in thing:
            yield from _contents(item, names, seen)
    elif isinstance(thing, np.ndarray):
        yield thing.dtype, thing.shape, thing.tobytes()
    elif isinstance(thing, int | float | str | np.generic | np.dtype | None):
        yield thing
    elif isinstance(thing, type):
        yield getattr(thing, "_fields", thing.__name__)
    elif id(thing) not in seen and isinstance(function := inspect.unwrap(thing), FunctionType):
        seen.add(id(thing))
        names = _names_in(function.__code__)
        yield getattr(thing, "targetoptions", {}).get("forceinline")
        used = (
            function.__code__,
            function.__defaults__,
            *function.__annotations__.values(),
            *(cell.cell_contents for cell in function.__closure__ or ()),
            *(function.__globals__.get(name) for name in names),
        )
        yield from _contents(used, names, seen)


def _names_in(code: CodeType) -> tuple[str, ...]:
    nested = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return sum(nested, code.co_names)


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


class _Reference(_core.types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


@_extending.register_model(_Reference)
class _Pointer(_extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@_core.typing.templates.infer_getattr
class _Fields(_core.typing.templates.AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.target[reference.target.fields.index(name)]


def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    value = builder.load(_core.cgutils.gep_inbounds(builder, pointer, 0, index))
    return _core.imputils.impl_ret_borrowed(context, builder, reference.target[index], value)


def _take_address(_typing_context: Any, target: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _core.cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(target)(target), emit


_extending.lower_getattr_generic(_Reference)(_load_field)


class _ByReference(Protocol):
    def __call__(self, whole: _Tuple, /) -> _Tuple: ...


by_reference = cast(_ByReference, _extending.intrinsic(_take_address))
"""Lets compiled functions pass a named tuple as one pointer, which lasts until its maker returns.

Numba passes a tuple of a dozen arrays as over a hundred arguments, which slows both calls and
compiling.
"""
