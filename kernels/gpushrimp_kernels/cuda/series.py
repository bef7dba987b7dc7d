"""Daily tallies in the cube's units. A host that did this itself could not keep up with a GPU."""

from functools import cache
from typing import Any

from gpushrimp_kernels.cuda.toolkit import as_kernel, cuda
from gpushrimp_kernels.layout import DAILY, DAY, INTEGER, DailyTallies, Series, Tables, Units
from gpushrimp_kernels.ops import Value, to_int64
from gpushrimp_kernels.programs import source_digest
from gpushrimp_kernels.rules.tally import in_units


@cache
def series_kernel() -> Any:
    digest = source_digest()

    def describe_series(tables: Tables, daily: Value, units: Value, series: Series) -> None:
        """A thread for each season."""
        _ = digest
        season = cuda.grid(1)
        if season >= len(daily):
            return
        own = Units(units[season, 0], units[season, 1], units[season, 2], units[season, 3], units[season, 4])
        counted = lost = to_int64(0)
        for day in range(daily.shape[1]):
            month = tables.places.days[tables.integers[season, INTEGER.site_set], day, DAY.month]
            today = daily[season, day]
            counted, lost = counted + today[DAILY.counted], lost + today[DAILY.mass_lost]
            sums = DailyTallies(today[DAILY.abundance], today[DAILY.length], today[DAILY.mass], counted, lost)
            values = in_units(sums, own)
            for tally in range(daily.shape[2]):
                series.by_day[tally, season, day] = values[tally]
                series.by_month[tally, season, month] += today[tally]

    return as_kernel(describe_series, "any")
