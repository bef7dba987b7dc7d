"""Adding to the tallies. One thread owns a row's, so no atomic is needed."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from gpushrimp_kernels import ops
from gpushrimp_kernels.cpu.lanes import INT32, INT64, Lanes, call_llvm, define, repeated
from gpushrimp_kernels.cpu.memory import in_memory, located
from gpushrimp_kernels.emit import convert
from gpushrimp_kernels.layout import WHOLE

_COUNTED_CELLS = 40  # a rough limit, since each costs a comparison; it must fit a byte


def _increase(builder: Any, pointer: Any, amount: Any) -> None:
    builder.store(builder.add(builder.load(pointer), convert(builder, amount, INT64)), pointer)


def _add_to(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first, offsets = located(context, builder, signature.args[0], *values[:2])
    if offsets is None:
        _increase(builder, first, values[2])
        return context.get_dummy_value()
    stored = in_memory(builder, offsets), in_memory(builder, values[2])
    with cgutils.for_range(builder, INT32(offsets.type.count)) as loop:
        offset, amount = (builder.load(builder.gep(one, [loop.index])) for one in stored)
        _increase(builder, builder.gep(first, [offset]), amount)
    return context.get_dummy_value()


def _add_together(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first, _ = located(context, builder, signature.args[0], *values[:2])
    kind = ir.VectorType(INT64, values[2].type.count)
    summed = call_llvm(
        builder, f"vector.reduce.add.v{kind.count}i64", INT64, convert(builder, values[2], kind)
    )
    _increase(builder, first, summed)
    return context.get_dummy_value()


def _add_alike(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Whole shrimp in a few cells are counted by cell. Lane by lane, each sum would wait for the last."""
    kind, amounts, count = signature.args[0], values[2], values[2].type.count
    if amounts.type.element != INT32:
        return _add_to(context, builder, signature, values)
    differs = "".join("x" if isinstance(position, Lanes) else " " for position in signature.args[1])
    assert " " not in differs.strip(), "the axes on which lanes differ must be adjacent"
    shape = cgutils.unpack_tuple(builder, context.make_array(kind)(context, builder, values[0]).shape)
    cell, cells, stride = amounts.type(None), INT64(1), INT64(1)
    for position, size in zip(cgutils.unpack_tuple(builder, values[1]), shape, strict=True):
        if isinstance(position.type, ir.VectorType):
            cell = builder.add(
                builder.mul(cell, repeated(builder, builder.trunc(size, INT32), count)), position
            )
            cells, stride = builder.mul(cells, size), INT64(1)
        else:
            stride = builder.mul(stride, size)

    def lanes_where(symbol: str, lanes: Any, scalar: Any) -> Any:
        return builder.bitcast(
            builder.icmp_signed(symbol, lanes, repeated(builder, scalar, count)), ir.IntType(count)
        )

    whole = lanes_where("==", amounts, INT32(WHOLE))
    are_whole = builder.icmp_signed("==", whole, lanes_where("!=", amounts, INT32(0)))
    with builder.if_else(
        builder.and_(are_whole, builder.icmp_signed("<=", cells, INT64(_COUNTED_CELLS)))
    ) as (few, many):
        with few:
            first, _ = located(context, builder, kind, *values[:2])
            small = builder.trunc(cell, ir.VectorType(ir.IntType(8), count))
            with cgutils.for_range(builder, cells) as loop:
                here = builder.and_(whole, lanes_where("==", small, builder.trunc(loop.index, ir.IntType(8))))
                parts = builder.mul(builder.ctpop(builder.zext(here, INT64)), INT64(WHOLE))
                _increase(builder, builder.gep(first, [builder.mul(loop.index, stride)]), parts)
        with many:
            _add_to(context, builder, signature, values)
    return context.get_dummy_value()


define(ops.add_to, lambda tally, index, amount: types.none, _add_to)
define(ops.add_together, lambda tally, index, amount: types.none, _add_together)
define(ops.add_alike, lambda tally, index, amount: types.none, _add_alike)
