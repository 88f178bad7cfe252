"""Teaching Numba our records, arrays and vectors, through its extension interface.

This is the one module that reaches past the documented names: for `AttributeTemplate`, which types
any field of a record without compiling an accessor for each. pyproject.toml bounds the version.
"""

import inspect
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from dfsp.runtime.compiling.primitives import BLOCK
from dfsp.runtime.compiling.records import Array, Record, Variant, Zeros, slot_of, variables

WORD = ir.IntType(64)
SLOTS = WORD.as_pointer()

_REGISTER_BITS = 256
NUMBERS = {int: types.int64, bool: types.int64, float: types.float64, None: types.none}


class ArrayType(types.Type):  # type: ignore[misc]
    """A pointer to an array's slots. No index is negative, and items come out 64 bits wide."""

    def __init__(self, dtype: np.dtype[Any], dimensions: int) -> None:
        self.dtype, self.dimensions = dtype, dimensions
        real = dtype == np.float64
        self.item = types.float64 if real else types.int64
        self.element = ir.DoubleType() if real else ir.IntType(8 * dtype.itemsize)
        super().__init__(name=f"{dtype.name}x{dimensions}")

    def address(self, builder: Any, slots: Any, *index: Any) -> Any:
        offset = index[-1]
        if len(index) == 2:
            offset = builder.add(builder.mul(index[0], fixed_slot(builder, slots, 2)), offset)
        data = fixed_slot(builder, slots, 0, self.element.as_pointer())
        return builder.gep(data, [offset], inbounds=True)

    def widen(self, builder: Any, item: Any) -> Any:
        if self.item == types.float64:
            return item
        return (builder.zext if self.dtype.kind == "u" else builder.sext)(item, WORD)


class RecordType(types.Type):  # type: ignore[misc]
    def __init__(self, cls: type[Record], variant: Variant) -> None:
        self.cls, self.variant = cls, {name: variant[name] for name in sorted(variables(cls))}
        super().__init__(name="_".join(map(str, [cls.__name__, *self.variant.values()])))


class VectorType(types.Type):  # type: ignore[misc]
    """Blocks of LLVM's portable vector type, which it splits to fit the CPU's registers.

    (A single vector of 24 lanes would be taken apart into scalars.) A mask has lanes of one bit.
    """

    def __init__(self, bits: int, block_length: int, blocks: int) -> None:
        self.bits, self.block_length, self.blocks = bits, block_length, blocks
        self.block = ir.VectorType(ir.IntType(bits), block_length)
        self.llvm = ir.ArrayType(self.block, blocks)
        super().__init__(name=f"Vector{bits}x{block_length}x{blocks}")


register_model(ArrayType)(lambda manager, kind: models.PrimitiveModel(manager, kind, SLOTS))
register_model(RecordType)(lambda manager, kind: models.PrimitiveModel(manager, kind, SLOTS))
register_model(VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm))


def numba_type(kind: Any, variant: Variant) -> Any:
    """Return Numba's type for an annotation, as `records.kind_of` gives it."""
    if isinstance(kind, Array | Zeros):
        dtype = np.dtype(str(variant.get(kind.element, kind.element)))
        if isinstance(kind, Array):
            return ArrayType(dtype, kind.dimensions)
        bits, length = 8 * dtype.itemsize, int(variant[kind.length])
        block_length = max(BLOCK, _REGISTER_BITS // bits)
        if length % block_length:
            block_length = BLOCK
        return VectorType(bits, block_length, length // block_length)
    return NUMBERS[kind] if kind in NUMBERS else RecordType(kind, variant)


def slot(builder: Any, slots: Any, index: int, content: Any = WORD) -> Any:
    return builder.bitcast(builder.gep(slots, [WORD(index)], inbounds=True), content.as_pointer())


def fixed_slot(builder: Any, slots: Any, index: int, content: Any = WORD) -> Any:
    """Read a slot that no kernel changes, so that LLVM may keep it in a register."""
    value = builder.load(slot(builder, slots, index, content))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def define(
    function: Any, signature: Callable[..., Any], first: Any = types.Any
) -> Callable[[Callable[..., Any]], None]:
    """Give a function the instructions that `emit(builder, types, *values)` writes.

    `signature(*types)` returns the result's type, or a whole signature to convert the arguments
    to. The definition holds where the first argument is a `first`.
    """
    parameters = inspect.signature(function)

    def typer(*args: Any) -> Any:
        return signature(*args) if first is types.Any or isinstance(args[0], first) else None

    typer.__signature__ = parameters  # type: ignore[attr-defined]
    type_callable(function)(lambda _: typer)

    def lower(emit: Callable[..., Any]) -> None:
        def lowering(context: Any, builder: Any, call: Any, args: Any) -> Any:
            value = emit(builder, call.args, *args)
            return context.get_dummy_value() if value is None else value

        lower_builtin(function, first, *[types.Any] * (len(parameters.parameters) - 1))(lowering)

    return lower


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:
        kind = record.cls.kinds.get(name)
        return kind and numba_type(kind, record.variant)


def _read_field(context: Any, builder: Any, record: RecordType, slots: Any, name: str) -> Any:
    kind, index = numba_type(record.cls.kinds[name], record.variant), slot_of(record.cls, name)
    if isinstance(kind, VectorType):
        return ir.Constant(kind.llvm, None)
    if isinstance(kind, ArrayType):
        return slot(builder, slots, index)
    if isinstance(kind, RecordType):
        return fixed_slot(builder, slots, index, SLOTS)
    return builder.load(slot(builder, slots, index, context.get_value_type(kind)))


def _write_field(context: Any, builder: Any, call: Any, args: Any, name: str) -> None:
    record, given = call.args
    value = context.cast(builder, args[1], given, NUMBERS[record.cls.kinds[name]])
    builder.store(value, slot(builder, args[0], slot_of(record.cls, name), value.type))


lower_getattr_generic(RecordType)(_read_field)
lower_setattr_generic(RecordType)(_write_field)


def _index_type(array: ArrayType) -> Any:
    return types.int64 if array.dimensions == 1 else types.UniTuple(types.int64, 2)


def _item_address(builder: Any, array: ArrayType, slots: Any, index: Any) -> Any:
    if array.dimensions == 1:
        return array.address(builder, slots, index)
    return array.address(builder, slots, *(builder.extract_value(index, k) for k in range(2)))


define(operator.getitem, lambda array, _: array.item(array, _index_type(array)), ArrayType)(
    lambda builder, kinds, slots, index: kinds[0].widen(
        builder, builder.load(_item_address(builder, kinds[0], slots, index))
    )
)


@define(
    operator.setitem,
    lambda array, *_: types.none(array, _index_type(array), array.item),
    ArrayType,
)
def _set_item(builder: Any, kinds: Any, slots: Any, index: Any, value: Any) -> None:
    address = _item_address(builder, kinds[0], slots, index)
    narrowed = value if kinds[0].item == types.float64 else builder.trunc(value, kinds[0].element)
    builder.store(narrowed, address)


define(len, lambda _: types.int64, ArrayType)(
    lambda builder, _, slots: fixed_slot(builder, slots, 1)
)
define(len, lambda _: types.int64, VectorType)(
    lambda _, kinds, __: WORD(kinds[0].blocks * kinds[0].block_length)
)
