"""Values that are read from a cube's file as they are needed, when damage to it first shows."""

import os
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import NetCDF4DataStore as Store
from xarray.core import indexing

from gpushrimp.errors import InputError
from gpushrimp.files.netcdf import OPEN_FILES
from gpushrimp.output.stored import Source, reading


class _Reopened:
    """A file that is closed between reads."""

    def __init__(self, store: Store, path: str) -> None:
        self.store, self.path = store, path  # absolute: it may be read from another folder, as on a worker
        self.identity = self.present_identity()

    def present_identity(self) -> tuple[int, int]:
        found = os.stat(self.path)
        return found.st_size, found.st_mtime_ns


class _StoredValues(xr.backends.BackendArray):
    def __init__(self, variable: xr.Variable, source: Source, reopened: _Reopened | None) -> None:
        self.variable, self.source = variable, source  # a fetched file lasts as long as its source
        self.shape, self.dtype, self.reopened = variable.shape, variable.dtype, reopened

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._read)

    def _read(self, key: tuple[Any, ...]) -> np.ndarray:
        part, place = self.variable[key], self.source.place
        with reading(place):
            if self.reopened is None:
                return part.values
            if self.reopened.present_identity() != self.reopened.identity:
                raise InputError(f"{place}: this file has changed since it was opened. Open it again.")
            with OPEN_FILES.using(self.reopened.store):
                return part.values


def naming_damage(cube: xr.Dataset, source: Source, reopened: _Reopened | None = None) -> xr.Dataset:
    """The same lazy cube, which raises an InputError if its values turn out to be unreadable."""
    named = {}
    for name in cube.data_vars:
        stored = cube.variables[name]
        values: Any = indexing.LazilyIndexedArray(_StoredValues(stored, source, reopened))
        named[name] = xr.Variable(
            stored.dims, indexing.CopyOnWriteArray(values), stored.attrs, stored.encoding
        )
    cube.update(named)
    return cube


def open_netcdf(source: Source) -> xr.Dataset:
    """A file with strings of variable length is open only while it is read.

    We write none, but xarray does when a user saves a cube again. HDF5 can crash the process if such a file
    is open twice and then closed once.
    """
    store = Store.open(path := os.path.abspath(source.file))
    try:
        cube = xr.open_dataset(store, decode_timedelta=False, cache=False)
        for coordinate in cube.coords.values():
            coordinate.variable.load()
        has_strings = any(variable.dtype is str for variable in store.ds.variables.values())
    except BaseException:
        store.close()
        raise
    cube.encoding["source"] = path
    if has_strings:
        store.close()
    return naming_damage(cube, source, _Reopened(store, path) if has_strings else None)
