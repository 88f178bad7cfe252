"""Vectors of integers for kernels.

Each is one to three blocks of LLVM's portable vector type, which it splits to fit whatever
registers the CPU has. (A single vector of 24 lanes would be taken apart into scalars.)
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import models, overload, register_model

from dfsp.runtime.compiling import inlined, primitive, subkernel

Lanes = Any  # a vector exists only inside compiled code

BLOCK = 8  # rows of a table are padded to a multiple of this
_STRETCH = 3 * BLOCK  # wider state would not stay in registers


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, blocks: int) -> None:
        self.dtype, self.blocks = dtype, blocks
        super().__init__(name=f"Lanes({dtype}, {blocks})")

    @property
    def block(self) -> Any:
        return ir.VectorType(ir.IntType(self.dtype.bitwidth), BLOCK)

    @property
    def llvm(self) -> Any:
        return ir.ArrayType(self.block, self.blocks)


register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm))


def across_lanes(body: Callable[..., None]) -> Callable[..., None]:
    """Turn `body(zero, lane, shop, ...)` into a function of `(shop, ...)` that covers all lanes.

    `body` is called for each stretch of lanes from `lane` on, with a vector of zeros that wide.
    """
    stretch = inlined(body)

    def cover(shop: Any, *args: Any) -> None:
        width = shop.lead.shape[1]
        for lane in range(0, width, _STRETCH):
            if width - lane == BLOCK:
                stretch(_zeros(shop.lead, 1), lane, shop, *args)
            elif width - lane == 2 * BLOCK:
                stretch(_zeros(shop.lead, 2), lane, shop, *args)
            else:
                stretch(_zeros(shop.lead, 3), lane, shop, *args)

    cover.__qualname__ = f"{body.__name__}_across_lanes"  # compiled symbols must differ
    return subkernel(cover)


@primitive
def _zeros(_: Any, table: Any, blocks: Any) -> Any:
    if not isinstance(blocks, types.IntegerLiteral):
        return None
    kind = LanesType(table.dtype, blocks.literal_value)
    return kind(table, blocks), lambda *_: ir.Constant(kind.llvm, None)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Point at a cell, given the arguments `(vector, table, row, column)`."""
    table = context.make_array(signature.args[1])(context, builder, args[1])
    row, column = (context.cast(builder, args[i], signature.args[i], types.intp) for i in (2, 3))
    width = builder.extract_value(table.shape, 1)
    return builder.gep(table.data, [builder.add(builder.mul(row, width), column)])


def _block_addresses(builder: Any, kind: LanesType, address: Any) -> list[Any]:
    first = builder.bitcast(address, kind.block.as_pointer())
    return [builder.gep(first, [ir.IntType(32)(block)]) for block in range(kind.blocks)]


@primitive
def load(_: Any, like: Any, table: Any, row: Any, lane: Any) -> Any:
    """Read a vector as wide as `like` from a row of a table."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args)
        blocks = [builder.load(at, align=4) for at in _block_addresses(builder, like, address)]
        return cgutils.pack_array(builder, blocks)

    return like(like, table, row, lane), emit


@primitive
def store(_: Any, vector: Any, table: Any, row: Any, lane: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args)
        for block, at in enumerate(_block_addresses(builder, vector, address)):
            builder.store(builder.extract_value(args[0], block), at, align=4)

    return types.void(vector, table, row, lane), emit


@primitive
def tally(_: Any, vector: Any, table: Any, row: Any, column: Any, lane: Any) -> Any:
    """Add a vector's sum to a cell. The stretch that starts at lane 0 clears the cell first."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        element = vector.block.element
        add_up = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(element, [vector.block]),
            f"llvm.vector.reduce.add.v{BLOCK}i{element.width}",
        )
        total = builder.call(add_up, [reduce(builder.add, cgutils.unpack_tuple(builder, args[0]))])
        cell = _address(context, builder, signature, args)
        earlier = builder.select(cgutils.is_null(builder, args[4]), element(0), builder.load(cell))
        builder.store(builder.add(earlier, total), cell)

    return types.void(vector, table, row, column, lane), emit


def _lanewise(instruction: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    def define(_: Any, x: Any, y: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            pairs = zip(*(cgutils.unpack_tuple(builder, vector) for vector in args), strict=True)
            return cgutils.pack_array(builder, [instruction(builder, *pair) for pair in pairs])

        return x(x, y), emit

    return primitive(define)


def _as_operator(symbol: Any, operation: Callable[..., Any]) -> None:
    def choose(x, y):  # type: ignore[no-untyped-def]  # Numba compares the two signatures
        return (lambda x, y: operation(x, y)) if isinstance(x, LanesType) else None

    overload(symbol, jit_options={"forceinline": True})(choose)


maximum = _lanewise(lambda builder, x, y: builder.select(builder.icmp_signed(">", x, y), x, y))
_as_operator(operator.add, _lanewise(lambda builder, x, y: builder.add(x, y)))
_as_operator(operator.sub, _lanewise(lambda builder, x, y: builder.sub(x, y)))
