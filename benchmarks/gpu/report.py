"""For someone who has a GPU: run the comparisons and the benchmarks, and write one file to send us.

The file holds what the commands print: the hardware, the versions of packages, and the results.
"""

import argparse
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any
from unittest import mock

import xarray as xr

import gpushrimp
from benchmarks import workloads
from benchmarks.gpu.host_time import named_workloads, sweep_of
from gpushrimp.config.loading import load_config
from gpushrimp.ensemble.backends import choose_backend
from gpushrimp.ensemble.blocks import Block, Simulator
from gpushrimp.ensemble.experiment import prepare
from gpushrimp.running.diagnosis import differing
from gpushrimp_kernels.cuda.backend import CudaBackend

_PYTHON = [sys.executable, "-m"]
_SMI = ["nvidia-smi", "--query-gpu=name,driver_version,memory.total,clocks.max.sm", "--format=csv"]


def _unlike_the_cpu(config: dict[str, Any], cube: xr.Dataset) -> set[str]:
    """The variables that differ in the first, middle or last seasons. Only a full GPU can show a race."""
    simulator, unlike = Simulator(prepare(load_config(config)), choose_backend("cpu")), set()
    years, *others = cube.production.shape
    for share in (0, 0.5, 1):
        block = Block(slice(0, years), *(slice(at := int(share * (size - 1)), at + 1) for size in others))
        expected = simulator.simulate(block)
        unlike.update(differing({name: cube[name][tuple(block)].values for name in expected}, expected))
    return unlike


def _timed(config: dict[str, Any]) -> tuple[int, float, float, set[str]]:
    """The seasons, the seconds in all and in calls to the device, and what differs from the CPU's."""
    run, on_device = CudaBackend.run, []

    def running(*given: Any) -> Any:
        started, tallies = workloads.clock(), run(*given)
        on_device.append(workloads.clock() - started)
        return tallies

    with tempfile.TemporaryDirectory() as folder, mock.patch.object(CudaBackend, "run", running):
        started = workloads.clock()
        with gpushrimp.run(config, backend="cuda", output=f"{folder}/cube.nc", progress=False) as cube:
            seconds = workloads.clock() - started
            return cube.production.size, seconds, sum(on_device), _unlike_the_cpu(config, cube)


def time_workloads(quick: bool) -> None:
    """From the config to the finished file, on the second run, when nothing is left to compile."""
    is_real, points, unlike = workloads.has_real_gpu(), 2 if quick else 5000, set()
    configs = {**named_workloads(points), "sweep of salinity.psu": sweep_of("salinity.psu", points)}
    for name, config in configs.items():
        parameters = {**config.get("parameters", {}), "season.days": 45}
        config = {**config, "years": 2000, "parameters": parameters} if quick else config
        with warnings.catch_warnings(action="ignore"):
            (*_, first), (seasons, seconds, on_device, second) = _timed(config), _timed(config)
        speed = f"{seasons / seconds:,.0f} a second, {on_device / seconds:.0%} of it on the device"
        verdict = (
            f"DIFFERS from the CPU in {', '.join(first | second)}" if first | second else "as on the CPU"
        )
        print(f"{name}: {seasons:,} seasons; {speed if is_real else 'not a GPU'}; {verdict}", flush=True)
        unlike |= first | second
    if unlike:
        raise SystemExit("The GPU's results differ from the CPU's.")


def _steps(quick: bool) -> dict[str, list[str]]:
    small, tests = ["--quick"] * quick, "cuda and lack" if quick else "cuda"
    return {
        "The GPU": _SMI,
        "The source": ["git", "describe", "--always", "--dirty"],
        "Doctor": [*_PYTHON, "gpushrimp", "doctor"],
        # Apart, since pytest fails only if it finds no test at all.
        "The same bits as NumPy": [*_PYTHON, "pytest", "-q", "tests/kernels", "-k", tests],
        **({} if quick else {"Runs and machine code": [*_PYTHON, "pytest", "-q", "tests/gpu"]}),
        "Sweeps": [*_PYTHON, "benchmarks.gpu.report", "--workloads", *small],
        **({} if quick else {"Engines": [*_PYTHON, "benchmarks.engines", "--thorough"]}),
    }


def _output(command: list[str]) -> tuple[bool, str]:
    try:
        done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    except OSError as error:
        return False, f"{error}\n"
    return done.returncode == 0, done.stdout.replace(str(Path.cwd()), ".").replace(str(Path.home()), "~")


def write_report(path: Path, quick: bool) -> None:
    """A step that fails is part of the report, and the rest go on."""
    path.parent.mkdir(exist_ok=True)
    with path.open("w", encoding="utf-8") as report:
        print(f"gpushrimp {gpushrimp.__version__} on {workloads.machine()}", file=report)
        for title, command in _steps(quick).items():
            print(f"{title}: ", end="", flush=True)
            has_passed, text = _output(command)
            print(verdict := "done" if has_passed else "FAILED")
            print(f"\n## {title}: {verdict}\n\n{text}", end="", file=report, flush=True)
    print(f"Please read {path}, and send it to us.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small runs, also on the mock: only a check")
    parser.add_argument("--workloads", action="store_true", help="only time the sweeps")
    parser.add_argument("--output", type=Path, default=Path("results/gpu-report.txt"))
    arguments = parser.parse_args()
    if not arguments.quick and not workloads.has_real_gpu():
        raise SystemExit("There is no GPU to report on. `gpushrimp doctor` says why.")
    if arguments.workloads:
        time_workloads(arguments.quick)
    else:
        write_report(arguments.output, arguments.quick)


if __name__ == "__main__":
    main()
