"""What can be wrong with settings only in view of the forcing, or of the tables made from them."""

from dataclasses import replace
from itertools import product

import numpy as np

from gpushrimp.config.consistency import refuse_where
from gpushrimp.config.loading import Config
from gpushrimp.config.scenarios import Scenarios, keys_under
from gpushrimp.config.settings import DEFAULTS
from gpushrimp.config.settings.bay import HABITATS, ZONES
from gpushrimp.config.settings.growth import growth_reads, rules_of
from gpushrimp.ensemble import draw_shares
from gpushrimp.ensemble.changing_bay import check_bay, warn_of_changes_in_area, warn_of_drowned_marsh
from gpushrimp.ensemble.idle import Applicability, warn_of_idle_settings
from gpushrimp.ensemble.overflow import check_tallies
from gpushrimp.ensemble.own_science import check_own_science, warn_of_idle_series
from gpushrimp.ensemble.tables import areas, arrivals, places, sizes, water
from gpushrimp.errors import InputError, did_you_mean, listed, warn
from gpushrimp.forcing.bay import Forcing
from gpushrimp.forcing.seasons import HOURS_PER_DAY
from gpushrimp.forcing.stations import warn_if_flooding_is_extreme
from gpushrimp_kernels.layout import MARSH

_FEWEST_DAYS_TO_JUDGE = 90  # a winter month may truly leave the marsh dry
_SITES_AT_ONCE = 2000


def _check_risk(scenarios: Scenarios, where: str) -> None:
    habitat = np.max([scenarios[f"mortality.{habitat}_factor"] for habitat in HABITATS], axis=0)
    risk = sizes.risk_scale(scenarios) * sizes.worst_size_effect(scenarios) * habitat
    refuse_where(
        risk > 1,
        scenarios,
        where,
        lambda i: (
            f"the mortality settings give an hourly chance of dying of {risk[i]:.3g}, which is above 1. "
            "Lower mortality.base_per_hour or mortality.scale."
        ),
    )


def _check_recruitment(scenarios: Scenarios, forcing: Forcing, where: str) -> None:
    shapes, _ = scenarios.distinct(arrivals.SHAPE_KEYS)
    refuse_where(
        arrivals.has_no_arrivals(shapes),
        shapes,
        where,
        lambda i: "the recruitment curve is zero on every day. Raise recruitment.curve.constant or .linear.",
    )
    # Only a density of zero can leave recruits nowhere to go.
    has_zero = np.any([scenarios[key] == 0 for key in keys_under("recruitment.density.")], axis=0)
    if not has_zero.any():
        return
    kinds, _ = scenarios.take(has_zero).distinct(places.KEYS)
    for year, member in product(forcing.calendar.years, range(len(forcing.members))):
        weathers = water.weathers_of(forcing, [year], [member])
        for some in kinds.in_parts(_SITES_AT_ONCE // forcing.site_count):
            geography = places.geography_of(forcing, weathers, np.zeros(len(some), int), some, None)
            period = places.periods_of(geography)
            has_none = places.settlers(geography, np.arange(len(some)), period) == 0
            for kind, day in np.argwhere(has_none[:, period])[:1]:
                raise InputError(
                    f"{where}: scenario {some.names[kind]!r}: on {forcing.calendar.dates(year)[day]} "
                    "every part of the bay has a recruitment.density of 0, so recruits have nowhere to go. "
                    "Raise one."
                )


def _check_named_sites(scenarios: Scenarios, forcing: Forcing, where: str) -> None:
    names = forcing.site_names
    for key in ("diversion.sites", "bay.loss_sites") if forcing.sites else ("diversion.sites",):
        kinds, _ = scenarios.distinct([key])
        for index, scenario in enumerate(kinds.names):
            for site in sorted(set(kinds.at(key, index) or ()) - set(names)):
                raise InputError(
                    f"{where}: scenario {scenario!r}: {key}: the bay has no site {site!r}."
                    f"{did_you_mean(site, names)} Choose among {listed(names, 12)}."
                )


def _check_draws(config: Config) -> None:
    scenarios, where = config.by_season, config.name
    if "draws" not in config.outputs:
        return
    if (uneven := growth_reads(scenarios).draws & ~draw_shares.are_even(scenarios)).any():
        cause, fix = draw_shares.unevenness(scenarios, int(uneven.argmax()))
        warn(f"{where}: {cause}, which skews draw_production. {fix}")


def _check_growth_rules(config: Config) -> None:
    for rule, chosen in rules_of(config.by_season):
        for scenario, problem in rule.problems(config.by_season.take(chosen), config.seed):
            raise InputError(f"{config.name}: scenario {scenario!r}: {problem}")


def _warn_of_atypical_salinity(config: Config, applicability: Applicability) -> None:
    scenarios = config.by_season
    for zone, name in enumerate(ZONES):
        key = f"salinity.typical_psu.{name}"
        outside = places.zone_of(scenarios[key], scenarios.base) != zone
        if outside.any() and (wrong := outside & applicability.applies(key)).any():
            warn(
                f"{config.name}: {key} ({scenarios[key][wrong][0]:g}) stands for the {name} zone's water, "
                "but lies outside that zone. Change it to match salinity.low_limit_psu and "
                "salinity.medium_limit_psu."
            )


def flooded_shares(scenarios: Scenarios, forcing: Forcing) -> dict[int, float]:
    """The share of each year's hours in which the first scenario's marsh is flooded; empty with no marsh."""
    years, hours = forcing.calendar.years, forcing.calendar.days * HOURS_PER_DAY
    first = scenarios.take(slice(1)).over_years(years)
    forcing, _ = next(forcing.by_scenario(first))
    flood_m = water.flood_levels_m(
        forcing, np.array(years), first, areas.areas_ha(forcing, first)[..., MARSH]
    )
    has_marsh = np.isfinite(flood_m).all(axis=0)
    if "water_level" not in forcing.series or not has_marsh.any():
        return {}
    levels = forcing.series["water_level"].values
    return {
        year: np.count_nonzero((levels[year].reshape(hours, -1) > above) & has_marsh)
        / hours
        / has_marsh.sum()
        for year, above in zip(years, flood_m, strict=True)
    }


def edges_set_by_share(scenarios: Scenarios, forcing: Forcing) -> str:
    """Of the first scenario, in words; empty if it gives the elevation itself."""
    first = scenarios.take(slice(1)).over_years(forcing.calendar.years)
    if first.equals("flooding.share", None).all():
        return ""
    edges_m = water.edges_m(forcing, first)
    return " to ".join(dict.fromkeys(f"{end:.3f}" for end in (edges_m.min(), edges_m.max()))) + " m"


def _varies(hourly: np.ndarray) -> bool:
    return any(np.ptp(hours) != 0 for hours in (hourly[:HOURS_PER_DAY], hourly))  # the first day mostly tells


def _warn_of_flooding(scenarios: Scenarios, forcing: Forcing, where: str) -> None:
    """A wrong unit or datum shows as a marsh that is nearly always or never under water."""
    if forcing.calendar.days < _FEWEST_DAYS_TO_JUDGE:
        return
    for own, chosen in forcing.by_scenario(scenarios):
        # A curve of sea level floods the marsh on purpose.
        first = scenarios.take(np.flatnonzero(chosen)[:1])
        unchanged = {key: DEFAULTS[key] for key in keys_under("water_level.") if first.varies_by_year(key)}
        first = replace(
            first,
            base={**first.base, **unchanged},
            varied={key: column for key, column in first.varied.items() if key not in unchanged},
        )
        flooded = flooded_shares(first, own)
        # A constant is no misreading.
        if flooded and _varies(own.series["water_level"].values[min(flooded)]):
            owner = f"scenario {own.owner!r}: " if own.owner else ""
            warn_if_flooding_is_extreme(flooded, f"{where}: {owner}forcing.water_level")


def check_against_forcing(config: Config, forcing: Forcing) -> None:
    scenarios, where = config.by_season, config.name
    for own, chosen in forcing.by_scenario(scenarios):
        some = scenarios if chosen.all() else scenarios.take(chosen)
        check_own_science(some, own, where)
        _check_named_sites(some, own, where)
        check_bay(some, own, where)
        _check_recruitment(some, own, where)
    _check_risk(scenarios, where)
    _check_draws(config)
    _check_growth_rules(config)
    check_tallies(config)
    applicability = Applicability(config, forcing)
    warn_of_idle_settings(config, applicability)
    warn_of_idle_series(scenarios, forcing, where)
    _warn_of_atypical_salinity(config, applicability)
    _warn_of_flooding(config.scenarios, forcing, where)
    warn_of_changes_in_area(config, forcing)
    if forcing.calendar.days >= _FEWEST_DAYS_TO_JUDGE:
        warn_of_drowned_marsh(config, forcing)
