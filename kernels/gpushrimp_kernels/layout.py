"""The arrays that go into a back end and come out of it.

A season is one year of one scenario and replicate. Seasons share tables: a column named `*_set` says which.
The instances in capitals name the columns, as in `tables.integers[season, INTEGER.year]`.
"""

from typing import NamedTuple

import numpy as np

from gpushrimp_kernels.ops import Value

HOURS_PER_DAY = 24
MARSH, EDGE, OPEN_WATER = range(3)
ZONE_COUNT = 3

WHOLE = 1 << 24  # tallies count in these parts of a super-individual, so that their order cannot matter
PARTS_PER_MM = 1 << 16
CAUGHT_PARTS_PER_MM = 1 << 6  # of each part that a net keeps
MASS_PARTS = 1 << 10  # of L^b in mm
CHANCE_RANGE = 1 << 30  # cumulative chances in the placement tables end here
HOURLY_DRAW_RANGE = 1 << 16

SIZE_ROWS_PER_MM = 4
LENGTH_BIN_MM = 5
NONE = -1  # in a column of positions


class SeasonIntegers(NamedTuple):
    seed_low: Value
    seed_high: Value
    year: Value
    replicate: Value
    days: Value
    environment: Value
    arrival_set: Value
    site_set: Value
    size_set: Value
    growth_set: Value
    link_set: Value
    move_threshold: Value  # of CHANCE_RANGE
    marsh_threshold: Value  # of HOURLY_DRAW_RANGE
    decays: Value  # 1 where worth decays, 0 where a super-individual dies whole
    counted_from_day: Value
    counted_to_day: Value
    shard: Value = 0  # a row holds the super-individuals whose identity is shard modulo shards
    shards: Value = 1


class SeasonReals(NamedTuple):
    """The growth rule's own numbers follow these, and then the formulas'."""

    recruit_mm: Value
    emigration_mm: Value
    marsh_growth: Value
    edge_growth: Value
    open_water_growth: Value
    marsh_risk: Value
    edge_risk: Value
    open_water_risk: Value
    marsh_warming_c: Value
    shrimp_per_part: Value
    gear_l50_mm: Value
    gear_width_mm: Value


class EnvironmentSets(NamedTuple):
    weather_set: Value
    temperature_set: Value
    site_set: Value
    curve_set: Value


class DayColumns(NamedTuple):
    month: Value
    redraws: Value  # 1 on days when every shrimp draws a new zone
    relocates: Value  # 1 where some zone lacks marsh, so that a visit to the marsh can change a shrimp's zone


class SiteColumns(NamedTuple):
    zone: Value
    marsh_zone: Value  # the zone of the marsh that this site's shrimp use
    site_after_marsh: Value


class SiteReals(NamedTuple):
    warming_c: Value
    prey: Value
    salinity_psu: Value
    marsh_complex_ha: Value
    open_water_ha: Value


class SiteSetIntegers(NamedTuple):
    weather_set: Value
    area_set: Value
    reference_area_set: Value  # the areas that a site's supply of recruits is meant for
    zone: Value  # of the whole bay, or NONE
    supply_set: Value
    prey_set: Value
    prey_days: Value
    reach_set: Value
    diversion_start_day: Value  # from 0
    diversion_days: Value
    diversion_pulses: Value
    diversion_interval_days: Value
    diversion_felt_days: Value


class SiteSetReals(NamedTuple):
    low_limit_psu: Value
    medium_limit_psu: Value
    diversion_warming_c: Value
    diversion_psu: Value
    # Each of the rest is the first of three columns, one for each zone.
    held_psu: Value  # negative where the forcing gives the salinity
    marsh_complex_density: Value
    open_water_density: Value


class Geography(NamedTuple):
    """What the tables by site and day are made from. Reals are float64.

    The bay is either three zones with `shares`, or sites with `salinity_psu`. The other is a single cell.
    """

    integers: np.ndarray  # (site set, SiteSetIntegers)
    reals: np.ndarray  # (site set, SiteSetReals)
    months: np.ndarray  # (weather set, day)
    shares: np.ndarray  # (weather set, day, habitat, zone)
    salinity_psu: np.ndarray  # (weather set, day, site or 1)
    areas_ha: np.ndarray  # (area set, site, habitat); of the whole bay, for each zone
    reached: np.ndarray  # (reach set, site): 1 where a diversion flows
    prey_lines: np.ndarray  # (prey set, line, 3): from which salinity, the prey there, and its slope
    supply_days: np.ndarray  # (supply set, day): a row of `supply`, whose first stands for none
    supply: np.ndarray  # (row, site)


class Places(NamedTuple):
    """The bay's sites through the season. A back end makes them from a `Geography`."""

    placement: np.ndarray  # (site set, day, 2 × site): cumulative chances, marsh complex then open water
    days: np.ndarray  # (site set, day, DayColumns)
    sites: np.ndarray  # (site set, day, site, SiteColumns)
    reals: np.ndarray  # (site set, day, site, SiteReals)
    redraw: np.ndarray  # (site set, day, habitat, 2): cumulative chance of the first two zones


class Environments(NamedTuple):
    """Forcing and what scenarios do to it. A site or hour axis of length 1 serves every site or hour."""

    sets: np.ndarray  # int32 (environment, EnvironmentSets)
    level_m: np.ndarray  # (weather set, day, hour, site)
    flood_level_m: np.ndarray  # (environment, site)
    temperature_c: np.ndarray  # (temperature set, day, hour, site)
    temperature_gain: np.ndarray  # (environment,)
    temperature_cycle_c: np.ndarray  # (environment, hour), added after the gain
    marsh_warming_c: np.ndarray  # (environment,)
    growth_curves: np.ndarray  # (curve set, curve, point): the growth rule's own
    series: np.ndarray  # (weather set × series, day, hour, site): those that formulas name


class Tables(NamedTuple):
    """What shrimp need besides their environment. Integers are int32 and reals float32."""

    integers: np.ndarray  # (season, SeasonIntegers)
    reals: np.ndarray  # (season, SeasonReals)
    arrivals: np.ndarray  # (arrival set, day + 1): super-individuals that came before each day
    sizes: np.ndarray  # (size set, row, 4): lines in length, of 1 / mortality and of L^b for mass
    growth_rows: np.ndarray  # (growth set, row, 4): the growth rule's own
    link_days: np.ndarray  # (link set, day): a table of `link_spans`
    link_spans: np.ndarray  # (table, site, 2): the first of a site's `links`, and their count
    links: np.ndarray  # (link, 2): the destination, and the cumulative chance of going there
    places: Places = None  # type: ignore[assignment]  # the back end adds them


class Shrimp(NamedTuple):
    """The state of a super-individual."""

    identity: Value
    born_day: Value
    place: Value  # 2 × site in the marsh complex, 2 × site + 1 in open water
    marsh_hours: Value  # a bit for each hour of the last day spent in marsh; the lowest is the latest
    length_mm: Value
    survival: Value  # the chance of having lived this long
    fate: Value  # it dies when its survival falls to this


SHRIMP_INTEGERS = 4
SHRIMP_REALS = 3


class Slots(NamedTuple):
    """Living shrimp as a structure of arrays, packed to the front."""

    counts: np.ndarray  # int32 (season,)
    integers: np.ndarray  # int32 (season, field, slot)
    reals: np.ndarray  # float32 (season, field, slot)


class Totals(NamedTuple):
    recruited: Value
    emigrated: Value
    died: Value
    remaining: Value
    counted: Value  # emigrants that count as production
    emigrant_days: Value
    shrimp_hours: Value  # of super-individuals, whatever their worth


class DailyTallies(NamedTuple):
    abundance: Value
    length: Value
    mass: Value
    counted: Value
    mass_lost: Value


class PlaceTallies(NamedTuple):
    emigrated: Value
    counted: Value
    died: Value
    shrimp_days: Value


class DrawTallies(NamedTuple):
    counted: Value
    growth: Value  # sum of lifetime mean growth a day
    measured: Value  # super-individuals in that sum


class CatchTallies(NamedTuple):
    shrimp: Value
    length: Value


class Units(NamedTuple):
    """What one part of a tally stands for."""

    shrimp: Value
    per_ha: Value
    emigrant_kg: Value  # of one shrimp
    production: Value
    biomass: Value


class Series(NamedTuple):
    """What a back end may give for the daily tallies of whole seasons."""

    by_day: np.ndarray  # float64 (DailyTallies, season, day), in `Units`; the counted and the lost accumulate
    by_month: np.ndarray  # int64 (DailyTallies, season, month): sums, each under 2^53


class Tallies(NamedTuple):
    """All int64. One that is not wanted is one unused cell a season, so that no device array is empty."""

    totals: np.ndarray  # (season, Totals)
    daily: Value  # (season, day, DailyTallies), or their `Series`
    lengths: np.ndarray  # (season, month, length bin)
    places: np.ndarray  # (season, site, habitat, PlaceTallies)
    draws: np.ndarray  # (season, draw, DrawTallies)
    catch: np.ndarray  # (season, day, site or 1, CatchTallies)


class Notes(NamedTuple):
    """What formulas need kept for each row. One that is not needed is a single cell a row."""

    counts: np.ndarray  # int64 (row, site): the living at dawn, in parts
    densities: np.ndarray  # float32 (row, site, 4): shrimp a hectare, from all the rows of the season
    faults: np.ndarray  # int32 (row, Faults): the first day, from 1, of each; 0 if there was none


class Faults(NamedTuple):
    none: Value
    growth_not_finite: Value
    mortality_not_finite: Value
    mortality_negative: Value
    preference_not_finite: Value
    preference_negative: Value


WHOLE_DAYS, DAWN, AFTER_DAWN = range(3)


class Window(NamedTuple):
    """The days of one call. Tallies of consecutive windows add up to those of the season."""

    first_day: int
    stop_day: int
    closes: int  # whether to tally the shrimp that are left
    watches: int  # whether a tally needs every shrimp every day, and not only as it leaves
    part: int = WHOLE_DAYS  # the rows of a crowded season wait for one another after dawn
    described_from: int = 0  # the first day of the conditions


def _columns(kind: type) -> Value:
    return kind(*range(len(kind._fields)))  # type: ignore[attr-defined]


INTEGER = _columns(SeasonIntegers)
REAL = _columns(SeasonReals)
ENVIRONMENT = _columns(EnvironmentSets)
DAY = _columns(DayColumns)
SITE = _columns(SiteColumns)
SITE_REAL = _columns(SiteReals)
SET_INTEGER = _columns(SiteSetIntegers)
SET_REAL = SiteSetReals(0, 1, 2, 3, *range(4, 4 + 3 * ZONE_COUNT, ZONE_COUNT))
FAULT = _columns(Faults)
TOTAL = _columns(Totals)
DAILY = _columns(DailyTallies)
PLACE = _columns(PlaceTallies)
DRAW = _columns(DrawTallies)
CATCH = _columns(CatchTallies)
RULE_REALS = len(SeasonReals._fields)  # the first column of the growth rule's own numbers


def pack(columns: tuple[Value, ...], dtype: type) -> np.ndarray:
    """Columns, or constants, side by side in one matrix."""
    packed: np.ndarray = np.empty((*np.broadcast_shapes(*map(np.shape, columns)), len(columns)), dtype)
    arrays = [np.asarray(column) for column in columns]  # as an array, a seed's 32 bits may wrap
    is_shared = [array.ndim < packed.ndim - 1 or array.shape[:1] == (1,) for array in arrays]
    # What all rows share is written once and copied whole, which is far quicker than a column at a time.
    for position in np.flatnonzero(is_shared):
        packed[:1, ..., position] = arrays[position]
    packed[1:] = packed[:1]
    for position in np.flatnonzero(np.logical_not(is_shared)):
        packed[..., position] = arrays[position]
    return packed
