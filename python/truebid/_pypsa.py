"""A PyPSA network as a scenario's data.

Each input attribute of a component is read, or is known to change no price. Any other that is not at its default is
refused, so an attribute that a later PyPSA adds cannot be lost unseen.
"""

import copy
import math
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from truebid.bid import Array
from truebid.errors import InputError, warn

_BRANCH = "bus0 bus1 type x r s_nom s_max_pu length num_parallel"
_READ = {
    "Bus": "v_nom carrier",
    "Generator": "bus sign p_nom p_min_pu p_max_pu p_set p_init marginal_cost marginal_cost_quadratic up_time_before "
    "ramp_limit_up ramp_limit_down",
    "Load": "bus sign p_set",
    "Line": _BRANCH,
    "Transformer": f"{_BRANCH} tap_ratio tap_side tap_position phase_shift",
    "StorageUnit": "bus p_nom p_min_pu p_max_pu max_hours state_of_charge_initial efficiency_store "
    "efficiency_dispatch marginal_cost",
}
# These describe, or serve only the AC power flow, or apply only with something that is refused.
_SILENT = """name active type carrier control x y unit location weight efficiency terrain_factor g b q_set
    v_mag_pu_set v_mag_pu_min v_mag_pu_max v_ang_min build_year lifetime spill_cost maintenance_duration maintenance_pu
    maintenance_events p_nom_min p_nom_max p_nom_mod p_nom_set s_nom_min s_nom_max s_nom_mod s_nom_set
    state_of_charge_initial_per_period cyclic_state_of_charge_per_period"""
# These are money or limits that a user may believe to count.
_DROPPED = """capital_cost overnight_cost discount_rate fom_cost start_up_cost shut_down_cost stand_by_cost min_up_time
    min_down_time down_time_before ramp_limit_start_up ramp_limit_shut_down"""
_DESCRIPTIVE_COMPONENTS = {"Carrier", "LineType", "Network", "Shape", "SubNetwork", "TransformerType"}
_REASONS = {
    "committable": "there is no unit commitment",
    "p_nom_extendable": "capacities are given: copy p_nom_opt to p_nom",
    "s_nom_extendable": "capacities are given: copy s_nom_opt to s_nom",
    "cyclic_state_of_charge": "a battery starts from state_of_charge_initial, and may end anywhere",
}
_USUAL_SHORTAGE_PRICE = 5000.0
_MOST_PRICE = 1e7
# A larger rating stands for no limit.
_MOST_MW = 1e7
_NAMES_SHOWN = 5


def scenario_data(network: Any) -> dict[str, Any]:
    if not hasattr(network, "snapshot_weightings"):
        raise InputError(f"this {type(network).__name__} is no pypsa.Network")
    if isinstance(network.snapshots, pd.MultiIndex) or network.has_scenarios:
        raise InputError("the network has investment periods or scenarios. Give one period of one scenario")
    reader = _Reader(network)
    data = reader.read()
    if reader.refused:
        lines = "".join(f"\n- {_listed(what, names)}" for what, names in reader.refused.items())
        raise InputError(f"truebid cannot represent these parts of the network, and they could change a price:{lines}")
    for what, names in reader.dropped.items():
        warn(f"dropped from the network, since it changes no price: {_listed(what, names)}")
    return data


def _listed(what: str, names: list[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return f"{what}: {', '.join(names[:_NAMES_SHOWN])}{more}" if names else what


class _Table:
    """The active components of one kind."""

    def __init__(self, component: Any, snapshots: pd.Index) -> None:
        self.kind: str = component.name
        static = component.static
        self.static: pd.DataFrame = static[static["active"].astype(bool)] if "active" in static else static
        self._dynamic = component.dynamic
        self._snapshots = snapshots

    def series(self, attribute: str, name: str) -> Array:
        """By snapshot, whether or not it varies."""
        table = self._dynamic.get(attribute)
        if table is not None and name in table:
            return np.asarray(table[name].reindex(self._snapshots), dtype=float)
        return np.full(len(self._snapshots), self.static[attribute].at[name] if attribute in self.static else np.nan)

    def departures(self, attribute: str, default: Any) -> list[str]:
        """Those whose attribute is ever other than its default."""

        def differs(values: Any) -> Any:
            return values.notna() & (values != default)

        is_other = differs(self.static[attribute]) if attribute in self.static else pd.Series(False, self.static.index)
        if (table := self._dynamic.get(attribute)) is not None:
            is_other.update(differs(table).any())
        return [str(name) for name in self.static.index[is_other]]


class _Reader:
    def __init__(self, network: Any) -> None:
        self.refused: dict[str, list[str]] = defaultdict(list)
        self.dropped: dict[str, list[str]] = defaultdict(list)
        self._network = _with_impedances(network)
        self._tables = {kind: _Table(self._network.components[kind], network.snapshots) for kind in _READ}
        self._hours = self._interval_hours()

    def read(self) -> dict[str, Any]:
        for component in self._network.components.values():
            self._survey(component)
        generators = self._each("Generator", self._generator)
        storage = self._each("StorageUnit", self._battery)
        lines = self._each("Line", self._branch) + self._each("Transformer", self._branch)
        if storage and any(unit["cost"]["linear"] < 0 < np.max(unit["capacity_mw"]) for unit in generators):
            warn(
                "at a negative price, PyPSA lets a battery charge and discharge at full power at once. truebid does not"
            )
        market = {"interval_minutes": 60 * self._hours, **_slack_prices(generators)}
        data = {"market": market, "demand": {"mw": self._demand(generators + storage, lines)}, "generator": generators}
        return data | {key: rows for key, rows in {"line": lines, "storage": storage}.items() if rows}

    def _each(self, kind: str, read: Any) -> list[dict[str, Any]]:
        table = self._tables[kind]
        rows = (read(table, name, row) for name, row in table.static.to_dict("index").items())
        return [row for row in rows if row is not None]

    def _interval_hours(self) -> float:
        weightings = self._network.snapshot_weightings
        # A constant factor on the objective changes no price, so storage has the say on how long a snapshot is.
        used = ["objective", "stores"] if len(self._tables["StorageUnit"].static) else ["objective"]
        for column in used:
            if not np.allclose(weightings[column], weightings[column].iloc[0], rtol=1e-9, atol=0):
                self.refused[f"snapshot_weightings.{column} varies, but intervals are all of one length"] = []
        hours = float(weightings[used[-1]].iloc[0])
        if not math.isclose(hours, weightings["objective"].iloc[0]):
            self.dropped["snapshot_weightings.objective, where it differs from snapshot_weightings.stores"] = []
        return hours

    def _survey(self, component: Any) -> None:
        kind = component.name
        if kind in _DESCRIPTIVE_COMPONENTS or component.static.empty:
            return
        table = _Table(component, self._network.snapshots)
        if len(inactive := component.static.index.difference(table.static.index)):
            self.dropped[f"inactive {kind}"] += list(inactive)
        if kind not in _READ:
            if len(table.static):
                (self.dropped if kind == "ShuntImpedance" else self.refused)[kind] += list(table.static.index)
            return
        inputs = component.defaults[component.defaults["status"].str.startswith("Input")]
        for attribute, default in inputs["default"].items():
            if attribute not in f"{_READ[kind]} {_SILENT}".split() and (names := table.departures(attribute, default)):
                reason = f" ({_REASONS[attribute]})" if attribute in _REASONS else ""
                (self.dropped if attribute in _DROPPED.split() else self.refused)[f"{kind}.{attribute}{reason}"] += (
                    names
                )
        for attribute, curves in getattr(component, "piecewise", {}).items():
            if attribute == "marginal_cost" and not curves.empty:
                self.refused[f"piecewise {kind}.{attribute}"] += list(curves.columns.unique(0))

    def _constant(self, table: _Table, attribute: str, name: str) -> float:
        values = table.series(attribute, name)
        if not np.array_equal(values, np.full_like(values, values[0]), equal_nan=True):
            self.refused[f"{table.kind}.{attribute} that varies in time"].append(name)
        return float(values[0])

    def _generator(self, table: _Table, name: str, row: dict[str, Any]) -> dict[str, Any] | None:
        # PyPSA's dispatch is in units of `sign` MW.
        sign = row["sign"]
        fixed = table.series("p_set", name)
        free_ends = [_times(table.series(end, name), row["p_nom"]) for end in ["p_min_pu", "p_max_pu"]]
        ends = [sign * np.where(np.isnan(fixed), end, fixed) for end in free_ends]
        least, most = ends if sign > 0 else reversed(ends)
        if sign == 0 or not np.isfinite(ends).all() or (most < 0).any():
            self.refused["Generator that must consume, or has no finite limits or no sign"].append(name)
            return None

        # A ramp limit is a share of p_nom for each snapshot. One that spans the unit's range never binds.
        shares = [self._constant(table, f"ramp_limit_{way}", name) for way in ["up", "down"]]
        up, down = (abs(sign) * row["p_nom"] * share for share in (shares if sign > 0 else reversed(shares)))
        initial = sign * row.get("p_init", math.nan)
        span = np.nanmax([*most, initial]) - np.nanmin([*least, initial])
        ramps = {f"ramp_{way}_mw_per_hour": mw / self._hours for way, mw in [("up", up), ("down", down)] if mw < span}
        if ramps and (np.ptp(least) or np.ptp(most)):
            self.refused["Generator with both ramp limits and limits that vary in time"].append(name)
        if row["up_time_before"] == 0 and not np.isnan(shares).all():
            self.refused["Generator with ramp limits and up_time_before = 0"].append(name)
        if ramps and not math.isnan(initial):
            ramps["initial_mw"] = initial

        linear = self._constant(table, "marginal_cost", name) / sign
        quadratic = self._constant(table, "marginal_cost_quadratic", name) / sign**2
        limits = {"min_mw": _compact(least), "capacity_mw": _compact(most)}
        return _identity(name, row) | limits | ramps | {"cost": {"linear": linear, "quadratic": quadratic}}

    def _battery(self, table: _Table, name: str, row: dict[str, Any]) -> dict[str, Any] | None:
        if row["p_nom"] == 0 and not row["p_nom_extendable"]:
            self.dropped["StorageUnit with p_nom = 0"].append(name)
            return None
        is_taken = name in self._tables["Generator"].static.index
        return _identity(f"{name} (storage)" if is_taken else name, row) | {
            "charge_mw": -row["p_nom"] * self._constant(table, "p_min_pu", name) + 0.0,
            "discharge_mw": row["p_nom"] * self._constant(table, "p_max_pu", name),
            "energy_mwh": row["p_nom"] * row["max_hours"],
            "initial_mwh": row["state_of_charge_initial"],
            "charge_efficiency": self._constant(table, "efficiency_store", name),
            "discharge_efficiency": self._constant(table, "efficiency_dispatch", name),
            "cost": self._constant(table, "marginal_cost", name),
            # What is left after the last snapshot is worth nothing to PyPSA.
            "stored_value": 0,
        }

    def _branch(self, table: _Table, name: str, row: dict[str, Any]) -> dict[str, Any] | None:
        is_direct_current = self._tables["Bus"].static["carrier"].get(row["bus0"]) == "DC"
        reactance = row["r_pu_eff" if is_direct_current else "x_pu_eff"]
        if reactance == 0 or not math.isfinite(reactance):
            self.refused[f"{table.kind} with no {'resistance' if is_direct_current else 'reactance'}"].append(name)
            return None
        share = self._constant(table, "s_max_pu", name)
        limit = share * row["s_nom"] if share else 0.0
        line = {"from": row["bus0"], "to": row["bus1"], "reactance": reactance}
        line["limit_mw"] = None if limit > _MOST_MW else limit
        if table.kind == "Transformer" and (degrees := self._constant(table, "phase_shift", name)):
            line["shift_mw"] = -math.radians(degrees) / reactance
        return line

    def _demand(self, units: list[dict[str, Any]], lines: list[dict[str, Any]]) -> dict[str, Array]:
        loads = self._tables["Load"]
        used = {*loads.static["bus"], *(unit["bus"] for unit in units)}
        used.update(line[end] for line in lines for end in ["from", "to"])
        buses = self._tables["Bus"].static.index
        if unknown := sorted(used.difference(buses)):
            self.refused["buses that are named but not defined"] += unknown
        if idle := [bus for bus in buses if bus not in used]:
            self.dropped["Bus with nothing attached"] += idle
        demand = {bus: np.zeros(len(self._network.snapshots)) for bus in [*buses, *unknown] if bus in used}
        for name, row in loads.static.to_dict("index").items():
            demand[row["bus"]] -= row["sign"] * loads.series("p_set", str(name))
        return demand


def _with_impedances(network: Any) -> Any:
    """A copy in which types and taps have become per-unit impedances. A solved network's model cannot be copied."""
    model = getattr(network, "_model", None)
    duplicate = copy.deepcopy(network, {id(model): None})
    duplicate.calculate_dependent_values()
    return duplicate


def _identity(name: str, row: dict[str, Any]) -> dict[str, Any]:
    owner = row.get("owner")
    return {"name": name, "bus": row["bus"], "owner": owner if isinstance(owner, str) and owner else None}


def _times(shares: Array, mw: float) -> Array:
    """No share of an unlimited size is still nothing."""
    return np.multiply(shares, mw, out=np.zeros_like(shares), where=shares != 0)


def _compact(values: Array) -> float | Array:
    return values + 0.0 if np.ptp(values) else float(values[0]) + 0.0


def _slack_prices(generators: list[dict[str, Any]]) -> dict[str, float]:
    """PyPSA neither sheds load nor dumps power, so those prices must stay well clear of every offer."""
    offers = [
        unit["cost"]["linear"] + 2 * unit["cost"]["quadratic"] * mw
        for unit in generators
        for mw in [np.min(unit["min_mw"]), np.max(unit["capacity_mw"])]
    ]
    price = min(max([_USUAL_SHORTAGE_PRICE, *(10 * abs(offer) for offer in offers)]), _MOST_PRICE)
    return {"shortage_price": price, "surplus_price": -price}
