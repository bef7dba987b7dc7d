"""Extending a cube, and joining finished ones. Either must give what one run of the larger config gives."""

import json
import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gpushrimp
from gpushrimp import GpushrimpWarning, InputError
from gpushrimp.running.checkpoint import Checkpoint
from tests.cloud.support import BAY, SEASONS, assert_same_cube, bay, loaded, stored
from tests.gridded_bay import bays
from tests.running.support import interrupt, watching

RELEASE = Path(__file__).parents[1] / "stored" / "0.1.0"
YEARLY = {"by_year": {2000: 1, 2001: 2, 2002: 3}}
OWN = {
    "fresh": {"forcing": {"salinity": 5}, "mortality.scale": YEARLY},
    "crowded": {"mortality.formula": "standard * (0.5 + density_per_ha / half)", "constants.half": 40000},
}


def design(method, samples):
    return {"method": method, "samples": samples, "parameters": {"water_level.offset_m": [0, 0.3]}}


def grid(*offsets):
    modes = ["individual", "worth"]
    return {"method": "grid", "parameters": {"mortality.mode": modes, "water_level.offset_m": list(offsets)}}


def extended(config, output="cube.nc", **options):
    """The number of seasons that it took."""
    with watching() as blocks:
        stored(config, output, extend=True, **options)
    return sum(block.seasons for block in blocks)


@pytest.mark.filterwarnings("ignore:.*(other numbers in the larger|no effect)")
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({"years": [2000, 2002], "replicates": 2, "scenarios": {"née": BAY["scenarios"]["née"]}}, {}),
        ({}, {"scenarios": OWN | BAY["scenarios"] | {"longer": {"season.days": 45}}}),
        ({"scenarios": OWN, "years": 2001}, {"scenarios": {"baseline": {}} | OWN}),
        ({"design": design("random", 2)}, {"design": design("random", 3), "replicates": 5}),
        ({"design": design("latin_hypercube", 2), "years": 2000}, {"design": design("latin_hypercube", 2)}),
        ({"design": grid(0, 0.2), "scenarios": OWN}, {"design": grid(0, 0.1, 0.2), "scenarios": OWN}),
        (
            {"years": 2000, "parameters": {"mortality.scale": {"by_year": {2000: 1}}}},
            {"parameters": {"mortality.scale": YEARLY}},
        ),
        ({}, {"scenarios": BAY["scenarios"] | {"wet": {"flooding.share": 0.9}}}),
        (
            {"scenarios": {"low": {"salinity.zone": "low"}}},
            {"scenarios": {"low": {"salinity.zone": "low"}, "baseline": {}}},
        ),
    ],
    ids=[
        "all axes",
        "own forcing",
        "years of own",
        "random",
        "hypercube",
        "grid",
        "by year",
        "share",
        "zone",
    ],
)
def test_an_extended_cube_is_the_larger_run_and_only_the_new_is_simulated(before, after):
    had = loaded(stored(bay(**before), "cube.nc"))["production"].size
    simulated = extended(bay(**after))
    assert simulated == loaded("cube.nc")["production"].size - had > 0
    assert_same_cube("cube.nc", bay(**after))
    assert extended(bay(**after)) == 0


@pytest.mark.parametrize(
    ("before", "after", "said"),
    [
        ({}, {"seed": 2}, "seed was 1 and is now 2"),
        ({}, {"weather_seed": 2}, "weather_seed was 1"),
        ({}, {"years": "2001-2004"}, "lacks its year 2000"),
        ({}, {"replicates": 3}, "at least 4"),
        ({}, {"outputs": []}, "outputs was"),
        ({}, {"scenarios": {"baseline": {}}}, "lacks its scenario 'faster', 'née'"),
        ({}, {"parameters": {"mortality.scale": 2}}, "mortality.scale was 1.0 and is now 2"),
        (
            {},
            {"scenarios": BAY["scenarios"] | {"faster": {"growth.scale": 2}}},
            "of scenario 'faster' was 1.3",
        ),
        ({}, {"forcing": BAY["forcing"] | {"salinity": 16}}, "forcing.salinity differs"),
        ({}, {"design": design("random", 2)}, "varied nothing"),
        (
            {"design": design("latin_hypercube", 2)},
            {"design": design("latin_hypercube", 4)},
            "Latin hypercube",
        ),
        (
            {"scenarios": OWN},
            {"scenarios": OWN | {"fresh": OWN["fresh"] | {"forcing": {"salinity": 6}}}},
            "'fresh'",
        ),
        (
            {"parameters": {"flooding.share": 0.4}, "years": 2000},
            {"parameters": {"flooding.share": 0.4}},
            "share_years=.2000.'",
        ),
        (
            {"outputs": ["daily"]},
            {"outputs": ["daily"], "scenarios": BAY["scenarios"] | {"longer": {"season.days": 45}}},
            "another day axis",
        ),
    ],
)
def test_what_would_change_old_seasons_is_refused(before, after, said):
    kept = Path(stored(bay(**before), "cube.nc")).read_bytes()
    with pytest.raises(InputError, match=f"cannot extend.*{said}"):
        extended(bay(**{"replicates": 5, **after}))
    assert Path("cube.nc").read_bytes() == kept and len(list(Path().iterdir())) == 1


@pytest.mark.filterwarnings("ignore::gpushrimp.GpushrimpWarning")
def test_the_areas_that_recruits_are_shared_over_count_though_every_scenario_has_its_own():
    def config(usual_ha, replicates):
        parameters = {"recruitment.limited_by": "habitat", "bay.marsh_ha": usual_ha}
        scenarios = {"less": {"bay.marsh_ha": 2000}}
        return bay(years=2000, replicates=replicates, parameters=parameters, scenarios=scenarios)

    old = loaded(stored(config(4000, 1), "cube.nc", backend="numpy"))
    assert not old["died"].equals(gpushrimp.run(config(40000, 1), backend="numpy")["died"])
    with pytest.raises(InputError, match=r"bay\.marsh_ha was 4000"):
        extended(config(40000, 2), backend="numpy")
    assert extended(config(4000, 2), backend="numpy") == 1


def test_the_marsh_edge_can_be_kept_as_the_message_says():
    stored(bay(years="2000-2001", parameters={"flooding.share": 0.4}), "cube.nc")
    larger = bay(parameters={"flooding.share": 0.4, "flooding.share_years": [2000, 2001]})
    assert extended(larger) == SEASONS / 3
    assert_same_cube("cube.nc", larger)


def test_a_forcing_file_may_gain_years_but_not_change_the_old_ones():
    days = pd.date_range("1999-12-01", "2002-12-31", name="date")
    air = pd.Series(21 + np.sin(np.arange(len(days))), days, name="air_temperature_c").round(1)
    config = bay(forcing=BAY["forcing"] | {"air_temperature": "air.csv"})
    air[:"2001-12-31"].to_csv("air.csv")
    stored(config | {"years": "2000-2001"}, "cube.nc")
    air.mask(air.index == "2001-01-09", 25).to_csv("air.csv")
    with pytest.raises(InputError, match="air_temperature differs in the years that it has"):
        extended(config)
    air.to_csv("air.csv")
    assert extended(config) == SEASONS / 3
    assert_same_cube("cube.nc", config)


@pytest.mark.parametrize("name", ["cube.nc", "cube.zarr"])
@pytest.mark.slow
def test_a_stopped_extension_leaves_the_old_cube_and_resumes(name, monkeypatch):
    old = loaded(stored(bay(replicates=1), name))
    interrupt(name, BAY, batches=2, extend=True)
    with pytest.warns(GpushrimpWarning, match="older cube"):
        xr.testing.assert_identical(loaded(name), old)
    with pytest.raises(InputError, match="--extend is gone"):
        stored(BAY, name, resume=True)
    with monkeypatch.context() as killed, pytest.raises(KeyboardInterrupt):
        killed.setattr(Checkpoint, "discard", lambda _: (_ for _ in ()).throw(KeyboardInterrupt))
        extended(BAY, name, resume=True)
    assert extended(BAY, name, resume=True) == 0 and list(Path().iterdir()) == [Path(name)]
    assert_same_cube(name, BAY)


def test_a_cube_that_was_cut_is_refused():
    loaded(stored(BAY, "cube.nc")).isel(scenario=[1, 0, 2]).to_netcdf("cut.nc")
    with pytest.raises(InputError, match="cut or edited"):
        extended(bay(replicates=5), "cut.nc")


def merged(*changes):
    names = [stored(bay(**one), f"{nth}.nc", overwrite=True) for nth, one in enumerate(changes)]
    return loaded(gpushrimp.merge(names, "cube.nc"))


@pytest.mark.parametrize(
    ("shared", "each", "whole"),
    [
        (
            {"scenarios": OWN, "parameters": {"growth.scale": YEARLY}},
            [{"years": 2001}, {"years": [2000, 2002]}],
            {},
        ),
        (
            {"design": design("random", 2)},
            [{}, {"scenarios": {"baseline": {}} | OWN}],
            {"scenarios": BAY["scenarios"] | OWN},
        ),
        ({}, [{}, {"replicates": 2}], {}),
    ],
    ids=["years", "scenarios", "replicates"],
)
def test_joined_cubes_are_the_larger_run_and_can_be_extended(shared, each, whole):
    cube = merged(*(shared | one for one in each))
    assert_same_cube(cube, bay(**shared | whole))
    larger = bay(**shared | whole, replicates=5)
    with pytest.raises(InputError, match=r"forcing\.salinity.* differs"):
        extended(larger | {"forcing": BAY["forcing"] | {"salinity": 16}})
    assert extended(larger) == cube["production"].size / 4
    assert_same_cube("cube.nc", larger)


def test_runs_with_other_seeds_are_more_replicates(command):
    cube = merged({"seed": 9, "replicates": 2}, {})
    assert cube["replicate"].values.tolist() == list(range(6))
    assert cube["replicate_seed"].values.tolist() == [1, 1, 1, 1, 9, 9]
    np.testing.assert_array_equal(
        cube["died"], np.concatenate([loaded(f"{n}.nc")["died"] for n in (1, 0)], 2)
    )
    assert command("summarize", "cube.nc", "--baseline", "baseline").code == 0


@pytest.mark.parametrize(
    ("other", "said"),
    [
        ({}, "repeated, in 0.nc and 1.nc"),
        ({"years": 2003, "replicates": 2}, "replicate 2 of year 2003 of scenario 'baseline' is missing"),
        ({"years": 2003, "scenarios": {"baseline": {}}}, "year 2003 of scenario 'faster' is missing"),
        ({"years": 2003, "seed": 2}, "1.nc has seed 2"),
        (
            {"years": 2003, "parameters": {"mortality.scale": 2}},
            "another config than 0.nc .mortality.scale is",
        ),
        ({"years": 2003, "forcing": BAY["forcing"] | {"salinity": 5}}, "forcing differs"),
        ({"scenarios": {"faster": {"growth.scale": 2}}}, "'faster' has other settings"),
    ],
)
def test_cubes_that_make_no_whole_are_refused(other, said):
    with pytest.raises(InputError, match=said):
        merged({}, other)
    assert not list(Path().glob("cube.nc*"))


@pytest.mark.filterwarnings("ignore:.*given in Python")
def test_shared_seasons_must_agree():
    days = pd.date_range("1999-12-01", "2002-12-31", name="date")
    cool, warm = (
        BAY["forcing"] | {"air_temperature": pd.Series(c, days, name="air_temperature_c")} for c in (15, 25)
    )
    with pytest.raises(InputError, match="their values differ"):
        merged(
            {"forcing": cool}, {"forcing": warm, "scenarios": {"baseline": {}, "new": {"growth.scale": 2}}}
        )


def on_air(path, celsius=None):
    """A short run's forcing. With `celsius`, its file is written."""
    if celsius is not None:
        days = pd.date_range("1999-12-01", "2001-12-31", name="date")
        Path(path).parent.mkdir(exist_ok=True)
        air = pd.Series(celsius + np.sin(np.arange(len(days))), days, name="air_temperature_c").round(1)
        air.to_csv(path.replace("*", str(celsius)))
    forcing = BAY["forcing"] | {"air_temperature": path}
    return {"forcing": forcing, "years": 2000, "replicates": 1, "scenarios": {"baseline": {}}}


def test_a_pattern_in_another_folder_must_hold_the_same_files():
    first = on_air("here/*.csv", 15)
    with pytest.raises(InputError, match="hold other forcing"):
        merged(first, on_air("warm/*.csv", 25) | {"years": 2001})
    assert merged(first, on_air("copy/*.csv", 15) | {"years": 2001}).sizes["year"] == 2


def test_an_edited_file_is_not_hidden_by_another_of_its_name():
    own = {"baseline": {}, "future": {"forcing": on_air("future/air.csv", 18)["forcing"]}}
    config = on_air("past/air.csv", 15) | {"scenarios": own}
    stored(bay(**config), "0.nc")
    on_air("future/air.csv", 28)
    with pytest.raises(InputError, match=r"future.air\.csv differs"):
        gpushrimp.merge(["0.nc", stored(bay(**config | {"years": 2001}), "1.nc")], "cube.nc")


def test_scenarios_own_files_may_share_a_name():
    def own(name, celsius):
        on_air(f"{name}/air.csv", celsius)
        return {name: {"forcing": {"air_temperature": f"{name}/air.csv"}}}

    small, cool, warm = {"years": 2000, "replicates": 1}, own("cool", 15), own("warm", 25)
    cube = merged(small | {"scenarios": cool}, small | {"scenarios": warm})
    xr.testing.assert_equal(cube["died"], gpushrimp.run(bay(**small, scenarios=cool | warm))["died"])
    Path("cube.nc").unlink()
    with pytest.raises(InputError, match="hold other forcing"):
        merged(on_air("cool/air.csv"), on_air("warm/air.csv") | {"years": 2001})


@pytest.mark.filterwarnings("ignore::gpushrimp.GpushrimpWarning")
def test_the_configs_sites_count_though_every_scenario_has_its_own():
    sites = bays.sites(2)
    sites.to_csv("own.csv", index=False)
    config = bay(
        years=2000,
        forcing=BAY["forcing"] | {"sites": "usual.csv"},
        parameters={"recruitment.limited_by": "habitat"},
        scenarios={"restored": {"forcing": {"sites": "own.csv"}}},
    )
    sites.to_csv("usual.csv", index=False)
    before = loaded(stored(config, "cube.nc"))
    assert (
        extended(
            config | {"scenarios": config["scenarios"] | {"baseline": {}}}, shutil.copy("cube.nc", "more.nc")
        )
        == 4
    )
    sites.assign(marsh_ha=3 * sites["marsh_ha"]).to_csv("usual.csv", index=False)
    assert not before["recruited"].equals(gpushrimp.run(config)["recruited"])
    for go_on in (
        lambda: stored(config, "cube.nc", resume=True),
        lambda: extended(config | {"replicates": 5}),
        lambda: gpushrimp.merge(["cube.nc", stored(config | {"years": 2001}, "later.nc")], "all.nc"),
    ):
        with pytest.raises(InputError, match="the config's table of sites differs"):
            go_on()


def test_forcing_with_no_checksums_is_compared_by_its_values_or_draws_a_warning():
    def as_of_model_output(name, config):
        with netCDF4.Dataset(stored(bay(**config), name), "a") as file:
            file.input_checksums = "{}"
        return name

    first, warm = as_of_model_output("0.nc", on_air("cool/air.csv", 15)), on_air("warm/air.csv", 25)
    faster = {"scenarios": {"faster": {"growth.scale": 1.3}}}
    with pytest.raises(InputError, match=r"values of forcing\.air_temperature differ"):
        gpushrimp.merge([first, as_of_model_output("1.nc", warm | faster)], "cube.nc")
    alike = as_of_model_output("2.nc", on_air("cool/air.csv") | faster)
    assert loaded(gpushrimp.merge([first, alike], "both.nc")).sizes["scenario"] == 2
    with pytest.warns(GpushrimpWarning, match="keep no checksums"):
        gpushrimp.merge([first, as_of_model_output("3.nc", warm | {"years": 2001})], "cube.nc").close()


def test_a_released_cube_merges_and_extends_and_its_checkpoint_has_a_status(command):
    shutil.copytree(RELEASE, ".", dirs_exist_ok=True)
    status = json.loads(command("status", "stopped.nc", "--json").out)
    assert (status["state"], status["finished"], status["seasons"]) == ("stopped", 12, 24)
    whole = gpushrimp.run("config.yaml", years="2010-2012").drop_vars("total_production")
    with pytest.warns(GpushrimpWarning, match="total_production"):
        joined = gpushrimp.merge(["cube.nc", stored("config.yaml", "more.nc", years=2012)], "joined.nc")
    with pytest.warns(GpushrimpWarning, match="total_production"):
        assert extended("config.yaml", years="2010-2012") == 12
    for cube in (joined, "cube.nc"):
        xr.testing.assert_equal(loaded(cube), whole)


def test_a_join_with_a_cube_whose_files_the_first_release_read_draws_a_warning():
    config = on_air("air.csv", 20)
    with netCDF4.Dataset(stored(bay(**config), "old.nc"), "a") as file:
        file.package_versions = json.dumps({"gpushrimp": "0.1.0"})
    with pytest.warns(GpushrimpWarning, match=r"old\.nc: release 0\.1\.0 made this cube.*--extend"):
        gpushrimp.merge(["old.nc", stored(bay(**config | {"years": 2001}), "new.nc")], "cube.nc").close()
