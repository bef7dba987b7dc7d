"""What the dispatcher's kernels are once they are linked."""

import re

import pytest

import gpushrimp
from benchmarks.gpu.machine_code import library_of, linked, loops_of_a_day
from benchmarks.workloads import EVERY_OUTPUT
from gpushrimp.config.settings.growth import RULES
from gpushrimp_kernels.cuda.backend import CudaBackend
from gpushrimp_kernels.cuda.kernels import kernels_for, places_kernel
from gpushrimp_kernels.programs import Program

ARCHITECTURES = [75, 80, 89, 90, 120]


@pytest.fixture(scope="module", autouse=True)
def launched():
    scenarios = {rule.name: {"growth.rule": rule.name} for rule in RULES}
    gpushrimp.run(
        "leo2016", backend="cuda", years=2000, replicates=1, scenarios=scenarios, season={"days": 30}
    )


@pytest.mark.parametrize("sm", ARCHITECTURES)
@pytest.mark.parametrize("rule", [rule.kernel for rule in RULES])
def test_the_main_kernel_fits_in_registers_and_waits_for_no_atomic(rule, sm):
    code = linked(kernels_for(Program(rule)).advance, sm)
    assert code.registers <= 64 and code.frame_bytes == 0
    assert any(opcode.startswith("RED") for opcode in code.opcodes)
    assert [opcode for opcode in code.opcodes if re.match(r"ATOM|LDL|STL|D(ADD|MUL|FMA)", opcode)] == []


@pytest.mark.parametrize("sm", ARCHITECTURES)
def test_the_hourly_loop_touches_memory_only_for_its_conditions(sm):
    hourly = loops_of_a_day(linked(kernels_for(Program("leo")).advance, sm))[0]
    opcodes = [instruction.opcode for instruction in hourly]
    assert opcodes.count("MUFU.RCP") == 8  # one division an hour: this is the hourly loop
    assert "FCHK" not in opcodes  # which precedes the branch of a full division
    accesses = [opcode for opcode in opcodes if re.match("LD[GLS]|ST|ATOM|RED", opcode)]
    assert len(accesses) == 4 and all(".128" in opcode for opcode in accesses)


@pytest.mark.parametrize("mode", ["individual", "worth"])
def test_a_warp_makes_fewer_atomic_additions_than_it_has_shrimp_days(driver, monkeypatch, mode):
    monkeypatch.setattr(CudaBackend, "shards_for", lambda *_: 1)  # as in a sweep that fills the GPU
    driver.set(COUNT_ATOMICS=1)
    changes = {"years": 2000, "replicates": 1, "outputs": EVERY_OUTPUT, "mortality.mode": mode}
    shrimp_days = gpushrimp.run("leo2016", backend="cuda", **changes).shrimp_hours.item() / 24
    assert 4500 < sum(driver.sizes("atomics")) < shrimp_days  # a shrimp by itself would make five a day


def test_every_operation_rounds_as_in_numpy():
    """The assembler may fuse a product that lacks `.rn`, and the mock would not show it."""
    kernels = [kernel for rule in RULES for kernel in kernels_for(Program(rule.kernel))]
    for kernel in (*kernels, places_kernel()):
        ptx = library_of(kernel).get_lto_ptx()
        assert re.search(r"mul\.rn\.f", ptx)
        ptx, divisions = re.subn(r"rcp\.approx\.ftz\.f32", "", ptx)
        assert ptx.count("fma.") == 5 * divisions  # the steps of `quotient`
        assert not re.search(r"mad\.\S*f(32|64)|mul\.f(32|64)|\.approx|\.ftz", ptx)
