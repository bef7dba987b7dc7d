"""The same Galveston seasons on three peers and on each of our back ends, with a check that they agree.

Each engine has a process of its own, so that the peak memory is its own. A shared machine's speed drifts, so
the plain loop and our one thread take turns, and their figures are medians. Compiling is not timed. Ours are
timed through `gpushrimp.run`, forcing and cube included; the peers only as they simulate.
"""

import argparse
import importlib
import multiprocessing
import os
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks import workloads
from gpushrimp.cli.common.printing import print_table
from gpushrimp.config.settings import DEFAULTS
from gpushrimp.ensemble.backends import usable_cores
from gpushrimp.forcing.seasons import Calendar
from gpushrimp.forcing.synthetic import synthetic_seasons

_FIRST_YEAR = 1983
_LARGEST_Z = 4
_SLOWEST = {"Mesa", "per-bay NumPy", "numpy"}
_LOOP, _OURS, _WITH_FORMULAS = "plain Numba loop", "cpu, 1 thread", ", formulas"


class Measured(NamedTuple):
    seconds: float
    shrimp_hours: float
    emigrants: np.ndarray  # super-individuals, by year and then by scenario and replicate
    peak_mb: float


def _peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def run_peer(module: str, years: int, *formulas: Any) -> Measured:
    from benchmarks.peers.season import galveston_season

    run_season = importlib.import_module(f"benchmarks.peers.{module}").run_season
    calendar = Calendar(tuple(range(_FIRST_YEAR, _FIRST_YEAR + years)), DEFAULTS["season.days"], -6)
    forcing = [
        synthetic_seasons(name, calendar, 1).values for name in ("water_level", "air_temperature", "salinity")
    ]
    seasons = [
        galveston_season(year, DEFAULTS, *(series[year] for series in forcing)) for year in calendar.years
    ]
    started = workloads.clock()
    outcomes = [run_season(season, seed, *formulas) for seed, season in enumerate(seasons)]
    seconds, emigrants = workloads.clock() - started, np.array([[one.emigrated] for one in outcomes])
    return Measured(seconds, sum(one.shrimp_hours for one in outcomes), emigrants, _peak_mb())


def _warm_up_ours(
    config: dict[str, Any], backend: str, threads: int | None, lanes: int | None = None
) -> None:
    if lanes:
        os.environ["GPUSHRIMP_LANES"] = str(lanes)
    workloads.warm_up(
        backend=backend, **{key: config[key] for key in ("parameters", "outputs") if key in config}
    )


def run_ours(config: dict[str, Any], backend: str, threads: int | None, lanes: int | None = None) -> Measured:
    seconds, cube = workloads.timed(config, backend=backend, threads=threads)
    worth = DEFAULTS["recruitment.total"] / DEFAULTS["recruitment.super_individuals"]
    emigrants = cube.emigrated.values.reshape(cube.sizes["year"], -1) / worth
    return Measured(seconds, float(cube.shrimp_hours.sum()), emigrants, _peak_mb())


def cost_of_outputs(pairs: int) -> float:
    """Times as long. Many short runs in turn leave less of a machine's drift in it than a few long ones."""
    plain = workloads.replicated(60, f"{_FIRST_YEAR}-{_FIRST_YEAR + 1}")
    configs = plain, {**plain, "outputs": workloads.EVERY_OUTPUT}
    seconds = np.array(
        [[workloads.timed(one, backend="cpu", threads=1)[0] for one in configs] for _ in range(pairs)]
    )
    return float(np.median(seconds[:, 1] / seconds[:, 0]))


def warm_up(engine: partial[Measured]) -> None:
    """Import and compile what it needs."""
    if engine.func is run_ours:
        _warm_up_ours(*engine.args)
    elif engine.args[0] == "numba_loop":
        run_peer(engine.args[0], 1, *engine.args[2:])


def _in_turn(
    engines: dict[str, partial[Measured]], rounds: int, repeated: set[str]
) -> dict[str, list[Measured]]:
    results: dict[str, list[Measured]] = {name: [] for name in engines}
    with ExitStack() as stack:
        spawn = multiprocessing.get_context("spawn")
        processes = {name: stack.enter_context(ProcessPoolExecutor(1, spawn)) for name in engines}
        processes |= {name: processes["cuda"] for name in engines if name.startswith("cuda")}  # one GPU
        processes[_OURS].submit(warm_up, engines[_OURS]).result()  # or most would compile the same kernels
        for ready in [processes[name].submit(warm_up, engine) for name, engine in engines.items()]:
            ready.result()
        for nth in range(rounds):
            for name in (name for name in engines if not nth or name in repeated):
                results[name].append(processes[name].submit(engines[name]).result())
    return results


def _times_as_fast(these: list[Measured], those: list[Measured]) -> float:
    pairs = zip(these, those, strict=False)
    return float(np.median([a.shrimp_hours / a.seconds / (b.shrimp_hours / b.seconds) for a, b in pairs]))


def _z_score(peer: Measured, ours: Measured) -> float:
    """Of the peer's total emigrants, in the spread of our replicates of the same years."""
    same_years = ours.emigrants[: len(peer.emigrants)]
    variance = same_years.var(axis=1, ddof=1).sum() * (1 + 1 / same_years.shape[1])
    return (peer.emigrants.sum() - same_years.mean(axis=1).sum()) / np.sqrt(variance)


def _engines(quick: bool) -> dict[str, partial[Measured]]:
    from benchmarks.peers.numba_loop import Formulas
    from gpushrimp_kernels.cpu.lanes import LANES

    size, years, cores = 10 if quick else 60, f"{_FIRST_YEAR}-{_FIRST_YEAR + 9}", usable_cores()
    replicated, sweep = workloads.replicated(2 * size, years), workloads.sweep(size, years)
    with_formulas = {**workloads.replicated(10, years), "parameters": workloads.FORMULAS}
    engines = {
        "Mesa": partial(run_peer, "mesa_model", 1),
        "per-bay NumPy": partial(run_peer, "numpy_bay", 2 if quick else 5),
        "numpy": partial(run_ours, workloads.replicated(1 if quick else 2, years), "numpy", None),
        _LOOP: partial(run_peer, "numba_loop", 5),
        _OURS: partial(run_ours, replicated, "cpu", 1),
        f"{_OURS}, every output": partial(
            run_ours, {**replicated, "outputs": workloads.EVERY_OUTPUT}, "cpu", 1
        ),
        f"{_OURS}, sweep": partial(run_ours, sweep, "cpu", 1),
        **(
            {f"{_OURS}, 8 lanes": partial(run_ours, workloads.replicated(size // 2, years), "cpu", 1, 8)}
            if LANES > 8
            else {}
        ),
        f"cpu, {cores} threads": partial(run_ours, workloads.replicated(size * cores, years), "cpu", cores),
        _LOOP + _WITH_FORMULAS: partial(
            run_peer, "numba_loop", 2, Formulas(**workloads.FORMULAS["constants"])
        ),
        _OURS + _WITH_FORMULAS: partial(run_ours, with_formulas, "cpu", 1),
    }
    if workloads.has_real_gpu():
        engines["cuda"] = partial(run_ours, workloads.replicated(200 * size, years), "cuda", None)
        engines["cuda, sweep"] = partial(run_ours, workloads.sweep(200 * size, years), "cuda", None)
    return engines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small runs: only a check")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--thorough", action="store_true", help="add the slowest engines, and repeat all others"
    )
    arguments = parser.parse_args()
    engines = {
        name: one
        for name, one in _engines(arguments.quick).items()
        if arguments.thorough or name not in _SLOWEST
    }
    repeated = set(engines) - _SLOWEST if arguments.thorough else {_LOOP, _OURS}
    results = _in_turn(engines, 1 if arguments.quick else arguments.rounds, repeated)

    def alike(name: str, other: str) -> list[Measured]:
        """With the same model."""
        return results[other + _WITH_FORMULAS * name.endswith(_WITH_FORMULAS)]

    peers = [name for name, engine in engines.items() if engine.func is run_peer]
    z = {name: _z_score(results[name][0], alike(name, _OURS)[0]) for name in peers}
    rows = []
    for name, rounds in results.items():
        one, seconds = rounds[-1], np.median([one.seconds for one in rounds])
        rows.append(
            (
                name,
                f"{one.emigrants.size:,}",
                f"{one.shrimp_hours / seconds:.3g}",
                f"{one.emigrants.size / seconds:,.2f}",
                f"{_times_as_fast(rounds, alike(name, _LOOP)):.3g}",
                f"{one.peak_mb:.0f}",
                f"{z[name]:+.1f}" if name in z else "",
            )
        )
    print(f"{workloads.machine()}; synthetic Galveston weather\n")
    print_table(
        ("engine", "seasons", "shrimp-hours/s", "seasons/s", "x plain loop", "peak MB", "z of emigrants"),
        rows,
    )
    print(f"\ntime with every output: {cost_of_outputs(3 if arguments.quick else 11):.2f}x")
    if "cuda" not in results:
        print("cuda was not measured: there is no GPU here")
    if max(map(abs, z.values())) > _LARGEST_Z:
        raise SystemExit("A peer disagrees with the engine.")


if __name__ == "__main__":
    main()
