"""What can mislead when a bay's areas, its recruits or its sea level change."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gpushrimp.config.consistency import refuse_where, scenario_called
from gpushrimp.config.loading import Config
from gpushrimp.config.scenarios import Scenarios, distinct_rows
from gpushrimp.config.settings import DEFAULTS
from gpushrimp.config.settings.by_year import ByYear
from gpushrimp.ensemble.tables import areas, water
from gpushrimp.errors import InputError, listed, warn
from gpushrimp.forcing.bay import Forcing
from gpushrimp.forcing.seasons import HOURS_PER_DAY
from gpushrimp_kernels.layout import EDGE, MARSH, OPEN_WATER

_FAR = 5  # Galveston's peaks of settlers differ this many times between years
_SLIVER = 0.02  # of the marsh complex
_ALMOST_ALWAYS = 0.95
_EVERY_HOURS = 7  # a sample that goes round the clock and the tide
_SAME = 1e-3  # areas that users worked out by hand agree to this share
_AT_ONCE = 1_000_000  # scenarios × sites


def _parts(scenarios: Scenarios, forcing: Forcing) -> list[Scenarios]:
    return scenarios.in_parts(_AT_ONCE // forcing.site_count)


def check_bay(scenarios: Scenarios, forcing: Forcing, where: str) -> None:
    """Of the scenarios that have this forcing."""
    for kinds in _parts(scenarios.distinct(areas.KEYS)[0], forcing):
        refuse_where(
            areas.areas_ha(forcing, kinds)[..., OPEN_WATER].min(axis=1) < 0,
            kinds,
            where,
            lambda index: (
                "bay.edge_loss makes more new edge water than there is open water and lost marsh. "
                "Raise it towards 0."
            ),
        )
    sites = forcing.sites
    if (
        sites is not None
        and np.isnan(np.asarray(sites.marsh_edge_m)).any()
        and np.isnan(scenarios["flooding.share"]).any()
    ):
        raise InputError(
            f"{sites.source}: to be a bay, the sites need marsh_edge_m. Add a value for every site, or give "
            "the share of the time that the marsh edge is under water as flooding.share."
        )


def _recruits_per_ha(settings: Mapping[str, Any]) -> float:
    return settings["recruitment.total"] / sum(settings[key] for key in areas.HABITAT_KEYS)


def _warn_of_recruits(config: Config, area_ha: np.ndarray) -> None:
    scenarios, usual = config.by_season, _recruits_per_ha(DEFAULTS)
    per_ha = scenarios["recruitment.total"] / area_ha
    is_far = per_ha > 0
    for reference in (usual, _recruits_per_ha(config.shipped)):  # another paper's model has its own
        is_far &= (per_ha > _FAR * reference) | (per_ha < reference / _FAR)
    for index in np.flatnonzero(is_far)[:1]:
        times = per_ha[index] / usual
        owner = "" if is_far.all() else f"{scenario_called(scenarios, index)}: "
        ratio = f"{times:,.0f} times" if times > 1 else f"{times:.2g} of"
        warn(
            f"{config.name}: {owner}recruits per hectare are {ratio} the default's: "
            f"{scenarios['recruitment.total'][index]:.3g} come to {area_ha[index]:,.0f} ha, and production "
            f"per hectare rises with them. For Galveston's {usual:,.0f} a hectare, set recruitment.total to "
            f"{usual * area_ha[index]:.3g}."
        )


def _warn_of_areas(config: Config, totals_ha: np.ndarray) -> None:
    """`totals_ha` is on (season, habitat)."""
    scenarios, whole_ha = config.by_season, totals_ha.sum(axis=1)
    smallest, largest = whole_ha.argmin(), whole_ha.argmax()
    if whole_ha[largest] > (1 + _SAME) * whole_ha[smallest]:
        small, large = (
            f"{whole_ha[at]:,.0f} ha in {scenario_called(scenarios, at)}" for at in (smallest, largest)
        )
        warn(
            f"{config.name}: the bay's area differs: {small} and {large}. Production is per hectare of each "
            "one's own bay, so a smaller bay can seem to produce more. Compare total_production. To turn "
            "marsh into open water, use bay.marsh_loss."
        )
    marsh_ha, complex_ha = totals_ha[:, MARSH], totals_ha[:, MARSH] + totals_ha[:, EDGE]
    step_ha = _SAME * whole_ha[largest]
    with_marsh = np.flatnonzero(marsh_ha > 0)
    columns = [np.rint(column[with_marsh] / step_ha) for column in (complex_ha, whole_ha)]
    first, alike = distinct_rows(columns, len(with_marsh)) if with_marsh.size else (with_marsh, with_marsh)
    twins = with_marsh[first][alike]
    only_moved = np.flatnonzero(abs(marsh_ha[with_marsh] - marsh_ha[twins]) > 2 * step_ha)
    slivers = with_marsh[marsh_ha[with_marsh] < _SLIVER * complex_ha[with_marsh]]
    if only_moved.size:
        one, other = (scenario_called(scenarios, among[only_moved[0]]) for among in (twins, with_marsh))
        finding = f"{one} and {other} only move area between marsh and edge water"
    elif slivers.size:
        one = scenario_called(scenarios, slivers[0])
        finding = f"{one} has turned nearly all of the marsh into edge water"
    else:
        return
    warn(
        f"{config.name}: {finding}, which Leo's model cannot tell apart: any marsh at all shelters every "
        "shrimp of the edge water. To lose marsh with its edge, use bay.marsh_loss."
    )


def warn_of_changes_in_area(config: Config, forcing: Forcing) -> None:
    scenarios = config.by_season
    totals_ha, recruited_ha = np.empty((len(scenarios), 3)), np.empty(len(scenarios))
    years = scenarios.labels.get("year", np.full(len(scenarios), config.years[0]))
    for own, chosen in forcing.by_scenario(scenarios):
        kinds, kind_of = scenarios.take(chosen).distinct(areas.KEYS)
        totals_ha[chosen] = np.concatenate(
            [areas.areas_ha(own, some).sum(axis=1) for some in _parts(kinds, own)]
        )[kind_of]
        distinct, year_of = np.unique(years[chosen], return_inverse=True)
        recruited_ha[chosen] = areas.usual_areas_ha(own, scenarios.base, distinct).sum(axis=(1, 2))[year_of]
    by_habitat = scenarios.equals("recruitment.limited_by", "habitat")
    _warn_of_recruits(config, np.where(by_habitat & (recruited_ha > 0), recruited_ha, totals_ha.sum(axis=1)))
    _warn_of_areas(config, totals_ha)
    if by_habitat.any() and any(isinstance(scenarios.base[key], ByYear) for key in areas.HABITAT_KEYS):
        warn(
            f"{config.name}: the areas under parameters vary by year, and each year's get that year's "
            "recruits in full, whatever recruitment.limited_by says. For lost marsh to lose recruits, keep "
            "one set of areas under parameters and give the yearly ones in a scenario."
        )


def _low_water_m(forcing: Forcing, year: int) -> np.ndarray:
    """The level that each site's water is almost always above."""
    levels_m = forcing.series["water_level"].values[year].reshape(forcing.calendar.days * HOURS_PER_DAY, -1)
    sample_m = np.fmax(levels_m[::_EVERY_HOURS], -np.inf)  # a dry site's NaN is the lowest
    rank = int((1 - _ALMOST_ALWAYS) * len(sample_m))
    return np.partition(sample_m, rank, axis=0)[rank]


def _first_drowned(scenarios: Scenarios, forcing: Forcing) -> np.ndarray:
    """The first year in which most of each scenario's marsh is under water almost always; 0 if none is."""
    years, found = np.array(forcing.calendar.years), []
    low_water_m = np.stack([_low_water_m(forcing, year) for year in forcing.calendar.years])
    for some in _parts(scenarios, forcing):
        marsh_ha, first = areas.areas_ha(forcing, some)[..., MARSH], np.zeros(len(some), int)
        for year in [some.labels["year"]] if "year" in some.labels else years[::-1]:
            is_under = (
                water.flood_levels_m(forcing, year, some, marsh_ha) < low_water_m[years.searchsorted(year)]
            )
            first = np.where((marsh_ha * is_under).sum(axis=1) > marsh_ha.sum(axis=1) / 2, year, first)
        found.append(first)
    return np.concatenate(found)


def warn_of_drowned_marsh(config: Config, forcing: Forcing) -> None:
    scenarios, first_years = config.by_season, dict[str, int]()
    years = scenarios.labels.get("year", np.full(len(scenarios), forcing.calendar.years[0]))
    for own, chosen in forcing.by_scenario(scenarios):
        if "water_level" not in own.series or own.series["water_level"].kind in ("constant", "pushed"):
            continue  # a constant is chosen to flood or not
        some = scenarios.take(then := chosen & np.isin(years, own.calendar.years))
        kinds, kind_of = distinct_rows([years[then], some.distinct(water.FLOODING_KEYS)[1]], len(some))
        first, cases = _first_drowned(some.take(kinds), own)[kind_of], some.labels.get("case", some.names)
        for year in np.unique(first[first > 0]).tolist():
            for case in dict.fromkeys(cases[first == year].tolist()):
                first_years.setdefault(case, year)
    if first_years:
        drowned = [f"{case!r} (first in {year})" for case, year in first_years.items()]
        warn(
            f"{config.name}: the marsh is under water over {_ALMOST_ALWAYS:.0%} of the time in "
            f"scenario{'s' * (len(drowned) > 1)} {listed(drowned, 4)}. Real marsh would drown. We do "
            "not model that: shrimp only gain from the flooding, so production is too high unless "
            "bay.marsh_loss allows for the loss. For an edge that keeps pace, raise "
            "flooding.edge_rise_m_per_year."
        )
