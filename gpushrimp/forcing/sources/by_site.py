"""A source that differs by site: model output, site forcing, or the synthetic grid."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gpushrimp.config.grid import GRID_QUANTITIES, is_synthetic
from gpushrimp.config.quantities import SERIES
from gpushrimp.errors import InputError, count_of, did_you_mean, listed
from gpushrimp.files.checksum import sha256_of
from gpushrimp.files.netcdf import is_site_forcing
from gpushrimp.forcing.gaps import resample, seconds
from gpushrimp.forcing.seasons import Calendar
from gpushrimp.forcing.sites import BAY_COLUMNS, Sites
from gpushrimp.forcing.sources import site_files
from gpushrimp.forcing.sources.stretch import Basis, Stretch
from gpushrimp.forcing.synthetic.grid import example_grid
from gpushrimp.forcing.wording import spelled_hour

_LONGEST_TIDAL_STEP_HOURS = 4
_MARGIN = np.timedelta64(3, "D")  # read around a season, for gaps that reach over its ends


def _members_of(dataset: xr.Dataset) -> tuple[str, ...]:
    return tuple(dataset["member"].values.tolist() if "member" in dataset.dims else ())


class SiteSource:
    """One entry of a config, opened."""

    def __init__(
        self, spec: Mapping[str, Any], where: str, sites: Sites | None, calendar: Calendar, seed: int
    ) -> None:
        self.spec, self.where, self._sites, self._calendar, self._seed = spec, where, sites, calendar, seed
        self.synthetic = is_synthetic(spec["path"])
        self._files: list[Any] = []
        if self.synthetic:
            self.label = f"a synthetic grid (seed {seed}), not model output"
            dataset = self._generated(calendar.years[0])
        else:
            self._files, dataset = site_files.open_readable(spec, sites, where)
            self.label = site_files.label_of(self._files)
        self._dataset = self._chosen_member(dataset)
        self._last: dict[Any, xr.Dataset] = {}
        self.quantities = [name for name in GRID_QUANTITIES if name in dataset]
        self.series = [name for name in spec.get("variables", {}) if name.startswith(SERIES)]
        self.members = _members_of(self._dataset)
        self.site_names = tuple(dataset["site"].values.tolist())

    def _generated(self, year: int) -> xr.Dataset:
        grid = example_grid(self._calendar, year, self._seed)
        return site_files.sample(grid, self.spec, self._sites, self.where)

    def _chosen_member(self, dataset: xr.Dataset) -> xr.Dataset:
        chosen = self.spec.get("member")
        if chosen is None:
            return dataset
        held = _members_of(dataset)
        if chosen not in held:
            raise InputError(
                f"{self.where}: {self.label} has no member {chosen!r}.{did_you_mean(chosen, held)} "
                f"Its members are: {listed(held, 20) or 'none'}."
            )
        return dataset.sel(member=chosen, drop=True)

    def sites(self) -> Sites:
        """Those that were given, with any of the bay's columns that only the files hold."""
        held = {
            name: variable.values.astype(float)
            for name, variable in self._dataset.variables.items()
            if name in (*BAY_COLUMNS, "lon", "lat", "x", "y")
        }
        sites, unknown = self._sites, np.full(len(self.site_names), np.nan)
        if sites is None:
            x, y = (held.get(name, unknown) for name in ("xy" if "x" in held else ("lon", "lat")))
            sites = Sites(self.site_names, x, y, "x" not in held, source=self.label)
        lacking: Any = {name: held.get(name) for name in BAY_COLUMNS if getattr(sites, name) is None}
        return replace(sites, **lacking)

    def _describe(self, quantity: str, offset_m: float) -> str:
        layer = self._dataset[quantity].attrs.get("layer")
        parts = [
            self.label,
            f"at {count_of(len(self.site_names), 'site')}",
            layer and not self.synthetic and f"{layer} layer",
            offset_m and f"{offset_m:+g} m added",
            self.members and f"{len(self.members)} members",
        ]
        return ", ".join(part for part in parts if part)

    @cached_property
    def _checksums(self) -> dict[str, str]:
        """Of site forcing only: a model's own output is too large to read for this."""
        stored = self._files if self._files and is_site_forcing(self._files[0]) else []
        return {str(file): sha256_of(file) for file in stored if isinstance(file, Path) and file.is_file()}

    def _around(self, year: int, hours: np.ndarray) -> xr.Dataset:
        """The steps around these hours. They are kept, since one quantity of a grid costs as much as all."""
        if (span := (hours[0], hours[-1])) not in self._last:
            self._last.clear()
            is_made = not self.synthetic or year == self._calendar.years[0]
            dataset = self._dataset if is_made else self._generated(year)
            times = dataset["time"].values
            margin = max(_MARGIN, np.timedelta64(round(self.spec.get("max_gap_hours") or 0), "h"))
            first, stop = np.searchsorted(times, np.array([span[0] - margin, span[1] + margin], times.dtype))
            self._last[span] = dataset.isel(time=slice(max(first - 1, 0), stop + 1)).compute()
        return self._last[span]

    def _stretch(self, quantity: str, steps: xr.Dataset, hours: np.ndarray) -> Stretch:
        offset_m = (self.spec.get("datum_offset_m") or 0) if quantity == "water_level" else 0
        times, limit = steps["time"].values.astype("M8[s]"), self.spec.get("max_gap_hours")
        values = np.array(steps[quantity].values, float, order="C")
        values += offset_m
        hourly = resample(times, values, steps["dry"].values, hours, limit, hold_end=True)
        is_forecast = np.interp(seconds(hours), seconds(times), site_files.forecast_steps(steps)) > 0
        lacking = np.asarray(~hourly.covered.all(axis=1))
        hourly.values[lacking] = np.nan
        basis = np.select(
            [lacking, hourly.bridged, hourly.held, is_forecast],
            [Basis.MISSING, Basis.FILLED, Basis.HELD, Basis.PROVISIONAL],
            Basis.OBSERVED,
        )
        first, last = map(spelled_hour, self._dataset["time"].values[[0, -1]])
        extent = f"{self.label} runs from {first} to {last}, "
        extent += f"and gaps of up to {hourly.limit_hours:g} h in it are bridged."
        if (alone := (~hourly.covered & hourly.covered.any(axis=1, keepdims=True)).any(axis=0)).any():
            extent += f" Site {self.site_names[alone.argmax()]!r} lacks hours that others have."
        caveat = ""
        if quantity == "water_level" and hourly.step_hours > _LONGEST_TIDAL_STEP_HOURS:
            caveat = (
                f"{self.where}: water level comes every {hourly.step_hours:g} h, which misses the tide. "
                "For the marsh's flooding, give a tide gauge's file as forcing.water_level."
            )
        described = self._describe(quantity, offset_m), self.synthetic, self._checksums
        return Stretch(hourly.values, basis.astype(np.uint8), *described, extent, caveat)

    def stretches(self, quantity: str, year: int, hours: np.ndarray) -> list[Stretch]:
        """For each member. An hour that any site lacks is missing."""
        steps = self._around(year, hours)
        members = [steps.isel(member=index) for index in range(len(self.members))] or [steps]
        return [self._stretch(quantity, member, hours) for member in members]
