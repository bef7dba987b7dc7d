"""Moving lanes in and out of arrays."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from gpushrimp_kernels import ops
from gpushrimp_kernels.cpu.lanes import (
    INLINED,
    INT32,
    INT64,
    LANES,
    Lanes,
    call_llvm,
    define,
    indices,
    like,
    repeated,
)
from gpushrimp_kernels.emit import convert, element_pointer, row_pointer, site_stride

BROADCAST_SITES = 3
_SITES_AHEAD = 32
_TO_READ_SOON = 0, 2, 1  # to LLVM's prefetch: for reading, into the second cache, as data
_ROW = ir.VectorType(ir.FloatType(), 4)


def _concatenate(builder: Any, vectors: list[Any]) -> Any:
    while len(vectors) > 1:
        both = indices(range(2 * vectors[0].type.count))
        vectors = [
            builder.shuffle_vector(a, b, both) for a, b in zip(vectors[::2], vectors[1::2], strict=True)
        ]
    return vectors[0]


def _mixed(builder: Any, rows: list[Any]) -> list[Any]:
    """Each four values of four vectors, transposed. Shuffles stay inside 128 bits, where they are cheap."""
    count = rows[0].type.count

    def mix(left: Any, right: Any, pattern: tuple[int, ...]) -> Any:
        picks = [group + pick % 4 + pick // 4 * count for group in range(0, count, 4) for pick in pattern]
        return builder.shuffle_vector(left, right, indices(picks))

    a, b, c, d = rows
    pairs = [(mix(a, b, pattern), mix(c, d, pattern)) for pattern in ((0, 4, 1, 5), (2, 6, 3, 7))]
    return [mix(*pair, pattern) for pair in pairs for pattern in ((0, 1, 4, 5), (2, 3, 6, 7))]


def _columns_at(builder: Any, pointers: list[Any]) -> list[Any]:
    """Of one row, or of one for each lane."""
    rows = [builder.load(builder.bitcast(pointer, _ROW.as_pointer()), align=4) for pointer in pointers]
    if len(rows) == 1:
        return [builder.extract_element(rows[0], INT32(column)) for column in range(4)]
    registers = [
        _mixed(builder, [_concatenate(builder, rows[start:][:LANES][first::4]) for first in range(4)])
        for start in range(0, len(rows), LANES)
    ]
    return [_concatenate(builder, list(column)) for column in zip(*registers, strict=True)]


def in_memory(builder: Any, lanes: Any) -> Any:
    """The first lane's address. From there a lane is one load away; out of a register it is two shuffles."""
    first = builder.bitcast(cgutils.alloca_once_value(builder, lanes), lanes.type.element.as_pointer())
    # An empty instruction hides the address, or LLVM would take the lanes from the register after all.
    hidden = builder.asm(ir.FunctionType(first.type, [first.type]), "", "=r,0", [first], side_effect=False)
    hidden.attributes.add("readnone")
    return hidden


def _pointers(builder: Any, first: Any, offsets: Any, *, change_often: bool) -> list[Any]:
    """For each lane, so many elements past the first. LLVM moves only those in registers out of a loop."""
    lanes = [INT32(lane) for lane in range(offsets.type.count)]
    if not change_often:
        return [builder.gep(first, [builder.extract_element(offsets, lane)]) for lane in lanes]
    stored = in_memory(builder, offsets)
    return [builder.gep(first, [builder.load(builder.gep(stored, [lane]))]) for lane in lanes]


def _read_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table, row, offset = values
    data = context.make_array(signature.args[0])(context, builder, table).data
    if isinstance(signature.args[1], Lanes):  # a load can scale its index by 4 bytes, and not by 16
        first = builder.bitcast(row_pointer(builder, data, INT32(0), offset), data.type)
        pointers = _pointers(
            builder, first, builder.mul(row, row.type([4] * row.type.count)), change_often=True
        )
    else:
        pointers = [row_pointer(builder, data, row, offset)]
    return context.make_tuple(builder, signature.return_type, _columns_at(builder, pointers))


def _chosen_among_few(builder: Any, array: Any, site: Any, stride: Any, offset: Any) -> list[Any]:
    """Each site's value in all lanes, kept where the lane is at that site. AVX-512 does that as it loads."""
    sites, columns = builder.trunc(builder.extract_value(array.shape, 2), INT32), list[Any]()
    for one in range(BROADCAST_SITES):
        row = builder.select(
            builder.icmp_signed(">", sites, INT32(one)), builder.mul(stride, INT32(one)), INT32(0)
        )
        first = builder.bitcast(row_pointer(builder, array.data, row, offset), ir.FloatType().as_pointer())
        is_there = builder.icmp_signed("==", site, site.type([one] * LANES))
        for column in range(4):
            lanes = repeated(builder, builder.load(builder.gep(first, [INT32(column)])), LANES)
            columns.append(builder.select(is_there, lanes, columns[-4]) if one else lanes)
    return columns[-4:]


def _read_site_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    table, site, offset = values
    array = context.make_array(signature.args[0])(context, builder, table)
    stride, in_lanes = (
        site_stride(context, builder, signature.args[0], table),
        isinstance(signature.args[1], Lanes),
    )

    def gathered() -> Any:
        rows = repeated(builder, stride, LANES) if in_lanes else stride
        row = builder.mul(convert(builder, site, rows.type), rows)
        each = [builder.extract_element(row, INT32(lane)) for lane in range(LANES)] if in_lanes else [row]
        columns = _columns_at(builder, [row_pointer(builder, array.data, one, offset) for one in each])
        return context.make_tuple(builder, signature.return_type, columns)

    if not in_lanes or LANES < 16:
        return gathered()
    result = cgutils.alloca_once(builder, context.get_value_type(signature.return_type))
    are_few = builder.icmp_signed("<=", builder.extract_value(array.shape, 2), INT64(BROADCAST_SITES))
    with builder.if_else(are_few) as (few, many):
        with few:
            columns = _chosen_among_few(builder, array, site, stride, offset)
            builder.store(context.make_tuple(builder, signature.return_type, columns), result)
        with many:
            builder.store(gathered(), result)
    return builder.load(result)


def located(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> tuple[Any, Any]:
    """Of `array[index]`: the address with 0 for the positions that are lanes, and their offsets from it."""
    positions, offsets, stride = cgutils.unpack_tuple(builder, index), None, INT32(1)
    shape = cgutils.unpack_tuple(builder, context.make_array(kind)(context, builder, array).shape)
    positions += [INT32(0)] * (len(shape) - len(positions))
    for axis in reversed(range(len(shape))):
        if isinstance(lanes := positions[axis].type, ir.VectorType):
            along = builder.mul(positions[axis], repeated(builder, stride, lanes.count))
            offsets, positions[axis] = along if offsets is None else builder.add(offsets, along), INT32(0)
        stride = builder.mul(stride, builder.trunc(shape[axis], INT32))
    return element_pointer(context, builder, cgutils, kind, array, positions), offsets


def _has_lanes(index: types.Type) -> bool:
    return isinstance(index, types.BaseTuple) and any(isinstance(position, Lanes) for position in index)


@intrinsic
def _gather(typing_context: Any, array: Any, index: Any) -> Any:
    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = context.get_value_type(signature.return_type)(ir.Undefined)
        first, offsets = located(context, builder, array, *values)
        for lane, pointer in enumerate(_pointers(builder, first, offsets, change_often=False)):
            lanes = builder.insert_element(lanes, builder.load(pointer), INT32(lane))
        return lanes

    return like(array.dtype, *index)(array, index), lowering


@intrinsic
def _scatter(typing_context: Any, array: Any, index: Any, lanes: Any) -> Any:
    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        each = context.cast(builder, values[2], lanes, like(array.dtype, *index))
        first, offsets = located(context, builder, array, *values[:2])
        for lane, pointer in enumerate(_pointers(builder, first, offsets, change_often=False)):
            builder.store(builder.extract_element(each, INT32(lane)), pointer)
        return context.get_dummy_value()

    return types.none(array, index, lanes), lowering


@overload(operator.getitem, jit_options=INLINED, strict=False)
def _getitem(array: Any, index: Any) -> Any:
    return (lambda array, index: _gather(array, index)) if _has_lanes(index) else None


@overload(operator.setitem, jit_options=INLINED, strict=False)
def _setitem(array: Any, index: Any, lanes: Any) -> Any:
    return (lambda array, index, lanes: _scatter(array, index, lanes)) if _has_lanes(index) else None


def _read_by_site(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Lanes hold neighbouring sites, and those past the last site shadow it."""
    kind, (table, index, site) = signature.args[0], values
    sites = builder.extract_value(context.make_array(kind)(context, builder, table).shape, kind.ndim - 1)
    start, _ = located(context, builder, kind, table, index)
    last, first = builder.sub(builder.trunc(sites, INT32), INT32(1)), builder.extract_element(site, INT32(0))
    there = builder.icmp_signed(
        "<=", indices(range(LANES)), repeated(builder, builder.sub(last, first), LANES)
    )
    # A day's 24 rows of each table are more than the processor follows by itself.
    ahead = builder.gep(start, [builder.add(first, INT32(_SITES_AHEAD))])
    call_llvm(builder, "prefetch.p0", ir.VoidType(), ahead, *map(INT32, _TO_READ_SOON))
    others = repeated(builder, builder.load(builder.gep(start, [last])), LANES)
    at = builder.bitcast(builder.gep(start, [first]), others.type.as_pointer())
    return call_llvm(builder, f"masked.load.v{LANES}f32.p0", others.type, at, INT32(4), there, others)


def _read_pair(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first, offsets = located(context, builder, signature.args[0], *values)
    pair = ir.VectorType(ir.FloatType(), 2).as_pointer()
    pairs = [
        builder.load(builder.bitcast(one, pair), align=4)
        for one in _pointers(builder, first, offsets, change_often=True)
    ]
    low, high = (
        _concatenate(builder, [one for lane, one in enumerate(pairs) if lane & 2 == half]) for half in (0, 2)
    )
    picks = [lane // 4 * 4 + lane % 2 * 2 + (lane & 2) // 2 * LANES for lane in range(LANES)]
    both = [builder.shuffle_vector(low, high, indices(pick + nth for pick in picks)) for nth in (0, 1)]
    return context.make_tuple(builder, signature.return_type, both)


def _write_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first, offsets = located(context, builder, signature.args[0], *values[:2])
    given = zip(cgutils.unpack_tuple(builder, values[2]), signature.args[2], strict=True)
    rows = _mixed(builder, [context.cast(builder, *one, Lanes(types.float32)) for one in given])
    for lane, pointer in enumerate(_pointers(builder, first, offsets, change_often=False)):
        row = builder.shuffle_vector(
            rows[lane % 4], rows[0], indices(range(lane // 4 * 4, lane // 4 * 4 + 4))
        )
        builder.store(row, builder.bitcast(pointer, _ROW.as_pointer()), align=4)
    return context.get_dummy_value()


def _row_type(table: types.Type, row: types.Type, offset: types.Type) -> types.Type:
    return types.UniTuple(like(types.float32, row), 4)


define(ops.read_row, _row_type, _read_row)
define(ops.read_site_row, _row_type, _read_site_row)
define(ops.read_by_site, lambda table, index, site: like(table.dtype, site), _read_by_site)
define(ops.read_pair, lambda table, index: types.UniTuple(like(table.dtype, *index), 2), _read_pair)
define(ops.write_row, lambda table, index, row: types.none, _write_row)


def _lanes_pointer(context: Any, builder: Any, signature: Any, values: Any, lanes: Lanes) -> Any:
    first, _ = located(context, builder, signature.args[0], *values[:2])
    return builder.bitcast(first, context.get_value_type(lanes).as_pointer())


def loader(count: int) -> Any:
    @intrinsic
    def load(typing_context: Any, array: Any, index: Any) -> Any:
        """So many elements, from `array[index]` on."""
        lanes = Lanes(array.dtype, count)

        def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_lanes_pointer(context, builder, signature, values, lanes), align=4)

        return lanes(array, index), lowering

    return load


load_lanes = loader(LANES)


@intrinsic
def store_lanes(typing_context: Any, array: Any, index: Any, given: Any) -> Any:
    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        each = context.cast(builder, values[2], given, lanes := Lanes(array.dtype))
        builder.store(each, _lanes_pointer(context, builder, signature, values, lanes), align=4)
        return context.get_dummy_value()

    return types.none(array, index, given), lowering
