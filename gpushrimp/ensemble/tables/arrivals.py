"""How many super-individuals have arrived before each day."""

from typing import NamedTuple

import numpy as np

from gpushrimp.config.scenarios import Scenarios, distinct_rows, keys_under
from gpushrimp.config.settings.bay import MAX_SEASON_DAYS
from gpushrimp.errors import InputError

SHAPE_KEYS = (
    *keys_under("recruitment.curve.", "recruitment.cohorts."),
    "recruitment.daily",
    "recruitment.delay_days",
)
KEYS = (*SHAPE_KEYS, "recruitment.shift_days", "recruitment.super_individuals")

_DAY = np.arange(1, MAX_SEASON_DAYS + 1)
_CURVE_DAYS = 366
_AT_ONCE = 2000
_IN_CACHE = 200_000  # reals
MOST_SUPER_INDIVIDUALS = 1e8


class Kept(NamedTuple):
    """The recruits that a bay's areas take, of those that its reference areas would."""

    shares: np.ndarray  # (scenario, period)
    period: np.ndarray  # of each day


def _matthews_curve(scenarios: Scenarios) -> np.ndarray:
    a, b, c = (
        scenarios[f"recruitment.curve.{term}"][:, None] for term in ("constant", "linear", "quadratic")
    )
    d = _DAY - scenarios["recruitment.delay_days"][:, None]
    log_count = a + b * d + c * d**2
    has_some = (d >= 1) & (d <= _CURVE_DAYS) & (log_count > 0)
    return np.expm1(np.minimum(log_count, 600), out=np.zeros(d.shape), where=has_some)


def daily_weights(scenarios: Scenarios) -> np.ndarray:
    """(scenario, day): relative arrivals from 1 January, before any shift."""
    weights = _matthews_curve(scenarios)
    interval, first, last = (
        scenarios[f"recruitment.cohorts.{name}"] for name in ("interval_days", "first_day", "last_day")
    )
    if (by_cohort := interval > 0).any():
        interval, first, last = (column[by_cohort, None] for column in (interval, first, last))
        weights[by_cohort] = (first <= _DAY) & (last >= _DAY) & ((_DAY - first) % interval == 0)
    if (listed := ~scenarios.equals("recruitment.daily", None)).any():
        weights[listed] = scenarios.take(listed).each(
            "recruitment.daily", lambda given: np.pad(given, (0, MAX_SEASON_DAYS - len(given)))
        )
    return weights


def has_no_arrivals(scenarios: Scenarios) -> np.ndarray:
    return np.concatenate([~daily_weights(part).any(axis=1) for part in scenarios.in_parts(_AT_ONCE)])


def _running_shares(shapes: Scenarios) -> np.ndarray:
    """(shape, day): of the season's recruits, those that come before it, with no shift."""
    running = np.zeros((len(shapes), MAX_SEASON_DAYS + 1))
    np.cumsum(daily_weights(shapes), axis=1, out=running[:, 1:])
    return running / running[:, -1:]


def _shifted(running: np.ndarray, shape: np.ndarray, shift_days: np.ndarray, days: int) -> np.ndarray:
    position = np.clip(np.arange(days + 1) - shift_days[:, None], 0, MAX_SEASON_DAYS)
    whole = np.minimum(position.astype(np.int64), MAX_SEASON_DAYS - 1)
    at = shape[:, None] * running.shape[1] + whole
    below, above = running.take(at), running.take(at + 1)
    return below + (position - whole) * (above - below)


def _counted(shares: np.ndarray, super_individuals: np.ndarray) -> np.ndarray:
    """Rounding the running total, not each day, keeps the season's sum exact. It overwrites the shares."""
    shares *= super_individuals[:, None]
    shares += 0.5
    arrived = shares.astype(np.int32)
    if (arrived[:, 1:] < arrived[:, :-1]).any():  # by a last bit
        arrived = np.maximum.accumulate(arrived, axis=1)
    return arrived - arrived[:, :1] if arrived[:, 0].any() else arrived


def _refuse_too_many(super_individuals: float) -> None:
    if super_individuals > MOST_SUPER_INDIVIDUALS:
        raise InputError(
            f"under recruitment.limited_by: habitat, a scenario's larger bay takes {super_individuals:.3g} "
            f"super-individuals, and the limit is {MOST_SUPER_INDIVIDUALS:g}. Ask for fewer."
        )


def arrival_table(scenarios: Scenarios, days: int, kept: Kept | None = None) -> np.ndarray:
    shapes, shape_of = scenarios.distinct(SHAPE_KEYS)
    running, shift_days = _running_shares(shapes), scenarios["recruitment.shift_days"]
    counts, table = scenarios["recruitment.super_individuals"], np.empty((len(scenarios), days + 1), np.int32)
    rows = _IN_CACHE // days
    for some in (slice(start, start + rows) for start in range(0, len(table), rows)):
        first, alike = distinct_rows([shape_of[some], shift_days[some]], len(shape_of[some]))
        usual = _shifted(running, shape_of[some][first], shift_days[some][first], days)
        shares = usual[alike]
        if kept is not None:
            # Each day's arrivals are scaled. No period is clipped, but that mode is the quickest.
            more = (kept.shares[some] - 1).take(np.append(0, kept.period), axis=1, mode="clip")
            more *= np.diff(usual, prepend=usual[:, :1])[alike if len(usual) > 1 else 0]
            shares += np.cumsum(more, axis=1, out=more)
            _refuse_too_many(np.floor((shares[:, -1] * counts[some]).max() + 0.5))
        table[some] = _counted(shares, counts[some])
    return table
