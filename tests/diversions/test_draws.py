import json
import pickle
import platform
import re
import warnings
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gpushrimp
from gpushrimp.analysis import diversion_effects, growth_rates
from gpushrimp.config.loading import load_config
from gpushrimp.config.settings.growth.bioenergetic import parameter_draws
from gpushrimp.errors import GpushrimpWarning, InputError
from tests.diversions.sites import diverted, draws_of, run_site

TABLE_1 = {
    "cb": (-0.13, -0.11, -0.093),
    "cq": (1.66, 1.72, 1.78),
    "cto": (31.8, 32.0, 32.2),
    "p": (0.66, 0.70, 0.75),
    "rto": (34.8, 35.0, 35.2),
    "sigma2": (1.68, 1.97, 2.29),
}


def drawn(seed=1, **settings):
    changes = {f"bioenergetics.{key}": value for key, value in settings.items()}
    return draws_of(load_config("adamack2012-site", changes).scenarios, seed)


def written(tmp_path, text):
    (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return path


def test_draws_have_the_papers_percentiles_and_are_independent():
    draws = drawn()
    for symbol, percentiles in TABLE_1.items():
        found = np.quantile(draws[symbol], [0.025, 0.5, 0.975], method="hazen")
        np.testing.assert_allclose(found, percentiles, atol=1e-3 * np.ptp(percentiles))
    correlations = np.corrcoef([draws[symbol] for symbol in (*TABLE_1, "error")])
    assert abs(correlations - np.eye(7)).max() < 0.12


def test_the_error_is_a_normal_cut_at_two_standard_deviations():
    draws = drawn(error_scale=0.5)
    deviates = np.sort(draws["error"] / np.sqrt(draws["sigma2"]) / 0.5)
    np.testing.assert_allclose(
        deviates, stats.truncnorm(-2, 2).ppf((np.arange(1000) + 0.5) / 1000), atol=1e-9
    )


def test_the_seed_only_shuffles():
    for seed in (2, 2**40 + 1):
        assert not np.array_equal(drawn()["p"], drawn(seed)["p"])
        np.testing.assert_array_equal(np.sort(drawn()["p"]), np.sort(drawn(seed)["p"]))


def test_draws_stay_when_scenarios_years_and_replicates_are_added():
    alone = run_site(draws=10)["draw_production"]
    more = {"other": {"bioenergetics.p": 0.8}, "cold": diverted(), "baseline": {}}
    among = run_site(more, 10, years="2001-2002", replicates=2, batch_size=5)["draw_production"]
    assert (among.sel(scenario="baseline").values == alone.values.ravel()).all()
    assert (among.sel(scenario="other") > among.sel(scenario="baseline")).all()


@pytest.mark.parametrize("count", [3, 50, 120])
def test_posterior_samples_keep_their_rows_together(tmp_path, count):
    p = np.linspace(0.6, 0.8, 50)
    pd.DataFrame({"chain": 1, "P": p, "Topt": 25 + 10 * p}).to_csv(tmp_path / "samples.csv", index=False)
    draws = drawn(posterior=tmp_path / "samples.csv", draws=count)
    np.testing.assert_allclose(draws["cto"], 25 + 10 * draws["p"])
    assert len(np.unique(draws["p"])) == min(count, 50)
    np.testing.assert_array_equal(draws["cq"], drawn(draws=count)["cq"])


def test_a_cube_records_its_posterior_and_can_be_made_again(tmp_path):
    path = written(tmp_path, "p\n0.8\n")
    cube = run_site(parameters={"bioenergetics.posterior": path})
    assert cube["production"].item() == run_site(parameters={"bioenergetics.p": 0.8})["production"].item()
    recorded = json.loads(cube.attrs["config"])
    assert gpushrimp.run(recorded).equals(cube)
    sent = pickle.loads(pickle.dumps(load_config(recorded).scenarios))
    assert draws_of(sent)["p"] == 0.8
    path.write_text("p\n0.7\n")
    with pytest.raises(InputError, match="has changed since"):
        load_config(recorded)


def test_an_unknown_column_of_samples_is_named(tmp_path):
    with pytest.warns(GpushrimpWarning, match="'sigma' will not be used"):
        drawn(posterior=written(tmp_path, "p,sigma\n0.7,1.4\n"))


def test_a_prey_curve_from_a_file_replaces_ours(tmp_path):
    path = written(tmp_path, "Salinity;Prey\n20;1,0\n10;0,8\n")
    curves = {"file": path, "flat": [[0, 0.9]], "poor": [[0, 0.8]]}
    cube = run_site({name: {"bioenergetics.prey.curve": curve} for name, curve in curves.items()})
    file, flat, poor = cube["production"].values.ravel()
    assert file == flat > poor


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("posterior", "a,b\n1,2\n", "no samples of any parameter"),
        ("posterior", "p,cq\n0.7,1.7\n0.7,0.9\n", "line 3, column 'cq': '0.9' is out of range"),
        ("posterior", "p,cq\n0.7,\n", "line 2, column 'cq'"),
        ("posterior", "p,cto\n0.7,39\n", r"a draw of cto \(39\) is not below ctm"),
        ("prey.curve", "salinity,prey\n5,70\n", "line 2, column 'prey': '70' is out of range"),
        ("prey.curve", "salinity,prey\n5,1\n5,0.5\n", "line 3, column 'salinity': '5' stands twice"),
    ],
)
def test_bad_tables_are_refused(tmp_path, key, text, message):
    with pytest.raises(InputError, match=message):
        run_site(parameters={f"bioenergetics.{key}": written(tmp_path, text)})


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("interval.p", [0.66, 0.75], "less the median"),
        ("prey.curve", [[15, 1], [2, 0.7]], "by rising salinity"),
        ("prey.curve", [0.7, 1], "not a prey curve"),
        ("posterior", [1, 2], "is not a file"),
        ("posterior", "absent.csv", "absent.csv"),
        ("cto", 38, "must be below bioenergetics.ctm"),
        ("cto", 37.9, "a draw of cto"),
    ],
)
def test_bad_settings_are_refused(key, value, message):
    with pytest.raises(InputError, match=message):
        run_site(draws=20, parameters={f"bioenergetics.{key}": value})


IDENTICAL = {f"bioenergetics.interval.{symbol}": [0, 0] for symbol in TABLE_1 if symbol != "sigma2"} | {
    "bioenergetics.error_scale": 0
}
APRIL = {"baseline": {}, "april": diverted()}
COUNT = "recruitment.super_individuals"


def spread_of(cube):
    return [diversion_effects(cube)[name].item() for name in ("draw_q025", "draw_median", "draw_q975")]


@pytest.mark.parametrize("count", [1000, 200])
def test_draws_that_get_unlike_cohorts_give_no_percentiles_until_the_warning_is_obeyed(count):
    with pytest.warns(GpushrimpWarning, match="do not share 100 draws equally.*multiple of 3,100"):
        uneven = run_site(APRIL, 100, IDENTICAL | {COUNT: count})
    with pytest.warns(GpushrimpWarning, match="'april': the percentiles .* left out.*multiple of 3,100"):
        assert np.isnan(spread_of(uneven)).all()
    with pytest.warns(GpushrimpWarning, match="'baseline' and 1 more: the percentiles .* left out"):
        assert growth_rates(uneven)["length_median"].isnull().all()
    with warnings.catch_warnings(action="error", category=GpushrimpWarning):
        even = run_site(APRIL, 100, IDENTICAL | {COUNT: 3100})
        assert spread_of(even) == pytest.approx([diversion_effects(even)["relative_production"].item()] * 3)
        assert spread_of(even)[0] == pytest.approx(0.716, abs=5e-4)
    np.testing.assert_allclose(even["draw_production"] / even["production"], 1)


@pytest.mark.parametrize("arrivals", [{}, {"recruitment.daily": [0] * 80 + [1, 2, 3] * 20}])
def test_daily_arrivals_even_out_at_the_number_that_the_warning_gives(arrivals):
    scenarios = {
        name: own | {"recruitment.cohorts.interval_days": 0} | arrivals for name, own in APRIL.items()
    }
    with pytest.warns(GpushrimpWarning, match="do not share") as said:
        run_site(scenarios, 10, IDENTICAL)
    needed = int(re.search(r"super_individuals to ([\d,]+),", str(said[0].message))[1].replace(",", ""))
    with warnings.catch_warnings(action="error", category=GpushrimpWarning):
        low, _, high = spread_of(run_site(scenarios, 10, IDENTICAL | {COUNT: needed}))
    assert high - low < 0.005


def test_a_spread_that_chance_makes_is_not_given_as_the_parameters():
    by_chance = {"mortality.mode": "individual", COUNT: 31 * 30 * 4}
    with pytest.warns(GpushrimpWarning, match="is Monte Carlo error"):
        assert np.isnan(spread_of(run_site(APRIL, 30, IDENTICAL | by_chance, replicates=2))).all()
    with pytest.warns(GpushrimpWarning, match="one season"):
        spread_of(run_site(APRIL, 30, IDENTICAL | by_chance))
    assert spread_of(run_site(APRIL, 30, replicates=2)) == pytest.approx(spread_of(run_site(APRIL, 30)))


def test_the_hourly_rule_has_no_draws_to_spread_over():
    cube = gpushrimp.run("leo2016", years=2000, replicates=1, outputs=["draws"], scenarios=APRIL, threads=1)
    with pytest.warns(GpushrimpWarning, match="only growth.rule bioenergetic"):
        assert np.isnan(spread_of(cube)).all()


def test_the_percentiles_hold_their_share_of_another_seeds_draws():
    low, _, high = spread_of(run_site(APRIL, 400))
    fresh = run_site(APRIL, 1000, seed=2)["draw_production"].squeeze()
    ratios = (fresh[1] / fresh[0].where(fresh[0] > 0)).dropna("draw")
    assert float(((low <= ratios) & (ratios <= high)).mean()) == pytest.approx(0.95, abs=0.015)


def test_each_limit_of_a_sweep_gets_the_standard_librarys_quantiles():
    limits_sd, normal = np.linspace(0.1, 5, 40).tolist(), NormalDist()
    scenarios = {str(limit): {"bioenergetics.error_limit_sd": limit} for limit in limits_sd}
    changes = {
        "growth.rule": "bioenergetic",
        "bioenergetics": {"error_scale": 1, "interval.sigma2": [0, 0]},
        "scenarios": scenarios,
    }
    drawn = parameter_draws(load_config("leo2016", changes).scenarios, 1)
    middles = (np.arange(1000) + 0.5) / 1000 - 0.5
    expected = [
        [normal.inv_cdf(0.5 + (2 * normal.cdf(limit) - 1) * one) for one in middles] for limit in limits_sd
    ]
    # Where Python's own code fuses products, as on ARM, its last bits differ.
    ulps = 0 if platform.machine() in ("x86_64", "AMD64") else 8
    np.testing.assert_array_max_ulp(np.sort(drawn["error"]), np.sqrt(drawn["sigma2"]) * expected, ulps)
