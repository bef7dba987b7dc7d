"""Running an experiment from end to end."""

import os
from collections.abc import Callable, Iterable
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec

from gpushrimp.config.loading import ConfigSource, load_config
from gpushrimp.output.opening import open_cube, open_unchunked
from gpushrimp.running.job import Options, run_job
from gpushrimp.running.shards import Shard

if TYPE_CHECKING:
    import xarray as xr
    from distributed import Client

_Given = ParamSpec("_Given")


def _with_changed_config(function: "Callable[_Given, xr.Dataset]") -> "Callable[_Given, xr.Dataset]":
    """Apply the keywords that change the config in the order they were given, which a function cannot see."""

    @wraps(function)
    def call(*arguments: _Given.args, **keywords: _Given.kwargs) -> "xr.Dataset":
        options = {"config", *Options._fields} - {"is_command"}
        changes = {key: keywords.pop(key) for key in list(keywords) if key not in options}
        keywords["_changes"] = {key: value for key, value in changes.items() if value is not ...}
        return function(*arguments, **keywords)

    return call


@_with_changed_config
def run(
    config: ConfigSource,
    *,
    years: Any = ...,
    replicates: Any = ...,
    scenarios: Any = ...,
    parameters: Any = ...,
    forcing: Any = ...,
    design: Any = ...,
    outputs: Any = ...,
    seed: Any = ...,
    weather_seed: Any = ...,
    title: Any = ...,
    output: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    shard: str | tuple[int, int] | None = None,
    extend: bool = False,
    backend: str = "auto",
    threads: int | None = None,
    scheduler: str | None = None,
    client: "Client | None" = None,
    batch_size: int | None = None,
    progress: bool | None = None,
    **changes: Any,
) -> "xr.Dataset":
    """Simulate every year, scenario and replicate of a config.

    Parameters
    ----------
    config
        A YAML file, the name of a shipped config, or a mapping. The next ten parameters change its keys of
        the same names. One that is left out stays as the config has it.
    years, replicates
        The seasons to simulate, as 2005, "1983-2012" or a list, and how many times each is simulated with
        other random numbers.
    scenarios
        Each scenario's name and changes, as `{"baseline": {}, "warmer": {"air_temperature.offset_c": 2}}`.
    parameters
        Settings for all scenarios, as `{"growth.scale": 1.1}`. The function `parameters` lists them.
    forcing
        The sources of water level, temperature and salinity, as `{"water_level": "gauge.csv"}`.
    design
        A sweep over settings, which runs under each scenario. None drops the config's.
    outputs
        What to keep beyond each season's totals: daily, monthly, lengths, habitats, sites, draws, catch or
        site_catch.
    seed, weather_seed, title
        The seeds of the shrimp's random numbers and of synthetic weather, and the run's title.
    output, overwrite
        A .nc file or .zarr store to write, as a path or URL, and whether it may replace one that exists.
    resume
        Go on with a run to `output` that stopped, if there is one.
    shard
        Run only one part, such as "3/20" for the third of 20, for `merge` to join.
    extend
        Simulate only the seasons that the finished cube at `output` lacks, and add them to it.
    backend, threads
        "auto", "cuda", "cpu" or "numpy", and the number of CPU threads, which by default is all.
    scheduler, client
        A Dask cluster to simulate on: its address, or an open client.
    batch_size
        The most seasons to simulate at once. It changes no value.
    progress
        By default, a bar on a terminal and otherwise a line every half minute. False shows nothing.
    **changes
        Any other change by dotted key, as `**{"growth.scale": 1.1}`. Changes apply in the order given.

    Returns
    -------
    xarray.Dataset
        The cube, on (year, scenario, replicate), with `production` in kg/ha. With `output`, its values are
        read from there as they are needed. With `shard`, it is only that part.
    """
    part = None if shard is None else Shard.of(shard)
    options = Options(
        output, overwrite, backend, threads, batch_size, progress, resume, scheduler, client, part, extend
    )
    finished = run_job(load_config(config, changes["_changes"], "gpushrimp.run"), options)
    if output is None:
        return finished.layout.dataset(finished.values)
    # Dask would send the reading of a chunked cube to the client's workers, which may not see the file.
    return open_cube(output) if client is None and part is None else open_unchunked(output, may_be_part=True)


def merge(
    parts: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    output: str | os.PathLike[str],
    *,
    overwrite: bool = False,
) -> "xr.Dataset":
    """Join a job array's parts, or finished cubes, into one cube.

    Parameters
    ----------
    parts
        Paths or URLs in any order, or a pattern such as `part-*.nc`. They are all the parts of a run with
        `shard`, or finished cubes that differ only in their years, scenarios or replicates.
    output, overwrite
        The .nc file or .zarr store to write, as a path or URL, and whether it may replace one that exists.

    Returns
    -------
    xarray.Dataset
        The joined cube, whose values are read as they are needed.
    """
    from gpushrimp.running.merging import merge_files

    merge_files(parts, output, overwrite=overwrite)
    return open_cube(output)
