"""Straight lines over the gaps of a series: a station's, a model's, or one that is joined from several."""

from typing import NamedTuple

import numpy as np

_HOUR_S = 3600
_USUAL_LIMIT_S = 6 * _HOUR_S
_STEPS_OF_A_GAP = 1.5
_VALUES_AT_ONCE = 2**16  # so that the working arrays of hundreds of sites stay in the cache


class Bridged(NamedTuple):
    """All but `values` are on (time, site), or on (time, 1) if the sites agree."""

    values: np.ndarray  # shaped as they were given; NaN where a site is dry, or not covered
    covered: np.ndarray
    apart: np.ndarray  # the time from the known step before to the one after
    held: np.ndarray  # before the first known step, or after the last


def last_known(known: np.ndarray) -> np.ndarray:
    """For each row of each column, the latest row up to it that is known; -1 if there is none."""
    rows = np.arange(len(known), dtype=np.int32)[:, None]
    return np.maximum.accumulate(np.where(known, rows, np.int32(-1)), axis=0)


def runs(flags: np.ndarray) -> np.ndarray:
    """`(first, last + 1)` of each run of true flags."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def bridge(
    steps: np.ndarray,
    values: np.ndarray,
    wanted: np.ndarray,
    longest: float,
    *,
    hold: tuple[float, float] = (-1, -1),
    dry: np.ndarray | None = None,
    by_share: bool = False,
    per_step: int = 1,
) -> Bridged:
    """The values at the wanted times, in a line between known steps that are at most `longest` apart.

    Times are whole numbers. The first and the last known step also stand for the times beyond them, if those
    reach no further than `hold`. A dry step is known, and next to one a time is as the nearer step.
    `by_share` divides in another order, so that models and stations each keep their released last bits.
    If a step usually has `per_step` wanted times, they are taken in turns, for which no step is copied.
    """
    columns, times = values.reshape(len(steps), -1), wanted[:, None]
    known, any_dry = np.isfinite(columns), dry is not None and dry.any()
    if dry is not None and any_dry:
        known |= dry.reshape(columns.shape)
    known = known[:, :1] if known.all() or (known == known[:, :1]).all() else known
    none = np.full((1, known.shape[1]), -1)

    before = np.vstack([none, last_known(known)])[np.searchsorted(steps, wanted, "right")]
    from_end = np.vstack([last_known(known[::-1])[::-1], none])[np.searchsorted(steps, wanted)]
    early, late = before < 0, from_end < 0
    after = np.where(late, before, len(steps) - 1 - from_end)
    before = np.where(early, after, before)
    start, stop = steps[before], steps[after]
    covered = (stop - start <= longest) & ~(early & late)
    covered &= (~early | (start - times.min() <= hold[0])) & (~late | (times.max() - stop <= hold[1]))

    def read(rows: np.ndarray) -> np.ndarray:
        if rows.shape[1] > 1:
            return np.take_along_axis(columns, rows, axis=0)
        is_run = rows[0, 0] >= 0 and (rows[1:] - rows[:-1] == 1).all()
        return columns[rows[0, 0] : rows[-1, 0] + 1] if is_run else columns[rows[:, 0]]

    since, apart = times - start, np.maximum(stop - start, 1)
    found = np.empty((len(wanted), columns.shape[1]))
    block = (_VALUES_AT_ONCE // columns.shape[1] + 1) * per_step
    for first in np.flatnonzero(np.arange(len(wanted)) % block < per_step).tolist():
        at = slice(first, first + block, per_step)
        one = read(before[at])
        if (before[at] == after[at]).all():  # as with hourly steps, there is no line to draw
            found[at] = one
            continue
        other, share = read(after[at]), since[at] / apart[at]
        share = share[0, 0] if (share == share[0, 0]).all() else share
        line = (other - one).astype(float, copy=False)
        if not by_share:
            line /= apart[at]
        line *= share if by_share else since[at]
        line += one
        if any_dry and (beside_dry := np.isnan(line)).any():
            np.copyto(line, np.where(share <= 0.5, one, other), where=beside_dry)
        found[at] = line
    if not covered.all():
        found = np.where(covered, found, np.nan)
    return Bridged(found.reshape(-1, *values.shape[1:]), covered, stop - start, early | late)


def seconds(times: np.ndarray) -> np.ndarray:
    return times.astype("datetime64[s]").astype(np.int64)


def longest_step_s(usual_s: float) -> float:
    """Unless the user says otherwise, steps that are further apart than this have a gap between them."""
    return max(_USUAL_LIMIT_S, _STEPS_OF_A_GAP * usual_s)


class Hourly(NamedTuple):
    values: np.ndarray  # (hour, site); NaN where a site is dry, or not covered
    covered: np.ndarray  # (hour, site), or (hour, 1) if the sites agree
    bridged: np.ndarray  # (hour,): whether it lies in a gap which was bridged
    held: np.ndarray  # (hour,): whether it lies before the first step or after the last
    step_hours: float
    limit_hours: float


def resample(
    times: np.ndarray,
    values: np.ndarray,
    dry: np.ndarray,
    hours: np.ndarray,
    max_gap_hours: float | None,
    *,
    hold_end: bool,
) -> Hourly:
    """From a model's own steps, on (time, site), to these hours.

    The first step, and the last with `hold_end`, also stand for the hours less than a step beyond them.
    """
    steps = seconds(times)
    apart = np.diff(steps[np.isfinite(values).any(axis=1)])
    usual = float(np.median(apart)) if len(apart) else _HOUR_S
    limit = longest_step_s(usual) if max_gap_hours is None else max_gap_hours * _HOUR_S
    hold, per_step = np.ceil(usual) - 1, max(1, round(usual / _HOUR_S))
    found = bridge(
        steps,
        values,
        seconds(hours),
        limit,
        hold=(hold, hold if hold_end else -1),
        dry=dry,
        by_share=True,
        per_step=per_step,
    )
    bridged, held = np.any([found.covered & (found.apart > _STEPS_OF_A_GAP * usual), found.held], axis=2)
    return Hourly(found.values, found.covered, bridged, held, usual / _HOUR_S, limit / _HOUR_S)
