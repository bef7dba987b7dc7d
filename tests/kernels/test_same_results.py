"""Each back end against NumPy, bit for bit.

`cuda` runs on a GPU, on the mock GPU, or in the simulator where that is switched on.
"""

import dataclasses
import os
import subprocess
import sys

import numpy as np
import pytest

from gpushrimp.config.loading import load_config
from gpushrimp.ensemble.backends import choose_backend
from gpushrimp.ensemble.batches import Planner
from gpushrimp.ensemble.blocks import Block, Simulator
from gpushrimp.ensemble.experiment import prepare
from gpushrimp.ensemble.seasons import Seasons
from gpushrimp.errors import InputError
from gpushrimp.forcing.bay import load_forcing
from gpushrimp.forcing.seasons import SeasonSeries
from gpushrimp.forcing.sites import Sites
from gpushrimp.running.diagnosis import differing, trial_values
from gpushrimp_kernels.cuda import find_gpu
from tests.formulas.bays import crowded_bay

NUMPY = choose_backend("numpy")
GPU = find_gpu()
SHORT = {
    "extends": "leo2016",
    "years": 2003,
    "replicates": 1,
    "seed": 2**63 - 12345,
    "outputs": ["daily", "lengths", "habitats", "sites", "site_catch"],
    "forcing": {"air_temperature": 25},
    "parameters": {
        "season.days": 4,
        "gear": {"l50_mm": 11, "width_mm": 2},
        "emigration.length_mm": 12.5,
        "water_level.offset_m": 0.1,
        "water_temperature.marsh_offset_c": 1.5,
        "recruitment": {"super_individuals": 45, "daily": [5, 0, 1, 1]},
    },
}


@pytest.fixture(params=["cpu"] if GPU.problem else ["cpu", "cuda"])
def backend(request):
    return choose_backend(request.param)


def is_fast(backend):
    return "simulator" not in backend.description


def simulate(experiment, backend):
    return Simulator(experiment, backend).simulate(Block(*(slice(0, size) for size in experiment.shape)))


def assert_same(values, reference):
    assert all(reference[fate].any() for fate in ("emigrated", "died", "remaining"))
    assert differing(values, reference) == []


def test_both_growth_rules_and_both_kinds_of_mortality(backend):
    full_size = is_fast(backend)
    assert_same(trial_values(backend, full_size=full_size), trial_values(NUMPY, full_size=full_size))


def test_whole_seasons(backend):
    if not is_fast(backend):
        pytest.skip("too long without a GPU")
    scenarios = {
        "baseline": {},
        "short": {"season.days": 150, "mortality.mode": "worth", "recruitment.super_individuals": 501},
        "classes": {"mortality.size_classes": [[0, 0.08], [27, 0.03]], "recruitment.shift_days": -20.5},
        "daily": {"growth.rule": "bioenergetic", "recruitment.super_individuals": 2000},
    }
    experiment = prepare(
        load_config("leo2016", {"years": [1999, 2000], "replicates": 1, "scenarios": scenarios})
    )
    assert_same(simulate(experiment, backend), simulate(experiment, NUMPY))


@pytest.mark.parametrize(("recruit_mm", "growth", "exponent"), [(10, 1, 3.071), (50, 10, 4)])
def test_series_of_seasons_that_fill_the_hardware(backend, recruit_mm, growth, exponent):
    """A GPU then puts them in units itself, unless, as with these giants, their sums are too large."""
    if not is_fast(backend):
        pytest.skip("too long without a GPU")
    changes = {
        "years": [1999, 2000],
        "outputs": ["daily", "monthly", "catch"],
        "scenarios": {"baseline": {}, "short": {"season.days": 33}},
        "season.days": 60,
        "recruitment.super_individuals": 400 * growth,
        "recruitment.length_mm": recruit_mm,
        "growth.scale": growth,
        "emigration.length_mm": 5 * recruit_mm,
        "mass.exponent": exponent,
    }
    experiment, backend.busy_rows = prepare(load_config(SHORT, changes)), 1
    reference = simulate(experiment, NUMPY)
    parts_per_ha = (
        4.67e9 / (400 * growth) / 63_500 * 1e-3 / 1024 * experiment.scenarios.base["mass.coefficient_g"]
    )
    assert (np.nanmax(reference["monthly_biomass"]) / parts_per_ha * 28 > 2**53) == (exponent == 4)
    assert differing(simulate(experiment, backend), reference) == []


def test_zones_that_lack_a_habitat(backend):
    shares = {
        "marsh": {"high": 1},
        "edge": {"low": 0.7, "medium": 0.3},
        "open_water": {"low": 0.5, "high": 0.5},
    }
    experiment = prepare(load_config(SHORT, {"forcing.salinity": shares}))
    assert_same(simulate(experiment, backend), simulate(experiment, NUMPY))


@pytest.mark.parametrize("count", [5, 16, 17, 43])  # a vector describes 8 or 16 neighbours
@pytest.mark.parametrize("growth", [{}, {"rule": "bioenergetic", "scale": 4}], ids=["hourly", "daily"])
def test_sites_with_their_own_water(backend, count, growth):
    random, config = np.random.default_rng(0), load_config(SHORT)
    areas = [random.uniform(0, 100, count) * (random.random(count) > 0.2) for _ in range(3)]
    names = tuple(f"site {nth}" for nth in range(count))
    sites = Sites(names, *np.zeros((2, count)), False, None, *areas, random.normal(1.4, 0.1, count))
    level = np.where(random.random((96, count)) < 0.1, np.nan, random.normal(1.4, 0.2, (96, count)))
    series = {
        "water_level": level,
        "water_temperature": random.uniform(20, 32, (96, count)),
        "salinity": random.uniform(0, 30, (4, count)),
    }
    member = {quantity: SeasonSeries({2003: values}, "random") for quantity, values in series.items()}
    forcing = dataclasses.replace(load_forcing(config), members=(member,), sites=sites)
    changes = {
        "water_temperature.marsh_offset_c": 0,
        "growth": growth,
        "recruitment": {"super_individuals": 200, "total": 1e8},
    }
    experiment = prepare(load_config(SHORT, changes), forcing)
    assert_same(simulate(experiment, backend), simulate(experiment, NUMPY))


@pytest.mark.parametrize("mode", ["individual", "worth"])
def test_tallies_of_a_group_that_is_nearly_full_or_just_begun(backend, mode):
    scenarios = {
        f"{count} shrimp": {"recruitment.super_individuals": count} for count in (1, 63, 64, 65, 129)
    }
    changes = {"scenarios": scenarios, "mortality.mode": mode, "recruitment.daily": [1], "season.days": 2}
    experiment = prepare(load_config(SHORT, changes))
    reference = simulate(experiment, NUMPY)
    assert (
        reference["daily_abundance"][..., 0].all()
        and differing(simulate(experiment, backend), reference) == []
    )


def test_a_bay_dealt_over_rows_and_stopped_midway_continues_on_another_back_end(backend):
    experiment = prepare(load_config(SHORT))
    planner = Planner(experiment)
    ((_, plan),) = planner.plans(Seasons.grid(experiment.years, experiment.scenarios, [0]))
    batch = planner.batch(plan)
    backend.busy_rows, backend.fewest_per_shard = 3, 1
    population, parts = None, []
    for stepper, first, stop, closes in (
        (backend, 0, 1, 0),
        (NUMPY, 1, 2, 0),
        (backend, 2, 4, 0),
        (backend, 4, 4, 1),
    ):
        window = batch.window._replace(first_day=first, stop_day=stop, closes=closes)
        tallies, population = stepper.advance(batch._replace(window=window), population)
        parts.append(tallies)
    for pieces, unbroken in zip(zip(*parts, strict=True), NUMPY.run(batch), strict=True):
        np.testing.assert_array_equal(sum(pieces), unbroken)


@pytest.mark.slow
def test_a_crowded_moving_bay_whole_and_dealt_over_rows(backend):
    if not is_fast(backend):
        pytest.skip("too long without a GPU")
    experiment = prepare(load_config(crowded_bay()))
    reference = simulate(experiment, NUMPY)
    assert_same(simulate(experiment, backend), reference)
    backend.most_per_shard = 150
    assert_same(simulate(experiment, backend), reference)


@pytest.mark.slow
@pytest.mark.skipif(GPU.simulated, reason="it has nothing to do with the GPU")
@pytest.mark.parametrize("most_per_shard", [150, 10_000])
def test_a_few_days_at_a_time_as_with_many_sites(monkeypatch, most_per_shard):
    experiment, backend = prepare(load_config(crowded_bay())), choose_backend("cpu")
    reference, backend.most_per_shard = simulate(experiment, backend), most_per_shard
    monkeypatch.setattr(backend, "_days_at_once", lambda batch: 3)
    assert_same(simulate(experiment, backend), reference)


@pytest.mark.slow
def test_a_formulas_fault_stops_the_run_on_its_day(backend):
    if not is_fast(backend):
        pytest.skip("too long without a GPU")
    experiment = prepare(load_config(crowded_bay(), {"scenarios.by_table.constants.last_day": 7.5}))
    with pytest.raises(InputError, match=r"'by_table': on 2011-01-08 \(day 8\), growth.formula gave NaN"):
        simulate(experiment, backend)


@pytest.mark.slow
@pytest.mark.skipif(GPU.simulated, reason="this is the simulator")
def test_the_simulator_still_runs_the_kernels():
    """It is the only way to step through them in a debugger."""
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", __file__, "-k", "cuda and lack"],
        env={**os.environ, "NUMBA_ENABLE_CUDASIM": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "1 passed" in done.stdout, done.stdout + done.stderr


@pytest.mark.slow
@pytest.mark.skipif(GPU.simulated, reason="it is tested once")
def test_the_other_width_of_vector_has_the_same_results():
    """Whichever this processor does not choose."""
    from gpushrimp_kernels.cpu.lanes import LANES

    chosen = "not (cuda or other_width) and (both_growth_rules or own_water or a_group or lanes)"
    files = __file__, __file__.replace("same_results", "random")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *files, "-k", chosen],
        env={**os.environ, "GPUSHRIMP_LANES": str(8 + 16 - LANES)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_no_gpu_library_is_imported_before_a_back_end_is_chosen():
    program = "import sys, gpushrimp.running.worker; assert not {'cupy', 'numba.cuda'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
