"""A number that differs from year to year."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpushrimp.config.settings.setting import Setting
from gpushrimp.config.values import FIRST_YEAR, LAST_YEAR, check_number, check_whole, is_table, plain, shown
from gpushrimp.errors import InputError, did_you_mean
from gpushrimp.files.checksum import sha256_of

_OPTIONS = ("by_year", "interpolate", "column")
_EXAMPLE = "{by_year: {2004: 1.1, 2005: 0.9}}, or {by_year: FILE}"
# By a setting's units, the words in a column's name that give away others.
_OTHER_UNITS = {
    "m": "mm cm ft feet inches",
    "m yr-1": "mm cm ft feet inches",
    "K": "f degf fahrenheit",
    "degC": "f degf fahrenheit k kelvin",
    "ha": "ac acres km2 km² m2 m²",
    "1": "% pct percent thousands millions billions",
}


class ByYear(dict[str, Any]):
    """As a config writes it, with the values in full. It remembers a file that they were read from."""

    checksums: dict[str, str]
    _last: tuple[Any, Any] = None, None  # a run asks for the same years several times

    def __hash__(self) -> int:  # type: ignore[override]
        return hash((*self["by_year"].items(), self["interpolate"]))

    def at(self, years: ArrayLike, key: str) -> np.ndarray:
        asked, last = np.asarray(years), self._last
        if last[0] != (wanted := (asked.shape, asked.tobytes())):
            last = self._last = wanted, self._at(asked, key)
        return last[1].copy()

    def _at(self, years: np.ndarray, key: str) -> np.ndarray:
        known, values = list(self["by_year"]), list(self["by_year"].values())
        if outside := [year for year in years.ravel().tolist() if not known[0] <= year <= known[-1]]:
            raise InputError(
                f"{key} has no value for {outside[0]}: it runs from {known[0]} to {known[-1]}. "
                "Add one, or change years."
            )
        if not self["interpolate"] and (missing := np.setdiff1d(years, known)).size:
            raise InputError(
                f"{key} has no value for {missing[0]}. Add one, or add interpolate: true beside by_year."
            )
        return np.interp(years, known, values)


_TABLES: ContextVar[dict[Any, Any]] = ContextVar("tables")


@contextmanager
def sharing_tables() -> Iterator[None]:
    """Scenarios often take a column each of one file, which is then read once."""
    token = _TABLES.set({})
    try:
        yield
    finally:
        _TABLES.reset(token)


def _from_table(source: Any, column: Any, setting: Setting) -> dict[int, Any]:
    from gpushrimp.files.tables import NO_OPTIONS, read_table

    if hasattr(source, "reset_index") and source.index.name is not None and source.index.name not in source:
        source = source.reset_index()
    names = (setting.key, setting.key.rpartition(".")[2], "value")
    tables, key = (_TABLES.get({}), (source, setting.key)) if isinstance(source, Path) else ({}, None)
    if key not in tables:
        tables[key] = read_table(source, expect=("year", *names), **NO_OPTIONS)
    table = tables[key]
    year_column = table.require("year")
    others = [name for name in table.columns if name != year_column]
    if not others:
        raise InputError(f"{table.name}: it has only the years. Add a column that gives {setting.key}.")
    if column is not None:
        column = table.require(str(column))
    elif (column := others[0] if len(others) == 1 else table.find(*names)) is None:
        raise InputError(
            f"{table.name}: it is not clear which column gives {setting.key}. The columns are "
            f"{table.listing()}. Name it with column: beside by_year."
        )
    words = re.findall(r"[^\W_]+|%", column.lower())
    for unit in (unit for unit in _OTHER_UNITS.get(setting.units, "").split() if unit in words):
        wanted = "a plain number" if setting.units == "1" else f"in {setting.plain_units}"
        raise InputError(
            f"{table.name}: column {column!r} seems to be in {unit}, but {setting.key} is {wanted}. "
            "Convert the values, and rename the column."
        )
    values: dict[int, Any] = {}
    numbers = table.numbers(year_column).tolist(), table.numbers(column, allow_missing=True).tolist()
    for row, (year, value) in enumerate(zip(*numbers, strict=True)):
        year = check_whole(year, f"{table.place(row)}: year", FIRST_YEAR, LAST_YEAR)
        if year in values:
            raise table.error(row, year_column, f"{year} stands twice. Keep one row a year.")
        values[year] = None if np.isnan(value) else setting.check(value, f"{table.place(row)}: {setting.key}")
    if all(value is None for value in values.values()):
        raise InputError(f"{table.name}: column {column!r} is empty. Give {setting.key} for each year.")
    return {year: value for year, value in values.items() if value is not None}


def _from_mapping(given: Any, setting: Setting, where: str) -> dict[int, Any]:
    given = given.to_series() if hasattr(given, "to_series") else given
    if not hasattr(given, "items"):
        raise InputError(
            f"{where}: by_year: {shown(given)} is not a mapping or a file. Write it like {_EXAMPLE}."
        )
    values = {}
    for name, value in given.items():
        is_digits = isinstance(name, str) and re.fullmatch(r"[0-9]{1,8}", name)  # as JSON writes a key
        year = check_whole(int(name) if is_digits else name, f"{where}: by_year", FIRST_YEAR, LAST_YEAR)
        if year in values:
            raise InputError(f"{where}: by_year: {year} stands twice. Keep one.")
        values[year] = check_number(value, f"{where}: {year}", *setting.bounds, whole=setting.whole)  # type: ignore[misc]
    return values


def check_by_year(setting: Setting, given: Mapping[Any, Any], where: str, base: Path) -> ByYear:
    if not setting.may_vary_by_year:
        raise InputError(f"{where}: this must be the same in every year. Give one number.")
    for key in (key for key in given if key not in _OPTIONS):
        raise InputError(
            f"{where}: unknown key {shown(key)}.{did_you_mean(str(key), _OPTIONS)} "
            f"Give a number, or {_EXAMPLE}."
        )
    source, interpolates = given.get("by_year"), plain(given.get("interpolate", False))
    if not isinstance(interpolates, bool):
        raise InputError(f"{where}: interpolate: {shown(interpolates)} will not do. Give true or false.")
    if "column" in given and not is_table(source):
        raise InputError(f"{where}: column is for a table. Remove it, or give by_year: FILE.")
    source = base / Path(source).expanduser() if isinstance(source, str | Path) else source
    values = (
        _from_table(source, given.get("column"), setting)
        if is_table(source)
        else _from_mapping(source, setting, where)
    )
    if not values:
        raise InputError(f"{where}: by_year has no year. Write it like {_EXAMPLE}.")
    checked = ByYear(by_year=dict(sorted(values.items())), interpolate=interpolates)
    checked.checksums = {str(source): sha256_of(source)} if isinstance(source, Path) else {}
    return checked


def values_in(value: Any, years: ArrayLike, setting: Setting) -> np.ndarray:
    """Of a numeric setting, whether or not it varies by year; NaN if it is turned off."""
    if not isinstance(value, ByYear):
        return np.full(np.shape(years), np.nan if value is None else value)
    values = value.at(years, setting.key)
    return np.rint(values).astype(np.int64) if setting.whole else values
