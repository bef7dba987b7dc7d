"""Checks of single values, from a config or from a function's arguments.

Each takes the value and its place, for the message. It returns the value in plain form, or raises InputError.
"""

import math
import re
from collections.abc import Collection, Iterable, KeysView, Mapping, ValuesView
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from gpushrimp.errors import InputError, did_you_mean

FIRST_YEAR, LAST_YEAR = 1800, 2300
LARGEST_SEED = 2**63 - 1
_LARGEST_NUMBER = 1e30  # beyond any count or length, and small enough for sums of squares


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    text = re.sub(r"\s*\n\s*", " ", repr(value))
    return text if len(text) <= 60 else text[:57] + "..."


def as_scalar(value: Any) -> Any:
    """The one value in an array of no dimensions, such as `cube.year[0]`. All else is left as it is."""
    if getattr(value, "ndim", None) != 0:
        return value
    array = np.asarray(value)
    return array[()] if array.dtype.kind in "mM" else array.item()  # a time's item is bare nanoseconds


def plain(value: Any) -> Any:
    """A NumPy, pandas or xarray value as Python's own number, text or list. All else is left as it is."""
    if isinstance(value, KeysView | ValuesView):
        return list(value)
    if hasattr(value, "__array__") and (array := np.asanyarray(value)).dtype.kind not in "mM":
        return array.tolist()
    return value


def texts_in(value: Any) -> list[str]:
    """The texts and paths in nested mappings and lists, in order."""
    if isinstance(value, Mapping | list | tuple):
        return [
            text
            for item in (value.values() if isinstance(value, Mapping) else value)
            for text in texts_in(item)
        ]
    return [str(value)] if isinstance(value, str | Path) else []


def is_table(value: Any) -> bool:
    """A file's name, or a data frame."""
    return isinstance(value, str | Path) or hasattr(value, "columns")


def check_number(value: Any, where: str, low: float, high: float, *, whole: bool = False) -> float:
    def refusal(cause: str) -> InputError:
        bounds = (f"{int(bound):,}" if whole and bound > 9999 else f"{bound:.12g}" for bound in (low, high))
        return InputError(f"{where}: {cause}. Give a {'whole ' * whole}number from {' to '.join(bounds)}.")

    number = plain(value)
    if isinstance(number, str) and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", number.strip()):
        raise InputError(f"{where}: {shown(number)} is not a number, but text. Remove the quotes around it.")
    if isinstance(number, bool | np.timedelta64) or not issubclass(type(number), Real):
        raise refusal(f"{shown(number)} is not a number")
    if isinstance(number, float) and not math.isfinite(number):
        raise refusal(f"{number} is not a finite number")
    if not low <= number <= high:
        raise refusal(f"{shown(number)} is out of range")
    if whole and number != int(number):
        raise refusal(f"{number} has a fraction")
    return int(number) if whole else float(number)


def check_numbers(values: Any, where: str, low: float, high: float, most: int) -> tuple[float, ...]:
    values = plain(values)
    if not isinstance(values, list | tuple | range) or not 1 <= len(values) <= most:
        raise InputError(f"{where}: {shown(values)} is not a list of 1 to {most} numbers, such as [1, 0.5].")
    if set(map(type, values)) <= {int, float} and all(low <= item <= high for item in values):
        return tuple(map(float, values))  # a sweep may have hundreds of thousands
    return tuple(check_number(item, f"{where}, item {i}", low, high) for i, item in enumerate(values, 1))


def check_positive(value: Any, where: str, high: float = _LARGEST_NUMBER) -> float:
    if isinstance(number := plain(value), int | float) and not 0 < number <= high:
        limit = f"at most {high:g}" if high < _LARGEST_NUMBER else "finite"
        raise InputError(f"{where} is {number:g}. It must be above 0 and {limit}.")
    return check_number(number, where, 0, high)


def check_level(level: Any) -> float:
    if not isinstance(level := plain(level), float) or not 0 < level < 1:
        raise InputError(f"the level is {shown(level)}. Give a fraction between 0 and 1, such as 0.95.")
    return level


def check_array(
    values: Any, where: str, *, minimum: float | None = None, size: int | None = None
) -> np.ndarray:
    """Measurements, which may be many, as a flat array of finite numbers."""
    try:
        array = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        raise InputError(f"{where} must be numbers. Remove or correct what is not.") from None
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"{where} must be one list of numbers, with at least one in it.")
    if size is not None and array.size != size:
        raise InputError(f"{where} has {array.size} values where {size} are needed.")
    bad = ~(np.abs(array) < _LARGEST_NUMBER) | (array < (-np.inf if minimum is None else minimum))
    for place in np.flatnonzero(bad):
        need = "a finite number" + ("" if minimum is None else f" of {minimum:g} or more")
        raise InputError(f"{where}: value {place + 1} is {array[place]:g}. Make it {need}, or remove it.")
    return array


def check_mapping(value: Any, where: str, example: str) -> Mapping[Any, Any]:
    if value is None:
        return {}
    if hasattr(value, "iloc") and value.ndim == 1 and value.index.is_unique:  # a row of a table
        return value.to_dict()
    if not isinstance(value, Mapping):
        raise InputError(f"{where}: {shown(value)} is not a mapping. Write it like {example}.")
    return value


def check_text(value: Any, where: str) -> str:
    value = plain(value)
    if not isinstance(value, str):
        raise InputError(f"{where}: {shown(value)} is not text. Put it in quotes.")
    return value


def check_result(value: Any, mark: str, function: str) -> None:
    """Refuse all but the Dataset that `function` returns, which is known by a variable called `mark`."""
    if mark not in getattr(value, "variables", ()):
        raise InputError(
            f"this takes the result of gpushrimp.{function}. Call that first, and give all that it returns."
        )


def check_whole(value: Any, where: str, low: int, high: int) -> int:
    return int(check_number(value, where, low, high, whole=True))


def check_choice(value: Any, where: str, choices: Collection[str]) -> str:
    value = plain(value)
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"{where}: {shown(value)} is not a choice.{did_you_mean(str(value), choices)} "
            f"Give one of {', '.join(choices)}."
        )
    return value


def check_keys(given: Iterable[Any], where: str, known: Collection[str]) -> None:
    for key in (key for key in given if key not in known):
        raise InputError(
            f"{where}: unknown key {shown(key)}.{did_you_mean(str(key), known)} "
            f"The keys are {', '.join(known)}."
        )


def _years_in(item: Any, where: str) -> range:
    if not isinstance(item, str):
        year = check_whole(item, where, FIRST_YEAR, LAST_YEAR)
        return range(year, year + 1)
    match = re.fullmatch(r"\s*([0-9]{4})\s*(?:[-–:]\s*([0-9]{4})\s*)?", item)
    if match is None:
        raise InputError(f"{where}: {shown(item)} is not a year. Write 1990, 1983-2012 or [1990, 1995].")
    first, last = (
        check_whole(int(year), where, FIRST_YEAR, LAST_YEAR) for year in (match[1], match[2] or match[1])
    )
    if last < first:
        raise InputError(f"{where}: {item} runs backwards. Write {last}-{first}.")
    return range(first, last + 1)


def check_years(value: Any, where: str) -> tuple[int, ...]:
    value = plain(value)
    items = value.split(",") if isinstance(value, str) else value
    years: set[int] = set()
    for item in items if isinstance(items, list | tuple | range | set) else [items]:
        more = _years_in(item, where)
        if repeated := years.intersection(more):
            raise InputError(f"{where}: {min(repeated)} stands twice. List each year once.")
        years.update(more)
    if not years:
        raise InputError(f"{where}: the list is empty. Give at least one year.")
    return tuple(sorted(years))
