"""A Numba type for one value of several shrimp, held in a vector register, with Python's operators.

Numba widens integers and leaves vectorising to chance. With this type a rule compiles to vector instructions
of exactly the width written, on any processor that LLVM knows.
"""

import operator
import os
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, config
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable


def _lanes() -> int:
    """As many as fill the processor's widest register. Either width runs anywhere, with the same results."""
    if (asked := os.environ.get("GPUSHRIMP_LANES")) in ("8", "16"):
        return int(asked)
    features = codegen.get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    return 16 if "+avx512f" in features.split(",") else 8


LANES = _lanes()
INT32, INT64 = ir.IntType(32), ir.IntType(64)
# Nothing here allocates, so reference counting would only cost time.
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
INLINED = {"forceinline": True, **OPTIONS}


class Lanes(types.Type):
    """More than `LANES` of them take several registers."""

    def __init__(self, element: types.Type, count: int = LANES) -> None:
        self.element, self.count = element, count
        super().__init__(name=f"Lanes{count}({element})")

    def unify(self, context: Any, other: types.Type) -> types.Type | None:
        return self if types.unliteral(other) == self.element else None


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.element).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def element_of(kind: types.Type) -> types.Type:
    return kind.element if isinstance(kind, Lanes) else types.unliteral(kind)


def like(element: types.Type, *models: types.Type) -> types.Type:
    """In lanes, if any of the models is."""
    return next((Lanes(element, one.count) for one in models if isinstance(one, Lanes)), element)


def define(function: Callable[..., Any], typer: Callable[..., Any], lowering: Callable[..., Any]) -> None:
    type_callable(function)(lambda context: typer)
    lower_builtin(function, types.VarArg(types.Any))(lowering)


def call_llvm(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}"), arguments)


def indices(values: Any) -> ir.Constant:
    values = list(values)
    return ir.Constant(ir.VectorType(INT32, len(values)), values)


def repeated(builder: Any, scalar: Any, count: int) -> Any:
    first = builder.insert_element(ir.VectorType(scalar.type, count)(ir.Undefined), scalar, INT32(0))
    return builder.shuffle_vector(first, first, indices([0] * count))


@lower_cast(types.Number, Lanes)
def _spread(context: Any, builder: Any, kind: types.Type, lanes: Lanes, value: Any) -> Any:
    """A scalar takes the lanes' type, as a Python number does in NumPy."""
    return repeated(builder, context.cast(builder, value, kind, lanes.element), lanes.count)


lower_cast(types.Boolean, Lanes)(_spread)


def _shared(*kinds: types.Type) -> Lanes | None:
    lanes = {kind for kind in kinds if isinstance(kind, Lanes)}
    return lanes.pop() if len(lanes) == 1 else None


def define_binary(
    function: Callable[..., Any], emit: Callable[..., Any], result: types.Type | None = None
) -> None:
    @type_callable(function)
    def typing(context: Any) -> Callable[..., Any]:
        def typer(a: types.Type, b: types.Type) -> types.Type | None:
            lanes = _shared(a, b)
            return lanes and like(result or lanes.element, lanes)

        return typer

    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = _shared(*signature.args)
        a, b = (context.cast(builder, *pair, lanes) for pair in zip(values, signature.args, strict=True))
        return emit(builder, element_of(lanes), a, b)

    for other in (types.Number, types.Boolean):
        lower_builtin(function, Lanes, other)(lowering)
        lower_builtin(function, other, Lanes)(lowering)
    lower_builtin(function, Lanes, Lanes)(lowering)


def instruction(real: str = "", signed: str = "", unsigned: str = "") -> Callable[..., Any]:
    def emit(builder: Any, element: types.Type, a: Any, b: Any) -> Any:
        if isinstance(element, types.Float):
            return getattr(builder, real)(a, b)
        return getattr(builder, signed if getattr(element, "signed", True) else unsigned or signed)(a, b)

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    def emit(builder: Any, element: types.Type, a: Any, b: Any) -> Any:
        compare = builder.fcmp_ordered if isinstance(element, types.Float) else builder.icmp_signed
        return compare(symbol, a, b)

    return emit


define_binary(operator.add, instruction("fadd", "add"))
define_binary(operator.sub, instruction("fsub", "sub"))
define_binary(operator.mul, instruction("fmul", "mul"))
define_binary(operator.truediv, instruction("fdiv"))
define_binary(operator.mod, instruction(signed="urem"))  # rules take it only of what is not negative
define_binary(operator.and_, instruction(signed="and_"))
define_binary(operator.or_, instruction(signed="or_"))
define_binary(operator.xor, instruction(signed="xor"))
define_binary(operator.lshift, instruction(signed="shl"))
define_binary(operator.rshift, instruction(signed="ashr", unsigned="lshr"))
define_binary(operator.lt, _comparison("<"), types.boolean)
define_binary(operator.gt, _comparison(">"), types.boolean)
define_binary(operator.ge, _comparison(">="), types.boolean)
define_binary(operator.eq, _comparison("=="), types.boolean)
define_binary(operator.ne, _comparison("!="), types.boolean)
