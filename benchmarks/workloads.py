"""The workloads that the speed figures are about, and timing a run of one."""

import multiprocessing
import os
import platform
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import gpushrimp
from gpushrimp.config.loading import load_config
from gpushrimp.forcing.bay import calendar_of
from gpushrimp.forcing.synthetic.grid import example_grid
from gpushrimp_kernels.cuda import find_gpu

EVERY_OUTPUT = ["daily", "monthly", "lengths", "habitats", "sites"]
FORMULAS = {
    "growth.formula": "standard / (1 + density_per_ha / half_density)",
    "mortality.formula": "standard * predators + where(temperature_c < 9, 0.19, 0)",
    "constants": {"half_density": 40_000, "predators": 1.1},
}
SITE_YEAR = 2012
_BAY_HA = {"marsh_ha": 10795, "edge_ha": 17780, "open_water_ha": 34925}

# On a machine that is busy with other work, the processor's time says more than the clock.
clock = time.process_time if os.environ.get("BENCHMARK_CLOCK") == "processor" else time.perf_counter


def replicated(replicates: int = 100, years: str = "1983-2012") -> dict[str, Any]:
    return {"extends": "leo2016", "years": years, "replicates": replicates}


def sweep(scenarios: int = 100, years: str = "1983-2012") -> dict[str, Any]:
    """One replicate a scenario. Each changes the shrimp and the water, so none shares its conditions."""
    keys = ("growth.scale", "mortality.scale", "water_level.scale", "air_temperature.scale")
    factors = np.random.default_rng(0).uniform(0.95, 1.05, (scenarios, len(keys)))
    changes = {f"s{index}": dict(zip(keys, row, strict=True)) for index, row in enumerate(factors.tolist())}
    return {**replicated(1, years), "scenarios": changes}


def site_forcing(sites: int) -> xr.Dataset:
    """Cells of the synthetic grid, each disturbed so that no two sites are alike."""
    grid = example_grid(calendar_of(load_config("leo2016")), SITE_YEAR, seed=1)
    cells = grid.stack(site=("lat", "lon")).dropna("site").reset_index("site", drop=True)
    random = np.random.default_rng(1)
    chosen = cells.isel(site=random.integers(cells.sizes["site"], size=sites))
    forcing = chosen.drop_attrs() * xr.DataArray(random.uniform(0.98, 1.02, sites), dims="site")
    columns = {name: np.full(sites, area / sites) for name, area in _BAY_HA.items()}
    columns["marsh_edge_m"] = random.uniform(1.40, 1.56, sites)
    columns["lon"], columns["lat"] = random.uniform((-95.0, 29.2), (-94.7, 29.7), (sites, 2)).T
    return forcing.assign({name: ("site", values) for name, values in columns.items()})


def timed(config: dict[str, Any], repeats: int = 1, **options: Any) -> tuple[float, Any]:
    """The best seconds of `gpushrimp.run` from end to end, and its cube."""
    best = np.inf
    for _ in range(repeats):
        started = clock()
        cube = gpushrimp.run(config, progress=False, **options)
        best = min(best, clock() - started)
    return best, cube


def warm_up(**options: Any) -> None:
    gpushrimp.run(replicated(1, "2000"), progress=False, **options)


@cache
def has_real_gpu() -> bool:
    """Another process looks, since some GPUs serve only the first that asks."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as other:
        gpu = other.submit(find_gpu).result()
    return gpu.problem is None and not gpu.simulated and "MOCK_BUILD" not in os.environ


def machine() -> str:
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    vectors = ", AVX-512" if any("avx512f" in line for line in lines) else ""
    return f"{names[0]}{vectors}, {len(names)} cores" if names else platform.processor()
