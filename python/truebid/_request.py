"""A study's keywords, turned into what the compiled core reads."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from truebid._plugins import Plugins, entrant_names, listed
from truebid._values import flag_text, plain
from truebid.bid import Bid
from truebid.errors import InputError
from truebid.scenario import Source


@dataclass(frozen=True)
class Request:
    """All that decides a study's result, and its threads."""

    command: str
    options: str  # JSON, with a key for each of the study's own flags
    source: Source | None
    plugins: Plugins
    rules: list[str]
    seed: int
    solver: str
    threads: int | None


@dataclass(frozen=True)
class Destination:
    path: Path
    overwrite: bool = False
    resume: bool = False
    shard: str | None = None


def whole_number(keyword: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) < 2**64:
        raise InputError(f"{keyword} is {value!r}. Use a whole number of at least {least}")
    return int(value)


def options_json(keywords: Mapping[str, Any], plugins: Plugins) -> str:
    """A keyword that is None keeps the command's default."""
    options = {key.rstrip("_"): _option(key, value, plugins) for key, value in keywords.items() if value is not None}
    return json.dumps(options)


def _option(key: str, value: Any, plugins: Plugins) -> Any:
    match key:
        case "entrants":
            return entrant_names(plugins, value)
        case "search":
            return _search(value)
        case "vary":
            return _vary(value, plugins)
        case "try_":
            return _bid_text(value)
        case "agents" | "seats" | "stance" | "claims":
            if not (names := listed(value)):
                raise InputError(f"{key} is empty. Name at least one, or leave it out")
            return [str(name) for name in names]
        case "agent" | "tolerance":
            return str(value)
        case _ if isinstance(value, float) and value.is_integer():
            return int(value)
        case _:
            return plain(value, key, plugins)


def _search(search: Any) -> list[str]:
    if not isinstance(search, Mapping):
        return [search] if isinstance(search, str) else listed(search)
    return [name if bounds is None else f"{name}={_range(name, bounds)}" for name, bounds in search.items()]


def _range(name: str, bounds: Any) -> str:
    if isinstance(bounds, str):
        return bounds
    try:
        low, high, *step = map(float, bounds)
    except (TypeError, ValueError):
        raise InputError(f"search: {name} is {bounds!r}. Give (low, high), (low, high, step) or None") from None
    return ":".join([f"{_number(low)}..{_number(high)}", *map(_number, step)])


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def _vary(vary: Any, plugins: Plugins) -> list[str]:
    if not isinstance(vary, Mapping):
        return [vary] if isinstance(vary, str) else listed(vary)

    def values(key: str, given: Any) -> str:
        if isinstance(given, str | os.PathLike):
            return os.fspath(given)
        # As typed, 0 and not 0.0: the tables repeat it.
        return ",".join(_trimmed(flag_text(value, key, plugins), value) for value in listed(given))

    return [f"{key}={values(key, given)}" for key, given in vary.items()]


def _trimmed(text: str, value: Any) -> str:
    return text.removesuffix(".0") if isinstance(value, float) else text


def _bid_text(bid: Any) -> str:
    if isinstance(bid, Mapping):
        try:
            bid = Bid(**bid)
        except TypeError as error:
            raise InputError(f"try_: {error}") from None
    return "adder=0" if bid == Bid() else str(bid)
