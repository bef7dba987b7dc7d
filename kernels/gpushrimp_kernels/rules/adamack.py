"""A day as one step of an energy budget, after Adamack et al. (2012): mortality, growth, emigration."""

from collections.abc import Callable

import numpy as np

from gpushrimp_kernels.layout import (
    ENVIRONMENT,
    HOURLY_DRAW_RANGE,
    HOURS_PER_DAY,
    INTEGER,
    REAL,
    RULE_REALS,
    SITE_REAL,
    Environments,
    Places,
    Shrimp,
    Tables,
    pack,
)
from gpushrimp_kernels.ops import (
    ONE,
    ZERO,
    Value,
    mul,
    read_row,
    read_site_row,
    rule,
    select,
    to_float32,
    to_int32,
    to_int64,
    to_uint64,
    write_row,
)
from gpushrimp_kernels.rules.body import after_a_day, in_open_water, outside_marsh, site_of, size_lines
from gpushrimp_kernels.rules.formulas import (
    Formulas,
    Step,
    checked_growth,
    checked_mortality,
    day_or_fault,
    grown_mm,
)
from gpushrimp_kernels.rules.maths import at_least, at_most, exp, log
from gpushrimp_kernels.rules.water import is_flooded, temperature_c

STEPS_PER_DAY = 1
ROWS_PER_DAY = 1  # a row of conditions is (mean temperature, prey, flooded share of the day, unused)

_SCALE, _LOG_MASS_COEFFICIENT, _MASS_EXPONENT = range(RULE_REALS, RULE_REALS + 3)  # its own numbers
_ROWS_PER_DRAW = 3
_HOURS = np.float32(HOURS_PER_DAY)
_PER_DRAW = np.float32(1 / HOURLY_DRAW_RANGE)
_SMALLEST_MM = np.float32(1)
_TINY, _LOG_OF_NOTHING = np.float32(1e-6), np.float32(-60)
_WORST_DAY, _BEST_DAY = np.float32(-0.5), np.float32(1)  # no mass halves or doubles in less than a day
_TWO, _FOUR, _SIX, _NINE, _FIFTEEN = (np.float32(number) for number in (2, 4, 6, 9, 15))
_LARGEST_WORD, _WORD_BITS = np.uint32(0xFFFFFFFF), np.uint64(32)


def pack_draws(
    *,
    intake: Value,
    intake_exponent: Value,
    cost: Value,
    cost_exponent: Value,
    feeding_curve: tuple[Value, Value, Value],
    respiration_curve: tuple[Value, Value, Value],
    error: Value,
) -> np.ndarray:
    """One set of `Tables.growth_rows`, or several along the axes before the draws'.

    Intake is p · CA · Cal, cost is RA · ACT · OXY · Cal, and the error is in g/g/day like them. A curve is
    (optimum, maximum, `kitchell_exponent`).
    """
    columns = (intake, intake_exponent, cost, cost_exponent, *feeding_curve, error, *respiration_curve, 0)
    packed = pack(columns, np.float32)
    return packed.reshape(*packed.shape[:-2], -1, 4)


@rule
def describe_day(
    places: Places, environments: Environments, conditions: Value, index: tuple[Value, ...], day: Value
) -> None:
    """Fill `conditions[index]` with the day's means."""
    environment, row_day, site = index
    degree_hours, flooded_hours = ZERO, ZERO
    for hour in range(HOURS_PER_DAY):
        degree_hours = degree_hours + temperature_c(places, environments, environment, day, site, hour)
        flooded_hours = flooded_hours + select(
            is_flooded(environments, environment, day, site, hour), ONE, ZERO
        )
    site_set = environments.sets[environment, ENVIRONMENT.site_set]
    prey = places.reals[site_set, day, site, SITE_REAL.prey]
    row = degree_hours / _HOURS, prey, flooded_hours / _HOURS, ZERO
    write_row(conditions, (environment, row_day, site, 0), row)


@rule
def _remainder(identity: Value, count: Value) -> Value:
    """identity % count, by a reciprocal, since no processor divides a vector of integers."""
    reciprocal = to_uint64(_LARGEST_WORD // np.uint32(count))
    quotient = to_int32((to_uint64(identity) * reciprocal) >> _WORD_BITS)  # right, or 1 too low
    rest = to_int32(identity - quotient * count)
    return select(rest < count, rest, to_int32(rest - count))


@rule
def _compounded(gain: Value, power: Value) -> Value:
    """(1 + gain)^power by its third Padé approximant, which is as good as float32 for gains within ±0.3."""
    s = gain / (_TWO + gain)
    s2, power2 = mul(s, s), mul(power, power)
    odd = mul(mul(power, s), _FIFTEEN + mul(power2 - _FOUR, s2))
    even = _FIFTEEN + mul(mul(_SIX, power2) - _NINE, s2)
    return ONE + (odd + odd) / (even - odd)


@rule
def _log_kitchell(water_c: Value, curve: Value) -> Value:
    """The logarithm of `maths.kitchell`, so that it can share one exponential with the power of mass."""
    optimum_c, maximum_c, exponent, _ = curve
    v = at_least((maximum_c - water_c) / (maximum_c - optimum_c), _TINY)
    return select(water_c < maximum_c, mul(exponent, log(v) + (ONE - v)), _LOG_OF_NOTHING)


@rule
def _specific_growth(tables: Tables, season: Value, shrimp: Shrimp, water_c: Value, prey: Value) -> Value:
    """The paper's Eq. 8, in g/g/day."""
    rows = tables.growth_rows.shape[1]
    row = to_int32(_remainder(shrimp.identity, to_int32(rows // _ROWS_PER_DRAW)) * _ROWS_PER_DRAW)
    offset = to_int64(tables.integers[season, INTEGER.growth_set]) * rows
    intake, intake_exponent, cost, cost_exponent = read_row(tables.growth_rows, row, offset)
    feeding = read_row(tables.growth_rows, row, offset + 1)
    respiration = read_row(tables.growth_rows, row, offset + 2)
    reals = tables.reals
    log_mass = reals[season, _LOG_MASS_COEFFICIENT] + mul(
        reals[season, _MASS_EXPONENT], log(shrimp.length_mm)
    )
    log_appetite = _log_kitchell(water_c, feeding) + mul(intake_exponent, log_mass)
    log_metabolism = _log_kitchell(water_c, respiration) + mul(cost_exponent, log_mass)
    eaten, respired = mul(mul(intake, prey), exp(log_appetite)), mul(cost, exp(log_metabolism))
    return eaten - respired + feeding[3]


@rule
def _marsh_share(tables: Tables, season: Value, shrimp: Shrimp, flooded_share: Value) -> Value:
    marsh_chance = mul(to_float32(tables.integers[season, INTEGER.marsh_threshold]), _PER_DRAW)
    return select(in_open_water(shrimp), ZERO, mul(flooded_share, marsh_chance))


@rule
def _grown_mm(
    tables: Tables, season: Value, shrimp: Shrimp, habitat_factor: Value, specific_growth: Value
) -> Value:
    gain = mul(mul(tables.reals[season, _SCALE], habitat_factor), specific_growth)
    gain = at_most(at_least(gain, _WORST_DAY), _BEST_DAY)
    return mul(shrimp.length_mm, _compounded(gain, ONE / tables.reals[season, _MASS_EXPONENT]))


@rule
def _daily_rate(tables: Tables, season: Value, shrimp: Shrimp, habitat_risk: Value) -> Value:
    lines = size_lines(tables, season, shrimp.length_mm)
    return mul(_HOURS, habitat_risk) / (lines[0] + mul(lines[1], shrimp.length_mm))


@rule
def _end_day(
    tables: Tables, season: Value, shrimp: Shrimp, marsh_share: Value, length_mm: Value, daily_rate: Value
) -> tuple[Shrimp, Value, Value]:
    survival = mul(shrimp.survival, exp(ZERO - daily_rate))
    alive = survival > shrimp.fate
    length_mm = select(alive, at_least(length_mm, _SMALLEST_MM), shrimp.length_mm)
    present = alive & (length_mm < tables.reals[season, REAL.emigration_mm])
    marsh_hours = to_int32(to_int32(marsh_share > ZERO) * 2)  # it went to the marsh, but is tallied outside
    hours = to_int32((shrimp.place & 0) + HOURS_PER_DAY)
    return after_a_day(shrimp, marsh_hours, length_mm, survival), hours, present


@rule
def live_day(
    tables: Tables,
    conditions: Value,
    first_row: Value,
    season: Value,
    day: Value,
    shrimp: Shrimp,
    density: Value,
) -> tuple[Shrimp, Value, Value]:
    """As `leo.live_day`. A daily step has no hourly movement: habitats weigh by the expected time in them."""
    reals = tables.reals
    water_c, prey, flooded_share, _ = read_site_row(conditions, to_int32(site_of(shrimp)), first_row)
    marsh_share = _marsh_share(tables, season, shrimp, flooded_share)
    water_growth, water_risk = outside_marsh(tables, season, shrimp)

    habitat_growth = water_growth + mul(marsh_share, reals[season, REAL.marsh_growth] - water_growth)
    length_mm = _grown_mm(
        tables, season, shrimp, habitat_growth, _specific_growth(tables, season, shrimp, water_c, prey)
    )

    # Mortality is by the length at dawn. It stands last, so that a processor does it while growth waits.
    habitat_risk = water_risk + mul(marsh_share, reals[season, REAL.marsh_risk] - water_risk)
    return _end_day(
        tables, season, shrimp, marsh_share, length_mm, _daily_rate(tables, season, shrimp, habitat_risk)
    )


def live_day_by(formulas: Formulas) -> Callable[..., tuple[Shrimp, Value, Value]]:
    """`live_day` with the user's growth and mortality, found in marsh and outside it and then weighed."""
    growth_formula, mortality_formula = formulas.growth, formulas.mortality

    @formulas.rule
    def live_day(
        tables: Tables,
        conditions: Value,
        first_row: Value,
        season: Value,
        day: Value,
        shrimp: Shrimp,
        density: Value,
    ) -> tuple[Shrimp, Value, Value]:
        reals, site, day_row = tables.reals, to_int32(site_of(shrimp)), first_row + ROWS_PER_DAY
        water_c, prey, flooded_share, _ = read_site_row(conditions, site, first_row)
        marsh_share = _marsh_share(tables, season, shrimp, flooded_share)
        water_growth, water_risk = outside_marsh(tables, season, shrimp)
        specific_growth = _specific_growth(tables, season, shrimp, water_c, prey)
        age_days = to_float32(to_int32(day - shrimp.born_day))
        fault = to_int32(site & 0)
        mm_per_day = daily_rate = to_float32(fault)
        for habitat in range(2):
            in_marsh = habitat == 1
            share = select(in_marsh, marsh_share, ONE - marsh_share)
            factor = select(in_marsh, reals[season, REAL.marsh_growth], water_growth)
            risk = select(in_marsh, reals[season, REAL.marsh_risk], water_risk)
            step = Step(
                conditions,
                site,
                day_row,
                day_row,
                shrimp.length_mm,
                age_days,
                to_float32(habitat),
                ZERO,
                density,
            )
            standard = _grown_mm(tables, season, shrimp, factor, specific_growth) - shrimp.length_mm
            growth = growth_formula(tables, season, day, step, standard)
            rate = mortality_formula(tables, season, day, step, _daily_rate(tables, season, shrimp, risk))
            is_there = share > ZERO
            fault = checked_growth(growth, is_there, checked_mortality(rate, is_there, fault))
            mm_per_day = mm_per_day + select(is_there, mul(share, growth), ZERO)
            daily_rate = daily_rate + select(is_there, mul(share, rate), ZERO)
        length_mm = grown_mm(shrimp.length_mm, mm_per_day, reals[season, REAL.emigration_mm])
        after, hours, present = _end_day(tables, season, shrimp, marsh_share, length_mm, daily_rate)
        return day_or_fault(after, hours, present, fault)

    return live_day
