"""For someone who has a GPU: run the comparisons and the benchmarks, and write one file to send us.

The file holds what the commands print: the hardware, the versions of packages, and the results.
"""

import argparse
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import gpushrimp
from benchmarks import workloads
from benchmarks.gpu.host_time import named_workloads, sweep_of
from gpushrimp.cli.common.printing import print_table

_PYTHON = [sys.executable, "-m"]
_SMI = ["nvidia-smi", "--query-gpu=name,driver_version,memory.total,clocks.max.sm", "--format=csv"]


def time_workloads(quick: bool) -> None:
    """From the config to the finished file, on the second run, when nothing is left to compile."""
    rows, points = [], 2 if quick else 5000
    configs = {**named_workloads(points), "sweep of salinity.psu": sweep_of("salinity.psu", points)}
    changes = {"years": 2000, "season.days": 5} if quick else {}
    for name, config in configs.items():
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            for nth in range(2):
                started = workloads.clock()
                with gpushrimp.run(
                    config, backend="cuda", output=f"{folder}/{nth}.nc", progress=False, **changes
                ) as cube:
                    seconds, seasons = workloads.clock() - started, cube.production.size
        speed = f"{seasons / seconds:,.0f}" if workloads.has_real_gpu() else "not a GPU"
        rows.append((name, f"{seasons:,}", speed))
    print_table(("workload", "seasons", "seasons/s"), rows)


def _steps(quick: bool) -> dict[str, list[str]]:
    small, tests = ["--quick"] * quick, "cuda and lack" if quick else "cuda or gpu"
    return {
        "The GPU": _SMI,
        "The source": ["git", "describe", "--always", "--dirty"],
        "Doctor": [*_PYTHON, "gpushrimp", "doctor"],
        "The same bits as NumPy": [*_PYTHON, "pytest", "-q", "tests/gpu", "tests/kernels", "-k", tests],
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
