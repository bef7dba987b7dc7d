"""The bay's areas, salinity and diversions, from which the kernels work out its sites through the season."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gpushrimp.config.scenarios import Scenarios, distinct_rows, keys_under
from gpushrimp.config.settings.habitat import ZONES
from gpushrimp.config.settings.movement import SUPPLY
from gpushrimp.config.settings.process import Prey
from gpushrimp.ensemble.tables import areas, links
from gpushrimp.ensemble.tables.arrivals import Kept
from gpushrimp.ensemble.tables.water import Weathers
from gpushrimp.forcing.bay import Forcing
from gpushrimp_kernels.layout import NONE, SET_INTEGER, Geography, SiteSetIntegers, pack
from gpushrimp_kernels.rules.places import recruit_weights

LIMIT_KEY = "recruitment.limited_by"
KEYS = (*areas.KEYS, LIMIT_KEY, SUPPLY, *keys_under("salinity.", "recruitment.density.", "diversion."))
_WEIGHTS_AT_ONCE = 500_000


def zone_of(psu: np.ndarray, settings: Mapping[str, Any]) -> np.ndarray:
    return (psu > settings["salinity.low_limit_psu"]).astype(np.int32) + (
        psu > settings["salinity.medium_limit_psu"]
    )


def site_areas_ha(geography: Geography) -> np.ndarray:
    """(site set, day, site)."""
    integers, days = geography.integers, geography.months.shape[1]
    area_ha = geography.areas_ha[integers[:, SET_INTEGER.area_set], None]
    if geography.shares.shape[3] > 1:
        held = integers[:, SET_INTEGER.zone, None, None, None]
        given = geography.shares[integers[:, SET_INTEGER.weather_set]].swapaxes(2, 3)
        area_ha = area_ha * np.where(held == NONE, given, held == np.arange(len(ZONES))[:, None])
    by_site = area_ha[..., 0] + area_ha[..., 1] + area_ha[..., 2]
    return np.broadcast_to(by_site, (len(integers), days, by_site.shape[2]))


def periods_of(geography: Geography) -> np.ndarray:
    """Each day's. Days are alike until salinity or the supply changes."""
    changes = np.zeros(geography.months.shape[1], bool)
    for by_day in (geography.shares, geography.salinity_psu, geography.supply_days):
        if by_day.shape[1] == len(changes):
            changes[1:] |= (
                (by_day[:, 1:] != by_day[:, :-1]).swapaxes(0, 1).any(axis=tuple(range(1, by_day.ndim)))
            )
    return changes.cumsum()


def settlers(geography: Geography, site_sets: np.ndarray, period: np.ndarray) -> np.ndarray:
    """(site set, period): the sum of the weights by which the kernels place recruits."""
    days, sites = np.unique(period, return_index=True)[1], np.arange(geography.areas_ha.shape[1])
    sums = []
    for some in np.array_split(site_sets, 1 + len(site_sets) * len(days) * len(sites) // _WEIGHTS_AT_ONCE):
        # With the sets last, NumPy's loops are long.
        in_complex, in_open_water = recruit_weights(geography, some, days[:, None, None], sites[:, None])
        weights = np.broadcast_to(in_complex + in_open_water, (len(days), len(sites), len(some)))
        sums.append(np.ascontiguousarray(weights.transpose(2, 0, 1)).sum(axis=2))
    return np.concatenate(sums)


def recruits_kept(geography: Geography, site_sets: np.ndarray) -> Kept:
    integers, period = geography.integers.copy(), periods_of(geography)
    integers[:, SET_INTEGER.area_set] = integers[:, SET_INTEGER.reference_area_set]
    first, alike = distinct_rows([*integers[site_sets].T, *geography.reals[site_sets].T], len(site_sets))
    usual = settlers(geography._replace(integers=integers), site_sets[first], period)[alike]
    own = settlers(geography, site_sets, period)
    return Kept(np.divide(own, usual, out=np.ones_like(own), where=usual > 0), period)


def _held_salinity(forcing: Forcing, scenarios: Scenarios) -> tuple[np.ndarray, list[np.ndarray]]:
    """The zone of the whole bay, and the salinity of each zone; NONE where the forcing says."""
    psu, typical = scenarios["salinity.psu"], [scenarios[f"salinity.typical_psu.{zone}"] for zone in ZONES]
    named = scenarios.each("salinity.zone", lambda zone: NONE if zone is None else ZONES.index(zone))
    if not forcing.has_zone_shares:
        typical = [np.where(named == NONE, NONE, np.choose(named.clip(0), typical))] * len(ZONES)
    zone = np.where(np.isnan(psu), named, zone_of(psu, scenarios.base))
    return zone, [np.where(np.isnan(psu), one, psu) for one in typical]


def _prey_lines(curves: list[Any]) -> np.ndarray:
    """Straight between a curve's points, and level beyond its ends."""
    lines = np.zeros((len(curves), 1 + max(map(len, curves)), 3))
    for own, curve in zip(lines, curves, strict=True):
        psu, prey = np.array(curve).T
        own[0, 1], own[1:, :2] = prey[0], curve[-1]
        own[1 : len(curve)] = np.stack([psu[:-1], prey[:-1], np.diff(prey) / np.diff(psu)], axis=1)
    return lines


def geography_of(
    forcing: Forcing, weathers: Weathers, weather_set: np.ndarray, scenarios: Scenarios, prey: Prey | None
) -> Geography:
    """With a site set for each of the scenarios, under its own weather."""
    area_kinds, area_set = scenarios.distinct(areas.KEYS)
    reaches, reach_set = scenarios.distinct(["diversion.sites"])
    curves, prey_set = scenarios.distinct([prey.curve_key] if prey else [])
    names, (zone, held_psu) = np.array(forcing.site_names), _held_salinity(forcing, scenarios)
    supplies, supply_of = links.tables_of(scenarios, SUPPLY)
    supply_days, supply_set = links.period_table(
        supplies, supply_of, weathers.years[weather_set], forcing.calendar
    )
    by_habitat = scenarios.equals(LIMIT_KEY, "habitat")
    areas_ha = [areas.areas_ha(forcing, area_kinds)]
    if by_habitat.any():
        areas_ha.append(areas.usual_areas_ha(forcing, scenarios.base, weathers.years))
    integers = SiteSetIntegers(
        weather_set=weather_set,
        area_set=area_set,
        reference_area_set=np.where(by_habitat, len(area_kinds) + weather_set, area_set),
        zone=zone,
        supply_set=supply_set,
        prey_set=prey_set,
        prey_days=scenarios[prey.days_key] if prey else 0,
        reach_set=reach_set,
        diversion_start_day=scenarios["diversion.start_day"] - 1,
        diversion_days=scenarios["diversion.days"],
        diversion_pulses=scenarios["diversion.pulses"],
        diversion_interval_days=scenarios["diversion.interval_days"],
        diversion_felt_days=scenarios["diversion.prey_response_days"],
    )
    singles = (
        "salinity.low_limit_psu",
        "salinity.medium_limit_psu",
        "diversion.temperature_change_c",
        "diversion.salinity_psu",
    )
    densities = (
        f"recruitment.density.{part}.{zone}" for part in ("marsh_complex", "open_water") for zone in ZONES
    )
    return Geography(
        integers=pack(integers, np.int32),
        reals=pack(
            (*(scenarios[key] for key in singles), *held_psu, *(scenarios[key] for key in densities)),
            np.float64,
        ),
        months=weathers.months,
        shares=weathers.shares,
        salinity_psu=weathers.salinity_psu,
        areas_ha=np.concatenate(areas_ha).repeat(1 if forcing.sites else len(names), axis=1),
        reached=reaches.each("diversion.sites", lambda sites: np.isin(names, sites or names)).astype(
            np.int32
        ),
        prey_lines=_prey_lines([curves.at(prey.curve_key, kind) for kind in range(len(curves))])
        if prey
        else np.zeros((1, 1, 3)),
        supply_days=supply_days,
        supply=links.supply_table(supplies, forcing),
    )
