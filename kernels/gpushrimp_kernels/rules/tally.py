"""Counting, in integers."""

import math

import numpy as np

from gpushrimp_kernels.layout import (
    DAILY,
    DAY,
    DRAW,
    HOURS_PER_DAY,
    INTEGER,
    LENGTH_BIN_MM,
    MASS_PARTS,
    PARTS_PER_MM,
    PLACE,
    REAL,
    TOTAL,
    WHOLE,
    DailyTallies,
    Shrimp,
    Tables,
    Tallies,
    Units,
)
from gpushrimp_kernels.ops import (
    ZERO,
    Value,
    add_alike,
    add_to,
    add_together,
    largest,
    mul,
    rule,
    select,
    to_float32,
    to_int32,
    to_int64,
)
from gpushrimp_kernels.rules.body import habitat_of, in_parts, is_alive, relative_mass, site_of, worth_of
from gpushrimp_kernels.rules.gear import tally_catch
from gpushrimp_kernels.rules.maths import at_least, at_most

_MASS_PARTS = np.float32(MASS_PARTS)
_PARTS_PER_MM = np.float32(PARTS_PER_MM)
# No processor divides a vector of integers. This product is the quotient for every length up to the longest.
_LONGEST_MM, _PER_BIN_BITS = np.float32(4000), 16
_PER_BIN = -(-(1 << _PER_BIN_BITS) // LENGTH_BIN_MM)


@rule
def _is_wanted(tally: Value) -> bool:
    return tally.shape[-1] > 1


@rule
def _is_counted(tables: Tables, season: Value, shrimp: Shrimp) -> Value:
    not_early = shrimp.born_day >= tables.integers[season, INTEGER.counted_from_day]
    return to_int64(not_early & (shrimp.born_day <= tables.integers[season, INTEGER.counted_to_day]))


@rule
def _tally_life(
    tables: Tables, tallies: Tallies, season: Value, shrimp: Shrimp, hours: Value, counted: Value
) -> Value:
    """Close the books on a super-individual that was `hours` in the bay, and return its living parts."""
    living = to_int64(in_parts(worth_of(tables, season, shrimp)))
    add_to(tallies.totals, (season, TOTAL.died), WHOLE - living)
    add_to(tallies.totals, (season, TOTAL.shrimp_hours), to_int64(hours))
    if _is_wanted(tallies.draws):
        draw = to_int32(shrimp.identity % to_int32(tallies.draws.shape[1]))
        measured = _is_counted(tables, season, shrimp) * to_int64(is_alive(shrimp))
        grown = mul(shrimp.length_mm - tables.reals[season, REAL.recruit_mm], _PARTS_PER_MM)
        per_day = mul(grown, to_float32(HOURS_PER_DAY)) / to_float32(at_least(to_int32(hours), to_int32(1)))
        add_to(tallies.draws, (season, draw, DRAW.counted), counted * living)
        add_to(tallies.draws, (season, draw, DRAW.growth), measured * to_int64(per_day))
        add_to(tallies.draws, (season, draw, DRAW.measured), measured)
    return living


@rule
def tally_recruits(tallies: Tallies, season: Value, count: Value) -> None:
    add_to(tallies.totals, (season, TOTAL.recruited), to_int64(count) * WHOLE)


@rule
def tally_departure(
    tables: Tables,
    tallies: Tallies,
    season: Value,
    day: Value,
    worth_at_dawn: Value,
    shrimp: Shrimp,
    hours: Value,
) -> None:
    """Count a super-individual that died or emigrated, `hours` into this day."""
    counted = _is_counted(tables, season, shrimp)
    age_hours = to_int64((day - shrimp.born_day) * HOURS_PER_DAY + hours)
    emigrants = _tally_life(tables, tallies, season, shrimp, age_hours, counted)
    add_to(tallies.totals, (season, TOTAL.emigrated), emigrants)
    add_to(tallies.totals, (season, TOTAL.counted), counted * emigrants)
    add_to(tallies.totals, (season, TOTAL.emigrant_days), emigrants * age_hours // HOURS_PER_DAY)
    if _is_wanted(tallies.daily):
        add_to(tallies.daily, (season, day, DAILY.counted), counted * emigrants)
    if _is_wanted(tallies.places):
        site, habitat = site_of(shrimp), habitat_of(shrimp)
        add_to(tallies.places, (season, site, habitat, PLACE.emigrated), emigrants)
        add_to(tallies.places, (season, site, habitat, PLACE.counted), counted * emigrants)
        add_to(tallies.places, (season, site, habitat, PLACE.died), in_parts(worth_at_dawn) - emigrants)


@rule
def tally_remaining(tables: Tables, tallies: Tallies, season: Value, stop_day: Value, shrimp: Shrimp) -> None:
    age_hours = to_int64((stop_day - shrimp.born_day) * HOURS_PER_DAY)
    add_to(
        tallies.totals, (season, TOTAL.remaining), _tally_life(tables, tallies, season, shrimp, age_hours, 0)
    )


@rule
def tally_day(
    tables: Tables,
    tallies: Tallies,
    season: Value,
    day: Value,
    worth_at_dawn: Value,
    shrimp: Shrimp,
    present: Value,
) -> None:
    """Count the stock at the day's end, and its losses, for the tallies that are wanted.

    A whole vector or warp does it together. Its empty lanes are not present, and were worth nothing at dawn.
    """
    worth = select(worth_at_dawn > ZERO, worth_of(tables, season, shrimp), ZERO)
    length_mm = select(worth_at_dawn > ZERO, shrimp.length_mm, ZERO)
    stock = select(present, worth, ZERO)
    standing = in_parts(stock)
    if _is_wanted(tallies.daily):
        mass = mul(relative_mass(tables, season, length_mm), _MASS_PARTS)
        add_together(tallies.daily, (season, day, DAILY.abundance), standing)
        add_together(
            tallies.daily, (season, day, DAILY.length), to_int64(mul(mul(stock, length_mm), _PARTS_PER_MM))
        )
        add_together(tallies.daily, (season, day, DAILY.mass), to_int64(mul(stock, mass)))
        add_together(
            tallies.daily, (season, day, DAILY.mass_lost), to_int64(mul(worth_at_dawn - worth, mass))
        )
    if _is_wanted(tallies.lengths):
        month = tables.places.days[tables.integers[season, INTEGER.site_set], day, DAY.month]
        whole_mm = to_int32(at_most(length_mm, _LONGEST_MM))
        size_bin = at_most(
            to_int32((whole_mm * _PER_BIN) >> _PER_BIN_BITS), to_int32(tallies.lengths.shape[2] - 1)
        )
        add_alike(tallies.lengths, (season, month, size_bin), standing)
    if _is_wanted(tallies.places):
        site, habitat = site_of(shrimp), habitat_of(shrimp)
        add_alike(tallies.places, (season, site, habitat, PLACE.shrimp_days), standing)
        if largest(tables.integers[season, INTEGER.decays]) == 1:  # else those who stay lost nothing
            lost = to_int32(in_parts(select(present, worth_at_dawn, ZERO)) - standing)
            add_alike(tallies.places, (season, site, habitat, PLACE.died), lost)
    if _is_wanted(tallies.catch):
        tally_catch(tables, tallies, season, day, site_of(shrimp), stock, length_mm)


@rule
def in_units(sums: DailyTallies, units: Units) -> DailyTallies:
    """Shrimp a hectare, their mean length in mm, and then kilograms a hectare."""
    return DailyTallies(
        sums.abundance * units.per_ha,
        sums.length * (WHOLE / PARTS_PER_MM) / select(sums.abundance > 0, sums.abundance, math.nan),
        sums.mass * units.biomass,
        sums.counted * units.production,
        sums.mass_lost * units.biomass,
    )
