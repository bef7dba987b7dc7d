"""Scenarios as columns, so that a million of them cost no more Python than one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gpushrimp.config.settings import DEFAULTS, SETTINGS
from gpushrimp.config.settings.by_year import ByYear, values_in
from gpushrimp.errors import InputError

_MOST_YEARLY_VALUES = 100_000_000
_SPAN_PER_VALUE = 4


class Column(NamedTuple):
    """A setting's value in each scenario: numbers, or positions in `options`."""

    values: np.ndarray
    options: tuple[Any, ...] | None = None

    @classmethod
    def of(cls, key: str, values: Sequence[Any]) -> "Column":
        if SETTINGS[key].numeric and not any(value is None or isinstance(value, ByYear) for value in values):
            return cls(np.array(values, dtype=np.int64 if SETTINGS[key].whole else np.float64))
        positions: dict[Any, int] = {}
        codes = [positions.setdefault(value, len(positions)) for value in values]
        return cls(np.array(codes), tuple(positions))

    def at(self, scenario: int) -> Any:
        value = self.values[scenario].item()
        return value if self.options is None else self.options[value]


@dataclass(frozen=True)
class Scenarios:
    """Every setting of every scenario: `varied` where they differ from `base`."""

    names: np.ndarray
    base: Mapping[str, Any]
    varied: Mapping[str, Column]
    labels: Mapping[str, np.ndarray] = field(default_factory=dict)  # more coordinates, such as `case`

    @classmethod
    def named(cls, base: Mapping[str, Any], changes: Mapping[str, Mapping[str, Any]]) -> "Scenarios":
        keys = dict.fromkeys(key for change in changes.values() for key in change)
        varied = {
            key: Column.of(key, [change.get(key, base.get(key)) for change in changes.values()])
            for key in keys
        }
        return cls(np.array(list(changes), dtype=object), base, varied)

    def __len__(self) -> int:
        return len(self.names)

    def usual(self, key: str) -> Any:
        """The value where a scenario has none of its own. A constant may have none."""
        return self.base[key] if key in self.base else DEFAULTS[key]

    def __getitem__(self, key: str) -> np.ndarray:
        """A numeric setting, for each scenario. It is NaN where one is turned off."""
        if self.varies_by_year(key):
            raise InputError(f"{key} varies by year, and one value is needed here. Give it one.")
        if key not in self.varied:
            return np.full(len(self), np.nan if self.usual(key) is None else self.usual(key))
        values, options = self.varied[key]
        return values if options is None else np.array(options, float)[values]

    def varies_by_year(self, key: str) -> bool:
        values = (self.varied[key].options or ()) if key in self.varied else (self.usual(key),)
        return any(isinstance(value, ByYear) for value in values)

    @cached_property
    def yearly_keys(self) -> list[str]:
        return [key for key in {**self.base, **self.varied} if self.varies_by_year(key)]

    def by_year(self, key: str, years: Sequence[int]) -> np.ndarray:
        """(scenario, year): a numeric setting."""
        if not self.varies_by_year(key):
            return np.broadcast_to(self[key][:, None], (len(self), len(years)))
        asked, setting = np.asarray(years), SETTINGS[key]
        return self.each(key, lambda value: values_in(value, asked, setting))

    def over_years(self, years: Sequence[int]) -> "Scenarios":
        """Where a setting varies by year, each scenario in each year in turn, with that year's values."""
        if not self.yearly_keys:
            return self
        if (count := len(self) * len(years) * len({*self.varied, *self.yearly_keys})) > _MOST_YEARLY_VALUES:
            raise InputError(
                f"the settings would have {count:,} values over the years and scenarios, and the limit is "
                f"{_MOST_YEARLY_VALUES:,}. Take fewer, or split the sweep."
            )
        repeated, varied = self.take(np.repeat(np.arange(len(self)), len(years))), {}
        for key in self.yearly_keys:
            values = self.by_year(key, years).ravel()
            varied[key] = Column(values)
            if np.isnan(values).any():  # it is turned off in some scenario
                varied[key] = Column.of(key, [None if one != one else one for one in values.tolist()])
        labels = {**repeated.labels, "year": np.tile(years, len(self))}
        return replace(repeated, varied={**repeated.varied, **varied}, labels=labels)

    def at(self, key: str, scenario: int) -> Any:
        return self.varied[key].at(scenario) if key in self.varied else self.usual(key)

    def equals(self, key: str, value: Any) -> np.ndarray:
        """Which scenarios have this value of a setting."""
        if key not in self.varied:
            return np.full(len(self), self.usual(key) == value)
        values, options = self.varied[key]
        if options is None:
            return np.zeros(len(self), bool) if value is None else values == value
        return np.array([option == value for option in options])[values]

    def each(self, key: str, function: Callable[[Any], Any]) -> np.ndarray:
        """A function of a setting, for each scenario. It is called once for each distinct value."""
        kinds, kind_of = self.distinct([key])
        return np.array([function(kinds.at(key, kind)) for kind in range(len(kinds))])[kind_of]

    def values_of(self, key: str) -> list[Any]:
        """Each that some scenario has, in the order in which `distinct` gives them."""
        kinds, _ = self.distinct([key])
        return [kinds.at(key, kind) for kind in range(len(kinds))]

    def take(self, chosen: slice | np.ndarray) -> "Scenarios":
        varied = {key: column._replace(values=column.values[chosen]) for key, column in self.varied.items()}
        labels = {name: values[chosen] for name, values in self.labels.items()}
        return Scenarios(self.names[chosen], self.base, varied, labels)

    def in_parts(self, most: int) -> list["Scenarios"]:
        """So that tables of all of them need not be in memory at once."""
        return [self.take(slice(first, first + (most or 1))) for first in range(0, len(self), most or 1)]

    def distinct(self, keys: Iterable[str]) -> tuple["Scenarios", np.ndarray]:
        """One scenario for each combination of these settings, and which of those each scenario shares."""
        known = (SETTINGS[key].key for key in keys)  # a wrong key would let unlike scenarios share a table
        columns = [self.varied[key].values for key in known if key in self.varied]
        first, shared = distinct_rows(columns, len(self))
        return self.take(first), shared

    def rows(self, keys: Sequence[str]) -> list[dict[str, Any]]:
        return [{key: self.at(key, scenario) for key in keys} for scenario in range(len(self))]


def _ranked(values: np.ndarray) -> tuple[np.ndarray, int]:
    """Each value's place among the distinct ones, and their count. Close whole numbers need no sorting."""
    span = int(values.max()) - int(values.min()) if values.dtype.kind == "i" else np.inf
    if span < _SPAN_PER_VALUE * len(values):
        above = np.subtract(values, values.min(), dtype=np.int64)
        places = np.cumsum(np.bincount(above) > 0)
        return places[above] - 1, int(places[-1])
    distinct, ranks = np.unique(values, return_inverse=True)
    return ranks, len(distinct)


def distinct_rows(columns: Sequence[np.ndarray], length: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each distinct row first stands, and the number of the distinct row that each row equals."""
    first, shared = np.zeros(1, np.int64), np.zeros(length, np.int64)
    for column in columns:
        if len(first) == length or (column[first][shared] == column).all():  # it tells no more rows apart
            continue
        ranks, count = _ranked(column)
        shared, count = _ranked(shared * count + ranks) if len(first) > 1 else (ranks, count)
        np.minimum.at(first := np.full(count, length), shared, np.arange(length))
    return first, shared


def keys_under(*prefixes: str) -> tuple[str, ...]:
    """The settings whose keys start with one of these."""
    return tuple(key for key in SETTINGS if key.startswith(prefixes))
