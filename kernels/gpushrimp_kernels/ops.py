"""The few operations that rules use besides Python's operators.

A rule is a plain function with no branch on a shrimp's values, so one text serves NumPy arrays, the CPU's
vector lanes and a GPU thread's scalars. The bodies here are the NumPy meaning; each compiled back end
supplies its own. Reals are float32 and every operation rounds once, so all back ends give the same bits.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np

Value: TypeAlias = Any  # an array, a vector of lanes or a scalar
_Function = TypeVar("_Function", bound=Callable[..., Any])

# Literals would be float64 in compiled code.
ZERO = np.float32(0)
ONE = np.float32(1)

_RULES: list[Callable[..., Any]] = []
_REGISTERED: dict[Callable[..., Any], int] = {}
_REGISTERING = threading.Lock()
_TALLY_LOCK = threading.Lock()


def rule(function: _Function) -> _Function:
    """Mark a function for the compiled back ends to pick up."""
    _RULES.append(function)
    return function


def register_rules(register: Callable[..., Any]) -> None:
    """Give a compiler the rules that it has not had yet."""
    with _REGISTERING:
        new, given = _RULES[_REGISTERED.get(register, 0) :], _REGISTERED.get(register, 0)
        for function in new:
            register(function)
        _REGISTERED[register] = given + len(new)


def select(condition: Value, if_true: Value, if_false: Value) -> Value:
    chosen: Value = np.where(condition, if_true, if_false)
    return chosen[()]  # a scalar, if all three were


def mul(a: Value, b: Value) -> Value:
    """A product of like reals that is never fused with an addition, as the CUDA compiler would fuse `*`."""
    return a * b


def quotient(a: Value, b: Value) -> Value:
    """a / b, for a caller who vouches that 1 / b is a normal number, and that a tiny result is as good as 0.

    A GPU can then leave out the branch by which each division looks for other cases.
    """
    return a / b


def sqrt(x: Value) -> Value:
    return np.sqrt(x)


def largest(x: Value) -> Value:
    """For the length of a loop, or a branch, that must do for all who run together."""
    return np.max(x, initial=0)


def has_spare_registers() -> bool:
    """Whether it pays to work a dozen values out before they are needed."""
    return True


def to_float32(x: Value) -> Value:
    return np.asarray(x).astype(np.float32)[()]


def to_float64(x: Value) -> Value:
    return np.asarray(x).astype(np.float64)[()]


def to_int32(x: Value) -> Value:
    """Reals lose their fraction, and wider integers their high bits."""
    return np.asarray(x).astype(np.int32)[()]


def to_int64(x: Value) -> Value:
    return np.asarray(x).astype(np.int64)[()]


def to_uint64(x: Value) -> Value:
    return np.asarray(x).astype(np.uint64)[()]


def bits_of(x: Value) -> Value:
    return np.asarray(x).view(np.int32)[()]


def float_of_bits(bits: Value) -> Value:
    return np.asarray(bits).view(np.float32)[()]


def read_row(table: Value, row: Value, offset: Value) -> tuple[Value, Value, Value, Value]:
    """Row `row + offset` of a float32 table, counted across all but its last axis, which has length 4.

    The offset is the same for every shrimp of a season.
    """
    first, second, third, fourth = table.reshape(-1, 4).take(row + offset, axis=0).T
    return first, second, third, fourth


def read_site_row(conditions: Value, site: Value, offset: Value) -> tuple[Value, Value, Value, Value]:
    """As `read_row`, from the conditions of a site; `offset` is that of the first site."""
    return read_row(conditions, site * conditions.shape[3], offset)


def read_by_site(table: Value, index: tuple[Value, ...], site: Value) -> Value:
    """From a float32 table whose last axis is of sites, or has one entry for all.

    A vector's sites must count up by one, as far as the last.
    """
    return table[(*index, site * (table.shape[-1] > 1))]


def read_pair(table: Value, index: tuple[Value, Value, Value]) -> tuple[Value, Value]:
    """A value of a float32 table, and the next."""
    return table[index], table[index[0], index[1], index[2] + 1]


def write_row(table: Value, index: tuple[Value, ...], row: tuple[Value, ...]) -> None:
    """Into a float32 table whose last axis has length 4."""
    for column in range(4):
        table[(*index, column)] = row[column]


def add_to(tally: Value, index: tuple[Value, ...], amount: Value) -> None:
    """Add atomically, counting a repeated index each time."""
    *index_arrays, amounts = np.broadcast_arrays(*index, to_int64(amount))
    with _TALLY_LOCK:  # the CUDA simulator runs this body from many threads
        np.add.at(tally, tuple(index_arrays), amounts)


def add_together(tally: Value, index: tuple[Value, ...], amount: Value) -> None:
    """As `add_to`, where a season's shrimp have one index, so that they can sum first. All must take part.

    An int32 amount must be under 2^26, so that the sum of a warp fits one too.
    """
    add_to(tally, index, amount)


def add_alike(tally: Value, index: tuple[Value, ...], amount: Value) -> None:
    """As `add_together`, where shrimp have a few indices, which differ only on adjacent axes."""
    add_to(tally, index, amount)
