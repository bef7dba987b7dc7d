"""From the kernels' integer tallies to the cube's variables."""

import math
from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np

from gpushrimp.config.scenarios import distinct_rows
from gpushrimp.config.settings import gear
from gpushrimp.ensemble.batches import Plan
from gpushrimp.ensemble.tables.places import site_areas_ha
from gpushrimp_kernels.batch import Batch
from gpushrimp_kernels.layout import (
    CATCH,
    CAUGHT_PARTS_PER_MM,
    DRAW,
    PARTS_PER_MM,
    PLACE,
    TOTAL,
    DailyTallies,
    Series,
    Tallies,
    Units,
)
from gpushrimp_kernels.rules.tally import in_units

Values = dict[str, np.ndarray]
_TONNES_PER_KG = 1e-3
_SERIES = DailyTallies(
    "abundance", "mean_length", "biomass", "cumulative_production", "cumulative_biomass_lost"
)


def _ratio(top: np.ndarray, bottom: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """NaN where there is nothing to divide by."""
    return np.divide(top, np.where(bottom > 0, bottom, np.nan), out=out)


class _Reader:
    """Each public method gives the variables of the output of its name, on (season, ...)."""

    def __init__(self, plan: Plan, batch: Batch, tallies: Tallies) -> None:
        self.plan, self.geography, self.tallies = plan, batch.geography, tallies
        self.calendar, self.days = plan.forcing.calendar, plan.seasons["season.days"][:, None]
        self.units = Units._make(batch.units.T[..., None])

    @cached_property
    def _site_areas_ha(self) -> np.ndarray:
        return site_areas_ha(self.geography)

    @cached_property
    def _in_season(self) -> np.ndarray:
        return np.arange(self.calendar.days) < self.days

    @cached_property
    def _month_starts(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For leap years and for others: the days on which months start, and which seasons have those."""
        starts = np.diff(self.geography.months, prepend=-1) > 0
        first, kind_of = distinct_rows(list(starts.T[starts.any(axis=0)]), len(starts))
        of_season = kind_of[self.plan.seasons.weathers.of_season]
        return [(np.flatnonzero(starts[one]), of_season == kind) for kind, one in enumerate(first)]

    @cached_property
    def _days_by_month(self) -> np.ndarray:
        days = np.zeros((len(self.days), self.calendar.month_count))
        for starts, chosen in self._month_starts:
            ends = np.minimum(np.append(starts, self.calendar.days), self.days[chosen])
            days[chosen, : len(starts)] = np.diff(ends)
        return days

    def _by_month(self, by_day: np.ndarray) -> np.ndarray:
        """Of values on (..., season, day), the sums over each month's days."""
        # Whole numbers are the quickest to add, and below 2^53 floats would give the same.
        kind = np.int64 if by_day.dtype != float and by_day.max() < 2**53 // 31 else float
        sums = np.zeros((*by_day.shape[:-1], self.calendar.month_count))
        for starts, chosen in self._month_starts:
            by_month = np.add.reduceat(by_day, starts, axis=-1, dtype=kind)
            np.copyto(sums[..., : len(starts)], by_month, where=chosen[:, None])
        return sums

    def _in_units(self, sums: np.ndarray) -> DailyTallies:
        """As if each step were one day."""
        by_step = DailyTallies(*sums)
        running = by_step._replace(counted=by_step.counted.cumsum(-1), mass_lost=by_step.mass_lost.cumsum(-1))
        return in_units(running, self.units)

    def totals(self) -> Values:
        totals, units = self.tallies.totals, Units._make(column[:, 0] for column in self.units)
        return {
            "production": totals[:, TOTAL.counted] * units.production,
            "total_production": totals[:, TOTAL.counted]
            * (units.shrimp * units.emigrant_kg)
            * _TONNES_PER_KG,
            **{name: totals[:, getattr(TOTAL, name)] * units.shrimp for name in TOTAL._fields[:4]},
            "stage_duration": _ratio(totals[:, TOTAL.emigrant_days], totals[:, TOTAL.emigrated]),
            "shrimp_hours": totals[:, TOTAL.shrimp_hours].astype(float),
        }

    def daily(self) -> Values:
        given = self.tallies.daily
        if isinstance(given, Series):
            series = DailyTallies(*given.by_day)
        else:
            series = self._in_units(np.ascontiguousarray(np.moveaxis(given, -1, 0)))
        if self.days.min() < self.calendar.days:
            for values in series:
                values[~self._in_season] = np.nan
        return {f"daily_{name}": values for name, values in zip(_SERIES, series, strict=True)}

    def monthly(self) -> Values:
        given, days = self.tallies.daily, self._days_by_month
        if isinstance(given, Series):
            sums = np.zeros((len(_SERIES), *days.shape))
            sums[..., : given.by_month.shape[-1]] = given.by_month
        else:
            sums = self._by_month(np.moveaxis(given, -1, 0))  # a copy would double a batch's memory
        series = self._in_units(sums)
        series = series._replace(abundance=_ratio(series.abundance, days), mass=_ratio(series.mass, days))
        for values in series:
            values[days == 0] = np.nan
        return {f"monthly_{name}": values for name, values in zip(_SERIES, series, strict=True)}

    def lengths(self) -> Values:
        per_ha = self.tallies.lengths * self.units.per_ha[..., None]
        return {"length_frequency": _ratio(per_ha, self._days_by_month[..., None], out=per_ha)}

    def _catch(self, tallies: np.ndarray, per_ha: np.ndarray) -> Values:
        """From tallies on (..., season, day, tally), and the shrimp a hectare that one part stands for."""
        caught, length_mm = tallies[..., CATCH.shrimp] * per_ha, tallies[..., CATCH.length] * per_ha
        length_mm /= CAUGHT_PARTS_PER_MM
        by_month, catchability = self._by_month(caught), self.plan.seasons[gear.CATCHABILITY][:, None]
        fished = self._in_season & (per_ha > 0)  # a salinity zone may have no area in some months
        monthly = {
            "monthly_catch": _ratio(by_month * catchability, self._by_month(fished)),
            "monthly_catch_length": _ratio(self._by_month(length_mm), by_month),
        }
        _ratio(length_mm, caught, out=length_mm)  # in place: by site and day, these are large
        caught *= catchability
        np.copyto(caught, np.nan, where=~fished)
        return {"daily_catch": caught, "daily_catch_length": length_mm, **monthly}

    def catch(self) -> Values:
        return self._catch(self.tallies.catch.sum(axis=2), self.units.per_ha)

    def site_catch(self) -> Values:
        area_ha = np.moveaxis(self._site_areas_ha[self.plan.sites.of_season], -1, 0)
        per_ha = self.units.shrimp / np.where(area_ha > 0, area_ha, np.inf)
        by_site = self._catch(np.moveaxis(self.tallies.catch, 2, 0), per_ha)
        return {f"site_{name}": values.swapaxes(0, 1) for name, values in by_site.items()}

    def habitats(self) -> Values:
        by_habitat, units = self.tallies.places.sum(axis=1), self.units
        return {
            "habitat_production": by_habitat[..., PLACE.counted] * units.production,
            "habitat_emigrated": by_habitat[..., PLACE.emigrated] * units.shrimp,
            "habitat_died": by_habitat[..., PLACE.died] * units.shrimp,
            "habitat_abundance": by_habitat[..., PLACE.shrimp_days] * units.shrimp / self.days,
        }

    def sites(self) -> Values:
        places, units = self.tallies.places, self.units
        by_site = places[:, :, 0] + places[:, :, 1] + places[:, :, 2]
        hectare_days = self._site_areas_ha.cumsum(axis=1)
        area_ha = hectare_days[self.plan.sites.of_season, self.days[:, 0] - 1] / self.days
        return {
            "site_production": _ratio(
                by_site[..., PLACE.counted] * units.shrimp * units.emigrant_kg, area_ha
            ),
            "site_emigrated": by_site[..., PLACE.emigrated] * units.shrimp,
            "site_died": by_site[..., PLACE.died] * units.shrimp,
        }

    def draws(self) -> Values:
        draws = self.tallies.draws
        return {
            "draw_production": draws[..., DRAW.counted] * self.units.production * draws.shape[1],
            "draw_growth_rate": _ratio(draws[..., DRAW.growth] / PARTS_PER_MM, draws[..., DRAW.measured]),
        }


def values_of(outputs: Collection[str], plan: Plan, batch: Batch, tallies: Tallies) -> Values:
    """Each variable on (season, ...)."""
    reader = _Reader(plan, batch, tallies)
    return {name: one for output in ("totals", *outputs) for name, one in getattr(reader, output)().items()}


def on_site_axis(values: Values, own: tuple[str, ...], axis: tuple[str, ...]) -> Values:
    """With NaN at the sites that only other scenarios' bays have."""
    for name in [name for name in values if name.startswith("site_") and own != axis]:
        padded = np.full((len(values[name]), len(axis), *values[name].shape[2:]), np.nan)
        padded[:, list(map(axis.index, own))] = values[name]
        values[name] = padded
    return values


def gathered(shape: tuple[int, ...], parts: Iterable[tuple[np.ndarray | slice, Values]]) -> Values:
    """Batches' values, each with the positions of its seasons, with the seasons in this shape."""
    values: Values = {}
    seasons = math.prod(shape)
    for positions, part in parts:
        for name, array in part.items():
            if len(array) == seasons:
                values[name] = array
                continue
            if name not in values:
                values[name] = np.empty((seasons, *array.shape[1:]))
            values[name][positions] = array
    return {name: array.reshape(*shape, *array.shape[1:]) for name, array in values.items()}
