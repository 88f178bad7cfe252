"""Records: the state that kernels work on, read by name in Python and in machine code alike.

A record is a C structure of 8-byte slots. Its arrays are memoryviews, whose items are Python's own
integers, so that interpreted arithmetic cannot overflow where the compiled one would not.
"""

import ctypes
from collections.abc import Iterable
from functools import cache
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    ClassVar,
    NamedTuple,
    Self,
    TypeVar,
    dataclass_transform,
    get_args,
    get_origin,
)

import numpy as np

_CACHE_LINE = 64

Variant = dict[str, str | int]
"""What a kernel's machine code depends on: element types and vector lengths, by name."""


class Array(NamedTuple):
    """Marks a C-contiguous array. `element` is a NumPy type's name, or a name in the variant."""

    dimensions: int
    element: str

    @property
    def varies(self) -> bool:
        return self.element not in np.sctypeDict


class Zeros(NamedTuple):
    """Marks a vector of zeros, from which kernels take the type and length of their vectors."""

    element: str
    length: str


Integers = Annotated[memoryview, Array(1, "int64")]
if TYPE_CHECKING:
    Reals = memoryview[Any]
else:
    Reals = Annotated[memoryview, Array(1, "float64")]
IntegerTable = Annotated[memoryview, Array(2, "int64")]
Flag = Annotated[memoryview, Array(1, "uint8")]


class ArraySlots(ctypes.Structure):
    _fields_ = (("data", ctypes.c_void_p), ("rows", ctypes.c_int64), ("width", ctypes.c_int64))


class Record(ctypes.Structure):
    """The base of classes marked `@record`. One that extends another can stand in for it."""

    # The padding keeps other threads' data off its cache lines.
    _fields_: ClassVar[Any] = (("_padding", ctypes.c_char * _CACHE_LINE),)
    kinds: ClassVar[dict[str, Any]] = {}
    defaults: ClassVar[dict[str, Any]] = {}

    def __init__(self, **values: Any) -> None:
        ctypes.resize(self, ctypes.sizeof(self) + _CACHE_LINE)
        values = self.defaults | values
        if values.keys() != self.kinds.keys():
            raise TypeError(f"{type(self).__name__} takes the fields {', '.join(self.kinds)}")
        self.variant: Variant = {}
        for name, kind in self.kinds.items():
            value = values[name]
            setattr(self, name, value)
            if isinstance(kind, Array):
                setattr(self, f"_{name}", array_slots(value, kind, self.variant))
            elif isinstance(kind, Zeros):
                self.variant[kind.length] = len(value)
            elif issubclass(kind, Record):
                setattr(self, f"_{name}", ctypes.addressof(value))
                self.variant |= value.variant

    def fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.kinds}

    def replace(self, **changes: Any) -> Self:
        return type(self)(**self.fields() | changes)


RecordClass = TypeVar("RecordClass", bound=type[Record])
_SCALARS = {int: ctypes.c_int64, bool: ctypes.c_int64, float: ctypes.c_double}


@dataclass_transform(kw_only_default=True)
def record(cls: RecordClass) -> RecordClass:
    """Lay out the annotated fields. Numbers can be assigned later; the other fields cannot."""
    own = {name: kind_of(annotation) for name, annotation in cls.__annotations__.items()}
    cls.defaults = cls.defaults | {name: vars(cls)[name] for name in own if name in vars(cls)}
    cls.kinds = cls.kinds | own
    cls._fields_ = [
        (name, _SCALARS[kind])
        if kind in _SCALARS
        else (f"_{name}", ArraySlots if isinstance(kind, Array) else ctypes.c_void_p)
        for name, kind in own.items()
    ]
    return cls


def kind_of(annotation: Any) -> Any:
    """Return an `Array`, a `Zeros`, a record's class, or the type of a number."""
    return get_args(annotation)[1] if get_origin(annotation) is Annotated else annotation


def slot_of(cls: type[Record], name: str) -> int:
    field = getattr(cls, name if cls.kinds[name] in _SCALARS else f"_{name}")
    return int(field.offset) // 8


@cache
def variables(kind: Any) -> frozenset[str]:
    """Return the names in the variant on which a kind of value depends."""
    if isinstance(kind, Array):
        return frozenset([kind.element] if kind.varies else [])
    if isinstance(kind, Zeros):
        return variables(Array(1, kind.element)) | {kind.length}
    return frozenset().union(*map(variables, getattr(kind, "kinds", {}).values()))


@cache
def layout(kind: Any) -> str:
    """Spell out a kind of value, as machine code expects to find it."""
    if not hasattr(kind, "kinds"):
        return repr(kind)
    return "{" + ", ".join(f"{name}: {layout(field)}" for name, field in kind.kinds.items()) + "}"


@cache
def _type_name(dtype: np.dtype[Any]) -> str:
    return dtype.name  # NumPy takes microseconds over this


def array_slots(view: memoryview, kind: Array, variant: Variant) -> ArraySlots:
    """Describe an array to machine code, which would trust it blindly, and note its type."""
    array: Any = view.obj
    found = _type_name(array.dtype)
    wanted = variant.setdefault(kind.element, found) if kind.varies else kind.element
    if (found, view.ndim, view.shape) != (wanted, kind.dimensions, array.shape):
        raise TypeError(f"expected a whole array of {wanted} in {kind.dimensions} dimensions")
    if not view.c_contiguous:
        raise TypeError("expected a C-contiguous array")
    return ArraySlots(array.ctypes.data, len(array), array.shape[-1])


def allocate(dtype: Any, *shape: int) -> memoryview:
    """Return zeros on cache lines of their own: vectors load faster, and threads do not clash."""
    length = np.dtype(dtype).itemsize
    for size in shape:
        length *= size
    raw = np.zeros(length + 2 * _CACHE_LINE, dtype=np.uint8)
    return np.ndarray(shape, dtype, raw, -raw.ctypes.data % _CACHE_LINE).data


def allocate_each(names: Iterable[str], dtype: Any, *shape: int) -> dict[str, Any]:
    return {name: allocate(dtype, *shape) for name in names}


def padded(values: Any, dtype: Any, multiple: int) -> memoryview:
    """Copy a table, with zeros added so that each row is a whole number of vectors."""
    rows, width = values.shape
    table = allocate(dtype, rows, max(-(-width // multiple), 1) * multiple)
    np.asarray(table)[:, :width] = values
    return table


def as_fields(arrays: dict[str, Any], dtype: Any) -> dict[str, Any]:
    """Copy arrays, or lists, into the form that a record takes."""
    return {name: np.array(array, dtype, order="C").data for name, array in arrays.items()}
