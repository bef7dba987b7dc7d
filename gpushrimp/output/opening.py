"""Opening a stored cube."""

import os
import secrets
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from gpushrimp.errors import InputError, warn
from gpushrimp.files.buckets import Place, PlaceSource, Remote, place_of
from gpushrimp.files.versions import check_format_version
from gpushrimp.output.provenance import CUBE_FORMAT_VERSION
from gpushrimp.output.stored import ORDER, Source, holds_zarr, names_zarr, reading

if TYPE_CHECKING:
    import xarray as xr

MIXED_RESULTS = "mixed_results"  # an attribute of work that gpushrimps with other numbers took part in
LONE_VARIABLE = "variable"  # the `gpushrimp_format` of a cube made from one DataArray, in memory only
PART = "part"  # the `gpushrimp_format` of what one shard of a run writes
_LAZY_CHUNK_BYTES = 32 << 20
_Place = TypeVar("_Place", bound=Place)


def unfinished_folder(output: _Place) -> _Place:
    """Where a run keeps its finished batches until the cube is whole."""
    return output.with_name(f"{output.name}.unfinished")  # type: ignore[return-value]


def previous_store(output: _Place) -> _Place:
    """Where a Zarr cube stands while another takes its place, which cannot be done in one step."""
    return unfinished_folder(output) / "previous.zarr"  # type: ignore[return-value]


def stored_attribute(path: Path, name: str) -> Any:
    """None if the file is not netCDF or lacks it."""
    import netCDF4

    try:
        with netCDF4.Dataset(path) as file:
            return file.getncattr(name)
    except (OSError, RuntimeError, AttributeError):
        return None


def is_stored(place: Place) -> bool:
    return holds_zarr(place) or (os.path.isfile(place) if isinstance(place, Path) else place.is_file())


def is_begun(output: Place) -> bool:
    """Whether a run that is to write this has finished any batch, or is at work."""
    if isinstance(output, Path):
        return bool(output.name) and os.path.isfile(unfinished_folder(output) / "blocks")
    return not output.is_web and (unfinished_folder(output) / "run.json").is_file()


def source_at(source: PlaceSource) -> Source:
    """What is stored there, if it is whole."""
    place = place_of(source)
    if isinstance(place, Remote) and place.is_web and not names_zarr(place):
        return Source(place)  # a signed address may allow no other request than the download
    if place.suffix == ".unfinished" and (isinstance(place, Remote) or os.path.isdir(place)):
        place = place.with_name(place.stem)
    elif is_stored(place):
        if is_begun(place):
            warn(f"{place}: this is an older cube. The run that is to replace it is not finished.")
        return Source(place)
    elif names_zarr(place) and holds_zarr(previous_store(place)):
        warn(f"{place}: the run that is to replace this cube is not finished, so the older one is read.")
        return Source(previous_store(place))
    if is_begun(place) or (
        isinstance(place, Path) and place.name and os.path.isdir(unfinished_folder(place))
    ):
        raise InputError(
            f"{place}: this run is not finished, so there is no cube yet. If it has stopped, repeat its "
            "command with --resume."
        )
    if names_zarr(place) and (os.path.isdir(place) if isinstance(place, Path) else place.names_under()):
        raise InputError(
            f"{place}: this is not a whole Zarr store: it has no zarr.json. If it was being written or "
            "copied, do that again."
        )
    raise InputError(f"{place}: there is no such file. Make a cube with `gpushrimp run CONFIG -o {place}`.")


def refuse_part(attrs: Mapping[Any, Any], what: object) -> None:
    if attrs.get("gpushrimp_format") == PART:
        raise InputError(
            f"{what}: this is only part {attrs.get('shard')} of a run, not a cube. Join all the parts first, "
            "with `gpushrimp merge PART... -o CUBE.nc`."
        )


def check_is_cube(attrs: Mapping[Any, Any], place: Place) -> None:
    refuse_part(attrs, place)
    if (kind := attrs.get("gpushrimp_format")) != "cube":
        foreign = "a Zarr store" if names_zarr(place) else "a netCDF file"
        found = f"a gpushrimp {kind} file" if kind else f"{foreign} from elsewhere"
        raise InputError(f"{place}: this is {found}, not a cube. Give the output of `gpushrimp run`.")
    check_format_version(place, "cube", attrs.get("format_version"), CUBE_FORMAT_VERSION)


def _open_zarr(source: Source) -> "xr.Dataset":
    """As the same cube reads from netCDF."""
    import xarray as xr

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about metadata that is not consolidated
        cube = xr.open_dataset(source.group.store, engine="zarr", decode_timedelta=False, cache=False)
    order = [name for name in cube.attrs.pop(ORDER, ()) if name in cube.data_vars]
    cube = cube[[*order, *(name for name in cube.data_vars if name not in order)]].assign_coords(cube.coords)
    for coordinate in cube.coords.values():
        coordinate.variable.load()
    texts = {name: one.variable.astype(object) for name, one in cube.coords.items() if one.dtype.kind == "T"}
    return cube.assign_coords(texts)


def open_unchunked(given: PlaceSource, *, may_be_part: bool = False) -> "xr.Dataset":
    """A cube that is read as it is indexed, always in this process."""
    from gpushrimp.output.reading import naming_damage, open_netcdf

    source = source_at(given)
    place = source.place
    with reading(place):
        cube = naming_damage(_open_zarr(source), source) if source.is_zarr else open_netcdf(source)
    try:
        if not (may_be_part and cube.attrs.get("gpushrimp_format") == PART):
            check_is_cube(cube.attrs, place)
    except InputError:
        cube.close()
        raise
    if mixed := cube.attrs.get(MIXED_RESULTS):
        warn(f"{place}: this run was resumed by a gpushrimp with other numbers ({mixed}). Compare with care.")
    return cube


def refuse_lone_variable(cube: "xr.Dataset") -> None:
    """For work that needs the cube's attributes, which a DataArray leaves behind."""
    if cube.attrs.get("gpushrimp_format") == LONE_VARIABLE:
        raise InputError(
            "this needs the cube's settings and provenance, which one of its variables does not carry. "
            f"Give the whole cube, or cube[{list(cube.data_vars)}]."
        )


def open_cube(source: "PlaceSource | xr.Dataset | xr.DataArray") -> "xr.Dataset":
    """Open a stored cube, checking that it is whole and of a known version.

    Parameters
    ----------
    source
        The path or URL of a netCDF file or a Zarr store. A Dataset is passed through, and a DataArray
        becomes a cube of that one variable.

    Returns
    -------
    xarray.Dataset
        The cube, on (year, scenario, replicate). Values are read as they are needed, or by `.compute()`.
    """
    import xarray as xr
    from dask.array.core import normalize_chunks

    if isinstance(source, xr.Dataset):
        refuse_part(source.attrs, "the Dataset")
        return source
    if isinstance(source, xr.DataArray):
        if source.name is None or source.name in source.coords:
            raise InputError("this DataArray has no name of its own. Give it one, as .rename('production').")
        return source.to_dataset().assign_attrs(gpushrimp_format=LONE_VARIABLE)
    if not isinstance(source, str | os.PathLike | Remote):
        raise InputError(
            f"a cube is one file's path, an xarray Dataset or one of its variables, not a "
            f"{type(source).__name__}. Give one of those."
        )
    cube = open_unchunked(source)
    chunked = {}
    for name in cube.data_vars:
        if (stored := cube.variables[name]).dtype.kind in "biuf" and stored.size:
            on_disk = stored.encoding.get("chunksizes", stored.encoding.get("chunks"))
            chunks = normalize_chunks("auto", stored.shape, _LAZY_CHUNK_BYTES, stored.dtype, on_disk)
            key = f"{name}-{secrets.token_hex(16)}"  # or Dask would pickle the file's reader to make one
            chunked[name] = stored.chunk(dict(zip(stored.dims, chunks, strict=True)), name=key)
    cube.update(chunked)
    return cube
