"""Building the kernels' batch for some seasons."""

import math
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import numpy as np

from gpushrimp.config.scenarios import Scenarios
from gpushrimp.config.settings import gear, movement
from gpushrimp.config.settings.habitat import HABITATS
from gpushrimp.ensemble.experiment import Experiment
from gpushrimp.ensemble.models import Model, models_of
from gpushrimp.ensemble.seasons import Seasons
from gpushrimp.ensemble.tables import areas, arrivals, formulas, links, places, sizes, water
from gpushrimp.forcing.water_temperature import smooth_air
from gpushrimp_kernels.batch import Batch, Extent, Wanted
from gpushrimp_kernels.layout import (
    CHANCE_RANGE,
    HOURLY_DRAW_RANGE,
    LENGTH_BIN_MM,
    MARSH,
    MASS_PARTS,
    SET_INTEGER,
    SIZE_ROWS_PER_MM,
    WHOLE,
    Environments,
    EnvironmentSets,
    Geography,
    SeasonIntegers,
    SeasonReals,
    Tables,
    Units,
    Window,
    pack,
)

_KG_PER_G = 1e-3
_ROW_BYTES = 600  # about what the host keeps for each season, and for each site set and environment
_SMOOTHED_AT_ONCE = 2000  # series, so that they stay in the cache
_WORKING_COPIES = 4  # of a table, while it is built in float64


def wanted_tallies(experiment: Experiment) -> Wanted:
    outputs, scenarios = set(experiment.outputs), experiment.config.by_season
    calendar, sites = experiment.forcing.calendar, experiment.forcing.site_count
    length_bins = max(2, math.ceil(scenarios["emigration.length_mm"].max() / LENGTH_BIN_MM))
    return Wanted(
        days=calendar.days if outputs & {"daily", "monthly"} else 0,
        months=calendar.month_count if "lengths" in outputs else 0,
        length_bins=length_bins if "lengths" in outputs else 0,
        sites=sites if outputs & {"habitats", "sites"} else 0,
        draws=int(scenarios.base["bioenergetics.draws"]) if "draws" in outputs else 0,
        catch_days=calendar.days if outputs & gear.OUTPUTS else 0,
        catch_sites=sites if "site_catch" in outputs else 0,
    )


class Plan:
    """Which of some seasons share each table. It is quick to make, and tells the size of their batch."""

    def __init__(self, seasons: Seasons, model: Model) -> None:
        rule = model.rule
        self.seasons, self.model, self.forcing = seasons, model, model.forcing
        place_keys = (*places.KEYS, *(rule.prey or ()))
        self.sites = seasons.sets(place_keys, by_weather=True)
        self.environments = seasons.sets((*place_keys, *water.KEYS, *rule.curves.keys), by_weather=True)
        self.temperatures = seasons.sets([water.SMOOTHING_KEY], by_weather=True)
        self.curves, self.rows = seasons.sets(rule.curves.keys), seasons.sets(rule.rows.keys)
        self.by_habitat = bool(seasons.settings.equals(places.LIMIT_KEY, "habitat").any())
        self.arrivals = seasons.sets(
            (*arrivals.KEYS, *place_keys * self.by_habitat), by_weather=self.by_habitat
        )
        self.sizes = seasons.sets(sizes.KEYS)

    def wanted(self, wanted: Wanted) -> Wanted:
        """With this forcing's own sites."""
        sites = self.forcing.site_count
        return wanted._replace(sites=wanted.sites and sites, catch_sites=wanted.catch_sites and sites)

    @property
    def weather_bytes(self) -> int:
        return len(self.seasons.weathers) * water.weather_bytes(self.forcing)

    def extent(self, wanted: Wanted) -> Extent:
        settings, rule = self.seasons.settings, self.model.rule
        days, sites = self.forcing.calendar.days, self.forcing.site_count
        reals = (
            len(self.curves) * rule.curves.reals(settings)
            + len(self.rows) * rule.rows.reals(settings)
            + (len(self.arrivals) + len(self.temperatures)) * days
            + len(self.sizes) * 4 * SIZE_ROWS_PER_MM * int(settings["emigration.length_mm"].max())
            + (len(self.environments) + len(self.sites)) * sites * 3
        )
        rows = len(self.seasons) + len(self.sites) + len(self.environments)
        return Extent(
            program=self.model.program,
            seasons=len(self.seasons),
            environments=len(self.environments),
            site_sets=len(self.sites),
            days=days,
            sites=sites,
            super_individuals=int(settings["recruitment.super_individuals"].max()),
            wanted=self.wanted(wanted),
            table_bytes=self.weather_bytes + 4 * _WORKING_COPIES * reals + _ROW_BYTES * rows,
        )


class Planner:
    """Builds batches. It hands out the same forcing arrays again while it can, so a device gets them once."""

    def __init__(self, experiment: Experiment, wanted: Wanted | None = None) -> None:
        self.experiment, self.wanted = experiment, wanted or wanted_tallies(experiment)
        self._last: dict[str, tuple[Hashable, Any]] = {}

    def _reused(self, kind: str, key: Hashable, build: Callable[[], Any]) -> Any:
        last = self._last.pop(kind, None)
        if last is None or last[0] != key:
            del last  # to free its memory first
            last = key, build()
        self._last[kind] = last
        return last[1]

    def _weathers(self, plan: Plan) -> tuple[water.Weathers, np.ndarray, np.ndarray]:
        """With the sets of temperature, and which of them each season has."""
        seasons, first = plan.seasons, plan.seasons.weathers.first
        years, members = (tuple(column[first].tolist()) for column in (seasons.year, seasons.member))
        key = id(plan.forcing), years, members, plan.model.series
        weathers = self._reused("weathers", key, lambda: water.weathers_of(plan.forcing, *key[1:]))
        if weathers.air_c is None:
            return weathers, weathers.water_c, seasons.weathers.of_season
        spans, weather = (
            plan.temperatures.settings[water.SMOOTHING_KEY],
            seasons.weathers.of_season[plan.temperatures.first],
        )

        def smoothed() -> np.ndarray:
            air_c = np.empty((len(spans), plan.forcing.calendar.days), np.float32)
            for some in (slice(at, at + _SMOOTHED_AT_ONCE) for at in range(0, len(spans), _SMOOTHED_AT_ONCE)):
                air_c[some] = smooth_air(weathers.air_c.T.take(weather[some], axis=1), spans[some]).T
            return air_c[..., None, None]

        return (
            weathers,
            self._reused("air", (key, spans.tobytes(), weather.tobytes()), smoothed),
            plan.temperatures.of_season,
        )

    def geography(self, plan: Plan) -> Geography:
        weather_set = plan.seasons.weathers.of_season[plan.sites.first]
        return places.geography_of(
            plan.forcing, self._weathers(plan)[0], weather_set, plan.sites.settings, plan.model.rule.prey
        )

    def _environments(self, plan: Plan, geography: Geography) -> Environments:
        forcing, settings, first = plan.forcing, plan.environments.settings, plan.environments.first
        weathers, temperature_c, temperature_set = self._weathers(plan)
        columns = (
            plan.seasons.weathers.of_season,
            temperature_set,
            plan.sites.of_season,
            plan.curves.of_season,
        )
        sets = EnvironmentSets(*(column[first] for column in columns))
        marsh_ha = geography.areas_ha[geography.integers[sets.site_set, SET_INTEGER.area_set], :, MARSH]
        gain, cycle_c = water.temperature_terms(forcing, settings)
        return Environments(
            sets=pack(sets, np.int32),
            level_m=weathers.level_m,
            flood_level_m=water.flood_levels_m(forcing, plan.seasons.year[first], settings, marsh_ha),
            temperature_c=temperature_c,
            temperature_gain=gain.astype(np.float32),
            temperature_cycle_c=cycle_c.astype(np.float32),
            marsh_warming_c=water.marsh_warming_c(forcing, settings).astype(np.float32),
            growth_curves=plan.model.rule.curves.build(plan.curves.settings, self.experiment.config.seed),
            series=weathers.series,
        )

    def _links(self, plan: Plan) -> tuple[links.Links, np.ndarray, np.ndarray | int]:
        """With `Tables.link_days`, and each season's set of that."""
        seasons, forcing, moves = plan.seasons, plan.forcing, plan.model.program.movement
        if moves == "table":
            tables, table_of = links.tables_of(seasons.settings, movement.CONNECTIVITY)
            key = id(forcing), *seasons.settings.values_of(movement.CONNECTIVITY)
            made = self._reused("links", key, lambda: links.links_by_table(tables, forcing))
            return made, *links.period_table(
                tables, table_of[seasons.scenario], seasons.year, forcing.calendar
            )
        if moves == "range":
            kinds = seasons.sets([movement.RANGE])
            ranges_km = kinds.settings[movement.RANGE]
            made = self._reused(
                "links", (id(forcing), ranges_km.tobytes()), lambda: links.links_by_range(ranges_km, forcing)
            )
            return (
                made,
                np.arange(len(kinds), dtype=np.int32)[:, None].repeat(forcing.calendar.days, axis=1),
                kinds.of_season,
            )
        return links.NO_LINKS, np.zeros((1, 1), np.int32), 0

    def _tables(self, plan: Plan, geography: Geography) -> Tables:
        seasons, settings, rule = plan.seasons, plan.seasons.settings, plan.model.rule
        seed, risk = self.experiment.config.seed, sizes.risk_scale(settings)
        (link_spans, linked), link_days, link_set = self._links(plan)
        by_range = plan.model.program.movement == "range"
        numbers = formulas.number_columns(settings, formulas.series_names(plan.forcing), by_range)
        site_sets = plan.sites.of_season[plan.arrivals.first]
        kept = places.recruits_kept(geography, site_sets) if plan.by_habitat else None
        integers = SeasonIntegers(
            seed_low=seed & 0xFFFFFFFF,
            seed_high=seed >> 32,
            year=seasons.year,
            replicate=seasons.replicate,
            days=seasons["season.days"],
            environment=plan.environments.of_season,
            arrival_set=plan.arrivals.of_season,
            site_set=plan.sites.of_season,
            size_set=plan.sizes.of_season,
            growth_set=plan.rows.of_season,
            link_set=link_set,
            move_threshold=np.rint(seasons[movement.RATE] * CHANCE_RANGE),
            marsh_threshold=np.rint(seasons["movement.marsh_probability"] * HOURLY_DRAW_RANGE),
            decays=settings.equals("mortality.mode", "worth")[seasons.scenario],
            counted_from_day=seasons["production.first_cohort_day"] - 1,
            counted_to_day=seasons["production.last_cohort_day"] - 1,
        )
        reals = SeasonReals(
            settings["recruitment.length_mm"],
            settings["emigration.length_mm"],
            *(settings[f"growth.{habitat}_factor"] for habitat in HABITATS),
            *(risk * settings[f"mortality.{habitat}_factor"] for habitat in HABITATS),
            water.marsh_warming_c(plan.forcing, settings),  # type: ignore[call-arg]
            _shrimp_per_part(settings),
            settings[gear.L50],
            settings[gear.WIDTH],
        )
        return Tables(
            integers=pack(integers, np.int32),
            reals=pack((*reals, *rule.reals(settings), *numbers), np.float32)[seasons.scenario],
            arrivals=arrivals.arrival_table(plan.arrivals.settings, plan.forcing.calendar.days, kept),
            sizes=sizes.size_table(plan.sizes.settings, settings["emigration.length_mm"].max()),
            growth_rows=rule.rows.build(plan.rows.settings, seed),
            link_days=link_days,
            link_spans=link_spans,
            links=linked,
        )

    def batch(self, plan: Plan) -> Batch:
        """For the whole season."""
        outputs, geography = set(self.experiment.outputs), self.geography(plan)
        decays = plan.seasons.settings.equals("mortality.mode", "worth").any()
        watches = bool(outputs - {"sites", "draws"} or ("sites" in outputs and decays))
        window = Window(0, plan.forcing.calendar.days, 1, int(watches))
        return Batch(
            plan.model.program,
            self._tables(plan, geography),
            geography,
            self._environments(plan, geography),
            window,
            plan.wanted(self.wanted),
            _units(plan),
        )

    def plans(self, seasons: Seasons) -> Iterator[tuple[np.ndarray, Plan]]:
        """One for each model, with the positions of its seasons."""
        for model, chosen in models_of(seasons.settings, self.experiment.forcing):
            positions = np.flatnonzero(chosen[seasons.scenario])
            yield (
                positions,
                Plan(seasons if chosen.all() else seasons.take(positions), model),
            )


def _shrimp_per_part(scenarios: Scenarios) -> np.ndarray:
    """The shrimp that one part of a tally stands for."""
    return scenarios["recruitment.total"] / scenarios["recruitment.super_individuals"] / WHOLE


def _units(plan: Plan) -> np.ndarray:
    scenarios = plan.seasons.settings
    shrimp = _shrimp_per_part(scenarios)
    per_ha = shrimp / areas.bay_area_ha(plan.forcing, scenarios)
    emigrant_kg = sizes.mass_g(scenarios, scenarios["emigration.length_mm"]) * _KG_PER_G
    biomass = per_ha * scenarios["mass.coefficient_g"] * (_KG_PER_G * WHOLE / MASS_PARTS)
    units = Units(shrimp, per_ha, emigrant_kg, per_ha * emigrant_kg, biomass)
    return pack(units, np.float64)[plan.seasons.scenario]
