"""Lets compiled functions pass a named tuple as one pointer.

Numba passes a tuple of a dozen arrays as over a hundred arguments, which slows both calls and
compiling. `by_reference(state)` has the same fields, and lasts until its caller returns.
"""

from collections.abc import Callable
from typing import Any, cast

import numba.core.cgutils
import numba.core.imputils
import numba.core.typing.templates
import numba.extending

from goldenhour.solvers.lns.state import State

# Typed loosely because the stubs leave out numba's extension interface.
_core: Any = numba.core
_extending: Any = numba.extending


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
by_reference = cast(Callable[[State], State], _extending.intrinsic(_take_address))
