"""The arithmetic of `ops` for the CPU, on lanes and on scalars, and a few hints to LLVM."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gpushrimp_kernels import ops
from gpushrimp_kernels.cpu.lanes import (
    INT32,
    INT64,
    LANES,
    Lanes,
    call_llvm,
    define,
    element_of,
    indices,
    like,
)
from gpushrimp_kernels.emit import CONVERSIONS, convert


def _select_type(condition: types.Type, if_true: types.Type, if_false: types.Type) -> types.Type | None:
    are_alike = element_of(if_true) == element_of(if_false)
    return like(element_of(if_true), condition, if_true, if_false) if are_alike else None


def _last_two_as_result(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    return [context.cast(builder, values[i], signature.args[i], signature.return_type) for i in (-2, -1)]


def _select(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.select(values[0], *_last_two_as_result(context, builder, signature, values))


def _like_reals(a: types.Type, b: types.Type) -> types.Type | None:
    are_alike = element_of(a) == element_of(b) and isinstance(element_of(a), types.Float)
    return like(element_of(a), a, b) if are_alike else None


def _arithmetic(instruction: str) -> Callable[..., Any]:
    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*_last_two_as_result(context, builder, signature, values))

    return lowering


def _to_or_from_wide(builder: Any, lanes: Any, result: Any) -> Any:
    """Unsigned lanes are kept with the even ones first, so that no word has far to move either way."""
    if lanes.type == result:
        return lanes
    if result.element == INT32:
        words = builder.bitcast(lanes, ir.VectorType(INT32, 2 * LANES))
        return builder.shuffle_vector(words, words, indices(i // 2 * 2 + i % 2 * LANES for i in range(LANES)))
    words = convert(builder, lanes, ir.VectorType(INT32, LANES))
    order = (word for first in (0, 1) for lane in range(first, LANES, 2) for word in (lane, LANES))
    return builder.bitcast(builder.shuffle_vector(words, words.type(None), indices(order)), result)


def _define_conversion(function: Callable[..., Any], target_name: str, keeps_bits: bool) -> None:
    target = getattr(types, target_name)

    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = context.get_value_type(signature.return_type)
        if Lanes(types.uint64) in (signature.args[0], signature.return_type):
            return _to_or_from_wide(builder, values[0], result)
        return convert(builder, values[0], result, keeps_bits, unsigned=target_name == "uint64")

    define(function, lambda x: like(target, x), lowering)


def _sqrt(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = values[0].type
    return call_llvm(
        builder, f"sqrt.{f'v{kind.count}' if isinstance(kind, ir.VectorType) else ''}f32", kind, *values
    )


def _largest(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = values[0].type
    if not isinstance(kind, ir.VectorType):
        return values[0]
    return call_llvm(builder, f"vector.reduce.smax.v{kind.count}{kind.element}", kind.element, *values)


define(ops.select, _select_type, _select)
define(ops.mul, _like_reals, _arithmetic("fmul"))
define(ops.quotient, _like_reals, _arithmetic("fdiv"))
define(ops.sqrt, lambda x: x, _sqrt)
define(ops.largest, element_of, _largest)
define(ops.has_spare_registers, lambda: types.boolean, lambda *_: ir.IntType(1)(LANES > 8))
for _conversion in CONVERSIONS:
    _define_conversion(*_conversion)


@intrinsic
def lane_bits(typing_context: Any, conditions: Any) -> Any:
    """An integer with a bit for each lane."""

    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(conditions.count)), INT64)

    return types.uint64(conditions), lowering


@intrinsic
def lanes_of_bits(typing_context: Any, bits: Any) -> Any:
    lanes = Lanes(types.boolean, INT64.width)

    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(lanes))

    return lanes(types.uint64), lowering


@intrinsic
def lane_numbers(typing_context: Any) -> Any:
    return Lanes(types.int32)(), lambda *_: indices(range(LANES))


@intrinsic
def highest_bit(typing_context: Any, bits: Any) -> Any:
    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.sub(INT64(63), builder.ctlz(values[0], ir.IntType(1)(1)))

    return types.int64(types.uint64), lowering


@intrinsic
def promise_no_overlap(typing_context: Any) -> Any:
    """Tell LLVM that the caller's arrays are distinct, so that it rereads no table after a store."""

    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for argument in builder.function.args:
            if isinstance(argument.type, ir.PointerType):
                argument.add_attribute("noalias")
        return context.get_dummy_value()

    return types.none(), lowering


@intrinsic
def keep_apart(typing_context: Any) -> Any:
    """An empty instruction, which stops LLVM from merging two branches that are otherwise alike."""

    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True).attributes.add(
            "readnone"
        )
        return context.get_dummy_value()

    return types.none(), lowering
