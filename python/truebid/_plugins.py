"""The names under which a call's Python strategies and pricing schemes are known to the compiled core."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from truebid.bid import Bid
from truebid.errors import InputError
from truebid.pricing import Pricer, Rule, RuleLike
from truebid.strategy import Player, StrategyLike, is_strategy, name_of


@dataclass
class Plugins:
    """By name, what makes a fresh `Player` or `Pricer`."""

    strategies: dict[str, partial[Player]] = field(default_factory=dict)
    schemes: dict[str, partial[Pricer]] = field(default_factory=dict)

    def copy(self) -> "Plugins":
        return Plugins(dict(self.strategies), dict(self.schemes))

    def seat(self, given: StrategyLike) -> dict[str, Any]:
        """The entry of a scenario's `[strategies]` table that stands for `given`."""
        if isinstance(given, Bid) and not given.units:
            return {name: getattr(given, name) for name, _ in given._terms()}
        name = stem = name_of(given)
        copies = 1
        while not _claim(self.strategies, name, Player, given):
            copies += 1
            name = f"{stem}-{copies}"
        return {"kind": name}

    def entrant(self, given: str | os.PathLike[str] | StrategyLike, name: str | None = None) -> str:
        """What `--entrants` calls `given`."""
        if isinstance(given, str | os.PathLike):
            if name not in {None, given}:
                raise InputError(f"entrants: {given} keeps its own name. Use that as its key, in place of {name}")
            return os.fspath(given)
        if not is_strategy(given):
            raise InputError(f"entrants: {given!r} is no strategy. Give a name, a path, a Strategy or a Bid")
        name = name or name_of(given)
        if given == Bid() and name == "truthful":
            return name
        if not _claim(self.strategies, name, Player, given):
            fix = 'Name each, as in entrants={"low": ..., "high": ...}'
            raise InputError(f'entrants: two different strategies would both be called "{name}". {fix}')
        return name

    def rule(self, given: RuleLike) -> str:
        """What `--rules` calls `given`."""
        if isinstance(given, str):
            return given
        rule = given if isinstance(given, Rule) else Rule(given)
        if not callable(rule.scheme):
            raise InputError(f"rules: {rule.scheme!r} is no rule. Give a name such as lmp+loc, a function or a Rule")
        name = (rule.name or name_of(rule.scheme).lstrip("_")).lower()
        if not _claim(self.schemes, name, Pricer, rule.scheme):
            raise InputError(f'rules: two different schemes would both be called "{name}". Use Rule(..., name=...)')
        return f"{name}+{rule.uplift}" if rule.uplift else name


def _claim(makers: dict[str, partial[Any]], name: str, make: Callable[..., Any], given: object) -> bool:
    """Registers `given` as `name`, unless something else has that name."""
    known = makers.setdefault(name, partial(make, given)).args[0]
    return known is given or (isinstance(given, Bid) and known == given)


def entrant_names(plugins: Plugins, entrants: Any) -> list[str]:
    if isinstance(entrants, Mapping):
        return [plugins.entrant(given, name) for name, given in entrants.items()]
    return [plugins.entrant(given) for given in listed(entrants)]


def listed(given: Any) -> list[Any]:
    """A keyword's values. One text is split at commas, as its flag would be."""
    if isinstance(given, str):
        return given.split(",")
    if isinstance(given, set | frozenset):
        return sorted(given, key=str)
    return list(given) if hasattr(given, "__iter__") and not isinstance(given, type) else [given]
