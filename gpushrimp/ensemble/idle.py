"""Which settings apply in a run, and the warnings for those that were changed in vain."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np

from gpushrimp.config.loading import Config
from gpushrimp.config.scenarios import Scenarios
from gpushrimp.config.settings import SETTINGS
from gpushrimp.config.settings.conditions import Circumstances, Condition, Mask
from gpushrimp.config.settings.growth import growth_reads
from gpushrimp.config.settings.habitat import HABITATS, ZONES
from gpushrimp.ensemble.tables import areas
from gpushrimp.ensemble.tables.places import zone_of
from gpushrimp.errors import listed, warn
from gpushrimp.forcing.bay import Forcing

_MOST_NAMED = 3  # scenarios, in one warning


def _forced_zones(forcing: Forcing, scenarios: Scenarios) -> np.ndarray:
    """Whether the forcing's salinity reaches each zone."""
    salinity = forcing.series.get("salinity")
    if salinity is None or salinity.kind == "pushed":
        return np.ones(len(ZONES), bool)
    seasons = [values for member in forcing.members for values in member["salinity"].values.values()]
    if forcing.has_zone_shares:
        return np.any([shares.any(axis=(0, 1)) for shares in seasons], axis=0)
    freshest, saltiest = min(map(np.min, seasons)), max(map(np.max, seasons))
    first, last = zone_of(np.array([freshest, saltiest]), scenarios.base)
    return np.array([first <= zone <= last for zone in range(len(ZONES))])


def _has_zone(forcing: Forcing, scenarios: Scenarios) -> dict[str, Mask]:
    held_psu = scenarios.each("salinity.psu", lambda psu: np.nan if psu is None else psu)
    is_held, held_zone = ~np.isnan(held_psu), zone_of(held_psu, scenarios.base)
    is_forced = ~is_held & scenarios.equals("salinity.zone", None)
    return {
        name: (is_forced & forced) | (is_held & (held_zone == zone)) | scenarios.equals("salinity.zone", name)
        for zone, (name, forced) in enumerate(zip(ZONES, _forced_zones(forcing, scenarios), strict=True))
    }


def _circumstances(config: Config, forcing: Forcing) -> Circumstances:
    scenarios, sites = config.by_season, forcing.sites
    years, year_of = np.unique(scenarios.labels.get("year", config.years[:1]), return_inverse=True)
    usual_ha = areas.usual_areas_ha(forcing, scenarios.base, years)
    if sites is None:
        areas_ha = np.stack([scenarios[key] for key in areas.HABITAT_KEYS], axis=-1)
        differs: Mask = (areas_ha != usual_ha[year_of, 0]).any(axis=1)
    else:
        areas_ha = np.stack(sites.habitat_areas_ha, axis=-1)
        differs, areas_ha = (areas_ha != usual_ha).any(), areas_ha.sum(axis=0)
    marsh, edge, open_water = areas_ha.T > 0
    edge_loss = np.nan_to_num(scenarios["bay.edge_loss"])
    open_water = open_water | (scenarios["bay.marsh_loss"] > 0) | (edge_loss > 0)
    return Circumstances(
        scenarios,
        config.outputs,
        growth_reads(scenarios),
        {quantity: series.kind for quantity, series in forcing.series.items()},
        sites is not None,
        forcing.has_zone_shares,
        dict(zip(HABITATS, (marsh, edge, open_water), strict=True)),
        _has_zone(forcing, scenarios),
        differs,
    )


class Applicability:
    """The settings' conditions, each worked out once for all of `Config.by_season`."""

    def __init__(self, config: Config, forcing: Forcing) -> None:
        runs = [
            (_circumstances(config, own), chosen) for own, chosen in forcing.by_scenario(config.by_season)
        ]
        self._count = len(config.by_season)
        self._holds = cache(
            lambda condition: np.any([condition(run) & chosen for run, chosen in runs], axis=0)
        )

    def applies(self, key: str) -> np.ndarray:
        """In which scenarios the setting can change a result."""
        applies = np.ones(self._count, bool)
        for condition in SETTINGS[key].needs:
            applies &= self._holds(condition)
        return applies

    def why_idle(self, key: str, among: slice | np.ndarray) -> str:
        """Why a setting applies in none of these scenarios; empty if it applies in one."""
        held = {condition: self._holds(condition)[among] for condition in SETTINGS[key].needs}
        if np.all(list(held.values()), axis=0).any():
            return ""
        always: list[Condition] = [condition for condition, holds in held.items() if not holds.any()]
        failing = always[:1] or [condition for condition, holds in held.items() if not holds.all()]
        return ", or ".join(condition.otherwise for condition in failing)


def _idle_changes(config: Config, applicability: Applicability) -> Iterator[tuple[str | None, str, str]]:
    """For each change: its named scenario (None for the whole run), its key, and why it is idle if it is.

    Turning a setting off is no such change.
    """
    scenarios, named = config.scenarios, config.resolved["scenarios"]
    points = len(config.by_season) // len(named)  # of a design, and years, which vary fastest
    by_name = {key for changes in named.values() for key in changes}
    for key in {**scenarios.base, **{key: None for key in scenarios.varied if key not in by_name}}:
        value = scenarios.usual(key)
        by_design = key in scenarios.varied and key not in by_name
        if not by_design and (value is None or value == config.shipped.get(key)):
            continue
        inherits = np.array([changes.get(key, value) == value for changes in named.values()])
        if inherits.any():
            yield None, key, applicability.why_idle(key, np.repeat(inherits, points))
        else:
            yield None, key, "every scenario has its own value"
    doubtful = {key for key in by_name if not applicability.applies(key).all()}
    for index, (name, changes) in enumerate(named.items()):
        for key, value in changes.items():
            if key in doubtful and value is not None and value != scenarios.usual(key):
                yield name, key, applicability.why_idle(key, slice(index * points, (index + 1) * points))


def warn_of_idle_settings(config: Config, applicability: Applicability) -> None:
    keys: dict[tuple[str | None, str], list[str]] = defaultdict(list)
    for name, key, reason in _idle_changes(config, applicability):
        if reason:
            keys[name, reason].append(key)
    alike: dict[str, list[str]] = defaultdict(list)  # scenarios that would draw the same words share them
    for (name, reason), idle in keys.items():
        finding = f"{', '.join(idle)} will have no effect, because {reason}."
        if name is None:
            warn(f"{config.name}: {finding}")
        else:
            alike[finding].append(name)
    for finding, names in alike.items():
        named = listed(list(map(repr, names)), _MOST_NAMED)
        warn(f"{config.name}: scenario{'s' * (len(names) > 1)} {named}: {finding}")
