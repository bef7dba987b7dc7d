"""The host's time, and a projection from it and from the linked machine code. It measures no GPU.

Run it on the mock GPU with MOCK_EXECUTE=0.
"""

import argparse
import math
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

import gpushrimp
from benchmarks import engines, workloads
from benchmarks.gpu import host_time
from benchmarks.gpu.machine_code import Linked, linked, loops_of_a_day
from gpushrimp.cli.common.printing import print_table
from gpushrimp.config.loading import load_config
from gpushrimp.ensemble.backends import choose_backend
from gpushrimp.ensemble.batches import Planner
from gpushrimp.ensemble.experiment import prepare
from gpushrimp.ensemble.seasons import Seasons
from gpushrimp_kernels.batch import Batch, Wanted
from gpushrimp_kernels.cuda.device import Device
from gpushrimp_kernels.cuda.kernels import kernels_for
from gpushrimp_kernels.cuda.toolkit import WARP
from gpushrimp_kernels.layout import DAILY, HOURS_PER_DAY, INTEGER, TOTAL, WHOLE
from gpushrimp_kernels.programs import Program

_SAMPLED_SEASONS = 60
_TURNS = {1: (3,), 2: (4, 3)}  # of the loops over a day's hours, from the inmost, by how many loops there are
_SCHEDULERS = 4  # of a multiprocessor, each issuing one warp's instruction a cycle
_ISSUE_SHARE = 0.5  # assumed: these GPUs' integer units take two cycles for a warp
_WARPS_TO_FILL = 32  # assumed: with fewer, a multiprocessor is slower in proportion
_REGISTERS, _REGISTERS_AT_ONCE = 65_536, 8
_LAUNCH_SECONDS = 3e-3  # of Numba's handling of the arguments, as measured on the mock
_SECONDS_A_LAUNCH = 0.5  # of the kernel


class Gpu(NamedTuple):
    sm: int
    multiprocessors: int
    boost_hz: float
    most_blocks: int  # on a multiprocessor
    most_warps: int

    def warps(self, code: Linked) -> int:
        """That a multiprocessor holds."""
        registers = math.ceil(code.registers / _REGISTERS_AT_ONCE) * _REGISTERS_AT_ONCE
        by_blocks = self.most_blocks * Device.warps_per_block
        return min(_REGISTERS // (registers * WARP), by_blocks, self.most_warps)


_GPUS = {
    "T4": Gpu(75, 40, 1.59e9, 16, 32),
    "A100": Gpu(80, 108, 1.41e9, 32, 64),
    "H100 SXM": Gpu(90, 132, 1.98e9, 32, 64),
}


def _sample(config: dict[str, Any]) -> Batch:
    experiment = prepare(load_config(config))
    planner, seasons = Planner(experiment), Seasons.grid(experiment.years, experiment.scenarios, [0])
    chosen = np.random.default_rng(0).permutation(len(seasons))[:_SAMPLED_SEASONS]
    ((_, plan),) = planner.plans(seasons.take(chosen))
    return planner.batch(plan)


def lane_use(batch: Batch) -> tuple[float, float]:
    """The share of lane-hours that living shrimp use, and a season's warp-days. Shrimp must die whole."""
    tables, window = batch.tables, batch.window._replace(watches=1)
    tallies = choose_backend("cpu", 1).run(batch._replace(window=window, wanted=Wanted(days=window.stop_day)))
    at_dawn = np.diff(tables.arrivals[tables.integers[:, INTEGER.arrival_set]])
    at_dawn[:, 1:] += tallies.daily[:, :-1, DAILY.abundance] // WHOLE
    warp_days = np.ceil(at_dawn / WARP).sum()
    return tallies.totals[:, TOTAL.shrimp_hours].sum() / (
        warp_days * WARP * HOURS_PER_DAY
    ), warp_days / batch.seasons


def instructions_per_warp_day(code: Linked) -> int:
    """An upper bound: all that stands around the hours is counted, the optional tallies too."""
    loops = loops_of_a_day(code)
    hourly = sum(
        not any(one.opcode.startswith("RED") for one in loop) for loop in loops
    )  # they tally nothing
    lengths = list(map(len, loops))
    executed = lengths[0]
    for turns, inner, outer in zip(_TURNS[hourly], lengths, lengths[1:], strict=False):
        executed = turns * executed + outer - inner
    return executed


def seasons_per_second(gpu: Gpu, code: Linked, warp_days: float, host: host_time.Cost) -> float:
    """Building batches and keeping them overlaps the kernels. Copies, checks and the cube's file do not."""
    share = _ISSUE_SHARE * min(1, gpu.warps(code) / _WARPS_TO_FILL)
    issued_per_second = gpu.multiprocessors * _SCHEDULERS * gpu.boost_hz * share
    kernel_seconds = warp_days * instructions_per_warp_day(code) / issued_per_second
    launches = host.launches + kernel_seconds / _SECONDS_A_LAUNCH
    device_seconds = kernel_seconds + launches * _LAUNCH_SECONDS + host.device_seconds
    alone_seconds = host.seconds - host.overlapping_seconds - host.device_seconds
    return 1 / (max(device_seconds, host.overlapping_seconds) + alone_seconds)


def _compile_for_cpu(lanes: str, models: tuple[dict[str, Any], ...]) -> None:
    os.environ["GPUSHRIMP_LANES"] = lanes
    for parameters in models:
        workloads.warm_up(backend="cpu", parameters=parameters)


def _link(models: tuple[dict[str, Any], ...]) -> dict[tuple[Program, int], Linked]:
    codes = {}
    for parameters in models:
        config = {**workloads.replicated(1000, "2000"), "parameters": parameters}
        gpushrimp.run(config, backend="cuda", outputs="daily", progress=False)
        program = _sample(config).program
        codes |= {(program, gpu.sm): linked(kernels_for(program).advance, gpu.sm) for gpu in _GPUS.values()}
    return codes


def _compile() -> dict[tuple[Program, int], Linked]:
    """On two cores, and not in the process that is timed. It serves the other benchmarks too."""
    models = {}, workloads.FORMULAS
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        codes = pool.submit(_link, models)
        jobs = [pool.submit(_compile_for_cpu, *job) for job in (("", models), ("8", models[:1]))]
        for job in (*jobs, pool.submit(engines.run_peer, "numba_loop", 1)):
            job.result()
        return codes.result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small runs: only a check")
    quick, rows = parser.parse_args().quick, []
    if os.environ.get("MOCK_EXECUTE") != "0":
        raise SystemExit("This needs the mock GPU with MOCK_EXECUTE=0. Use `make bench`.")
    codes = _compile()
    for name, (config, host) in host_time.measure(quick).items():
        batch = _sample(config)
        used, warp_days = lane_use(batch)
        speeds = (
            seasons_per_second(gpu, codes[batch.program, gpu.sm], warp_days, host) for gpu in _GPUS.values()
        )
        code = codes[batch.program, 80]
        work = (
            f"{used:.1%}",
            f"{warp_days:,.0f}",
            f"{instructions_per_warp_day(code):,}",
            f"{code.frame_bytes}",
        )
        rows.append((name, *work, *(f"{float(f'{speed:.2g}'):,.0f}" for speed in speeds)))
    print("\nA PROJECTION of seasons a second, not a measurement:\n")
    print_table(("workload", "living lanes", "warp-days", "instructions each", "spilt bytes", *_GPUS), rows)


if __name__ == "__main__":
    main()
