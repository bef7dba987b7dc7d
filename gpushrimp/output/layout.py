"""What an experiment's cube looks like, before it has any values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gpushrimp.config.scenarios import Column, Scenarios
from gpushrimp.config.settings import SETTINGS
from gpushrimp.config.settings.bay import HABITATS
from gpushrimp.ensemble.batches import wanted_tallies
from gpushrimp.ensemble.experiment import Experiment
from gpushrimp.output.labels import coordinate_of, label_of
from gpushrimp.output.provenance import global_attributes
from gpushrimp.output.variables import CELL, COORDINATES, FILLED_HOURS, VARIABLES, Variable
from gpushrimp_kernels.layout import LENGTH_BIN_MM

if TYPE_CHECKING:
    import xarray as xr

    from gpushrimp.output.stored import Stored

_MARSH_EDGE = {
    "long_name": "elevation of the site's marsh edge in flooding.edge_year",
    "units": "m",
    "comment": "on the water level's datum; it rises by flooding.edge_rise_m_per_year",
}


class Known(NamedTuple):
    """A variable whose values do not wait on the simulation."""

    dims: tuple[str, ...]
    values: Any  # an array, or one that is read from a file as it is sliced
    attrs: dict[str, str]

    @property
    def is_text(self) -> bool:
        return self.values.dtype.kind in "OT"


def simulated_variables(experiment: Experiment) -> dict[str, Variable]:
    return {name: one for name, one in VARIABLES.items() if one.output in (None, *experiment.outputs)}


def _more_axes(experiment: Experiment) -> dict[str, Any]:
    forcing, wanted = experiment.forcing, wanted_tallies(experiment)
    axes = {
        "day": np.arange(1, forcing.calendar.days + 1),
        "month": np.arange(1, forcing.calendar.month_count + 1),
        "length": (np.arange(wanted.length_bins) + 0.5) * LENGTH_BIN_MM,
        "habitat": HABITATS,
        "site": forcing.site_axis,
        "draw": np.arange(wanted.draws),
    }
    used = {dim for variable in simulated_variables(experiment).values() for dim in variable.more_dims}
    return {dim: values for dim, values in axes.items() if dim in used}


def bytes_per_season(experiment: Experiment) -> int:
    axes = _more_axes(experiment)
    variables = simulated_variables(experiment).values()
    return 8 * sum(math.prod(len(axes[dim]) for dim in variable.more_dims) for variable in variables)


def _coordinate(name: str, dim: str, values: Any) -> Known:
    array = np.asarray(values)
    storable = {"U": object, "i": np.int32}.get(array.dtype.kind, array.dtype)  # CF is shy of 64-bit integers
    return Known((dim,), array.astype(storable, copy=False), COORDINATES[name].attrs)


def _varied_setting(key: str, column: Column) -> Known:
    setting = SETTINGS[key]
    attrs = {"long_name": f"{key}: {setting.description}", "setting": key, "origin": setting.origin}
    if column.options is not None:
        labels = [label_of(option) for option in column.options]
        firsts: dict[str, int] = {}  # data given in Python can differ and yet read alike
        labels = [
            one if firsts.setdefault(one, nth) == nth else f"{one} ({nth})" for nth, one in enumerate(labels)
        ]
        return Known(("scenario",), np.array(labels, dtype=object)[column.values], attrs)
    values = column.values.astype(np.int32 if setting.whole else np.float64, copy=False)
    return Known(("scenario",), values, {**attrs, "units": setting.units})


def _yearly_setting(key: str, scenarios: Scenarios, years: Sequence[int]) -> Known:
    attrs = {"long_name": f"{key} in each year: {SETTINGS[key].description}", "units": SETTINGS[key].units}
    if key in scenarios.varied:
        return Known(("year", "scenario"), scenarios.by_year(key, years).T.astype(float), attrs)
    return Known(("year",), scenarios.take(slice(1)).by_year(key, years)[0].astype(float), attrs)


def setting_coordinates(scenarios: Scenarios, years: Sequence[int]) -> dict[str, Known]:
    """Of the settings that differ between the scenarios, and of those that vary by year."""
    found = {coordinate_of(key): _varied_setting(key, column) for key, column in scenarios.varied.items()}
    for key in scenarios.yearly_keys:
        found[f"{coordinate_of(key)}_by_year"] = _yearly_setting(key, scenarios, years)
    return found


def _coordinates(experiment: Experiment) -> dict[str, Known]:
    forcing, scenarios = experiment.forcing, experiment.scenarios
    axes = {
        "year": experiment.years,
        "scenario": scenarios.names,
        "replicate": np.arange(experiment.replicates),
        **_more_axes(experiment),
        "forcing": list(forcing.labelled()),
    }
    coordinates = {dim: _coordinate(dim, dim, values) for dim, values in axes.items()}
    coordinates |= {name: _coordinate(name, "scenario", values) for name, values in scenarios.labels.items()}
    coordinates |= setting_coordinates(scenarios, experiment.years)
    if forcing.member_labels and forcing.members_as == "replicates":
        labels = np.tile(forcing.member_labels, experiment.config.replicates)
        coordinates["member"] = _coordinate("member", "replicate", labels)
    if (sites := forcing.sites) is not None:
        x, y = ("lon", "lat") if sites.geographic else ("x", "y")
        area_ha = sum(sites.habitat_areas_ha)
        for name, values in ((x, sites.x), (y, sites.y), ("site_area_ha", area_ha)):
            coordinates[name] = _coordinate(name, "site", values)
        coordinates["marsh_edge_m"] = Known(("site",), np.asarray(sites.marsh_edge_m), _MARSH_EDGE)
    return coordinates


@dataclass(frozen=True)
class CubeLayout:
    coordinates: dict[str, Known]
    known: dict[str, Known]
    simulated: dict[str, Variable]
    attrs: dict[str, Any]

    @classmethod
    def of(cls, experiment: Experiment, backend: str) -> "CubeLayout":
        series = experiment.forcing.labelled().values()
        filled = [[one.filled_hours.get(year, 0) for one in series] for year in experiment.years]
        known = {"filled_hours": Known(("year", "forcing"), np.array(filled, np.int32), FILLED_HOURS.attrs)}
        attrs = global_attributes(experiment, backend)
        return cls(_coordinates(experiment), known, simulated_variables(experiment), attrs)

    @classmethod
    def of_stored(cls, stored: "Stored") -> "CubeLayout":
        """Of a cube, or of the first part of one. It can be used while that is open."""
        arrays = {name: Known(one.dims, one, one.attrs) for name, one in stored.arrays.items()}
        simulated = {name: VARIABLES[name] for name in arrays if name in VARIABLES}
        known = {name: arrays[name] for name in arrays if name == "filled_hours"}
        coordinates = {name: one for name, one in arrays.items() if name not in simulated | known}
        return cls(coordinates, known, simulated, stored.attrs)

    def dims_of(self, name: str) -> tuple[str, ...]:
        return (*CELL, *self.simulated[name].more_dims)

    def shape_of(self, name: str) -> tuple[int, ...]:
        return tuple(len(self.coordinates[dim].values) for dim in self.dims_of(name))

    def dataset(self, values: dict[str, np.ndarray]) -> "xr.Dataset":
        """Built from ready parts: xarray imports all of dask.array to inspect a bare array."""
        import pandas as pd
        import xarray as xr

        def variable(known: Known) -> xr.Variable:
            array = known.values.astype(object) if known.is_text else known.values
            return xr.Variable(known.dims, array, known.attrs, fastpath=True)

        coordinates, indexes = {name: variable(one) for name, one in self.coordinates.items()}, {}
        for dim, one in self.coordinates.items():
            if one.dims == (dim,):
                labels = coordinates[dim].data
                indexes[dim] = xr.indexes.PandasIndex(pd.Index(labels, labels.dtype), dim)
                coordinates |= indexes[dim].create_variables({dim: coordinates[dim]})  # type: ignore[arg-type]
        data = {
            name: Known(self.dims_of(name), values[name], one.attrs) for name, one in self.simulated.items()
        }
        variables = {name: variable(one) for name, one in (data | self.known).items()}
        return xr.Dataset(variables, xr.Coordinates(coordinates, indexes), self.attrs)
