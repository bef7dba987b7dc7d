"""The site-forcing format: building it, and opening it."""

import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from gpushrimp._version import __version__
from gpushrimp.config.quantities import SERIES
from gpushrimp.errors import InputError, did_you_mean
from gpushrimp.files.netcdf import opened
from gpushrimp.files.paths import is_zarr, refuse_url
from gpushrimp.files.versions import check_format_version
from gpushrimp.files.zarr_stores import open_zarr
from gpushrimp.forcing.grids.sources import member_labels
from gpushrimp.forcing.grids.times import StatedClock, read_clock
from gpushrimp.forcing.grids.variables import VARIABLES, ModelVariable, variables_with
from gpushrimp.forcing.sites import BAY_COLUMNS, Sites
from gpushrimp.forcing.wording import spelled_hour

FORMAT = "site-forcing"
FORMAT_VERSION = 1
_DIMS = ("member", "time", "site")
_POSITIONS = {
    "lon": {"standard_name": "longitude", "long_name": "longitude of the site", "units": "degrees_east"},
    "lat": {"standard_name": "latitude", "long_name": "latitude of the site", "units": "degrees_north"},
    "x": {"long_name": "x of the site, in the grid's coordinates"},
    "y": {"long_name": "y of the site, in the grid's coordinates"},
}
_TIME = {"standard_name": "time", "axis": "T", "units_metadata": "leap_seconds: none"}
_DRY = {
    "long_name": "whether the model's cells at the site are dry",
    "flag_values": np.array([0, 1], np.int8),
    "flag_meanings": "not_dry dry",
}
IS_FORECAST = "is_forecast"  # only where some step is
FORECAST_FLAG = _DRY | {"long_name": "whether the step is a forecast", "flag_meanings": "nowcast forecast"}
_DISTANCE = {"long_name": "distance to the cell used; 0 for a polygon over water", "units": "m"}


def site_forcing(
    values: Mapping[str, Any],
    dry: Any,
    described: Mapping[str, Mapping[str, str]],
    times: np.ndarray,
    members: Sequence[str],
    sites: Sites,
    distance_m: np.ndarray,
    origin: Sequence[str],
) -> xr.Dataset:
    dims = _DIMS if members else _DIMS[1:]
    coordinates: dict[str, Any] = {
        "time": ("time", times.astype("datetime64[ns]"), _TIME),
        "site": ("site", np.array(sites.names, object), {"long_name": "site", "cf_role": "timeseries_id"}),
    }
    if members:
        coordinates["member"] = ("member", np.array(members, object), {"long_name": "ensemble member"})
    for name, position in zip(("lon", "lat") if sites.geographic else "xy", (sites.x, sites.y), strict=True):
        coordinates[name] = ("site", position, _POSITIONS[name])
    variables: dict[str, Any] = {name: (dims, values[name], dict(own)) for name, own in described.items()}
    variables["dry"] = (dims, dry, _DRY)
    variables["distance_m"] = ("site", distance_m, _DISTANCE)
    for name, attributes in BAY_COLUMNS.items():
        if getattr(sites, name) is not None:
            variables[name] = ("site", getattr(sites, name), attributes)
    files = ", ".join(origin) if len(origin) <= 4 else f"{origin[0]} to {origin[-1]} ({len(origin)} files)"
    attributes = {
        "Conventions": "CF-1.11",
        "featureType": "timeSeries",
        "title": "Hydrodynamic model output at sites",
        "source": files,
        "history": f"extracted by gpushrimp {__version__}",
        "gpushrimp_format": FORMAT,
    }
    forcing = xr.Dataset(variables, coordinates, {**attributes, "format_version": FORMAT_VERSION})
    forcing["time"].encoding = {"units": "seconds since 1970-01-01", "calendar": "standard", "dtype": "int64"}
    return forcing


def _in_our_units(array: xr.DataArray, variable: ModelVariable, label: str) -> xr.DataArray:
    """A variable with no units is in the format's own."""
    units = str(array.attrs.get("units", "")).strip() or variable.attributes.get("units", "")
    if variable.quantity.units and variable.quantity.unit(units) is None:
        known = variable.quantity.unit_names
        raise InputError(f"{label}: '{variable.name}' has units {units!r}. Give it in one of {known}.")
    factor, offset = variable.conversion(units, label)
    if array.dtype.kind not in "fiu":
        raise InputError(f"{label}: '{variable.name}' does not hold numbers. Write it again as numbers.")
    converted = array.astype(float, copy=False)
    if (factor, offset) != (1, 0):
        converted = converted * factor + offset
    least = -np.inf
    if array.chunks is None:  # a lazy Dataset stays lazy
        values = converted.values
        least, most = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
        if least < variable.limits[0] or most > variable.limits[1]:
            at = converted[
                np.unravel_index((~variable.possible(values) & ~np.isnan(values)).argmax(), values.shape)
            ]
            raise InputError(
                f"{label}: '{variable.name}' is {at.item():g} at site {at['site'].item()!r}, "
                f"{spelled_hour(at['time'].values.flat[0])}, which water cannot be. Check its units, and use "
                "NaN where it is missing."
            )
    if variable.floor is not None and least < variable.floor:
        converted = converted.clip(min=variable.floor)
    return converted.assign_attrs(array.attrs | variable.attributes)


def _check_layout(forcing: xr.Dataset, label: str) -> list[str]:
    """The quantities that it holds."""
    kind = forcing.attrs.get("gpushrimp_format", FORMAT)
    if kind != FORMAT:
        raise InputError(
            f"{label}: this is a gpushrimp {kind} file. Give one that `gpushrimp extract` wrote."
        )
    check_format_version(label, "site forcing", forcing.attrs.get("format_version", 1), FORMAT_VERSION)
    held = [name for name in variables_with(map(str, forcing)) if name in forcing]
    if not held or not {"time", "site"} <= set(forcing.dims) or "time" not in forcing.variables:
        raise InputError(
            f"{label}: site forcing has one of {', '.join(VARIABLES)} on (time, site), and this has none. "
            "If it is a model's own output, sample it with `gpushrimp extract` first."
        )
    flagged = [*held, "dry"] if "dry" in forcing else held
    for name in flagged:
        if set(forcing[name].dims) - {"member"} != {"time", "site"}:
            raise InputError(
                f"{label}: '{name}' is on {forcing[name].dims}. Put it on ([member,] time, site)."
            )
    for name in (name for name in (*BAY_COLUMNS, *_POSITIONS) if name in forcing.variables):
        column = forcing[name]
        if column.dims != ("site",) or column.dtype.kind not in "fiu" or not np.isfinite(column.values).all():
            raise InputError(f"{label}: '{name}' needs one number for each site, on the dimension 'site'.")
        if name.endswith("_ha") and (column.values < 0).any():
            raise InputError(f"{label}: '{name}' holds a negative area. Give hectares, from 0.")
    if not all(forcing.sizes[dim] for dim in _DIMS if dim in forcing.dims):
        raise InputError(f"{label}: there are no values, since the sizes are {dict(forcing.sizes)}.")
    return held


def _with_series(forcing: xr.Dataset, label: str, series: Mapping[str, str]) -> xr.Dataset:
    for name, variable in series.items():
        if name in forcing and name == SERIES + variable:
            continue
        if (found := next((key for key in (variable, SERIES + variable) if key in forcing), None)) is None:
            held = [str(key) for key, one in forcing.items() if "time" in one.dims]
            raise InputError(
                f"{label}: there is no variable '{variable}' for {name}.{did_you_mean(variable, held)} Name "
                f"one of {', '.join(held)} with `column:`."
            )
        forcing = forcing.assign({name: forcing[found]})
    return forcing


def _checked(forcing: xr.Dataset, label: str, series: Mapping[str, str]) -> xr.Dataset:
    forcing = _with_series(forcing, label, series)
    held = _check_layout(forcing, label)
    times = read_clock(forcing, "time", label, StatedClock())
    if (backward := np.diff(times) <= np.timedelta64(0, "s")).any():
        raise InputError(
            f"{label}: the time {spelled_hour(times[backward.argmax() + 1])} repeats or goes back. Sort the "
            "times, and keep each once."
        )
    forcing = forcing.assign_coords(time=times.astype("datetime64[ns]"))
    for dim in {"member", "site"} & set(forcing.dims):
        labels = member_labels(forcing, str(dim))
        if len(set(labels)) < len(labels):
            raise InputError(f"{label}: names repeat along '{dim}'. Give each {dim} its own.")
        forcing = forcing.assign_coords({dim: (dim, np.array(labels, object), forcing[dim].attrs)})

    known = variables_with(held)
    forcing = forcing.assign({name: _in_our_units(forcing[name], known[name], label) for name in held})
    dry = forcing["dry"] > 0 if "dry" in forcing else xr.zeros_like(forcing[held[0]], bool)
    forcing["dry"] = dry.drop_attrs(deep=False).assign_attrs(_DRY)
    arrays = tuple(forcing[name] for name in (*held, "dry"))
    if len({array.ndim for array in arrays}) > 1:  # some lack the members
        arrays = xr.broadcast(*arrays)
    forcing = forcing.assign({array.name: array.transpose(*_DIMS, missing_dims="ignore") for array in arrays})
    if dry.chunks is not None or dry.any():
        forcing = forcing.assign({name: forcing[name].where(~forcing["dry"]) for name in held})
    return forcing.set_coords([name for name in _POSITIONS if name in forcing])


def open_site_forcing(source: str | os.PathLike[str] | xr.Dataset) -> xr.Dataset:
    """Open and check the forcing that `extract` made, or the like made by hand.

    Parameters
    ----------
    source
        A netCDF file or Zarr store, which is read whole; or a Dataset, which stays lazy if it is.

    Returns
    -------
    xarray.Dataset
        In metres, °C and PSU on ([member,] time, site), with rising times in UTC and a boolean `dry`.
    """
    return open_with_series(source, {})


def open_with_series(source: str | os.PathLike[str] | xr.Dataset, series: Mapping[str, str]) -> xr.Dataset:
    """`series` gives the file's variable for each `series.NAME` that is wanted."""
    if isinstance(source, xr.Dataset):
        return _checked(source, str(source.encoding.get("source", "The Dataset")), series)
    refuse_url(os.fspath(source))
    path = Path(source).expanduser()
    with nullcontext(open_zarr(path)) if is_zarr(path) else opened(path) as dataset:
        return _checked(dataset, os.fspath(source), series).load()
