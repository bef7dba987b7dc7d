"""A batch of seasons, and the part of running it that all back ends share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from gpushrimp_kernels.layout import (
    AFTER_DAWN,
    DAWN,
    INTEGER,
    SHRIMP_INTEGERS,
    SHRIMP_REALS,
    CatchTallies,
    DailyTallies,
    DayColumns,
    DrawTallies,
    Environments,
    Faults,
    Geography,
    Notes,
    Places,
    PlaceTallies,
    SiteColumns,
    SiteReals,
    Slots,
    Tables,
    Tallies,
    Totals,
    Window,
)
from gpushrimp_kernels.programs import Program, rules_of

GROUP = 64  # the most shrimp that a back end reads at once, counted from the first slot
LEAST_SPARE = 16  # a vector of recruits may reach this far past the last shrimp

_SHRIMP_BYTES = 4 * (SHRIMP_INTEGERS + SHRIMP_REALS)
_NOTE_BYTES = 24  # for each site of a crowded row


class FormulaError(Exception):
    """A formula gave what no shrimp can live by."""

    def __init__(self, season: int, day: int, fault: str) -> None:
        super().__init__(season, day, fault)
        self.season, self.day, self.fault = (
            season,
            day,
            fault,
        )  # the day counts from 0; the fault is of `Faults`


class Wanted(NamedTuple):
    """The lengths of the optional tallies' axes; 0 leaves one out."""

    days: int = 0
    months: int = 0
    length_bins: int = 0
    sites: int = 0
    draws: int = 0
    catch_days: int = 0
    catch_sites: int = 0  # here, 0 is the whole bay

    def shapes(self, seasons: int) -> list[tuple[int, ...]]:
        """Of the arrays of `Tallies`."""
        per_season = [
            (len(Totals._fields),),
            (self.days, len(DailyTallies._fields)),
            (self.months, self.length_bins),
            (self.sites, 3, len(PlaceTallies._fields)),
            (self.draws, len(DrawTallies._fields)),
            (self.catch_days, self.catch_sites or 1, len(CatchTallies._fields)),
        ]
        return [(seasons, *(shape if all(shape) else [1] * len(shape))) for shape in per_season]


class Population(NamedTuple):
    """Living shrimp in order of season and identity: the same on every back end."""

    season: np.ndarray  # (shrimp,)
    integers: np.ndarray  # int32 (shrimp, field), the first fields of `Shrimp`
    reals: np.ndarray  # float32 (shrimp, field), the rest


def _capacity(super_individuals: int) -> int:
    """Slots for a row none of whose shrimp leaves, in whole groups so that rows are aligned."""
    return ((super_individuals + 2 * LEAST_SPARE) // GROUP + 1) * GROUP


def _place_shapes(sets: int, days: int, sites: int) -> Places:
    columns = (SiteColumns._fields, SiteReals._fields)
    by_site = ((sites, len(names)) for names in columns)
    shapes: list[Any] = [(2 * sites,), (len(DayColumns._fields),), *by_site, (3, 2)]
    return Places._make((sets, days, *shape) for shape in shapes)


def empty_places(geography: Geography, arrays: Any = np) -> Places:
    shapes = _place_shapes(len(geography.integers), geography.months.shape[1], geography.areas_ha.shape[1])
    kinds = (np.float32 if name == "reals" else np.int32 for name in Places._fields)
    return Places._make(map(arrays.empty, shapes, kinds))


class Extent(NamedTuple):
    """The size of a batch that is not built yet."""

    program: Program
    seasons: int
    environments: int
    site_sets: int
    days: int
    sites: int
    super_individuals: int  # of the largest season
    wanted: Wanted
    table_bytes: int  # of all that the host builds, forcing included
    is_resumed: bool = False  # the shrimp come from the host, and go back to it

    @property
    def described_bytes(self) -> int:
        """Of the places and the conditions."""
        places = sum(map(math.prod, _place_shapes(self.site_sets, self.days, self.sites)))
        return (
            4 * places + 16 * self.environments * self.days * self.sites * rules_of(self.program).rows_per_day
        )

    def slot_bytes(self, shards: int) -> int:
        return self.seasons * shards * _capacity(self.super_individuals // shards) * _SHRIMP_BYTES

    def tally_bytes(self, shards: int) -> int:
        rows = self.seasons * shards
        notes = rows * self.sites * _NOTE_BYTES * self.program.crowds
        return notes + 8 * sum(map(math.prod, self.wanted.shapes(rows)))


class Batch(NamedTuple):
    program: Program
    tables: Tables
    geography: Geography
    environments: Environments
    window: Window
    wanted: Wanted
    units: np.ndarray  # float64 (season, Units)

    @property
    def seasons(self) -> int:
        """Or rows, once they are dealt out."""
        return len(self.tables.integers)

    @property
    def shards(self) -> int:
        return int(self.tables.integers[0, INTEGER.shards])

    @property
    def sites(self) -> int:
        return self.geography.areas_ha.shape[1]

    @property
    def conditions_shape(self) -> tuple[int, ...]:
        days = max(1, self.window.stop_day - self.window.first_day)
        return len(self.environments.sets), days, self.sites, rules_of(self.program).rows_per_day, 4

    @property
    def has_days(self) -> bool:
        """A window of no days only closes the books."""
        return self.window.stop_day > self.window.first_day

    @property
    def capacity(self) -> int:
        return _capacity(int(self.tables.arrivals[:, -1].max()) // self.shards)

    @property
    def goes_in_step(self) -> bool:
        """Whether each day must wait for all rows, because a season's shrimp meet across them."""
        return self.program.crowds and self.shards > 1

    @property
    def slot_bytes(self) -> int:
        return self.seasons * self.capacity * _SHRIMP_BYTES

    def _parts(self, days: int) -> Iterator[Window]:
        whole = self.window
        for first in range(whole.first_day, max(whole.stop_day, whole.first_day + 1), days):
            stop = min(first + days, whole.stop_day)
            yield whole._replace(
                first_day=first, stop_day=stop, closes=whole.closes * (stop == whole.stop_day)
            )

    def stretches(self, days: int) -> Iterator["Batch"]:
        """The batch in parts, each with the conditions of its own days."""
        for part in self._parts(days):
            yield self._replace(window=part._replace(described_from=part.first_day))

    def windows(self, most_days: int | None = None) -> Iterator[Window]:
        """The window in parts, each of which every row must finish before any begins the next."""
        for part in self._parts(1 if self.goes_in_step else most_days or self.conditions_shape[1]):
            if self.goes_in_step:
                yield part._replace(part=DAWN, closes=0)
            yield part._replace(part=AFTER_DAWN) if self.goes_in_step else part

    def zero_tallies(self, arrays: Any = np) -> Tallies:
        return Tallies(*(arrays.zeros(shape, np.int64) for shape in self.wanted.shapes(self.seasons)))

    def zero_notes(self, arrays: Any = np) -> Notes:
        sites = self.sites if self.program.crowds else 1
        return Notes(
            arrays.zeros((self.seasons, sites), np.int64),
            arrays.zeros((self.seasons, sites, 4), np.float32),
            arrays.zeros((self.seasons, len(Faults._fields)), np.int32),
        )

    def empty_slots(self, rows: int, arrays: Any = np) -> Slots:
        return Slots(
            arrays.zeros(rows, np.int32),
            arrays.zeros((rows, SHRIMP_INTEGERS, self.capacity), np.int32),
            arrays.zeros((rows, SHRIMP_REALS, self.capacity), np.float32),
        )

    def raise_first_fault(self, faults: np.ndarray) -> None:
        if faults.any():
            rows, kinds = np.nonzero(faults)
            day, season, kind = min(zip(faults[rows, kinds], rows // self.shards, kinds, strict=True))
            raise FormulaError(int(season), int(day) - 1, Faults._fields[kind])


class Backend(ABC):
    name: str
    description: str
    busy_rows = 1  # rows that it takes to keep the hardware busy
    leaves_host_free = False  # while its kernels run
    fewest_per_shard = 1
    most_per_shard = 1 << 15  # keeps a shard's living shrimp in a core's cache
    host_budget_bytes = 128 << 20  # for one batch
    budget_bytes = host_budget_bytes  # of the memory in which it runs
    compiling_seconds = 0.0  # so far, so that a speed can leave them out

    def shards_for(self, program: Program, seasons: int, super_individuals: int) -> int:
        """A season can be dealt out over several rows. Crowded rows wait for one another, so few are."""
        to_fill_hardware = min(self.busy_rows // seasons, super_individuals // self.fewest_per_shard)
        needed = max(1, -(-super_individuals // self.most_per_shard))
        return 1 if program.crowds and needed == 1 else max(needed, to_fill_hardware)

    def bytes_for(self, extent: Extent) -> int:
        """In the memory in which a batch runs."""
        shards = self.shards_for(extent.program, extent.seasons, extent.super_individuals)
        keeps_all_rows = extent.is_resumed or (extent.program.crowds and shards > 1)
        slot_bytes = extent.slot_bytes(shards) * keeps_all_rows
        return extent.table_bytes + extent.described_bytes + extent.tally_bytes(shards) + slot_bytes

    def host_bytes_for(self, extent: Extent) -> int:
        return self.bytes_for(extent)

    def fits(self, extent: Extent) -> bool:
        return self.bytes_for(extent) <= self.budget_bytes

    def shrink_below(self, extent: Extent) -> None:
        """Take note that memory ran out on a batch of this size."""
        self.budget_bytes = min(self.budget_bytes, self.bytes_for(extent) * 3 // 4)

    def gives_way(self, error: Exception) -> bool:
        """Whether, after a batch failed with this error, other hardware will take it."""
        return False

    @abstractmethod
    def step(self, batch: Batch, slots: Slots | None, progress: Callable[[float], None]) -> Tallies:
        """Advance each row of the batch, from no shrimp or, in place, from those in `slots`."""

    def run(self, batch: Batch, progress: Callable[[float], None] = lambda seasons: None) -> Tallies:
        """Run seasons from empty, and report each few that finish."""
        batch = self._sharded(batch)
        return _merged(self.step(batch, None, lambda rows: progress(rows / batch.shards)), batch.shards)

    def advance(self, batch: Batch, population: Population | None) -> tuple[Tallies, Population]:
        """Continue seasons from where an earlier window left them."""
        batch = self._sharded(batch)
        slots = batch.empty_slots(batch.seasons)
        if population is not None:
            _fill(slots, population, batch.shards)
            arrivals = batch.tables.arrivals[batch.tables.integers[:, INTEGER.arrival_set]]
            to_come = -((arrivals[:, batch.window.first_day] - arrivals[:, -1]) // batch.shards)
            if (slots.counts + to_come > batch.capacity - LEAST_SPARE).any():  # the kernels check no index
                raise ValueError("there are more shrimp than can have arrived")
        tallies = self.step(batch, slots, lambda rows: None)
        return _merged(tallies, batch.shards), _population_of(slots, batch.shards)

    def _sharded(self, batch: Batch) -> Batch:
        tables, window = _contiguous(batch.tables), batch.window
        shards = self.shards_for(batch.program, batch.seasons, int(tables.arrivals[:, -1].max()))
        if shards > 1:
            integers = np.repeat(tables.integers, shards, axis=0)
            integers[:, INTEGER.shard] = np.tile(np.arange(shards), batch.seasons)
            integers[:, INTEGER.shards] = shards
            tables = tables._replace(integers=integers, reals=np.repeat(tables.reals, shards, axis=0))
        return batch._replace(
            tables=tables,
            geography=_contiguous(batch.geography),
            environments=_contiguous(batch.environments),
            window=Window._make(map(int, window._replace(described_from=window.first_day))),
        )


def _contiguous(arrays: Any) -> Any:
    """Kernels are compiled for one layout, and read rows straight from memory."""
    return arrays._make(array if array is None else np.ascontiguousarray(array) for array in arrays)


def _merged(tallies: Tallies, shards: int) -> Tallies:
    if shards == 1:
        return tallies
    return Tallies(*(t.reshape(len(t) // shards, shards, *t.shape[1:]).sum(axis=1) for t in tallies))


def _fill(slots: Slots, population: Population, shards: int) -> None:
    rows = population.season * shards + population.integers[:, 0] % shards
    order = np.argsort(rows, kind="stable")
    slots.counts[:] = np.bincount(rows, minlength=len(slots.counts))
    rows, positions = ranges(slots.counts)
    slots.integers[rows, :, positions] = population.integers[order]
    slots.reals[rows, :, positions] = population.reals[order]


def ranges(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each index of `counts`, repeated that often, and beside it 0, 1, 2, ..."""
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def _population_of(slots: Slots, shards: int) -> Population:
    rows, positions = ranges(slots.counts)
    integers, reals = slots.integers[rows, :, positions], slots.reals[rows, :, positions]
    order = np.lexsort((integers[:, 0], rows // shards))
    return Population((rows // shards)[order], integers[order], reals[order])
