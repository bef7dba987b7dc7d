"""Joining finished cubes that differ only in their years, named scenarios or replicates."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from gpushrimp._version import __version__
from gpushrimp.config.scenarios import Column, Scenarios
from gpushrimp.config.settings import DEFAULTS, OWN_FORCING, SETTINGS
from gpushrimp.ensemble.blocks import Block
from gpushrimp.ensemble.results import Values
from gpushrimp.errors import InputError, listed, warn
from gpushrimp.output.labels import coordinate_of
from gpushrimp.output.layout import CubeLayout, Known, setting_coordinates
from gpushrimp.output.opening import MIXED_RESULTS
from gpushrimp.output.provenance import to_json
from gpushrimp.output.stored import Source
from gpushrimp.output.variables import CELL, VARIABLES
from gpushrimp.output.writing import write_cube
from gpushrimp.running.fingerprint import Fingerprint, change
from gpushrimp.running.finished_cubes import (
    MERGED_FROM,
    SEED_COORDINATE,
    SHARE_YEARS,
    FinishedCube,
    placeless,
    recorded_setting,
    settings_of,
)
from gpushrimp.running.work import joined, with_results_versions

_GIVEN_IN_PYTHON = "given in Python>"


def merge_history(count: int, what: str) -> str:
    return f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} merged from {count:,} {what} by gpushrimp {__version__}"


def shared_variables(having: Iterable[Iterable[str]]) -> list[str]:
    """Files of an earlier version have fewer."""
    each = [set(names) for names in having]
    if lost := set.union(*each) - (shared := set.intersection(*each)):
        warn(f"only some of the files have {', '.join(sorted(lost))}, so the merged cube will have none.")
    return [name for name in VARIABLES if name in shared]


def mixed_versions(attrs: dict[str, Any], seasons: list[Counter[int]], first: Fingerprint) -> dict[str, Any]:
    attrs = with_results_versions(attrs, sum(seasons, Counter()), first.results_version)
    if MIXED_RESULTS in attrs:
        warn(
            f"the files come from versions of gpushrimp whose numbers differ ({attrs[MIXED_RESULTS]}). "
            "The merged cube will say so."
        )
    return attrs


def _moved(one: Any, other: Any) -> Iterator[tuple[str, str]]:
    """In two recorded values, the files or patterns that have one name and other folders."""
    if isinstance(one, dict) and isinstance(other, dict):
        one, other = ([each[key] for key in one if key in other] for each in (one, other))
    if isinstance(one, list) and isinstance(other, list):
        for pair in zip(one, other, strict=False):
            yield from _moved(*pair)
    elif isinstance(one, str) and one != other and placeless(one) == placeless(other):
        yield one, other


def _checksums_of(cube: FinishedCube, path: str) -> dict[str, str]:
    """Of the files that this path or pattern stood for, by their names from its folder on."""
    folder, pattern = re.split(r"[*?[]", path)[0].rpartition("/")[0], path.replace("**/", "*")
    files = (file for file in cube.checksums if file == path or fnmatchcase(file, pattern))
    return {file.removeprefix(folder): cube.checksums[file] for file in files}


def _moved_forcing(*cubes: FinishedCube) -> Iterator[tuple[str, dict[str, str], dict[str, str]]]:
    """Forcing that two should share and read from other folders, with the checksums that each has of it."""
    cases = [case for case in cubes[0].cases if case in cubes[1].cases]
    configs = (cube.config for cube in cubes)
    entries = ([c["forcing"], *(c["scenarios"][case].get(OWN_FORCING) for case in cases)] for c in configs)
    for one, other in _moved(*entries):
        yield f"{one} and {other}", _checksums_of(cubes[0], one), _checksums_of(cubes[1], other)


def _unlike_files(ours: dict[str, str], theirs: dict[str, str]) -> list[str]:
    return [f"the file {file} differs" for file in ours if ours[file] != theirs.get(file, ours[file])]


def _unlike_values(one: FinishedCube, other: FinishedCube) -> Iterator[str]:
    """A model's output has no checksum, but runs of the same days have digests of the values they took."""
    if any("season.days" in own for cube in (one, other) for own in cube.config["scenarios"].values()):
        return
    for origins in product(one.origins, other.origins):
        usual = [[case for case, own in origin.cases.items() if own is None] for origin in origins]
        # Where they share a scenario, its seasons are compared instead.
        if origins[0].years == origins[1].years and all(usual) and not set(usual[0]) & set(usual[1]):
            before, now = (origin.forcing_of(cases[0]) for origin, cases in zip(origins, usual, strict=True))
            for item in (item for item in before if item.startswith("forcing.")):
                if before[item] != now.get(item, before[item]):
                    yield f"the values of {item} differ"


def _unlike(key: str, *values: Any) -> str:
    return change(key, to_json(values[0]), to_json(values[1]), "{} is {} in one and {} in the other")


def _differences(one: FinishedCube, other: FinishedCube) -> Iterator[str]:
    """In anything but what cubes may be joined along. Each of these would make their seasons unlike."""
    configs = one.config, other.config
    for key in ("weather_seed", "outputs", "forcing", "design"):
        values = [sorted(c[key]) if key == "outputs" else placeless(c.get(key)) for c in configs]
        if values[0] != values[1]:
            yield _unlike(key, *values)
    before, now = (placeless(settings_of(config)) for config in configs)
    for key in (key for key in before if key in now and before[key] != now[key]):
        if key != SHARE_YEARS:
            yield _unlike(key, before[key], now[key])
        elif None not in (before[key], now[key]):
            yield f"each set the marsh edge from its own years; give all the runs the same {key}"
    yield from _unlike_files(one.checksums, other.checksums)
    for paths, ours, theirs in _moved_forcing(one, other):
        if _unlike_files(ours, theirs) or (ours and theirs and not {*ours.values()} & {*theirs.values()}):
            yield f"{paths} hold other forcing"
    if len({origin.usual_sites for origin in one.origins + other.origins} - {None}) > 1:
        yield "the config's table of sites differs"
    yield from dict.fromkeys(_unlike_values(one, other))
    if (one.members, one.members_on) != (other.members, other.members_on):
        yield "the forcing's members differ"
    yield from (
        f"the {dim} axis differs" for dim, at in one.more_axes.items() if at != other.more_axes.get(dim)
    )
    for case in (case for case in one.cases if case in other.cases):
        if placeless(one.config["scenarios"][case]) != placeless(other.config["scenarios"][case]):
            yield f"scenario {case!r} has other settings; give each a name of its own"


def _may_have_misread(cube: FinishedCube) -> bool:
    """A file's checksum does not show that it was read alike."""
    is_of_first_release = json.loads(cube.attrs.get("package_versions", "{}")).get("gpushrimp") == "0.1.0"
    return is_of_first_release and placeless(cube.config["forcing"]) != cube.config["forcing"]


def _json_union(cubes: Sequence[FinishedCube], name: str) -> dict[str, Any]:
    return {k: v for cube in reversed(cubes) for k, v in json.loads(cube.attrs.get(name, "{}")).items()}


class Join:
    def __init__(self, sources: Sequence[Source]) -> None:
        self.cubes = cubes = [FinishedCube(source) for source in sources]
        self.first = cubes[0]
        self._check_alike()
        self.years = sorted({year for cube in cubes for year in cube.years})
        self.owners = {case: cube for cube in reversed(cubes) for case in cube.cases}
        self.cases = list(dict.fromkeys(case for cube in cubes for case in cube.cases))
        self.replicates: dict[int, int] = {}  # along the axis, by seed
        for cube in sorted(cubes, key=lambda cube: (cube.config["seed"], cube.shape[2])):
            self.replicates[cube.config["seed"]] = cube.shape[2]
        self._check_whole()
        self.names = shared_variables(cube.variables for cube in cubes)
        self.config, self.each = self._config(), self.first.scenarios_a_case
        self.shape = len(self.years), len(self.cases) * self.each, sum(self.replicates.values())

    def _check_alike(self) -> None:
        unchecked: list[str] = []
        for nth, cube in enumerate(self.cubes):
            for earlier in self.cubes[:nth]:
                if differences := list(_differences(earlier, cube)):
                    raise InputError(
                        f"{cube.place}: this cube is from another config than {earlier.place} "
                        f"({listed(differences, 8, '; ')}). Only years, scenarios and replicates may differ."
                    )
                boxes = [(c.years, set(c.cases), c.shape[2], c.config["seed"]) for c in (earlier, cube)]
                if boxes[0] == boxes[1]:
                    raise InputError(
                        f"the same seasons are repeated, in {earlier.place} and {cube.place}. Give one."
                    )
                unchecked += [paths for paths, *digests in _moved_forcing(earlier, cube) if not all(digests)]
        if unchecked:
            warn(
                f"the cubes read their forcing from {unchecked[0]}, of which they keep no checksums. "
                "Make sure that these are the same forcing: the merged cube names only one."
            )
        if len(self.cubes) > 1 and any(_GIVEN_IN_PYTHON in cube.attrs["config"] for cube in self.cubes):
            warn("some forcing was given in Python, so it cannot be checked that all the cubes had the same.")
        doubtful = [cube.place for cube in self.cubes if _may_have_misread(cube)]
        if 0 < len(doubtful) < len(self.cubes):
            warn(
                f"{doubtful[0]}: release 0.1.0 made this cube, and it misread some forcing files. To be sure "
                "that yours are still read alike, add the other seasons with `gpushrimp run --extend`, which "
                "compares the forcing's values."
            )

    def _check_whole(self) -> None:
        has_seeds = len(self.replicates) > 1
        if has_seeds and "draw" in self.first.more_axes:
            raise InputError(
                "the cubes' seeds differ, and so do their parameter draws. Leave out the draws output."
            )
        for seed, replicates in self.replicates.items():
            held = np.zeros((len(self.years), len(self.cases)), int)
            for cube in (cube for cube in self.cubes if cube.config["seed"] == seed):
                where = np.ix_([*map(self.years.index, cube.years)], [*map(self.cases.index, cube.cases)])
                held[where] = np.maximum(held[where], cube.shape[2])
            for year, case in np.argwhere(held < replicates)[:1]:
                what = f"year {self.years[year]} of scenario {self.cases[case]!r}"
                what = f"replicate {held[year, case]} of {what}" if held[year, case] else what
                seeds = listed([f"{cube.place} has seed {cube.config['seed']}" for cube in self.cubes], 8)
                raise InputError(
                    f"the cubes do not make a whole one: {what} is missing"
                    + (f" with seed {seed} ({seeds}). Give them one seed, or run" if has_seeds else ". Run")
                    + " it, and merge that too."
                )

    def _config(self) -> dict[str, Any]:
        parameters = dict(self.first.config["parameters"])
        for key, value in (item for cube in self.cubes for item in cube.config["parameters"].items()):
            if parameters.get(key) is None:  # a constant, or the years of flooding.share, that only some need
                parameters[key] = value
        seed = min(self.replicates)
        return self.first.config | {
            "years": self.years,
            "seed": seed,
            "replicates": self.replicates[seed] // self.first.members_along("replicate"),
            "parameters": parameters,
            "scenarios": {case: self.owners[case].config["scenarios"][case] for case in self.cases},
        }

    def _positions(self, cube: FinishedCube) -> list[np.ndarray]:
        before = sum(count for seed, count in self.replicates.items() if seed < cube.config["seed"])
        return [
            np.array(list(map(self.years.index, cube.years))),
            np.arange(self.shape[1]).reshape(-1, self.each)[list(map(self.cases.index, cube.cases))].ravel(),
            before + np.arange(cube.shape[2]),
        ]

    def _scenarios(self) -> Scenarios:
        """With all settings but the design's, whose coordinates are taken from the cubes."""
        designed = self.first.design.get("settings", ())
        base, *cases = (
            {key: recorded_setting(key, value) for key, value in settings.items() if key not in designed}
            for settings in (self.config["parameters"], *self.config["scenarios"].values())
        )
        varied = {}
        for key in dict.fromkeys(key for case in cases for key in case):
            values = [case.get(key, base.get(key, DEFAULTS[key])) for case in cases]
            varied[key] = Column.of(key, values) if SETTINGS[key].numeric else _column_of_options(values)
        return Scenarios(np.array(self.cases), base, varied).take(np.arange(len(cases)).repeat(self.each))

    def _gathered(self) -> tuple[dict[str, Known], Known]:
        """The coordinates that are taken from the cubes, and the hours of forcing that were filled in."""
        designed = [coordinate_of(key) for key in self.first.design.get("settings", ())]
        copied = {*CELL, "case", "design_point", "member", *designed, *(f"{n}_by_year" for n in designed)}
        sizes = dict(zip(CELL, self.shape, strict=True))
        found: dict[str, Known] = {}
        filled: dict[str, np.ndarray] = {}
        for cube in self.cubes:
            positions = dict(zip(sizes, self._positions(cube), strict=True))
            with cube.source.opened() as (_, arrays):
                for name, array in arrays.items():
                    if name in VARIABLES or name == "filled_hours":
                        continue
                    if array.dims[0] not in sizes:
                        found.setdefault(name, Known(array.dims, array[:], array.attrs))
                    elif name in copied:
                        if name not in found:
                            shape = [sizes[dim] for dim in array.dims]
                            found[name] = Known(array.dims, np.empty(shape, array.dtype), array.attrs)
                        found[name].values[np.ix_(*(positions[dim] for dim in array.dims))] = array[:]
                for label, hours in zip(arrays["forcing"][:], arrays["filled_hours"][:].T, strict=True):
                    filled.setdefault(label, np.zeros(len(self.years), np.int32))[positions["year"]] = hours
                attrs = arrays["filled_hours"].attrs
        found["replicate"].values[:] = np.arange(sizes["replicate"])
        found["forcing"] = found["forcing"]._replace(values=np.array(list(filled), object))
        if len(self.replicates) > 1:
            seeds = np.repeat(np.array(list(self.replicates), np.int64), list(self.replicates.values()))
            described = {"long_name": "seed of the run that the replicate is from", "units": "1"}
            found[SEED_COORDINATE] = Known(("replicate",), seeds, described)
        return found, Known(("year", "forcing"), np.array(list(filled.values())).T, attrs)

    def _attrs(self) -> dict[str, Any]:
        cubes = self.cubes

        def union(name: str, separator: str) -> str:
            texts = (cube.attrs.get(name, "") for cube in cubes)
            return joined((text for text in texts if text != "none"), separator)

        formulas: dict[str, list[str]] = {}
        for cube in cubes:
            for key, texts in json.loads(cube.attrs.get("formulas", "{}")).items():
                formulas[key] = list(dict.fromkeys([*formulas.get(key, ()), *texts]))
        attrs = {key: one for key, one in self.first.attrs.items() if key not in ("fingerprint", MERGED_FROM)}
        attrs |= {
            "source": max((cube.attrs["source"] for cube in cubes), key=len),  # it says if any is synthetic
            "history": "\n".join([union("history", "\n"), merge_history(len(cubes), "cubes")]),
            "references": union("references", "; "),
            "seed": self.config["seed"],
            "backend": union("backend", "; "),
            "config": to_json(self.config),
            "input_checksums": to_json(_json_union(cubes, "input_checksums")),
            "forcing": to_json(_json_union(cubes, "forcing")),
            "synthetic_forcing": union("synthetic_forcing", ", ") or "none",
            "reconstructed_parameters": union("reconstructed_parameters", ", "),
            **({"formulas": to_json(formulas)} if formulas else {}),
        }
        origins = [origin for cube in cubes for origin in cube.origins]
        if all(cube.origins for cube in cubes):
            attrs[MERGED_FROM] = json.dumps([origin.as_stored() for origin in origins])
        results = [cube.seasons_by_results_version() for cube in cubes]
        return mixed_versions(attrs, results, origins[0].fingerprint) if origins else attrs

    def _blocks(self, cube: FinishedCube) -> Iterator[tuple[Block, Values]]:
        return cube.blocks_at(self._positions(cube), self.names)

    def _check_overlaps(self, path: Path) -> None:
        """Runs often share their baseline. Where they do, a later cube must not have changed a value."""
        with Source(path).opened() as (_, written):
            for nth, cube in enumerate(self.cubes):
                others = [
                    other
                    for other in self.cubes[nth + 1 :]
                    if other.config["seed"] == cube.config["seed"]
                    if set(other.years) & set(cube.years) and set(other.cases) & set(cube.cases)
                ]
                shared = ", ".join(str(other.place) for other in others)
                for block, values in self._blocks(cube) if others else ():
                    if not all(np.array_equal(written[n][*block], values[n], equal_nan=True) for n in values):
                        raise InputError(
                            f"{cube.place}: this cube shares seasons with {shared}, and their values differ. "
                            "They had other forcing or another version of gpushrimp. Run them again alike."
                        )

    def write(self, path: Path) -> None:
        coordinates, filled = self._gathered()
        coordinates |= setting_coordinates(self._scenarios(), self.years)
        simulated = {name: VARIABLES[name] for name in self.names}
        layout = CubeLayout(coordinates, {"filled_hours": filled}, simulated, self._attrs())
        write_cube(path, layout, (block for cube in self.cubes for block in self._blocks(cube)))
        self._check_overlaps(path)


def _column_of_options(values: list[Any]) -> Column:
    """Data given in Python all reads alike, so each scenario's counts as its own."""
    texts = [to_json(value) for value in values]
    kinds = [(text, nth if _GIVEN_IN_PYTHON in text else 0) for nth, text in enumerate(texts)]
    options = dict(zip(kinds, values, strict=True))
    return Column(np.array(list(map(list(options).index, kinds))), tuple(options.values()))
