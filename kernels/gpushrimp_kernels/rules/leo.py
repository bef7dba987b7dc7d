"""A day of 24 hourly steps, after Leo et al. (2016): movement, mortality, emigration, growth."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpushrimp_kernels.layout import (
    ENVIRONMENT,
    HOURLY_DRAW_RANGE,
    HOURS_PER_DAY,
    INTEGER,
    REAL,
    RULE_REALS,
    SITE,
    Environments,
    Places,
    Shrimp,
    Tables,
)
from gpushrimp_kernels.ops import (
    ONE,
    ZERO,
    Value,
    has_spare_registers,
    largest,
    mul,
    quotient,
    read_pair,
    read_site_row,
    rule,
    select,
    to_float32,
    to_int32,
    to_int64,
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
from gpushrimp_kernels.rules.random import HOURLY, random_words, stream_of
from gpushrimp_kernels.rules.water import is_flooded, temperature_c

STEPS_PER_DAY = HOURS_PER_DAY
ROWS_PER_DAY = HOURS_PER_DAY // 2  # a row of conditions is (water, marsh, water, marsh) for two hours
# Its curves are the response in each zone, at these steps of temperature and one more.
RESPONSE_FROM_C, RESPONSE_STEPS_PER_C, RESPONSE_STEPS = -8.0, 8, 512

_BASE_GROWTH, _GROWTH_SPREAD = RULE_REALS, RULE_REALS + 1  # its own numbers, in mm an hour
_HOURS, _PER_HOUR = np.float32(HOURS_PER_DAY), np.float32(1 / HOURS_PER_DAY)
_NOT_FLOODED = np.float32(-1)
_FROM_C = np.float32(RESPONSE_FROM_C)
_STEPS_PER_C = np.float32(RESPONSE_STEPS_PER_C)
_LAST_STEP = np.float32(RESPONSE_STEPS - 1)
_ALL_BUT_ZERO = np.float32(1e-12)
_ALL_BUT_ENDLESS = np.float32(1e37)
_PER_INT32 = np.float32(2.0**-31)
# A draw and its multiple modulo 2^16 form a lattice. With this step it covers the square evenly (no term of
# its continued fraction is above 3), so one draw gives movement and growth that are all but independent.
_LATTICE_STEP = np.int32(24065 << 16)


@rule
def _response(environments: Environments, response_set: Value, zone: Value, water_c: Value) -> Value:
    position = at_least(at_most(mul(water_c - _FROM_C, _STEPS_PER_C), _LAST_STEP), ZERO)
    # The mask tells a compiler that the step is not negative.
    step = to_int32(to_int32(position) & (RESPONSE_STEPS - 1))
    below, above = read_pair(environments.growth_curves, (response_set, zone, step))
    return below + mul(position - to_float32(step), above - below)


@rule
def describe_day(
    places: Places, environments: Environments, conditions: Value, index: tuple[Value, ...], day: Value
) -> None:
    """Fill `conditions[index]` with each hour's growth response, in water and in marsh."""
    environment, row_day, site = index
    site_set = environments.sets[environment, ENVIRONMENT.site_set]
    response_set = environments.sets[environment, ENVIRONMENT.curve_set]
    zone = places.sites[site_set, day, site, SITE.zone]
    marsh_zone = places.sites[site_set, day, site, SITE.marsh_zone]
    warming_c = environments.marsh_warming_c[environment]
    marsh_differs = largest(to_int32((marsh_zone != zone) | (warming_c != ZERO))) == 1
    for row in range(ROWS_PER_DAY):
        first = second = to_float32(zone), to_float32(zone)  # only to give them a type
        for hour in range(2 * row, 2 * row + 2):
            water_c = temperature_c(places, environments, environment, day, site, hour)
            in_marsh = in_water = _response(environments, response_set, zone, water_c)
            if marsh_differs:
                in_marsh = _response(environments, response_set, marsh_zone, water_c + warming_c)
            in_marsh = select(is_flooded(environments, environment, day, site, hour), in_marsh, _NOT_FLOODED)
            first, second = second, (in_water, in_marsh)
        write_row(conditions, (environment, row_day, site, row), first + second)


class _Rates(NamedTuple):
    """What stays the same for a shrimp all day, arranged to leave the hour few operations."""

    marsh_threshold: Value
    base_growth: Value  # in water, with its habitat's factor
    growth_spread: Value
    marsh_advantage: Value
    marsh_risk: Value  # the chance of dying is a risk over (length + risk_offset_mm)
    water_risk: Value
    risk_offset_mm: Value
    fate: Value
    emigration_mm: Value


class _Draws(NamedTuple):
    """What an hour offers a shrimp, whatever its state."""

    in_marsh: Value
    growth_mm: Value


class _Progress(NamedTuple):
    hours: Value  # a real, which a vector adds to in one instruction where a condition holds
    marsh_hours: Value  # a bit each, the latest lowest
    survival: Value
    length_mm: Value
    # The length had it neither died nor left. The next hour can start on this without waiting for that news.
    running_mm: Value
    too_small_to_leave: Value
    present: Value


@rule
def _rates_of(tables: Tables, season: Value, shrimp: Shrimp) -> _Rates:
    reals = tables.reals
    water_growth, water_risk = outside_marsh(tables, season, shrimp)
    water_growth = at_least(water_growth, _ALL_BUT_ZERO)
    lines = size_lines(tables, season, shrimp.length_mm)
    per_slope = ONE / at_least(lines[1], _ALL_BUT_ZERO)
    return _Rates(
        select(in_open_water(shrimp), to_int32(0), tables.integers[season, INTEGER.marsh_threshold]),
        mul(reals[season, _BASE_GROWTH], water_growth),
        mul(mul(reals[season, _GROWTH_SPREAD], water_growth), _PER_INT32),
        reals[season, REAL.marsh_growth] / at_least(reals[season, REAL.edge_growth], _ALL_BUT_ZERO),
        mul(reals[season, REAL.marsh_risk], per_slope),
        mul(water_risk, per_slope),
        at_most(mul(lines[0], per_slope), _ALL_BUT_ENDLESS),
        shrimp.fate,
        reals[season, REAL.emigration_mm],
    )


@rule
def growth_noise(draw: Value) -> Value:
    """Uniform on ±2^31."""
    return to_float32(to_int32(draw * _LATTICE_STEP))


@rule
def _draws_of_hour(rates: _Rates, bits: Value, water_response: Value, marsh_response: Value) -> _Draws:
    draw = to_int32(bits & (HOURLY_DRAW_RANGE - 1))
    in_marsh = (marsh_response >= ZERO) & (draw < rates.marsh_threshold)
    base_mm = rates.base_growth + mul(rates.growth_spread, growth_noise(draw))
    response = select(in_marsh, mul(marsh_response, rates.marsh_advantage), water_response)
    return _Draws(in_marsh, mul(base_mm, response))


@rule
def _draws_of_two_hours(rates: _Rates, word: Value, responses: tuple[Value, ...]) -> tuple[_Draws, _Draws]:
    first = _draws_of_hour(rates, word, responses[0], responses[1])
    return first, _draws_of_hour(rates, word >> 16, responses[2], responses[3])


@rule
def _live_hour(rates: _Rates, now: _Progress, draws: _Draws, bit: int) -> _Progress:
    risk = quotient(
        select(draws.in_marsh, rates.marsh_risk, rates.water_risk), now.running_mm + rates.risk_offset_mm
    )
    survival = mul(now.survival, ONE - select(now.too_small_to_leave, risk, ZERO))

    too_small_to_leave = now.running_mm < rates.emigration_mm
    present = too_small_to_leave & (survival > rates.fate)

    running_mm = now.running_mm + draws.growth_mm
    return _Progress(
        select(now.present, now.hours + ONE, now.hours),
        select(draws.in_marsh, to_int32(now.marsh_hours + bit), now.marsh_hours),
        survival,
        select(present, running_mm, now.length_mm),
        running_mm,
        too_small_to_leave,
        present,
    )


@rule
def _live_two_hours(rates: _Rates, now: _Progress, draws: tuple[_Draws, _Draws], bit: int) -> _Progress:
    return _live_hour(rates, _live_hour(rates, now, draws[0], 2 * bit), draws[1], bit)


@rule
def _with_room_for_eight_hours(now: _Progress) -> _Progress:
    return _Progress(now.hours, to_int32(now.marsh_hours << 8), now[2], now[3], now[4], now[5], now[6])


@rule
def _at_dawn(shrimp: Shrimp) -> _Progress:
    none, everyone = to_int32(shrimp.place & 0), shrimp.place >= 0
    return _Progress(
        to_float32(none), none, shrimp.survival, shrimp.length_mm, shrimp.length_mm, everyone, everyone
    )


@rule
def _at_dusk(shrimp: Shrimp, now: _Progress) -> Shrimp:
    marsh_hours = to_int32(now.marsh_hours >> (HOURS_PER_DAY - to_int32(now.hours)))
    return after_a_day(shrimp, marsh_hours, now.length_mm, now.survival)


@rule
def _words_ahead(stream: tuple[Value, ...], identity: Value, day: Value) -> tuple[Value, Value, Value]:
    """For each eight hours. Each is a long chain of products, which a core works at side by side."""
    return (
        random_words(stream, identity, 3 * day, HOURLY),
        random_words(stream, identity, 3 * day + 1, HOURLY),
        random_words(stream, identity, 3 * day + 2, HOURLY),
    )


@rule
def _next_words(stream: tuple[Value, ...], identity: Value, time: Value, ahead: Value) -> tuple[Value, Value]:
    """With those still ahead. Where there is no room to hold them, a compiler drops `_words_ahead`."""
    words = ahead[0] if has_spare_registers() else random_words(stream, identity, time, HOURLY)
    return words, (ahead[1], ahead[2], ahead[2])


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
    """The shrimp at the day's end or as it left, the hours it began in the bay, and whether it stays."""
    rates, stream = _rates_of(tables, season, shrimp), stream_of(tables, season)
    ahead = _words_ahead(stream, shrimp.identity, day)
    site, now = to_int32(site_of(shrimp)), _at_dawn(shrimp)
    for shift in range(3):
        # Eight hours' draws come first: none waits on another hour, which keeps a core's pipes full.
        words, ahead = _next_words(stream, shrimp.identity, 3 * day + shift, ahead)
        offset = to_int64(first_row + 4 * shift)
        first = _draws_of_two_hours(rates, words[0], read_site_row(conditions, site, offset))
        second = _draws_of_two_hours(rates, words[1], read_site_row(conditions, site, offset + 1))
        third = _draws_of_two_hours(rates, words[2], read_site_row(conditions, site, offset + 2))
        fourth = _draws_of_two_hours(rates, words[3], read_site_row(conditions, site, offset + 3))
        now = _with_room_for_eight_hours(now)
        now = _live_two_hours(rates, _live_two_hours(rates, now, first, 64), second, 16)
        now = _live_two_hours(rates, _live_two_hours(rates, now, third, 4), fourth, 1)
    return _at_dusk(shrimp, now), to_int32(now.hours), now.present


def live_day_by(formulas: Formulas) -> Callable[..., tuple[Shrimp, Value, Value]]:
    """`live_day` with the user's growth and mortality, on the same random numbers."""
    growth_formula, mortality_formula, rows_per_step = (
        formulas.growth,
        formulas.mortality,
        formulas.rows_per_step,
    )
    first_step_row, has_mortality = formulas.first_step_row, formulas.has_mortality

    @formulas.rule
    def live_hour(
        tables: Tables,
        season: Value,
        day: Value,
        rates: _Rates,
        dawn: Step,
        hour: Value,
        now: _Progress,
        fault: Value,
        draws: _Draws,
    ) -> tuple[_Progress, Value]:
        step = Step(
            dawn.conditions,
            dawn.site,
            dawn.day_row,
            dawn.step_row + hour * rows_per_step,
            now.running_mm,
            dawn.age_days + mul(to_float32(hour), _PER_HOUR),
            select(draws.in_marsh, ONE, ZERO),
            select(draws.in_marsh, tables.reals[season, REAL.marsh_warming_c], ZERO),
            dawn.density_per_ha,
        )
        life = at_least(now.running_mm + rates.risk_offset_mm, _ALL_BUT_ZERO)
        spared = at_least(
            ONE - select(draws.in_marsh, rates.marsh_risk, rates.water_risk) / life, _ALL_BUT_ZERO
        )
        if has_mortality:
            rate = mortality_formula(tables, season, day, step, mul(-_HOURS, log(spared)))
            fault = checked_mortality(rate, now.present, fault)
            spared = exp(mul(rate, -_PER_HOUR))
        survival = select(now.present, mul(now.survival, spared), now.survival)
        present = now.present & (now.running_mm < rates.emigration_mm) & (survival > rates.fate)

        mm_per_day = growth_formula(tables, season, day, step, mul(draws.growth_mm, _HOURS))
        running_mm = grown_mm(now.running_mm, mul(mm_per_day, _PER_HOUR), rates.emigration_mm)
        after = _Progress(
            select(now.present, now.hours + ONE, now.hours),
            to_int32(now.marsh_hours + now.marsh_hours + to_int32(draws.in_marsh)),
            survival,
            select(present, running_mm, now.length_mm),
            running_mm,
            present,
            present,
        )
        return after, checked_growth(mm_per_day, present, fault)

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
        rates, stream = _rates_of(tables, season, shrimp), stream_of(tables, season)
        site, now = to_int32(site_of(shrimp)), _at_dawn(shrimp)
        age_days, fault = to_float32(to_int32(day - shrimp.born_day)), now.marsh_hours
        dawn = Step(
            conditions,
            site,
            first_row + ROWS_PER_DAY,
            first_row + first_step_row,
            ZERO,
            age_days,
            ZERO,
            ZERO,
            density,
        )
        for shift in range(3):
            words = random_words(stream, shrimp.identity, 3 * day + shift, HOURLY)
            for pair in range(4 * shift, 4 * shift + 4):
                draws = _draws_of_two_hours(
                    rates, words[0], read_site_row(conditions, site, to_int64(first_row + pair))
                )
                now, fault = live_hour(tables, season, day, rates, dawn, 2 * pair, now, fault, draws[0])
                now, fault = live_hour(tables, season, day, rates, dawn, 2 * pair + 1, now, fault, draws[1])
                words = (words[1], words[2], words[3], words[0])
        return day_or_fault(_at_dusk(shrimp, now), to_int32(now.hours), now.present, fault)

    return live_day
