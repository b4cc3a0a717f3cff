"""Markets to study: from a file, a built-in's name, a dict, DataFrames, another tool's case or a PyPSA network."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from truebid import _core
from truebid._plugins import Plugins
from truebid._values import flag_text, plain, quoted
from truebid.bid import Array
from truebid.errors import InputError, warn
from truebid.strategy import StrategyLike

if TYPE_CHECKING:
    import pandas as pd

Changes: TypeAlias = Mapping[str, Any] | Iterable[str]
"""New values by key, as in `{"market.window": 2}`, or texts as for `--set`. None removes a key."""
Seats: TypeAlias = Mapping[str, str | os.PathLike[str] | Mapping[str, Any] | StrategyLike]
"""By agent: a built-in agent's name, an agent file's path, a dict of its keys, or a strategy written in Python."""
Path: TypeAlias = str | os.PathLike[str]

_UNIT_COLUMNS = ["kind", "min_mw", "capacity_mw", "ramp_up_mw_per_hour", "ramp_down_mw_per_hour", "energy_mwh"]


@dataclass(frozen=True)
class Source:
    """All that is needed to read a scenario, on any machine."""

    name: str
    json: str | None = None  # Without it, `name` is a path or a built-in's name.
    rulebook: str | None = None
    changes: tuple[str, ...] = ()
    files: dict[str, bytes] = field(default_factory=dict)
    plugins: Plugins = field(default_factory=Plugins)

    def changed(self, changes: Changes | None, rulebook: Path | None, strategies: Seats | None) -> Source:
        if not isinstance(strategies, Mapping | None):
            raise InputError(f'strategies is {strategies!r}. Give a dict by agent, as in {{"G2": "markup"}}')
        if not isinstance(rulebook, str | os.PathLike | None):
            raise InputError(f'rulebook is {rulebook!r}. Give "typical" or a path, and change single keys with set')
        plugins = self.plugins.copy()
        seats = {f"strategies.{quoted(agent)}": given for agent, given in (strategies or {}).items()}
        texts = [changes] if isinstance(changes, str) else [] if isinstance(changes, Mapping) else list(changes or [])
        by_key = {**seats, **changes} if isinstance(changes, Mapping) else seats
        flags = [f"{key}={flag_text(value, key, plugins)}" for key, value in by_key.items()]
        rulebook = self.rulebook if rulebook is None else os.fspath(rulebook)
        return replace(self, rulebook=rulebook, changes=(*self.changes, *flags, *texts), plugins=plugins)


class Scenario:
    """A market that has been read and checked. It never changes, and keeps a copy of every file that it read.

    Make one with `load`, `from_dict`, `from_frames`, `from_case` or `from_pypsa`. Each takes the keywords of `replace`,
    raises `InputError` for bad input, and gives a `TruebidWarning` for what it assumed or ignored.
    """

    def __init__(self, source: Source, _known_warnings: Iterable[str] = ()) -> None:
        if not isinstance(source, Source):
            raise TypeError("make a Scenario with Scenario.load, from_dict, from_frames, from_case or from_pypsa")
        self._market, files = _core.load_scenario(source, source.plugins)
        self._source = replace(source, files=files)
        for text in self.warnings:
            if text not in _known_warnings:
                warn(text)

    @classmethod
    def load(
        cls,
        scenario: ScenarioLike,
        *,
        set: Changes | None = None,
        rulebook: Path | None = None,
        strategies: Seats | None = None,
    ) -> Scenario:
        """Reads a scenario file, or the built-in scenario of that name."""
        if isinstance(scenario, Scenario):
            return scenario.replace(set=set, rulebook=rulebook, strategies=strategies)
        return cls(source_of(scenario).changed(set, rulebook, strategies))

    @classmethod
    def from_dict(
        cls,
        data: Mapping[str, Any],
        *,
        name: str = "scenario",
        set: Changes | None = None,
        rulebook: Path | None = None,
        strategies: Seats | None = None,
    ) -> Scenario:
        """Builds a scenario from the keys of a file. `format` may be left out, and paths start at the working folder.

        Lists may be NumPy arrays. A DataFrame may stand for `generator`, `line`, `storage`, `flexible_load` or
        `demand["mw"]`, as in `from_frames`.

        >>> Scenario.from_dict({"demand": {"mw": [420, 590]}, "generator": [dict(name="G", capacity_mw=600, cost=25)]})
        <Scenario scenario: 1 unit, 1 agent, 1 bus, 2 intervals of 60 minutes>
        """
        return cls(_data_source(data, name).changed(set, rulebook, strategies))

    @classmethod
    def from_frames(
        cls,
        generators: pd.DataFrame,
        demand: pd.DataFrame | pd.Series[float],
        lines: pd.DataFrame | None = None,
        storage: pd.DataFrame | None = None,
        flexible_loads: pd.DataFrame | None = None,
        *,
        name: str = "scenario",
        set: Changes | None = None,
        rulebook: Path | None = None,
        strategies: Seats | None = None,
        **tables: Mapping[str, Any],
    ) -> Scenario:
        """Builds a scenario from DataFrames, each read as its CSV table would be. A message counts the header as row 1.

        Args:
            generators: A row for each, named by a `name` column or the index. A missing value is a key left out. A cell
                may hold a list by interval, or a `cost` such as `{"steps": [[200, 30], [500, 42]]}`.
            demand: A column of MW for each bus, or a Series for a market of one bus. A row is an interval. A series
                with a `DatetimeIndex` is cut into days, and a `sample` column or index level tells days apart.
            lines: A row for each line.
            storage: A row for each battery.
            flexible_loads: A row for each flexible load.
            tables: The file's other tables, as in `market={"window": 2}`.
        """
        frames = {"generator": generators, "line": lines, "storage": storage, "flexible_load": flexible_loads}
        given = {key: frame for key, frame in frames.items() if frame is not None and len(frame)}
        data = {**tables, **given, "demand": {"mw": demand}}
        return cls.from_dict(data, name=name, set=set, rulebook=rulebook, strategies=strategies)

    @classmethod
    def from_case(
        cls,
        path: Path,
        *,
        load_shape: Path | Iterable[float] | None = None,
        interval_minutes: float | None = None,
        look_ahead: int | None = None,
        ramp: float | None = None,
        set: Changes | None = None,
        rulebook: Path | None = None,
        strategies: Seats | None = None,
    ) -> Scenario:
        """Reads a MATPOWER case (.m) or a PGLib-UC case (.json), as `truebid import` does.

        One warning lists what was dropped or assumed. These keywords are for MATPOWER cases, which hold one moment:

        Args:
            load_shape: Scales the load through a day: "summer", "winter", "duck", "flat", factors, or their file.
            interval_minutes: The length of each interval.
            look_ahead: How many of the shape's first intervals follow its end, for the last windows.
            ramp: The share of its capacity that a unit without a ramp limit may move in an hour.
        """
        if not isinstance(load_shape, str | os.PathLike | None):
            load_shape = ",".join(repr(float(factor)) for factor in load_shape)
        options = {
            "load_shape": load_shape,
            "interval_minutes": interval_minutes,
            "look_ahead": look_ahead,
            "ramp": ramp,
        }
        files, notes = _core.import_case(path, json.dumps(plain(options, "from_case", Plugins())))
        if notes:
            warn("\n- ".join([f"dropped or assumed in {os.fspath(path)}:", *notes]))
        source = Source(files[0][0], files={name: text.encode() for name, text in files})
        return cls(source.changed(set, rulebook, strategies))

    @classmethod
    def from_pypsa(
        cls,
        network: Any,
        *,
        name: str | None = None,
        set: Changes | None = None,
        rulebook: Path | None = None,
        strategies: Seats | None = None,
    ) -> Scenario:
        """Builds the market of a `pypsa.Network`, whose snapshots make one day.

        It covers buses, lines, transformers, generators, loads and storage units. An `owner` column groups units into
        agents. Anything else that could change a price raises `InputError`, which names it, and the rest is dropped
        with a warning. The window is truebid's default: with `set={"market.window": "one-shot"}`, the prices are those
        of `network.optimize()`.
        """
        from truebid._pypsa import scenario_data

        data = scenario_data(network)
        return cls.from_dict(data, name=name or "pypsa", set=set, rulebook=rulebook, strategies=strategies)

    def replace(
        self, *, set: Changes | None = None, rulebook: Path | None = None, strategies: Seats | None = None
    ) -> Scenario:
        """The same market with some changes.

        Args:
            set: New values by key, as in `{"forecast.sigma": 0.03}`. They override the rulebook.
            rulebook: "typical", or the path of a rulebook file.
            strategies: Who bids how, as in `{"G2": "markup", "G3": MyStrategy}`.
        """
        if set is None and rulebook is None and strategies is None:
            return self
        return Scenario(self._source.changed(set, rulebook, strategies), self.warnings)

    @property
    def name(self) -> str:
        """The file's stem, or the name that it was given."""
        return self._market.name

    @property
    def agents(self) -> list[str]:
        """Those who bid: owners, and units without one."""
        return self._market.agents

    @property
    def buses(self) -> list[str]:
        """The name of each bus."""
        return self._market.buses

    @property
    def intervals(self) -> int:
        """How many intervals are settled each day."""
        return self._market.intervals

    @property
    def interval_hours(self) -> float:
        """The length of one interval."""
        return self._market.interval_hours

    @property
    def warnings(self) -> list[str]:
        """What was assumed or ignored in reading it."""
        return self._market.warnings

    @cached_property
    def _units(self) -> list[dict[str, Any]]:
        return [
            {"name": unit.name, "agent": agent, "bus": bus} | {key: getattr(unit, key) for key in _UNIT_COLUMNS}
            for unit, agent, bus in self._market.units()
        ]

    @property
    def units(self) -> pd.DataFrame:
        """Each unit's agent, bus, kind and true limits, by name. To change one, use `replace`."""
        import pandas as pd

        return pd.DataFrame(self._units).astype({"energy_mwh": float}).set_index("name")

    def unit(self, name: str) -> _core.Unit:
        """The unit of that name, with its true cost."""
        for unit, _, _ in self._market.units():
            if unit.name == name:
                return unit
        raise InputError(f'unknown unit "{name}". Use one from the index of `units`')

    def demand_mw(self, day: int = 1) -> Array:
        """The public profile of total demand in each settled interval of `day`, which counts from 1."""
        if day < 1:
            raise InputError(f"there is no day {day}. Count days from 1")
        return self._market.demand_mw(day)

    def __repr__(self) -> str:
        def counted(count: int, one: str, many: str) -> str:
            return f"{count:,} {one if count == 1 else many}"

        sizes = [
            counted(len(self._units), "unit", "units"),
            counted(len(self.agents), "agent", "agents"),
            counted(len(self.buses), "bus", "buses"),
            counted(self.intervals, "interval", "intervals"),
        ]
        return f"<Scenario {self.name}: {', '.join(sizes)} of {60 * self.interval_hours:g} minutes>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenario, (self._source, self.warnings)


ScenarioLike: TypeAlias = Scenario | Path | Mapping[str, Any]


def source_of(scenario: ScenarioLike) -> Source:
    if isinstance(scenario, Scenario):
        return scenario._source
    if isinstance(scenario, str | os.PathLike):
        return Source(os.fspath(scenario))
    if isinstance(scenario, Mapping):
        return _data_source(scenario, "scenario")
    hint = "Scenario.from_pypsa(network)" if hasattr(scenario, "snapshots") else "a Scenario"
    raise InputError(f"this {type(scenario).__name__} is no scenario. Give a path, a built-in's name, a dict or {hint}")


def _data_source(data: Mapping[str, Any], name: str) -> Source:
    data, files = _move_frames_to_files(dict(data), name)
    plugins = Plugins()
    return Source(name, json.dumps(plain(data, name, plugins)), files=files, plugins=plugins)


def _move_frames_to_files(data: dict[str, Any], name: str) -> tuple[dict[str, Any], dict[str, bytes]]:
    files = {}
    tables = {"generator": "generators", "line": "lines", "storage": "storage", "flexible_load": "flexible_loads"}
    for key, table in tables.items():
        if _is_frame(data.get(key)):
            from truebid._frames import lines_csv, units_csv

            path = f"{name}.{table}"
            files[path] = (lines_csv if key == "line" else units_csv)(data.pop(key))
            data["system"] = {**data.get("system", {}), table: path}
    if _is_frame(data.get("demand")):
        data["demand"] = {"mw": data["demand"]}
    if isinstance(demand := data.get("demand"), Mapping) and _is_frame(demand.get("mw")):
        from truebid._frames import demand_csv

        path = f"{name}.demand"
        files[path] = demand_csv(demand["mw"])
        data["demand"] = {**demand, "mw": None, "file": path}
    return data, files


def _is_frame(value: object) -> bool:
    return hasattr(value, "to_csv")
