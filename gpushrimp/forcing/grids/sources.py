"""A file, store or Dataset of model output, with its clock, forecast cycle and ensemble member."""

import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import xarray as xr

from gpushrimp.errors import InputError
from gpushrimp.files.netcdf import OPEN_FILES

_TAIL_BYTES = 16


@dataclass(frozen=True, eq=False)
class Source:
    label: str
    dataset: xr.Dataset
    path: Path | None  # None: the user's own Dataset
    store: xr.backends.NetCDF4DataStore | None
    # Times by dimension, or why they cannot be told: that is no fault in a file that gives only the mesh.
    clocks: dict[str, np.ndarray | InputError]
    cycle: np.datetime64 | None  # when the forecast was issued, where the file says
    member: str | None  # None: shared by all members
    member_dim: str | None
    partitions: tuple["Source", ...] = ()  # of a parallel run, if this is their union

    @contextmanager
    def reading(self) -> Iterator[None]:
        is_zarr = self.path is not None and self.store is None
        damage = (OSError, RuntimeError, *((ValueError, EOFError, zlib.error) if is_zarr else ()))
        with OPEN_FILES.using(self.store):
            try:
                yield
            except InputError:
                raise
            except damage as error:
                raise InputError(
                    f"{self.label}: cannot read the file ({error}). If it is damaged or was moved, replace "
                    "it. If this Python has it open elsewhere, close it, or give that Dataset in its place."
                ) from None

    def times(self, dim: str) -> np.ndarray:
        times = self.clocks[dim]
        if isinstance(times, InputError):
            raise times
        return times

    def get(self, *names: str) -> xr.Variable | None:
        """The first of the variables that exists, without the time that concatenation may have added."""
        for name in names:
            if name in self.dataset.variables:
                variable = self.dataset.variables[name]
                return variable.isel({d: 0 for d in variable.dims if d in (*self.clocks, self.member_dim)})
        return None

    def has_time(self, variable: xr.Variable) -> bool:
        return "" in self.clocks or not self.clocks.keys().isdisjoint(variable.dims)

    def holds_cells_of(self, sizes: Mapping[str, int]) -> bool:
        return all(self.dataset.sizes.get(dim) == size for dim, size in sizes.items())

    @cached_property
    def ends_in_zeros(self) -> bool:
        """As a file does that was made at its full length, and then not downloaded to the end."""
        if self.partitions or self.path is None or self.store is None:
            return any(partition.ends_in_zeros for partition in self.partitions)
        with self.reading(), self.path.open("rb") as file:
            file.seek(-_TAIL_BYTES, 2)
            return not any(file.read())


def named_by(dataset: xr.Dataset, standard_name: str, names: Collection[str] = ()) -> str | None:
    for name, variable in dataset.variables.items():
        if variable.ndim <= 1 and (name in names or variable.attrs.get("standard_name") == standard_name):
            return str(name)
    return None


def member_labels(dataset: xr.Dataset, dim: str) -> list[str]:
    """The labels along a dimension of members: those of its coordinate, or 0, 1, ..."""
    name = dim if dim in dataset.variables else named_by(dataset, "realization")
    values = np.arange(dataset.sizes[dim]) if name is None else np.atleast_1d(dataset[name].values)
    if values.dtype.kind in "iuU":
        return values.astype(str).tolist()
    return [
        f"{value:g}" if values.dtype.kind == "f" else str(np.asarray(value).astype(str)) for value in values
    ]
