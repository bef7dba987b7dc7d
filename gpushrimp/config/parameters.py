"""Checks of what stands under a config's `parameters`, and under each of its scenarios."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from gpushrimp.config.scenarios import keys_under
from gpushrimp.config.settings import SETTINGS, find_setting, is_group
from gpushrimp.config.settings.by_year import ByYear, check_by_year, sharing_tables
from gpushrimp.config.values import check_mapping, shown
from gpushrimp.errors import InputError
from gpushrimp.files.checksum import sha256_of

_LONGEST_NAME = 200
_DEEPEST = 8


def _flattened(value: Any, key: str) -> list[tuple[str, Any]]:
    if key in SETTINGS:
        return [(key, value)]
    if (setting := key.removesuffix(".by_year")) in SETTINGS:
        return [(setting, {"by_year": value})]
    if isinstance(value, Mapping) and key.count(".") < _DEEPEST and (value or not key or is_group(key)):
        dot = "." if key else ""
        return [pair for name, item in value.items() for pair in _flattened(item, f"{key}{dot}{name}")]
    members = keys_under(key + ".")
    if value is None and members and all(SETTINGS[member].default is None for member in members):
        return [(member, None) for member in members]
    return [(key, value)]


def setting_keys(value: Any) -> list[str]:
    """The dotted keys of what `check_parameters` has passed."""
    return [key for key, _ in _flattened(check_mapping(value, "", ""), "")]


class FromFile(tuple[Any, ...]):
    """A setting's values, which remember the table that they were read from."""

    path: str
    sha256: str


def check_setting(key: str, value: Any, where: str, base: Path) -> Any:
    setting = SETTINGS[key]
    if setting.numeric and isinstance(value, Mapping):
        return value if isinstance(value, ByYear) else check_by_year(setting, value, where, base)
    if not (setting.takes_path and isinstance(value, str | Path)):
        return setting.check(value, where)
    path = base / Path(value).expanduser()
    checked = setting.check(path, where)
    if isinstance(checked, tuple):
        checked = FromFile(checked)
        checked.path, checked.sha256 = str(path), sha256_of(path)
    return checked


def check_parameters(value: Any, where: str, base: Path) -> dict[str, Any]:
    """Settings by dotted key, from nested or dotted ones."""
    checked: dict[str, Any] = {}
    for key, item in _flattened(check_mapping(value, where, "{growth.scale: 1.1}"), ""):
        find_setting(key, where)
        if key in checked:
            raise InputError(f"{where}: {key} is given twice. Keep one.")
        checked[key] = check_setting(key, item, f"{where}: {key}", base)
    return checked


def _check_name(name: Any, where: str) -> str:
    text = str(name).lower() if isinstance(name, bool) else str(name)
    if name is None or not text.strip() or len(text) > _LONGEST_NAME or not text.isprintable():
        raise InputError(
            f"{where}: {shown(name)} cannot name a scenario. Use 1 to {_LONGEST_NAME} printable characters."
        )
    return text


@sharing_tables()
def check_named(
    value: Any, where: str, check_changes: Callable[[Any, str], dict[str, Any]]
) -> dict[str, dict[str, Any]]:
    example = "{baseline: {}, faster: {growth.scale: 1.1}}"
    scenarios: dict[str, dict[str, Any]] = {}
    for given_name, changes in check_mapping(value, where, example).items():
        name = _check_name(given_name, where)
        if name in scenarios:
            raise InputError(f"{where}: two scenarios are called {name!r}. Rename one.")
        scenarios[name] = check_changes(changes, f"{where}: {name}")
        for key in scenarios[name]:
            if SETTINGS[key].per_run:
                raise InputError(f"{where}: {name}: {key} holds for a whole run. Set it under parameters.")
    if not scenarios:
        raise InputError(f"{where}: there is no scenario. Write it like {example}, or leave the key out.")
    return scenarios
