"""The one module that imports numba.cuda, with `ops`, the rules and a warp's exchanges registered for it."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from llvmlite import ir
from numba import cuda

from gpushrimp_kernels import ops
from gpushrimp_kernels.compiling import announcing_compiles
from gpushrimp_kernels.cuda import is_simulated
from gpushrimp_kernels.emit import CONVERSIONS, convert, element_pointer, row_pointer
from gpushrimp_kernels.ops import Value, to_int32

__all__ = [
    "WARP",
    "afresh",
    "announcing",
    "as_kernel",
    "compiler",
    "cuda",
    "in_all_lanes",
    "places_in_warp",
    "wait_for_warp",
]

WARP = 32
_ALL_LANES = -1
_SIMULATED_VOTES = np.zeros(WARP, np.int32)
_MOST_REGISTERS = 64  # so that 32 warps fit on a multiprocessor


def afresh(index: Value) -> Value:
    """The same int32, but new to the compiler, which then holds no address made from it in a register."""
    return index


def in_all_lanes(value: Value) -> Value:
    """An int32 that all lanes have alike. Told so, the assembler keeps what follows from it once a warp."""
    return value


def wait_for_warp() -> None:
    """This body and the next are the simulator's, where a block is one warp."""
    threading.current_thread().syncthreads()  # type: ignore[attr-defined]


def places_in_warp(chosen: Value, lane: Value) -> tuple[Value, Value]:
    """How many lanes before this one are chosen, and how many in all."""
    _SIMULATED_VOTES[lane] = chosen
    wait_for_warp()
    counts = _SIMULATED_VOTES[:lane].sum(), _SIMULATED_VOTES.sum()
    wait_for_warp()
    return counts


def as_kernel(function: Callable[..., None], label: str) -> Any:
    if is_simulated():
        return cuda.jit(function)
    ops.register_rules(cuda.extending.register_jitable)
    function.__qualname__ = f"{function.__name__}_{label}"  # a cache file each
    # Without link-time optimisation the linker keeps registers for calls, and the kernel spills.
    options = {"max_registers": _MOST_REGISTERS, "lto": True}
    try:
        return cuda.jit(function, cache=True, **options)
    except RuntimeError:  # there is nowhere to write a cache
        return cuda.jit(function, **options)


def compiler() -> tuple[int, tuple[int, int]]:
    """CUDA's major version, and the oldest compute capability that it compiles for."""
    from numba.cuda.cudadrv import nvrtc, runtime

    return runtime.get_version()[0], nvrtc.get_lowest_supported_cc()


def announcing(notify: Callable[[str], None]) -> AbstractContextManager[None]:
    if is_simulated():
        return nullcontext()
    from numba.cuda.core import event

    return announcing_compiles(event, "numba-cuda:run_pass", notify, "a CUDA kernel")


def _register_ops() -> None:
    from numba.cuda import cgutils, types
    from numba.cuda.extending import intrinsic, overload, register_jitable

    def as_intrinsic(result: Any, lowering: Callable[..., Any], arguments: int) -> Any:
        if arguments == 1:
            return intrinsic(lambda typing_context, a: (result(a), lowering))
        return intrinsic(lambda typing_context, a, b, c: (result(a, b, c), lowering))

    def define_conversion(function: Callable[..., Any], target_name: str, keeps_bits: bool) -> None:
        def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            target = context.get_value_type(signature.return_type)
            return convert(builder, values[0], target, keeps_bits, unsigned=target_name == "uint64")

        converted = as_intrinsic(getattr(types, target_name), lowering, 1)
        overload(function)(lambda x: lambda x: converted(x))

    def lower_read_row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        row = builder.load(row_pointer(builder, data, values[1], values[2]), align=16)  # one 128-bit load
        columns = [builder.extract_element(row, ir.IntType(32)(column)) for column in range(4)]
        return context.make_tuple(builder, signature.return_type, columns)

    def lower_add(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        index = cgutils.unpack_tuple(builder, values[1])
        pointer = element_pointer(context, builder, cgutils, signature.args[0], values[0], index)
        builder.atomic_rmw("add", pointer, convert(builder, values[2], ir.IntType(64)), "monotonic")
        return context.get_dummy_value()

    def lower_afresh(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(values[0].type, [values[0].type])
        return builder.asm(kind, "mov.u32 $0, $1;", "=r,r", values, side_effect=True)

    def lower_reciprocal(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(values[0].type, [values[0].type])
        return builder.asm(kind, "rcp.approx.ftz.f32 $0, $1;", "=f,f", values, side_effect=False)

    rough_reciprocal, fma = as_intrinsic(types.float32, lower_reciprocal, 1), cuda.libdevice.fmaf_rn

    def quotient(a: Value, b: Value) -> Value:
        """The very steps that the assembler gives an ordinary, exactly rounded division."""
        rough = rough_reciprocal(b)
        reciprocal = fma(rough, fma(-b, rough, ops.ONE), rough)
        first = fma(a, reciprocal, ops.ZERO)
        return fma(reciprocal, fma(-b, first, a), first)

    copied = as_intrinsic(types.int32, lower_afresh, 1)
    overload(afresh, strict=False)(lambda index: lambda index: copied(index))
    read_row = as_intrinsic(types.UniTuple(types.float32, 4), lower_read_row, 3)
    add = as_intrinsic(types.none, lower_add, 3)

    def read_site_row(conditions: Value, site: Value, offset: Value) -> Value:
        return read_row(conditions, to_int32(site * conditions.shape[3]), offset)

    def add_to(tally: Value, index: Value, amount: Value) -> None:
        if amount != 0:
            add(tally, index, amount)

    def product(a: Any, b: Any) -> Any:
        rounded_once = cuda.libdevice.fmul_rn if a == types.float32 else cuda.libdevice.dmul_rn
        return lambda a, b: rounded_once(a, b)

    for conversion in CONVERSIONS:
        define_conversion(*conversion)
    for as_written in (ops.read_by_site, ops.read_pair, ops.write_row):
        register_jitable(as_written)
    overload(ops.read_row)(lambda table, row, offset: lambda table, row, offset: read_row(table, row, offset))
    overload(ops.read_site_row, strict=False)(lambda conditions, site, offset: read_site_row)
    overload(ops.add_to, strict=False)(lambda tally, index, amount: add_to)
    overload(ops.mul, strict=False)(product)
    overload(ops.quotient, strict=False)(lambda a, b: quotient)
    overload(ops.sqrt)(lambda x: lambda x: cuda.libdevice.fsqrt_rn(x))
    overload(ops.has_spare_registers)(lambda: lambda: False)
    overload(ops.largest)(lambda x: lambda x: x)
    overload(ops.select)(lambda condition, a, b: lambda condition, a, b: a if condition else b)


def _register_exchanges() -> None:
    from numba.cuda import cgutils, types
    from numba.cuda.extending import intrinsic, overload

    def lower_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        index = cgutils.unpack_tuple(builder, values[1])
        pointer = element_pointer(context, builder, cgutils, signature.args[0], values[0], index)
        return builder.ptrtoint(pointer, ir.IntType(32))  # enough to tell one season's cells apart

    address = intrinsic(lambda typing_context, tally, index: (types.int32(tally, index), lower_address))

    def same_width(amount: Any) -> Callable[[Value], Value]:
        return to_int32 if amount == types.int32 else ops.to_int64

    def adding_alike(tally: Any, index: Any, amount: Any) -> Any:
        narrowed = same_width(amount)

        def add_alike(tally: Value, index: Value, amount: Value) -> None:
            """Lanes with one cell form a chain, along which each step doubles what a lane has summed."""
            alike, lane = cuda.match_any_sync(_ALL_LANES, address(tally, index)), cuda.threadIdx.x % WARP
            later = to_int32(alike & (-2 << lane))
            following = to_int32(cuda.popc(to_int32(~later & (later - 1))))  # WARP, at the chain's end
            for _ in range(5):
                more, beyond = (
                    cuda.shfl_sync(_ALL_LANES, amount, following),
                    cuda.shfl_sync(_ALL_LANES, following, following),
                )
                if following < WARP:
                    amount, following = narrowed(amount + more), beyond
            if to_int32(alike & ~(_ALL_LANES << lane)) == 0:  # the first of them
                ops.add_to(tally, index, amount)

        return add_alike

    def adding_together(tally: Any, index: Any, amount: Any) -> Any:
        narrowed = same_width(amount)

        def add_together(tally: Value, index: Value, amount: Value) -> None:
            for level in range(5):
                amount = narrowed(amount + cuda.shfl_xor_sync(_ALL_LANES, amount, 1 << level))
            if cuda.threadIdx.x % WARP == 0:
                ops.add_to(tally, index, amount)

        return add_together

    def by_ballot(chosen: Value, lane: Value) -> tuple[Value, Value]:
        votes = cuda.ballot_sync(_ALL_LANES, chosen)
        return cuda.popc(to_int32(votes & ~(_ALL_LANES << lane))), cuda.popc(votes)

    overload(ops.add_together, strict=False)(adding_together)
    overload(ops.add_alike, strict=False)(adding_alike)
    overload(places_in_warp, strict=False)(lambda chosen, lane: by_ballot)
    overload(in_all_lanes, strict=False)(lambda value: lambda value: cuda.shfl_sync(_ALL_LANES, value, 0))
    overload(wait_for_warp)(lambda: lambda: cuda.syncwarp(_ALL_LANES))


if not is_simulated():  # the simulator runs the rules as plain Python
    _register_ops()
    _register_exchanges()
