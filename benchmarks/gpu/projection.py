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

from benchmarks import workloads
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
from gpushrimp_kernels.layout import HOURS_PER_DAY, TOTAL, WHOLE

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
    return planner.batch(plan)._replace(wanted=Wanted())


def lane_use(batch: Batch) -> tuple[float, float]:
    """The share of lane-hours that living shrimp use, and a season's warp-days, from each day's state."""
    backend, population = choose_backend("cpu", 1), None
    alive, warp_days, hours = np.zeros(batch.seasons, int), 0, 0
    for day in batch.stretches(1):
        tallies, population = backend.advance(day, population)
        warp_days += np.ceil((alive + tallies.totals[:, TOTAL.recruited] // WHOLE) / WARP).sum()
        hours += tallies.totals[:, TOTAL.shrimp_hours].sum()
        alive = np.bincount(population.season, minlength=batch.seasons)
    return hours / (warp_days * WARP * HOURS_PER_DAY), warp_days / batch.seasons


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
    """The host's work overlaps the kernels, but for launching them."""
    share = _ISSUE_SHARE * min(1, gpu.warps(code) / _WARPS_TO_FILL)
    issued_per_second = gpu.multiprocessors * _SCHEDULERS * gpu.boost_hz * share
    kernel_seconds = warp_days * instructions_per_warp_day(code) / issued_per_second
    launches = host.launches + kernel_seconds / _SECONDS_A_LAUNCH
    return 1 / max(kernel_seconds + launches * _LAUNCH_SECONDS, host.seconds)


def _compile_for_cpu(lanes: str, models: tuple[dict[str, Any], ...]) -> None:
    os.environ["GPUSHRIMP_LANES"] = lanes
    for parameters in models:
        workloads.warm_up(backend="cpu", parameters=parameters)


def _compile() -> None:
    """Before anything is timed, and on two cores. The CPU's kernels serve the other benchmarks too."""
    models = {}, workloads.FORMULAS
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as other:
        for_cpu = [other.submit(_compile_for_cpu, *job) for job in (("", models), ("8", models[:1]))]
        for parameters in models:
            workloads.warm_up(backend="cuda", parameters=parameters)
            kernel = kernels_for(
                _sample({**workloads.replicated(1), "parameters": parameters}).program
            ).advance
            for gpu in _GPUS.values():
                linked(kernel, gpu.sm)
        for job in for_cpu:
            job.result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small runs: only a check")
    quick, rows = parser.parse_args().quick, []
    if os.environ.get("MOCK_EXECUTE") != "0":
        raise SystemExit("This needs the mock GPU with MOCK_EXECUTE=0. Use `make bench`.")
    _compile()
    for name, (config, host) in host_time.measure(quick).items():
        batch = _sample(config)
        (used, warp_days), kernel = lane_use(batch), kernels_for(batch.program).advance
        speeds = (seasons_per_second(gpu, linked(kernel, gpu.sm), warp_days, host) for gpu in _GPUS.values())
        code = linked(kernel, 80)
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
