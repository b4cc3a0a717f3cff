"""Python values as a scenario's data, or as the text of a flag."""

import json
import math
import os
from collections.abc import Mapping
from typing import Any

from truebid._plugins import Plugins
from truebid.errors import InputError
from truebid.strategy import is_strategy

# Left out, these are unlimited. Anywhere else, infinity is a mistake.
_LIMITS = {"limit_mw", "ramp_mw_per_hour", "ramp_up_mw_per_hour", "ramp_down_mw_per_hour"}


def plain(value: Any, key: str, plugins: Plugins) -> Any:
    """`value` in JSON's types. `key` is where it stands, as in `generator.cost`."""
    if isinstance(value, float) and not math.isfinite(value):
        # As text, it gets the scenario's own message about a value that is no number.
        return None if value == math.inf and key.rpartition(".")[2] in _LIMITS else str(value)
    if value is None or type(value) in {str, bool, int, float}:
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(name): plain(item, f"{key}.{name}", plugins) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, key, plugins) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist(), key, plugins)
    if is_strategy(value) and "strategies" in key.split("."):
        return plain(plugins.seat(value), key, plugins)
    if isinstance(value, str | int | float):
        return json.loads(json.dumps(value))
    raise InputError(f"{key}: {value!r} is not valid. Use numbers, text, lists and dicts")


def flag_text(value: Any, key: str, plugins: Plugins) -> str:
    """`value` as it would be typed after `--set KEY=`."""
    value = plain(value, key, plugins)
    if value is None:
        return "none"
    return value if isinstance(value, str) else _toml(value)


def quoted(name: str) -> str:
    """A name as one part of a dotted key."""
    return f'"{name}"' if any(mark in name for mark in ".= ,") else name


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        entries = (f"{_key(name)} = {_toml(item)}" for name, item in value.items() if item is not None)
        return f"{{{', '.join(entries)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)


def _key(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else json.dumps(name, ensure_ascii=False)
