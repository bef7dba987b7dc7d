"""Between hourly values, which are NaN at a dry site, and the arrays of a `SeasonSeries`."""

import numpy as np

from gpushrimp.config.quantities import SERIES, quantity_of
from gpushrimp.forcing.gaps import last_known
from gpushrimp.forcing.seasons import HOURS_PER_DAY


def carried(values: np.ndarray) -> np.ndarray:
    """With no NaN: a dry site keeps its last value, and has the wet sites' mean until it is first wet.

    Neither looks ahead, unless every site starts dry: then the first water stands for the time before it.
    """
    wet = np.isfinite(values).reshape(len(values), -1)
    if wet.all():
        return values
    columns, last = values.reshape(wet.shape), last_known(wet)
    filled = np.take_along_axis(columns, np.maximum(last, 0), axis=0)
    waiting = last < 0
    start = int(waiting.all(axis=1).argmin())
    early = slice(start, max(start + 1, int(waiting.any(axis=1).sum())))
    with np.errstate(invalid="ignore"):
        mean = np.nansum(filled[early], axis=1, keepdims=True) / (~waiting[early]).sum(axis=1, keepdims=True)
    filled[early] = np.where(waiting[early], mean, filled[early])
    filled[:start] = filled[start]
    return filled.reshape(values.shape)


def _daily_mean(hourly: np.ndarray) -> np.ndarray:
    """Taken about the day's first hour, so that a value that holds all day comes back exactly."""
    hours = hourly.reshape(-1, HOURS_PER_DAY, *hourly.shape[1:]).swapaxes(0, 1)
    return hours[0] + sum(hour - hours[0] for hour in hours[1:]) / HOURS_PER_DAY


def as_season(quantity: str, hourly: np.ndarray) -> np.ndarray:
    """A dry site's level stays NaN, which floods nothing."""
    if quantity == "water_level":
        return hourly.astype(np.float32)
    stays_hourly = quantity == "water_temperature" or quantity.startswith(SERIES)

    def reduced(values: np.ndarray) -> np.ndarray:
        return values.astype(np.float32) if stays_hourly else _daily_mean(values)

    season = reduced(hourly)  # in which a dry hour shows as well, and which is smaller to search
    return season if np.isfinite(season).all() else reduced(carried(hourly))


def as_hourly(quantity: str, season: np.ndarray) -> np.ndarray:
    by_hour = quantity_of(quantity).hourly
    return np.asarray(season if by_hour else np.repeat(season, HOURS_PER_DAY, axis=0), dtype=np.float64)
