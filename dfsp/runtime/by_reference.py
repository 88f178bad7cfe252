"""Letting kernels hand each other a named tuple of arrays as one pointer.

Numba passes such a tuple as a hundred separate words, which makes calls slow and compiling slower.
The code that uses a reference reads exactly as if it had the tuple.
"""

from typing import Any

from numba.core import cgutils, types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_cast, lower_getattr_generic, models, register_model


class Reference(types.Type):  # type: ignore[misc]
    """A pointer to a named tuple on a caller's stack."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return "Reference", (self.target,)

    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if other == self.target else None

    def can_convert_to(self, _: Any, other: Any) -> Any:
        return Conversion.safe if other == self.target else None


def by_reference(kind: Any) -> Any:
    """Return the type in which to pass a value of this type to a function that is called."""
    bulky = isinstance(kind, types.BaseNamedTuple) and any(isinstance(f, types.Array) for f in kind)
    return Reference(kind) if bulky else kind


def by_value(kind: Any) -> Any:
    return kind.target if isinstance(kind, Reference) else kind


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, field: str) -> Any:
        return kind.target[kind.target.fields.index(field)]


def _pointer_model(manager: Any, kind: Reference) -> Any:
    pointer = manager.lookup(kind.target).get_value_type().as_pointer()
    return models.PrimitiveModel(manager, kind, pointer)


def _read_field(context: Any, builder: Any, kind: Reference, pointer: Any, field: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(field)))


def _refer(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)


def _follow(context: Any, builder: Any, source: Any, target: Any, pointer: Any) -> Any:
    return builder.load(pointer)


register_model(Reference)(_pointer_model)
infer_getattr(_Fields)
lower_getattr_generic(Reference)(_read_field)
lower_cast(types.BaseNamedTuple, Reference)(_refer)
lower_cast(Reference, types.BaseNamedTuple)(_follow)
