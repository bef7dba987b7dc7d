"""The bay's sites through a season: their water, their areas and where shrimp settle in them.

It is float64, and done where the shrimp will live, so that a sweep sends only each scenario's few numbers.
"""

import numpy as np

from gpushrimp_kernels.layout import (
    CHANCE_RANGE,
    DAY,
    EDGE,
    MARSH,
    NONE,
    OPEN_WATER,
    SET_INTEGER,
    SET_REAL,
    SITE,
    SITE_REAL,
    ZONE_COUNT,
    Geography,
    Places,
)
from gpushrimp_kernels.ops import (
    Value,
    largest,
    mul,
    rule,
    select,
    to_float32,
    to_float64,
    to_int32,
    to_int64,
)
from gpushrimp_kernels.rules.maths import at_least, at_most

_ROUNDER = 1.5 * 2.0**52
_PSU_PARTS = (
    1e9  # a felt salinity is rounded, so that a mean's last bit cannot carry it across a zone's limit
)
_CHANCES = float(CHANCE_RANGE)
_FIRST = np.int64(0)


@rule
def _rounded(x: Value) -> Value:
    return (x + _ROUNDER) - _ROUNDER


@rule
def _integer(geography: Geography, site_set: Value, column: int) -> Value:
    return to_int64(geography.integers[site_set, column])


@rule
def _has_zones(geography: Geography) -> bool:
    return geography.shares.shape[3] > 1


@rule
def _salinity_psu(geography: Geography, site_set: Value, day: Value, site: Value) -> Value:
    """Before any diversion."""
    if _has_zones(geography):
        return geography.reals[site_set, SET_REAL.held_psu + site]
    series, held = geography.salinity_psu, geography.reals[site_set, SET_REAL.held_psu]
    weather_set = _integer(geography, site_set, SET_INTEGER.weather_set)
    return select(held < 0.0, series[weather_set, day, site * (series.shape[2] > 1)], held)


@rule
def _zone_of(geography: Geography, site_set: Value, psu: Value) -> Value:
    reals = geography.reals
    return to_int64(psu > reals[site_set, SET_REAL.low_limit_psu]) + to_int64(
        psu > reals[site_set, SET_REAL.medium_limit_psu]
    )


@rule
def _undisturbed_zone(geography: Geography, site_set: Value, day: Value, site: Value) -> Value:
    if _has_zones(geography):
        return to_int64(site)
    held = _integer(geography, site_set, SET_INTEGER.zone)
    return select(
        held == NONE, _zone_of(geography, site_set, _salinity_psu(geography, site_set, day, site)), held
    )


@rule
def _is_diverted(geography: Geography, site_set: Value, day: Value, site: Value) -> Value:
    elapsed = day - _integer(geography, site_set, SET_INTEGER.diversion_start_day)
    interval = _integer(geography, site_set, SET_INTEGER.diversion_interval_days)
    last_pulse = _integer(geography, site_set, SET_INTEGER.diversion_pulses) - 1
    pulse = at_most(at_least(elapsed, _FIRST) // interval, last_pulse)
    is_open = elapsed - pulse * interval < _integer(geography, site_set, SET_INTEGER.diversion_days)
    reached = geography.reached[_integer(geography, site_set, SET_INTEGER.reach_set), site]
    return (elapsed >= 0) & is_open & (reached == 1)


@rule
def _drop_psu(geography: Geography, site_set: Value, day: Value, site: Value) -> Value:
    """What a diversion takes off the salinity, at once; nothing before the season."""
    psu = _salinity_psu(geography, site_set, at_least(day, _FIRST), site)
    drop = at_least(psu - geography.reals[site_set, SET_REAL.diversion_psu], 0.0)
    return select(_is_diverted(geography, site_set, day, site), drop, 0.0)


@rule
def _prey(geography: Geography, site_set: Value, psu: Value) -> Value:
    lines, prey_set = geography.prey_lines, _integer(geography, site_set, SET_INTEGER.prey_set)
    line, span = prey_set & 0, lines.shape[1]
    while span > 1:
        half = span >> 1
        line = select(lines[prey_set, line + half, 0] <= psu, line + half, line)
        span -= half
    return mul(lines[prey_set, line, 2], psu - lines[prey_set, line, 0]) + lines[prey_set, line, 1]


@rule
def describe_water(geography: Geography, places: Places, site_set: Value, site: Value) -> None:
    """One site's season under any diversion: its warming, salinity and prey, and the zone that growth feels.

    A trailing mean is the difference of two running sums, one of them that many days behind.
    """
    river_psu = geography.reals[site_set, SET_REAL.diversion_psu]
    diverts = largest(_integer(geography, site_set, SET_INTEGER.diversion_days)) > 0
    felt_days = _integer(geography, site_set, SET_INTEGER.diversion_felt_days)
    prey_days = _integer(geography, site_set, SET_INTEGER.prey_days)
    psu_sum = psu_sum_before = drop_sum = drop_sum_before = 0.0
    for earlier in range(largest(prey_days)):  # the first day stands for those before it
        psu_sum = psu_sum + select(earlier < prey_days, _salinity_psu(geography, site_set, 0, site), 0.0)

    for day in range(places.days.shape[1]):
        psu, zone = (
            _salinity_psu(geography, site_set, day, site),
            _undisturbed_zone(geography, site_set, day, site),
        )
        warming_c = drop = felt_drop = prey = 0.0
        if diverts:
            warming_c = select(
                _is_diverted(geography, site_set, day, site),
                geography.reals[site_set, SET_REAL.diversion_warming_c],
                0.0,
            )
            drop = _drop_psu(geography, site_set, day, site)
            drop_sum = drop_sum + drop
            drop_sum_before = drop_sum_before + _drop_psu(geography, site_set, day - felt_days, site)
            felt_drop = (drop_sum - drop_sum_before) / to_float64(felt_days)
            lowered = at_least(_rounded(mul(psu - felt_drop, _PSU_PARTS)) / _PSU_PARTS, river_psu)
            fresher = at_most(zone, _zone_of(geography, site_set, lowered))
            zone = select((felt_drop > 0.0) & (lowered < psu), fresher, zone)
        if geography.prey_lines.shape[1] > 1:
            psu_sum = psu_sum + psu
            psu_sum_before = psu_sum_before + _salinity_psu(
                geography, site_set, at_least(day - prey_days, _FIRST), site
            )
            prey = _prey(geography, site_set, (psu_sum - psu_sum_before) / to_float64(prey_days) - felt_drop)
        places.sites[site_set, day, site, SITE.zone] = zone
        places.reals[site_set, day, site, SITE_REAL.warming_c] = to_float32(warming_c)
        places.reals[site_set, day, site, SITE_REAL.prey] = to_float32(prey)
        places.reals[site_set, day, site, SITE_REAL.salinity_psu] = to_float32(psu - drop)


@rule
def _share(geography: Geography, site_set: Value, day: Value, site: Value, habitat: int) -> Value:
    """Of the habitat, in a zone. A site has all of its own."""
    if not _has_zones(geography):
        return 1.0
    held = _integer(geography, site_set, SET_INTEGER.zone)
    given = geography.shares[_integer(geography, site_set, SET_INTEGER.weather_set), day, habitat, site]
    if largest(held - NONE) == 0:
        return given
    return select(held == NONE, given, select(held == site, 1.0, 0.0))


@rule
def _area_ha(
    geography: Geography, site_set: Value, column: int, day: Value, site: Value, habitat: int
) -> Value:
    whole_ha = geography.areas_ha[_integer(geography, site_set, column), site, habitat]
    return mul(whole_ha, _share(geography, site_set, day, site, habitat))


@rule
def _areas_ha(
    geography: Geography, site_set: Value, column: int, day: Value, site: Value
) -> tuple[Value, Value]:
    """Of the marsh complex and of open water."""
    marsh_ha = _area_ha(geography, site_set, column, day, site, MARSH)
    edge_ha = _area_ha(geography, site_set, column, day, site, EDGE)
    return marsh_ha + edge_ha, _area_ha(geography, site_set, column, day, site, OPEN_WATER)


@rule
def _settlers(
    geography: Geography, site_set: Value, column: int, day: Value, site: Value
) -> tuple[Value, Value]:
    """Area × relative density, in the marsh complex and in open water, as in the paper's Table A1.1."""
    zone, reals = _undisturbed_zone(geography, site_set, day, site), geography.reals
    complex_ha, open_ha = _areas_ha(geography, site_set, column, day, site)
    return (
        mul(complex_ha, reals[site_set, SET_REAL.marsh_complex_density + zone]),
        mul(open_ha, reals[site_set, SET_REAL.open_water_density + zone]),
    )


@rule
def _supplied(weight: Value, whole: Value, supply: Value) -> Value:
    return select(whole > 0.0, mul(weight / select(whole > 0.0, whole, 1.0), supply), 0.0)


@rule
def recruit_weights(geography: Geography, site_set: Value, day: Value, site: Value) -> tuple[Value, Value]:
    """As `_settlers`, but that a supply sets each site's share, which its habitats divide as usual."""
    settlers = _settlers(geography, site_set, SET_INTEGER.area_set, day, site)
    if geography.supply.shape[0] == 1:  # only the row that stands for none
        return settlers
    row = to_int64(geography.supply_days[_integer(geography, site_set, SET_INTEGER.supply_set), day])
    meant_for = _settlers(geography, site_set, SET_INTEGER.reference_area_set, day, site)
    whole, supply = meant_for[0] + meant_for[1], geography.supply[row, site]
    return (
        select(row == 0, settlers[0], _supplied(settlers[0], whole, supply)),
        select(row == 0, settlers[1], _supplied(settlers[1], whole, supply)),
    )


@rule
def _nearest_with(geography: Geography, site_set: Value, day: Value, site: Value, habitat: int) -> Value:
    """The zone nearest in salinity that has the habitat; itself if none has. Medium prefers the saltier."""
    nearest = to_int64(site)
    if _has_zones(geography):
        for zone in (select(site == 0, 2, 0), select(site == 1, 2, 1), to_int64(site)):
            has_it = _area_ha(geography, site_set, SET_INTEGER.area_set, day, zone, habitat) > 0.0
            nearest = select(has_it, zone, nearest)
    return nearest


@rule
def _home_weight(geography: Geography, site_set: Value, day: Value, site: int, in_open_water: bool) -> Value:
    """A shrimp of the marsh complex always has its home in a zone with edge water to return to."""
    if in_open_water or not _has_zones(geography):
        weights = recruit_weights(geography, site_set, day, site)
        return select(in_open_water, weights[1], weights[0])
    weight = 0.0
    for zone in range(ZONE_COUNT):
        is_home = _nearest_with(geography, site_set, day, zone, EDGE) == site
        weight = weight + select(is_home, recruit_weights(geography, site_set, day, zone)[0], 0.0)
    return weight


@rule
def _chance(running: Value, total: Value) -> Value:
    return to_int32(_rounded(mul(running / select(total > 0.0, total, 1.0), _CHANCES)))


@rule
def _describe_redraw(geography: Geography, places: Places, site_set: Value, day: Value, habitat: int) -> None:
    low = medium = high = 0.0
    for zone in range(ZONE_COUNT):
        home = select(habitat == OPEN_WATER, zone, _nearest_with(geography, site_set, day, zone, EDGE))
        share = _share(geography, site_set, day, zone, habitat)
        low, medium = low + select(home == 0, share, 0.0), medium + select(home == 1, share, 0.0)
        high = high + select(home == 2, share, 0.0)
    places.redraw[site_set, day, habitat, 0] = _chance(low, low + medium + high)
    places.redraw[site_set, day, habitat, 1] = _chance(low + medium, low + medium + high)


@rule
def _add_weights(geography: Geography, places: Places, site_set: Value, day: Value, total: Value) -> Value:
    """The sum of all places' weights. If that is known already, each is given its cumulative chance."""
    sites, running = places.sites.shape[2], 0.0
    for site in range(sites):
        running = running + _home_weight(geography, site_set, day, site, False)
        if total is not None:
            places.placement[site_set, day, site] = _chance(running, total)
    for site in range(sites):
        running = running + _home_weight(geography, site_set, day, site, True)
        if total is not None:
            places.placement[site_set, day, sites + site] = _chance(running, total)
    return running


@rule
def describe_sites(geography: Geography, places: Places, site_set: Value, day: Value) -> None:
    """One day's areas, its chances of settling, and how its zones stand in for one another.

    The day's water is described first. With no weight anywhere, the chances are all zero.
    """
    sites = places.sites.shape[2]
    total = _add_weights(geography, places, site_set, day, None)
    _add_weights(geography, places, site_set, day, total)

    relocates = day < 0
    for site in range(sites):
        marsh_site = _nearest_with(geography, site_set, day, site, MARSH)
        after_marsh = _nearest_with(geography, site_set, day, marsh_site, EDGE)
        relocates = relocates | (
            (after_marsh != site) & (_nearest_with(geography, site_set, day, site, EDGE) == site)
        )
        places.sites[site_set, day, site, SITE.marsh_zone] = places.sites[
            site_set, day, marsh_site, SITE.zone
        ]
        places.sites[site_set, day, site, SITE.site_after_marsh] = after_marsh
        complex_ha, open_ha = _areas_ha(geography, site_set, SET_INTEGER.area_set, day, site)
        places.reals[site_set, day, site, SITE_REAL.marsh_complex_ha] = to_float32(complex_ha)
        places.reals[site_set, day, site, SITE_REAL.open_water_ha] = to_float32(open_ha)

    months, weather_set = geography.months, _integer(geography, site_set, SET_INTEGER.weather_set)
    is_new_month = months[weather_set, day] > months[weather_set, at_least(day - 1, _FIRST)]
    places.days[site_set, day, DAY.month] = months[weather_set, day]
    places.days[site_set, day, DAY.redraws] = to_int32(is_new_month & _has_zones(geography))
    places.days[site_set, day, DAY.relocates] = to_int32(relocates)
    if _has_zones(geography):
        for habitat in range(3):
            _describe_redraw(geography, places, site_set, day, habitat)
