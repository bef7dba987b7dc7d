"""The CPU's loops. A thread takes a whole season, a vector of shrimp through each day."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import register_jitable

import gpushrimp_kernels.cpu.sums  # noqa: F401  (which registers its `ops`)
from gpushrimp_kernels.batch import GROUP
from gpushrimp_kernels.cpu.lanes import INLINED, LANES, OPTIONS
from gpushrimp_kernels.cpu.memory import BROADCAST_SITES, load_lanes, loader, store_lanes
from gpushrimp_kernels.cpu.primitives import (
    highest_bit,
    keep_apart,
    lane_bits,
    lane_numbers,
    lanes_of_bits,
    promise_no_overlap,
)
from gpushrimp_kernels.layout import (
    AFTER_DAWN,
    DAWN,
    Environments,
    Geography,
    Notes,
    Places,
    Shrimp,
    Slots,
    Tables,
    Tallies,
    Window,
)
from gpushrimp_kernels.ops import ZERO, Value, register_rules, select, to_int32, to_int64
from gpushrimp_kernels.programs import Program, rules_of, source_digest
from gpushrimp_kernels.rules.body import site_of, worth_of
from gpushrimp_kernels.rules.crowding import count_in, note_density
from gpushrimp_kernels.rules.formulas import note_fault
from gpushrimp_kernels.rules.maths import at_most
from gpushrimp_kernels.rules.places import describe_sites, describe_water
from gpushrimp_kernels.rules.settlement import (
    arrived_before,
    draw_place,
    last_day,
    resettle,
    resettles,
    unplaced_recruit,
)
from gpushrimp_kernels.rules.storage import first_row_of, load, store, store_place
from gpushrimp_kernels.rules.tally import tally_day, tally_departure, tally_recruits, tally_remaining

_load_group = loader(GROUP)

_inlined = register_jitable(**INLINED)
register_rules(_inlined)


def _shrimp_loader(load: Any) -> Callable[..., Shrimp]:
    def load_shrimp(slots: Slots, row: int, slot: int) -> Shrimp:
        integers, reals = slots.integers, slots.reals
        return Shrimp(
            load(integers, (row, 0, slot)),
            load(integers, (row, 1, slot)),
            load(integers, (row, 2, slot)),
            load(integers, (row, 3, slot)),
            load(reals, (row, 0, slot)),
            load(reals, (row, 1, slot)),
            load(reals, (row, 2, slot)),
        )

    return _inlined(load_shrimp)


_vector_of, _group_of = _shrimp_loader(load_lanes), _shrimp_loader(_load_group)


@_inlined
def _store_changes(slots: Slots, row: int, slot: int, shrimp: Shrimp) -> None:
    store_lanes(slots.integers, (row, 3, slot), shrimp.marsh_hours)
    store_lanes(slots.reals, (row, 0, slot), shrimp.length_mm)
    store_lanes(slots.reals, (row, 1, slot), shrimp.survival)


@_inlined
def _begin_day(
    tables: Tables, slots: Slots, tallies: Tallies, season: int, row: int, day: int, count: int
) -> int:
    """Resettle and recruit, and return the new count."""
    if resettles(tables, season, day):
        for slot in range(count):
            store(slots, row, slot, resettle(tables, season, day, load(slots, row, slot)))
    earlier = arrived_before(tables, season, day)
    arriving = arrived_before(tables, season, day + 1) - earlier
    for nth in range(0, arriving, LANES):
        slot, shrimp = count + nth, unplaced_recruit(tables, season, day, lane_numbers() + (earlier + nth))
        store_lanes(slots.integers, (row, 0, slot), shrimp.identity)
        store_lanes(slots.integers, (row, 1, slot), shrimp.born_day)
        # A spare lane must hold a real place, since its conditions are read too.
        store_lanes(
            slots.integers, (row, 2, slot), select(lane_numbers() < arriving - nth, shrimp.place, to_int32(0))
        )
        store_lanes(slots.reals, (row, 2, slot), shrimp.fate)
        _store_changes(slots, row, slot, shrimp)
    for slot in range(count, count + arriving):
        store_place(slots, row, slot, draw_place(tables, season, day, load(slots, row, slot).place))
    tally_recruits(tallies, season, arriving)
    return count + arriving


@_inlined
def _count_crowd(tables: Tables, slots: Slots, notes: Notes, season: int, row: int, count: int) -> None:
    for site in range(notes.counts.shape[1]):
        notes.counts[season, site] = 0
    for slot in range(count):
        count_in(tables, notes, season, load(slots, row, slot))


class Leavers(NamedTuple):
    """A thread's notes on a group of shrimp, until those that left are counted."""

    hours: np.ndarray
    worth_at_dawn: np.ndarray


class Kernels(NamedTuple):
    describe: Any
    advance: Any


def _compiled(function: Callable[..., None], label: str) -> Any:
    register_rules(_inlined)  # a program brings more
    function.__qualname__ = f"{function.__name__}_{label}"  # a cache file each
    try:
        return numba.njit(function, nogil=True, cache=True, **OPTIONS)
    except RuntimeError:  # there is nowhere to write a cache
        return numba.njit(function, nogil=True, **OPTIONS)


@cache
def places_kernel() -> Any:
    digest = source_digest()

    def describe_places(geography: Geography, places: Places, by_day: bool, first: int, stop: int) -> Any:
        """The water of some (site set, site) pairs; after that, the sites of some (site set, day) pairs."""
        promise_no_overlap()
        _, days, sites, _ = places.sites.shape
        for pair in range(first, stop):
            if by_day:
                describe_sites(geography, places, pair // days, pair % days)
            else:
                describe_water(geography, places, pair // sites, pair % sites)
        return digest

    return _compiled(describe_places, "any")


@cache
def kernels_for(program: Program) -> Kernels:
    _, describe_day, live_day, density_at, move = rules_of(program)
    crowds, moves, may_fail = program.crowds, program.movement is not None, program.has_formulas
    splits, digest = LANES > 8 and not may_fail, source_digest()

    def describe(
        places: Places, environments: Environments, conditions: Value, window: Window, first: int, stop: int
    ) -> Any:
        """Fill the (environment, day) pairs from `first` up to `stop`."""
        promise_no_overlap()
        days, sites = window.stop_day - window.first_day, conditions.shape[2]
        for pair in range(first, stop):
            environment, row_day = pair // days, pair % days
            day = window.first_day + row_day
            for first_site in range(0, sites, LANES):
                site = at_most(lane_numbers() + first_site, to_int32(sites - 1))
                describe_day(places, environments, conditions, (environment, row_day, site), day)
        return digest

    def advance(
        tables: Tables,
        conditions: Value,
        slots: Slots,
        tallies: Tallies,
        notes: Notes,
        leavers: Leavers,
        window: Window,
        first: int,
        stop: int,
    ) -> Any:
        """Advance the seasons from `first` up to `stop`. With one row of slots, each starts empty in it."""
        promise_no_overlap()
        for season in range(first, stop):
            row = season if len(slots.counts) == len(tables.integers) else 0
            count = to_int64(slots.counts[row])
            stop_day = last_day(tables, season, window.stop_day)
            for day in range(window.first_day, stop_day):
                if window.part != AFTER_DAWN:
                    count = _begin_day(tables, slots, tallies, season, row, day, count)
                    if crowds:
                        _count_crowd(tables, slots, notes, season, row, count)
                if crowds:
                    if window.part == DAWN:
                        break
                    for site in range(notes.counts.shape[1]):
                        note_density(tables, notes, season, day, site)
                first_row = first_row_of(tables, conditions, window, season, day)
                # From the back, so that the last shrimp has had its day when it fills a gap.
                leaving = staying = np.uint64(0)
                for start in range((count - 1) // LANES * LANES, -1, -LANES):
                    at_dawn, filled = _vector_of(slots, row, start), lane_numbers() < count - start
                    density = density_at(notes, season, site_of(at_dawn))
                    given = tables, conditions, first_row, season, day, at_dawn, density
                    if splits and conditions.shape[2] <= BROADCAST_SITES:  # each copy reads rows one way
                        shrimp, hours, present = live_day(*given)
                        keep_apart()
                    else:
                        shrimp, hours, present = live_day(*given)
                    _store_changes(slots, row, start, shrimp)
                    worth_at_dawn = select(filled, worth_of(tables, season, at_dawn), ZERO)
                    # Leavers wait for their group, or a wrong guess at who leaves would hold up the next.
                    lane = start % GROUP
                    store_lanes(leavers.hours, (lane,), hours)
                    store_lanes(leavers.worth_at_dawn, (lane,), worth_at_dawn)
                    leaving |= (lane_bits(filled) & ~lane_bits(present)) << np.uint64(lane)
                    staying |= lane_bits(filled & present) << np.uint64(lane)
                    if lane == 0 and window.watches:
                        worths = select(
                            lanes_of_bits(leaving | staying), _load_group(leavers.worth_at_dawn, (0,)), ZERO
                        )
                        tally_day(
                            tables,
                            tallies,
                            season,
                            day,
                            worths,
                            _group_of(slots, row, start),
                            lanes_of_bits(staying),
                        )
                        staying = np.uint64(0)
                    while lane == 0 and leaving:
                        nth = highest_bit(leaving)
                        leaving ^= np.uint64(1) << np.uint64(nth)
                        one, its_hours = load(slots, row, start + nth), leavers.hours[nth]
                        if may_fail and its_hours < 0:
                            note_fault(notes, season, day, -its_hours)
                        tally_departure(
                            tables, tallies, season, day, leavers.worth_at_dawn[nth], one, its_hours
                        )
                        count -= 1
                        store(slots, row, start + nth, load(slots, row, count))
                if moves:
                    for slot in range(count):
                        place = move(
                            tables, conditions, first_row, notes, season, day, load(slots, row, slot)
                        )
                        if place < 0:
                            note_fault(notes, season, day, -place)
                        else:
                            store_place(slots, row, slot, place)
            if window.closes:
                for slot in range(count):
                    tally_remaining(tables, tallies, season, stop_day, load(slots, row, slot))
            if len(slots.counts) == len(tables.integers):
                slots.counts[row] = count
        return digest

    return Kernels(*(_compiled(kernel, f"{program.label}_{LANES}") for kernel in (describe, advance)))
