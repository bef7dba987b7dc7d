"""The cube's global attributes: enough to tell where every number came from, and to make it again."""

import json
import platform
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from gpushrimp._version import __version__
from gpushrimp.config.loading import Config, load_config
from gpushrimp.config.parameters import FromFile
from gpushrimp.config.scenarios import Scenarios
from gpushrimp.config.settings import SETTINGS, formulas
from gpushrimp.config.settings.bay import LEO_CITATION
from gpushrimp.config.settings.bioenergetics import ADAMACK_CITATION
from gpushrimp.config.settings.by_year import ByYear
from gpushrimp.config.settings.growth import rules_of
from gpushrimp.config.settings.user_tables import UserTable
from gpushrimp.ensemble.experiment import Experiment
from gpushrimp.ensemble.idle import Applicability
from gpushrimp.files.shipped import CONFIGS

CUBE_FORMAT_VERSION = 1
BAKER = "Baker et al. (2014), for white shrimp vital rates"


def _as_text(item: Any) -> str:
    return str(item) if isinstance(item, Path) else f"<{type(item).__name__} given in Python>"


to_json = json.JSONEncoder(default=_as_text, ensure_ascii=False).encode


@cache
def package_versions(*, gpu: bool) -> dict[str, str]:
    versions = {"gpushrimp": __version__, "python": platform.python_version()}
    for_gpu = ("numba-cuda", "cupy", "cupy-cuda12x", "cupy-cuda13x") if gpu else ()
    for package in ("numpy", "numba", "xarray", "netCDF4", *for_gpu):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def _has_bakers_mortality(scenarios: Scenarios) -> bool:
    key = "mortality.size_classes"
    if scenarios.equals(key, None).all():
        return False
    return bool(scenarios.equals(key, load_config(CONFIGS / "white-shrimp.yaml").scenarios.base[key]).any())


def references(scenarios: Scenarios) -> str:
    papers = [LEO_CITATION, *(rule.citation for rule, _ in rules_of(scenarios))]
    papers += [ADAMACK_CITATION] * (not scenarios.equals("diversion.days", 0).all())
    papers += [BAKER] * _has_bakers_mortality(scenarios)
    return "; ".join(dict.fromkeys(papers))


def synthetic_quantities(experiment: Experiment) -> list[str]:
    return [quantity for quantity, series in experiment.forcing.labelled().items() if series.synthetic]


def reconstructed_keys(experiment: Experiment) -> list[str]:
    """The settings in use whose published values were lost."""
    applies = Applicability(experiment.config, experiment.forcing).applies
    return [key for key, one in SETTINGS.items() if one.origin == "reconstructed" and applies(key).any()]


def formulas_of(config: Config) -> dict[str, list[str]]:
    """By key, each formula that some scenario has."""
    texts = {key: list(filter(None, config.scenarios.values_of(key))) for key in formulas.KEYS}
    return {key: used for key, used in texts.items() if used}


def _table_checksums(config: Config) -> dict[str, str]:
    """Of the files that settings and the design were read from."""
    scenarios, design = config.scenarios, config.design or {}
    options = [option for column in scenarios.varied.values() for option in column.options or ()]
    checksums = {str(design["path"]): design["sha256"]} if "path" in design else {}
    for value in (*scenarios.base.values(), *options):
        if isinstance(value, FromFile):
            checksums[value.path] = value.sha256
        elif isinstance(value, ByYear):
            checksums |= value.checksums
        elif isinstance(value, UserTable) and "path" in value:
            checksums[value["path"]] = value["sha256"]
    return checksums


def simulated_on(backend: str) -> dict[str, Any]:
    """The attributes that are known only once a run has ended."""
    return {
        "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} simulated by gpushrimp {__version__}",
        "backend": backend,
        "package_versions": to_json(package_versions(gpu="cuda" in backend)),
    }


def global_attributes(experiment: Experiment, backend: str) -> dict[str, Any]:
    config, synthetic = experiment.config, synthetic_quantities(experiment)
    series = (
        one for forcing in experiment.forcing.every for member in forcing.members for one in member.values()
    )
    checksums = {file: digest for one in series for file, digest in one.checksums.items()}
    return {
        "Conventions": "CF-1.11",
        "title": config.title,
        "source": f"gpushrimp {__version__}" + (", on synthetic forcing" if synthetic else ""),
        "references": references(experiment.scenarios),
        "gpushrimp_format": "cube",
        "format_version": CUBE_FORMAT_VERSION,
        "seed": config.seed,
        **simulated_on(backend),
        "config": to_json(config.resolved),
        **({"design": to_json(config.design)} if config.design else {}),
        **({"formulas": to_json(used)} if (used := formulas_of(config)) else {}),
        "input_checksums": to_json(checksums | _table_checksums(config)),
        "forcing": to_json({name: one.description for name, one in experiment.forcing.labelled().items()}),
        "synthetic_forcing": ", ".join(synthetic) or "none",
        "reconstructed_parameters": ", ".join(reconstructed_keys(experiment)),
    }
