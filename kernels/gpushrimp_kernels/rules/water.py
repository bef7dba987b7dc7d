"""The water at a site, as a scenario changes it."""

from gpushrimp_kernels.layout import ENVIRONMENT, SITE_REAL, Environments, Places
from gpushrimp_kernels.ops import Value, mul, read_by_site, rule


@rule
def value_at(series: Value, which: Value, day: Value, site: Value, hour: int) -> Value:
    """From a table on (series, day, hour, site), whose last two axes may have one entry for all."""
    return read_by_site(series, (which, day, hour * (series.shape[2] > 1)), site)


@rule
def temperature_c(
    places: Places, environments: Environments, environment: Value, day: Value, site: Value, hour: int
) -> Value:
    sets = environments.sets
    measured = value_at(
        environments.temperature_c, sets[environment, ENVIRONMENT.temperature_set], day, site, hour
    )
    return (
        mul(environments.temperature_gain[environment], measured)
        + environments.temperature_cycle_c[environment, hour]
        + places.reals[sets[environment, ENVIRONMENT.site_set], day, site, SITE_REAL.warming_c]
    )


@rule
def is_flooded(environments: Environments, environment: Value, day: Value, site: Value, hour: int) -> Value:
    """A dry site's level is NaN, which floods nothing."""
    weather_set = environments.sets[environment, ENVIRONMENT.weather_set]
    return value_at(environments.level_m, weather_set, day, site, hour) > read_by_site(
        environments.flood_level_m, (environment,), site
    )
