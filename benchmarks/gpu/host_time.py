"""The host's time a season when a GPU does the simulating, as a share of one CPU thread's for a whole season.

It needs the mock GPU with MOCK_EXECUTE=0, which takes launches and runs none. All of a run counts, from the
config to the finished file, but for reading the forcing and compiling. Real tallies take the place of the
mock's zeros, which would be quicker to write. The thread that hides this work behind the kernels is off.
Since no kernel runs, and all take the same arguments, the default ones are launched for every model.
"""

import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import gpushrimp
from benchmarks import workloads
from benchmarks.workloads import clock
from gpushrimp.cli.common.printing import print_table
from gpushrimp.config.loading import load_config
from gpushrimp.config.settings import DEFAULTS, SETTINGS
from gpushrimp.ensemble import experiment
from gpushrimp.ensemble.backends import choose_backend
from gpushrimp.ensemble.batches import Planner
from gpushrimp.ensemble.seasons import Seasons
from gpushrimp.ensemble.tables.places import LIMIT_KEY
from gpushrimp.forcing.sources import in_order
from gpushrimp.running import job
from gpushrimp_kernels.batch import Batch
from gpushrimp_kernels.cuda.backend import CudaBackend
from gpushrimp_kernels.cuda.kernels import kernels_for
from gpushrimp_kernels.layout import Series, Tallies
from gpushrimp_kernels.programs import Program

_YEARS = range(1983, 2013)
_REAL_SEASONS = 120
_TIMED_REPLICATES = 2
_WORST, _ROUNDS = 5, 3
# Where a few per cent about the default would be no sweep at all.
_RANGES = {
    "bay.marsh_loss": (0, 0.9),
    "bay.edge_loss": (0, 0.9),
    "flooding.share": (0.2, 0.6),
    "flooding.edge_year": (1983, 2013),
    "salinity.psu": (1, 35),
    "recruitment.shift_days": (-30, 30),
    "recruitment.cohorts.interval_days": (1, 60),
    "recruitment.cohorts.first_day": (1, 120),
    "production.first_cohort_day": (1, 120),
    "bioenergetics.temperature.mean_c": (18, 26),
    "diversion.days": (1, 30),
    "diversion.pulses": (1, 4),
    "diversion.salinity_psu": (0, 20),
    "movement.rate_per_day": (0.01, 0.5),
    "movement.range_km": (1, 30),
}
# What a setting needs beside it in order to matter, by the start of its key.
_BESIDE = {
    "bioenergetics.": {"growth.rule": "bioenergetic"},
    "bioenergetics.temperature.": {"bioenergetics.temperature.mean_c": 22},
    "salinity.typical_psu.": {"growth.rule": "bioenergetic"},
    "recruitment.cohorts.": {"recruitment.cohorts.interval_days": 7},
    "diversion.": {"diversion.days": 14, "diversion.pulses": 2, "diversion.salinity_psu": 2},
    "diversion.prey_": {"growth.rule": "bioenergetic"},
    "movement.range_km": {"movement.rate_per_day": 0.1},
}


class Cost(NamedTuple):
    """Of a season."""

    seconds: float
    processor_seconds: float  # the rest is a wait for the disk
    # Two parts of the first: making batches and keeping their values, and the calls to the device.
    overlapping_seconds: float
    device_seconds: float
    launches: float


def _sweep(ranges: dict[str, tuple[float, float]], points: int, **parameters: Any) -> dict[str, Any]:
    axes = {key: list(ends) for key, ends in ranges.items()}
    design = {"method": "latin_hypercube", "samples": points, "parameters": axes}
    return {**workloads.replicated(1), "parameters": parameters, "design": design}


def sweep_of(key: str, points: int) -> dict[str, Any]:
    usual, (least, most) = DEFAULTS[key] or 0, SETTINGS[key].bounds
    half = 0.05 * abs(usual) or 0.05
    low, high = _RANGES.get(key, (max(usual - half, least), min(usual + half, most)))
    beside = {k: v for start, more in _BESIDE.items() if key.startswith(start) for k, v in more.items()}
    beside.pop(key, None)
    config = _sweep(
        {key: (round(low), round(high)) if SETTINGS[key].whole else (low, high)}, points, **beside
    )
    if key.startswith("movement.ra"):  # only a bay of sites has them, and ours has one year
        config |= {"forcing": {"grid": workloads.site_forcing(3)}, "years": workloads.SITE_YEAR}
        config["replicates"] = len(_YEARS)
    return config


def named_workloads(points: int) -> dict[str, dict[str, Any]]:
    """Each has about so many seasons in each of 30 years."""
    warming = {"by_year": {_YEARS[0]: 0, _YEARS[-1]: 2}, "interpolate": True}
    losses = {
        f"loss{index}": {"bay.marsh_loss": {"by_year": {_YEARS[0]: 0, _YEARS[-1]: last}, "interpolate": True}}
        for index, last in enumerate(np.linspace(0, 0.9, points).tolist())
    }
    uncertain = load_config("leo2016-uncertainty")
    return {
        "replicates": workloads.replicated(points),
        "leo2016-uncertainty": {
            "extends": "leo2016-uncertainty",
            "replicates": max(uncertain.replicates, points // len(uncertain.scenarios)),
        },
        "formula constants": _sweep({"constants.half_density": (2e4, 8e4)}, points, **workloads.FORMULAS),
        "marsh loss that limits recruits": _sweep(
            {"bay.marsh_loss": (0, 0.9)}, points, **{LIMIT_KEY: "habitat"}
        ),
        "settings by year": {
            **workloads.replicated(1),
            "parameters": {"air_temperature.offset_c": warming},
            "scenarios": losses,
        },
        "every output": {**workloads.replicated(points), "outputs": workloads.EVERY_OUTPUT},
    }


def _clocks() -> np.ndarray:
    return np.array([clock(), time.process_time()])


class Meter:
    def __init__(self) -> None:
        self._real: dict[Any, Tallies] = {}
        self._left_out_seconds, self._launches, self._seconds_in = np.zeros(2), 0, Counter[str]()

    @contextmanager
    def _left_out(self) -> Iterator[None]:
        started = _clocks()
        yield
        self._left_out_seconds += _clocks() - started

    @contextmanager
    def _part(self, name: str) -> Iterator[None]:
        started = clock() - self._left_out_seconds[0]
        yield
        self._seconds_in[name] += clock() - self._left_out_seconds[0] - started

    def _real_tallies(self, batch: Batch) -> Tallies:
        if (key := batch.wanted) not in self._real:
            rows, tables = np.arange(_REAL_SEASONS) * batch.seasons // _REAL_SEASONS, batch.tables
            some = tables._replace(integers=tables.integers[rows], reals=tables.reals[rows])
            self._real[key] = choose_backend("cpu", 1).run(batch._replace(tables=some))
        return self._real[key]

    def _fill(self, tallies: Tallies, batch: Batch) -> None:
        for target, real in zip(tallies, self._real_tallies(batch), strict=True):
            real = real[np.arange(batch.seasons) % len(real)]
            if isinstance(target, Series):  # sums that are as hard to pack as the real ones
                target.by_day[...] = by_day = np.moveaxis(real, -1, 0)
                starts = np.flatnonzero(np.diff(batch.geography.months[0], prepend=-1))
                target.by_month[..., : len(starts)] = np.add.reduceat(by_day, starts, axis=-1)
            else:
                target[...] = real

    @contextmanager
    def _watching(self) -> Iterator[None]:
        run, launch, load = CudaBackend.run, CudaBackend.launch, experiment.load_all_forcing

        def running(backend: CudaBackend, batch: Batch, *more: Any) -> Tallies:
            with self._part("device"):
                tallies = run(backend, batch, *more)
            with self._left_out():
                self._fill(tallies, batch)
            return tallies

        def launching(backend: CudaBackend, kernel: Any, *more: Any) -> None:
            self._launches += 1
            if not kernel.overloads:
                with self._left_out():
                    launch(backend, kernel, *more)
            launch(backend, kernel, *more)

        def loading(*given: Any) -> Any:
            with self._left_out():
                return load(*given)

        with (
            mock.patch.multiple(CudaBackend, run=running, launch=launching, leaves_host_free=False),
            mock.patch(f"{CudaBackend.__module__}.kernels_for", lambda _: kernels_for(Program("leo"))),
            mock.patch.object(experiment, "load_all_forcing", loading),
            mock.patch.object(job, "simulate_here", self._part("simulating")(job.simulate_here)),
            warnings.catch_warnings(action="ignore"),
        ):
            yield

    def cost(self, config: dict[str, Any]) -> Cost:
        self._left_out_seconds, self._launches, self._seconds_in = np.zeros(2), 0, Counter()
        with tempfile.TemporaryDirectory() as folder, self._watching():
            started = _clocks()
            with gpushrimp.run(config, backend="cuda", output=f"{folder}/cube.nc", progress=False) as cube:
                seconds, seasons = _clocks() - started - self._left_out_seconds, cube.production.size
        simulating, device = self._seconds_in["simulating"], self._seconds_in["device"]
        return Cost(*np.array([*seconds, simulating - device, device, self._launches]) / seasons)


def _cpu_season_timer() -> Callable[[], float]:
    """The back end alone, on default seasons of all the years."""
    ready, backend = experiment.prepare(load_config(workloads.replicated())), choose_backend("cpu", 1)
    planner = Planner(ready)
    ((_, plan),) = planner.plans(Seasons.grid(ready.years, ready.scenarios, np.arange(_TIMED_REPLICATES)))
    batch = planner.batch(plan)

    def season_seconds() -> float:
        started = clock()
        backend.run(batch)
        return (clock() - started) / batch.seasons

    return season_seconds


# The weather is made only once, since reading the forcing is left out anyway.
@mock.patch.object(in_order, "synthetic_seasons", cache(in_order.synthetic_seasons))
def measure(quick: bool) -> dict[str, tuple[dict[str, Any], Cost]]:
    """Print the table, and give the config and the cost of the named workloads and of a median sweep."""
    points, meter, season_seconds = 10 if quick else 1000, Meter(), _cpu_season_timer()
    meter.cost(workloads.replicated(1))  # whose tallies then stand for those of every model
    keys = [key for key, setting in SETTINGS.items() if setting.numeric and not setting.per_run]
    sweeps = {f"sweep of {key}": sweep_of(key, points) for key in keys[:: 20 if quick else 1]}
    quickest = {name: meter.cost(config) for name, config in sweeps.items()}
    # Again, or the worst would be the first of their kind, or the unluckiest.
    for name in sorted(sweeps, key=quickest.get)[-2 * _WORST :]:
        quickest[name] = min(quickest[name], meter.cost(sweeps[name]))
    ranked, named = sorted(sweeps, key=quickest.get, reverse=True), named_workloads(points)
    shown = named | {name: sweeps[name] for name in ranked[:_WORST]}
    shown[median := f"median of {len(sweeps)} sweeps"] = sweeps[ranked[len(sweeps) // 2]]

    # A shared machine's speed drifts, so each run is compared with the seasons just before and after it.
    seasons, costs = [season_seconds()], []
    for config in [*shown.values()] * _ROUNDS:
        costs.append(meter.cost(config))
        seasons.append(season_seconds())
    beside = ((np.array(seasons[1:]) + seasons[:-1]) / 2).reshape(_ROUNDS, len(shown), 1)
    by_round = np.reshape(costs, (_ROUNDS, len(shown), -1))
    typical, parts = np.median(by_round, axis=0), np.median(beside / by_round[..., :2], axis=0)
    print(f"{workloads.machine()}: a season takes one thread {np.median(seasons) * 1e3:.2f} ms\n")
    print_table(
        ("workload", "host µs a season", "share of that", "µs on the processor", "share"),
        (
            (name, *(text for nth in (0, 1) for text in (f"{cost[nth] * 1e6:.1f}", f"1/{part[nth]:.0f}")))
            for name, cost, part in zip(shown, typical, parts, strict=True)
        ),
    )
    configs = named | {median: named["replicates"]}  # its own model may be one that is not projected
    return {
        name: (configs[name], Cost(*cost))
        for name, cost in zip(shown, typical, strict=True)
        if name in configs
    }
