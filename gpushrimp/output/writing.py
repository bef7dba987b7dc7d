"""Writing a cube's file, a block at a time."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from gpushrimp.ensemble.blocks import Block
from gpushrimp.ensemble.results import Values
from gpushrimp.files.atomic import syncing
from gpushrimp.files.export import netcdf_errors
from gpushrimp.output.layout import CubeLayout, Known
from gpushrimp.output.variables import CELL

_CHUNK_BYTES = 32 << 10
_CACHE_BYTES = 2 << 20  # of each variable: the chunks that one block leaves for the next to finish
_MOST_COMPRESSED_BYTES = 8 << 20
_SYNC_SECONDS = 0.05  # so that the disk works while we do, and little is left to wait for at the end
LABELS_AT_ONCE = 50_000


def chunk_shape(shape: tuple[int, ...], cut: int = 3, size_bytes: int = _CHUNK_BYTES) -> tuple[int, ...]:
    """Small, and across years or scenarios only if their replicates are few, so one of either reads fast.

    Only the first `cut` dimensions are cut.
    """
    cells, sizes = max(1, size_bytes // (8 * math.prod(shape[cut:]))), []
    for size in reversed(shape[:cut]):
        pieces = -(-size // cells)
        sizes.append(-(-size // pieces))
        cells = max(1, cells // size)
    return (*reversed(sizes), *shape[cut:])


def _pieces(length: int) -> list[slice]:
    return [slice(first, min(first + LABELS_AT_ONCE, length)) for first in range(0, length, LABELS_AT_ONCE)]


def _write_labels(file: netCDF4.Dataset, name: str, known: Known) -> None:
    """CF's labels are arrays of characters."""
    labels, pieces = known.values, _pieces(len(known.values))
    width = max(1, max(len(text.encode()) for piece in pieces for text in labels[piece]))
    dims = (*known.dims, file.createDimension(f"{name}_characters", width).name)
    chunks = min(len(labels), LABELS_AT_ONCE), width
    variable = file.createVariable(
        name, "S1", dims, compression="zlib", complevel=1, chunksizes=chunks, chunk_cache=_CHUNK_BYTES
    )
    for piece in pieces:
        encoded = np.array([text.encode() for text in labels[piece]], f"S{width}")
        variable[piece] = encoded.view("S1").reshape(-1, width)
    variable.setncatts(known.attrs | {"_Encoding": "utf-8"})


def _write_numbers(file: netCDF4.Dataset, name: str, known: Known) -> None:
    values, dtype = known.values, known.values.dtype.newbyteorder("=")  # Zarr spells its order out
    longest = values.shape.index(max(values.shape))
    chunks = [min(size, LABELS_AT_ONCE) for size in values.shape]
    variable = file.createVariable(
        name, dtype, known.dims, "zlib", complevel=1, chunksizes=chunks, chunk_cache=_CHUNK_BYTES
    )
    for piece in _pieces(values.shape[longest]):
        where = (*[slice(None)] * longest, piece)
        variable[where] = values[where]
    variable.setncatts(known.attrs)


def _create_values(
    file: netCDF4.Dataset, dims_by_name: dict[str, tuple[str, ...]], cut: int
) -> Iterator[tuple[str, netCDF4.Variable]]:
    """A large cube has only its totals packed. The rest would take longer than a GPU needs to simulate."""
    shapes = {
        name: tuple(max(1, len(file.dimensions[dim])) for dim in dims) for name, dims in dims_by_name.items()
    }
    is_large = any(8 * math.prod(shape) > _MOST_COMPRESSED_BYTES for shape in shapes.values())
    for name, shape in shapes.items():
        packed = {
            "compression": "zlib",
            "complevel": 1,
            "chunksizes": chunk_shape(shape, cut),
            "chunk_cache": _CACHE_BYTES,
        }
        storage: Any = {"contiguous": True} if is_large and len(shape) > cut else packed
        yield name, file.createVariable(name, "f8", dims_by_name[name], fill_value=np.nan, **storage)


@contextmanager
def _new_file(path: Path, layout: CubeLayout, has_labels: bool = True) -> Iterator[netCDF4.Dataset]:
    """The attributes that say what the file is are written last."""
    with netcdf_errors(), netCDF4.Dataset(path, "w") as file:
        file.set_fill_off()  # the blocks cover every cell
        for name, coordinate in layout.coordinates.items():
            if coordinate.dims == (name,):
                file.createDimension(name, len(coordinate.values))
        if has_labels:
            for name, known in (layout.coordinates | layout.known).items():
                (_write_labels if known.is_text else _write_numbers)(file, name, known)
        yield file
        file.setncatts(layout.attrs)


def write_cube(path: Path, layout: CubeLayout, blocks: Iterable[tuple[Block, Values]]) -> None:
    dims = {name: layout.dims_of(name) for name in layout.simulated}
    with _new_file(path, layout) as file, syncing(path, _SYNC_SECONDS) as has_grown:
        for name, variable in _create_values(file, dims, len(CELL)):
            labels = [
                label
                for label, known in layout.coordinates.items()
                if known.dims[0] in dims[name] and (known.dims != (label,) or known.is_text)
            ]
            variable.setncatts({**layout.simulated[name].attrs, "coordinates": " ".join(labels)})
        for block, values in blocks:
            for name, array in values.items():
                file[name][tuple(block)] = array
                has_grown()


def write_part(
    path: Path, layout: CubeLayout, seasons: int, rows: Iterable[tuple[int, Values]], *, has_labels: bool
) -> None:
    """Some of a cube's seasons, along one dimension. Each of `rows` comes with the position of its first."""
    dims = {name: ("season", *described.more_dims) for name, described in layout.simulated.items()}
    with _new_file(path, layout, has_labels) as file, syncing(path, _SYNC_SECONDS) as has_grown:
        file.createDimension("season", seasons)
        for name, variable in _create_values(file, dims, 1):
            variable.setncatts(layout.simulated[name].attrs)
        for first, values in rows:
            for name, array in values.items():
                file[name][first : first + len(array)] = array
                has_grown()
