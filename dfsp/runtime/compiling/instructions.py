"""The LLVM instructions for each of the `primitives`, and for calling into another unit."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types

from dfsp.runtime.compiling import primitives
from dfsp.runtime.compiling.kernels import symbol_of
from dfsp.runtime.compiling.numba_types import (
    NUMBERS,
    WORD,
    ArrayType,
    VectorType,
    define,
    numba_type,
)
from dfsp.runtime.compiling.records import kind_of

INT = types.int64
_LANE = ir.IntType(32)


def _blocks(builder: Any, vector: Any) -> list[Any]:
    return [builder.extract_value(vector, at) for at in range(vector.type.count)]


def _joined(builder: Any, blocks: list[Any]) -> Any:
    vector = ir.Constant(ir.ArrayType(blocks[0].type, len(blocks)), None)
    for at, block in enumerate(blocks):
        vector = builder.insert_value(vector, block, at)
    return vector


def _block_addresses(builder: Any, kinds: Any, slots: Any, row: Any, column: Any) -> list[Any]:
    vector, table = kinds[:2]
    if table.element != vector.block.element:
        raise TypeError(f"a {vector} does not fit a table of {table}")
    first = builder.bitcast(table.address(builder, slots, row, column), vector.block.as_pointer())
    return [builder.gep(first, [WORD(block)]) for block in range(vector.blocks)]


@define(primitives.load, lambda like, table, *_: like(like, table, INT, INT))
def _load(builder: Any, kinds: Any, _: Any, *place: Any) -> Any:
    addresses = _block_addresses(builder, kinds, *place)
    return _joined(builder, [builder.load(at, align=kinds[0].bits // 8) for at in addresses])


@define(primitives.store, lambda vector, table, *_: types.none(vector, table, INT, INT))
def _store(builder: Any, kinds: Any, vector: Any, *place: Any) -> None:
    addresses = _block_addresses(builder, kinds, *place)
    for block, at in zip(_blocks(builder, vector), addresses, strict=True):
        builder.store(block, at, align=kinds[0].bits // 8)


@define(primitives.broadcast, lambda like, _: like(like, INT))
def _broadcast(builder: Any, kinds: Any, _: Any, value: Any) -> Any:
    block = kinds[0].block
    first = builder.insert_element(block(None), builder.trunc(value, block.element), _LANE(0))
    everywhere = builder.shuffle_vector(first, first, ir.VectorType(_LANE, block.count)(None))
    return _joined(builder, [everywhere] * kinds[0].blocks)


def _lanewise(
    function: Any, result: Callable[..., VectorType], instruction: Callable[..., Any]
) -> None:
    @define(function, result, VectorType)
    def emit(builder: Any, _: Any, *vectors: Any) -> Any:
        blocks = zip(*(_blocks(builder, vector) for vector in vectors), strict=True)
        return _joined(builder, [instruction(builder, *operands) for operands in blocks])


def _alike(*kinds: VectorType) -> VectorType:
    return kinds[-1]


def _mask(one: VectorType, _: VectorType) -> VectorType:
    return VectorType(1, one.block_length, one.blocks)


def _compare(symbol: str) -> Callable[..., Any]:
    return lambda builder, one, other: builder.icmp_signed(symbol, one, other)


def _choose(symbol: str) -> Callable[..., Any]:
    return lambda builder, *pair: builder.select(builder.icmp_signed(symbol, *pair), *pair)


_lanewise(operator.add, _alike, ir.IRBuilder.add)
_lanewise(operator.sub, _alike, ir.IRBuilder.sub)
_lanewise(operator.mul, _alike, ir.IRBuilder.mul)
_lanewise(operator.rshift, _alike, ir.IRBuilder.ashr)
_lanewise(operator.and_, _alike, ir.IRBuilder.and_)
_lanewise(operator.ne, _mask, _compare("!="))
_lanewise(operator.lt, _mask, _compare("<"))
_lanewise(operator.le, _mask, _compare("<="))
_lanewise(operator.gt, _mask, _compare(">"))
_lanewise(operator.ge, _mask, _compare(">="))
_lanewise(primitives.maximum, _alike, _choose(">"))
_lanewise(primitives.minimum, _alike, _choose("<"))
_lanewise(primitives.where, _alike, ir.IRBuilder.select)


def _reduced(builder: Any, name: str, block: Any) -> Any:
    element = block.type.element
    symbol = f"llvm.vector.reduce.{name}.v{block.type.count}i{element.width}"
    shape = ir.FunctionType(element, [block.type])
    return builder.call(builder.module.declare_intrinsic(symbol, fnty=shape), [block])


@define(primitives.total, lambda _: INT)
def _total(builder: Any, _: Any, vector: Any) -> Any:
    block = reduce(builder.add, _blocks(builder, vector))
    return builder.sext(_reduced(builder, "add", block), WORD)


@define(primitives.dot, lambda *_: INT)
def _dot(builder: Any, kinds: Any, *vectors: Any) -> Any:
    wide = ir.VectorType(WORD, kinds[0].block_length)
    widened = ([builder.sext(block, wide) for block in _blocks(builder, own)] for own in vectors)
    return _reduced(builder, "add", reduce(builder.add, map(builder.mul, *widened)))


@define(primitives.running_maximum, _alike)
def _running_maximum(builder: Any, kinds: Any, vector: Any) -> Any:
    lanes, larger = range(kinds[0].block_length), _choose(">")

    def picked(block: Any, sources: list[int]) -> Any:
        return builder.shuffle_vector(block, block, ir.VectorType(_LANE, len(lanes))(sources))

    blocks: list[Any] = []
    for block in _blocks(builder, vector):
        # In groups of twice the size each time, the upper half takes in the end of the lower.
        for half in (1 << bit for bit in range(len(lanes).bit_length() - 1)):
            sources = [lane // half * half - 1 if lane & half else lane for lane in lanes]
            block = larger(builder, block, picked(block, sources))
        if blocks:
            block = larger(builder, block, picked(blocks[-1], [lanes[-1]] * len(lanes)))
        blocks.append(block)
    return _joined(builder, blocks)


@define(primitives.reversed_lanes, _alike)
def _reversed_lanes(builder: Any, kinds: Any, vector: Any) -> Any:
    count, blocks = kinds[0].block_length, _blocks(builder, vector)[::-1]
    sources = ir.VectorType(_LANE, count)(list(range(count))[::-1])
    return _joined(builder, [builder.shuffle_vector(block, block, sources) for block in blocks])


@define(primitives.spread_last, _alike)
def _spread_last(builder: Any, kinds: Any, vector: Any) -> Any:
    count, block = kinds[0].block_length, _blocks(builder, vector)[-1]
    spread = builder.shuffle_vector(block, block, ir.VectorType(_LANE, count)([count - 1] * count))
    return _joined(builder, [spread] * kinds[0].blocks)


@define(primitives.last_lane, lambda _: INT)
def _last_lane(builder: Any, kinds: Any, vector: Any) -> Any:
    block = _blocks(builder, vector)[-1]
    return builder.sext(builder.extract_element(block, _LANE(kinds[0].block_length - 1)), WORD)


@define(primitives.any_lane, lambda _: types.boolean)
def _any_lane(builder: Any, _: Any, mask: Any) -> Any:
    return _reduced(builder, "or", reduce(builder.or_, _blocks(builder, mask)))


def _fold(
    builder: Any, row: ArrayType, slots: Any, span: Any, start: Any, step: Callable[..., Any]
) -> Any:
    """Run `step(so_far, item)` along a row in the items' own width, which LLVM vectorises best."""
    before = builder.block
    head, body, after = (builder.append_basic_block() for _ in range(3))
    builder.branch(head)
    builder.position_at_end(head)
    index, so_far = builder.phi(WORD), builder.phi(start.type)
    builder.cbranch(builder.icmp_signed("<", index, span[1]), body, after)
    builder.position_at_end(body)
    item = builder.load(row.address(builder, slots, index))
    for phi, first, later in (
        (index, span[0], builder.add(index, WORD(1))),
        (so_far, start, step(so_far, item)),
    ):
        phi.add_incoming(first, before)
        phi.add_incoming(later, body)
    builder.branch(head)
    builder.position_at_end(after)
    return row.widen(builder, so_far)


@define(primitives.least, lambda row, *_: INT(row, INT, INT))
def _least(builder: Any, kinds: Any, slots: Any, first: Any, end: Any) -> Any:
    start = builder.load(kinds[0].address(builder, slots, first))
    return _fold(
        builder, kinds[0], slots, (first, end), start, lambda *pair: _choose("<")(builder, *pair)
    )


@define(primitives.count_at_most, lambda row, *_: INT(row, INT, INT, INT))
def _count_at_most(builder: Any, kinds: Any, slots: Any, first: Any, end: Any, limit: Any) -> Any:
    narrow = builder.trunc(limit, kinds[0].element)

    def step(count: Any, item: Any) -> Any:
        return builder.add(count, builder.zext(builder.icmp_signed("<=", item, narrow), count.type))

    return _fold(builder, kinds[0], slots, (first, end), narrow.type(0), step)


@define(primitives.lowest_bit, lambda _: INT(INT))
def _lowest_bit(builder: Any, _: Any, bits: Any) -> Any:
    return builder.cttz(bits, ir.IntType(1)(0))


@define(primitives.is_raised, lambda _: types.boolean)
def _is_raised(builder: Any, kinds: Any, slots: Any) -> Any:
    flag = builder.load_atomic(kinds[0].address(builder, slots, WORD(0)), "monotonic", 1)
    return builder.icmp_unsigned("!=", flag, flag.type(0))


@define(primitives.random_bits, lambda _: INT)
def _random_bits(builder: Any, kinds: Any, slots: Any) -> Any:
    state = kinds[0].address(builder, slots, WORD(0))
    bits = builder.add(builder.load(state), WORD(primitives.GOLDEN_GAMMA))
    builder.store(bits, state)
    for shift, factor in primitives.MIXING_ROUNDS:
        bits = builder.mul(builder.xor(bits, builder.lshr(bits, WORD(shift))), WORD(factor))
    return builder.lshr(bits, WORD(64 - primitives.RANDOM_BITS))


def define_external(function: Callable[..., Any]) -> None:
    """Call a function of another unit by its symbol. Records and arrays pass as they are."""
    *parameters, returns = map(kind_of, function.__annotations__.values())
    returned = numba_type(returns, {})

    def signature(*given: Any) -> Any:
        pairs = zip(parameters, given, strict=True)
        return returned(*(NUMBERS.get(kind, actual) for kind, actual in pairs))

    @define(function, signature)
    def call(builder: Any, _: Any, *args: Any) -> Any:
        result = {None: ir.VoidType(), float: ir.DoubleType()}.get(returns, WORD)
        shape = ir.FunctionType(result, [argument.type for argument in args])
        callee = builder.module.declare_intrinsic(symbol_of(function), fnty=shape)
        answer = builder.call(callee, args)
        return None if returns is None else answer
