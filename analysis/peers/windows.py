"""A market and its windows, as read from a `truebid run` result."""

from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from truebid import Result

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Line:
    start: int
    end: int
    reactance: float
    limit: float


@dataclass(frozen=True)
class Market:
    """Arrays run over the units. Ramps are in MW per interval, and an absent limit is infinite."""

    window: int
    intervals: int
    shortage_price: float
    surplus_price: float
    buses: int
    lines: list[Line]
    bus: list[int]
    least: Array
    most: Array
    up: Array
    down: Array
    initial: Array  # NaN where the first interval has no ramp limit
    linear: Array
    quadratic: Array

    def cost(self, output: Array, shortage: Array, surplus: Array) -> float:
        """A window's cost in $/h."""
        slack = self.shortage_price * shortage.sum() - self.surplus_price * surplus.sum()
        return float((self.linear * output + self.quadratic * output**2).sum() + slack)


@dataclass(frozen=True)
class Day:
    demand: Array  # by interval and bus, the last window's look-ahead included
    dispatch: Array  # truebid's, by interval and unit

    def window(self, market: Market, interval: int) -> tuple[Array, Array]:
        """The window's demand, and the output that truebid started it from."""
        before = self.dispatch[interval - 1] if interval else market.initial
        return self.demand[interval : interval + market.window], before


@dataclass(frozen=True)
class Timing:
    seconds: float
    costs: list[float]  # by window
    stalls: int  # attempts that failed, and whose time is left out


def read_market(result: Result) -> Market:
    scenario = result.manifest["scenario"]
    refuse_what_is_not_modelled(scenario)
    design, units = scenario["market"], scenario["generators"]

    # Only ratios of reactances matter, and HiGHS stalls far less when they are near 1.
    lines = scenario["network"]["lines"]
    usual_reactance = fmean(abs(line["reactance"]) for line in lines) if lines else 1

    def ramps(way: str) -> Array:
        limits = np.array([unit["ramp_mw_per_hour"][way] for unit in units], dtype=float)
        return np.where(np.isnan(limits), np.inf, limits * design["interval_minutes"] / 60)

    return Market(
        window=design["window"]["rolling"],
        intervals=design["intervals"],
        shortage_price=design["shortage_price"],
        surplus_price=design["surplus_price"],
        buses=len(scenario["network"]["buses"]),
        lines=[
            Line(line["from"], line["to"], line["reactance"] / usual_reactance, line["limit_mw"] or np.inf)
            for line in lines
        ],
        bus=[unit["bus"] for unit in units],
        least=np.array([unit["min_mw"] for unit in units]),
        most=np.array([unit["capacity_mw"] for unit in units]),
        up=ramps("up"),
        down=ramps("down"),
        initial=np.array([unit["initial_mw"] for unit in units], dtype=float),
        linear=np.array([unit["cost"]["steps"][0]["price"] for unit in units]),
        quadratic=np.array([unit["cost"]["quadratic"] for unit in units]),
    )


def refuse_what_is_not_modelled(scenario: dict[str, Any]) -> None:
    design, units = scenario["market"], scenario["generators"]
    if design["window"] == "one-shot":
        raise ValueError("a one-shot market has no rolling windows. Add --set market.window=4")
    if scenario["forecast"] != {"sigma": 0}:
        raise ValueError("the logs hold no forecasts, so they must be perfect. Add --set forecast.sigma=0")
    shortest = min(len(sample["mw"]) // sample["buses"] for sample in scenario["demand"]["samples"])
    features = {
        "windows cut short by the end of demand": design["intervals"] + design["window"]["rolling"] - 1 > shortest,
        "stepped costs": any(len(unit["cost"]["steps"]) > 1 for unit in units),
        "limits by interval": any(isinstance(unit[key], list) for unit in units for key in ["min_mw", "capacity_mw"]),
        "units with no capacity": any(unit["capacity_mw"] == 0 for unit in units),
        "lines rated at zero": any(line["limit_mw"] == 0 for line in scenario["network"]["lines"]),
        "batteries or flexible loads": any("kind" in unit for unit in units),
        "a rulebook": "rulebook" in scenario,
        "phase shifters": any(line["shift_mw"] for line in scenario["network"]["lines"]),
        "strategic bids": any(agent["strategy"]["name"] != "truthful" for agent in scenario["agents"]),
    }
    if found := [feature for feature, is_present in features.items() if is_present]:
        raise ValueError(f"this scenario has {' and '.join(found)}, which the HiGHS and PyPSA models here lack")


def read_days(result: Result) -> list[Day]:
    """The days of a run under one rule."""
    scenario = result.manifest["scenario"]
    buses, units = scenario["network"]["buses"], [unit["name"] for unit in scenario["generators"]]
    demand = result["buses"].pivot(index=["day", "interval"], columns="bus", values="demand_mw")[buses]
    dispatch = result["intervals"].pivot(index=["day", "interval"], columns="generator", values="dispatch_mw")[units]
    return [
        Day(demand.loc[day].to_numpy(float), dispatch.loc[day].to_numpy(float)) for day in demand.index.unique("day")
    ]
