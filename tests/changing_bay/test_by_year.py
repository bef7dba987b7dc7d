"""A setting that varies by year gives, in each year, a plain run with that year's value."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gpushrimp
from gpushrimp.config.loading import load_config
from gpushrimp.config.settings import SETTINGS
from gpushrimp.errors import InputError
from gpushrimp.files import tables
from gpushrimp.forecast import Season
from gpushrimp.report import write_report
from tests.running.support import interrupt

pytestmark = pytest.mark.filterwarnings("ignore::gpushrimp.GpushrimpWarning")

DIVERSION = {"days": 20, "pulses": 2, "temperature_change_c": -3, "salinity_psu": 3}
SMALL = {
    "extends": "leo2016",
    "years": "2003-2004",
    "replicates": 1,
    "parameters": {
        "recruitment.super_individuals": 60,
        "mortality.mode": "worth",
        "diversion": DIVERSION,
        "bioenergetics.draws": 5,
    },
}
TOTALS = ["production", "total_production", "recruited", "died", "shrimp_hours"]
OTHERS = {
    "salinity.psu": 14,
    "bay.edge_loss": 0.3,
    "flooding.share": 0.6,
    "flooding.edge_year": 2010,
    "recruitment.cohorts.interval_days": 9,
}


def two_values(key, base):
    usual, low, high = OTHERS.get(key, base[key]) or 0.4, *SETTINGS[key].bounds
    pair = (usual, usual - 3) if key == "flooding.edge_year" else (usual, 0.95 * usual)
    if SETTINGS[key].whole:
        return int(np.ceil(usual)), max(int(pair[1]), int(low) + 1) - (int(pair[1]) == usual)
    return tuple(float(np.clip(value, low, high)) for value in pair)


@pytest.mark.parametrize("rule", SETTINGS["growth.rule"].choices)
def test_any_number_may_vary_by_year(rule):
    base = load_config(SMALL).scenarios.base
    keys = [
        key
        for key, one in SETTINGS.items()
        if one.numeric and not one.per_run and not key.startswith("movement.ra")
    ]
    values = {key: two_values(key, base) for key in keys}
    yearly = {
        key: {key: {"by_year": dict(zip((2003, 2004), pair, strict=True))}} for key, pair in values.items()
    }
    changes = {"growth.rule": rule, "flooding.share_years": "2003-2004"}
    cube = gpushrimp.run(SMALL, scenarios=yearly, **changes)
    for nth, year in enumerate((2003, 2004)):
        plain = gpushrimp.run(
            SMALL, years=year, scenarios={key: {key: pair[nth]} for key, pair in values.items()}, **changes
        )
        for name in TOTALS:
            np.testing.assert_array_equal(cube[name].sel(year=[year]), plain[name])
    assert cube.growth_scale_by_year.sel(scenario="growth.scale").values.tolist() == [1, 0.95]


def test_the_yearly_curve_of_temperature_may_warm():
    small = {"recruitment.super_individuals": 31, "bioenergetics.draws": 1}
    warming = {"bioenergetics.temperature.mean_c": {"by_year": {2001: 24, 2003: 28}, "interpolate": True}}
    cube = gpushrimp.run("adamack2012-site", years="2001-2003", **small, **warming)
    assert (
        cube.production.sel(year=2002).item() == gpushrimp.run("adamack2012-site", **small).production.item()
    )


@pytest.mark.parametrize("form", ["mapping", "text keys", "file", "named column", "series", "frame", "array"])
def test_each_way_to_give_the_years(form, tmp_path):
    table = pd.DataFrame({"Year": [2005, 2003], "recruits": [6e9, 4e9]})
    table.to_csv(tmp_path / "two.csv", index=False)
    table.assign(other=1).to_csv(tmp_path / "three.csv", index=False)
    series = table.set_index("Year").recruits
    given = {
        "mapping": {"by_year": {2003: 4e9, 2005: 6e9}},
        "text keys": {"by_year": {"2003": 4e9, "2005": 6e9}},
        "file": {"by_year": tmp_path / "two.csv"},
        "named column": {"by_year": tmp_path / "three.csv", "column": "recruits"},
        "series": {"by_year": series},
        "frame": {"by_year": table},
        "array": {"by_year": series.to_xarray()},
    }[form]
    cube = gpushrimp.run(SMALL, **{"recruitment.total": given | {"interpolate": True}})
    np.testing.assert_allclose(cube.recruited.squeeze(), [4e9, 5e9])
    assert cube.recruitment_total_by_year.values.tolist() == [4e9, 5e9]
    assert (str(tmp_path) in cube.input_checksums) == (form in ("file", "named column"))
    xr.testing.assert_equal(gpushrimp.run(json.loads(cube.config)), cube)


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("growth.scale", {"by_year": {2003: 1, 2005: 1}}, "no value for 2004. Add one, or add interpolate"),
        (
            "growth.scale",
            {"by_year": {2000: 1, 2003: 1}, "interpolate": True},
            "no value for 2004: it runs from",
        ),
        ("growth.scale", {"by_year": {2003: 1, 2004: 99}}, "2004: 99 is out of range"),
        ("growth.scale", {2003: 1, 2004: 1}, "unknown key 2003.*by_year"),
        ("growth.scale", {"by_year": pd.DataFrame({"year": [2003, 2003], "value": 1})}, "2003 stands twice"),
        ("growth.scale", {"by_year": pd.DataFrame({"year": [2003], "a": 1, "b": 1})}, "which column"),
        ("growth.scale", {"by_year": pd.DataFrame({"year": [2003]})}, "only the years"),
        ("growth.scale", {"by_year": pd.DataFrame({"year": [2003], "a": np.nan})}, "'a' is empty"),
        (
            "water_level.offset_m",
            {"by_year": pd.DataFrame({"year": [2003], "Rise (ft)": 1})},
            "in ft, but .* in m",
        ),
        ("air_temperature.offset_c", {"by_year": pd.DataFrame({"year": [2003], "Warming, °F": 1})}, "in °C"),
        ("bay.marsh_ha", {"by_year": pd.DataFrame({"year": [2003], "marsh_acres": 1})}, "in acres"),
        ("bay.marsh_loss", {"by_year": pd.DataFrame({"year": [2003], "loss %": 0.5})}, "in %"),
        ("growth.optimum_c", {"by_year": {2003: 28, 2004: 39}}, "'baseline' in 2004: growth.optimum_c"),
        ("season.utc_offset_hours", {"by_year": {2003: 0, 2004: 0}}, "same in every year"),
    ],
)
def test_what_is_refused(key, value, said):
    with pytest.raises(InputError, match=said):
        load_config(SMALL, {key: value})


@pytest.mark.slow
def test_with_scenarios_a_design_a_restart_and_the_report(tmp_path, command):
    rise = {"by_year": {2000: 0, 2010: 0.2}, "interpolate": True}
    config = SMALL | {
        "scenarios": {
            "baseline": {},
            "rise": {"water_level.offset_m": rise},
            "step": {"water_level.offset_m": 0.06},
        },
        "design": {"method": "random", "samples": 4, "parameters": {"growth.scale": [0.9, 1.1]}},
        "replicates": 2,
        "outputs": ["monthly", "draws"],
    }
    output, recruits = (
        tmp_path / "out.nc",
        {"recruitment.super_individuals": {"by_year": {2003: 60, 2004: 70}}},
    )
    interrupt(output, config, **recruits)
    with pytest.raises(InputError, match=r"recruitment.super_individuals"):
        gpushrimp.run(
            config,
            output=output,
            resume=True,
            **{"recruitment.super_individuals.by_year": {2003: 60, 2004: 71}},
        )
    with gpushrimp.run(config, output=output, resume=True, **recruits) as cube:
        by_case = cube.production.values.reshape(2, 3, -1)
        np.testing.assert_array_equal(by_case[0, 1], by_case[0, 2])
        assert (by_case[1, 1] != by_case[1, 2]).all()
    write_report(output, tmp_path / "report.html")
    (tmp_path / "config.yaml").write_text(json.dumps(config | {"parameters": SMALL["parameters"] | recruits}))
    for arguments in (
        ("summarize", output, "--differences"),
        ("variance", output),
        ("check", tmp_path / "config.yaml"),
    ):
        assert command(*arguments).code == 0


def test_a_forecast_takes_its_own_years_value():
    def forecast(total):
        season = Season(SMALL, 2012, years="2002-2012", **{"recruitment.total": total})
        season.observe("2012-05-01")
        return season.forecast().production

    yearly = {"by_year": {2002: 1e9, 2012: 3e9}, "interpolate": True}
    np.testing.assert_array_equal(forecast(yearly), forecast(3e9))


def test_a_file_with_a_column_for_each_scenario_is_read_once_and_again_when_it_has_changed(
    tmp_path, monkeypatch
):
    path, read, reads = tmp_path / "warming.csv", tables.read_table, []
    monkeypatch.setattr(tables, "read_table", lambda *given, **more: reads.append(1) or read(*given, **more))
    key = "air_temperature.offset_c"
    scenarios = {name: {key: {"by_year": path, "column": name}} for name in ("low", "high")}
    for nth, last in enumerate((4, 5), start=1):
        path.write_text(f"year,low,high\n2003,1,3\n2004,2,{last}\n")
        config = load_config({**SMALL, "scenarios": scenarios})
        assert (
            config.scenarios.by_year(key, [2003, 2004]).tolist() == [[1, 2], [3, last]] and len(reads) == nth
        )
