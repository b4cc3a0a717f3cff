"""Pricing rules written in Python."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from truebid.bid import Array
from truebid.errors import InputError


@dataclass(frozen=True, eq=False, kw_only=True)
class Window:
    """The window that the operator has just cleared. It holds offers, and no true cost.

    A table has a row for each bus or unit, and a column for each interval ahead. Column 0 is the binding interval.
    Prices are in $/MWh.

    Attributes:
        interval: The binding interval's place in the day, from 1.
        interval_hours: The length of one interval.
        buses: The name of each bus.
        units: The name of each unit.
        bus_of: Each unit's row among the buses.
        demand_mw: By bus. Actual in column 0, and forecast after it.
        shortage_mw: By bus. Shortage less surplus.
        lmp: By bus. The marginal cost of demand.
        planned_mw: By unit. Column 0 is its instruction.
        delivered_mw: What each unit delivered in the binding interval.
        min_mw: By unit. Its declared least output.
        capacity_mw: By unit. Its declared greatest output.
        offer_below: By unit. Its marginal offer for the last MW planned.
        offer_above: By unit. Its marginal offer for one more MW.
        offered_cost: By unit. The offered cost of its plan, in $/h.
        ramp_price: By unit. The price of its ramp limit on the step into each interval: positive on the way up, and
            negative on the way down. It has one more column, of zeros, for the step out of the window.
        is_battery: Whether each unit is one.
        charge_efficiency: Each battery's, and 1 for other units.
        discharge_efficiency: Likewise.
        charge_mw: By unit. What a battery takes. This and the next three are 0 for other units.
        discharge_mw: By unit. What a battery gives.
        stored_mwh: By unit. What a battery holds at the interval's end.
        energy_price: By unit. What one more stored MWh is worth to the dispatch.
    """

    interval: int
    interval_hours: float
    buses: tuple[str, ...]
    units: tuple[str, ...]
    bus_of: NDArray[np.int64]
    demand_mw: Array
    shortage_mw: Array
    lmp: Array
    planned_mw: Array
    delivered_mw: Array
    min_mw: Array
    capacity_mw: Array
    offer_below: Array
    offer_above: Array
    offered_cost: Array
    ramp_price: Array
    is_battery: NDArray[np.bool_]
    charge_efficiency: Array
    discharge_efficiency: Array
    charge_mw: Array
    discharge_mw: Array
    stored_mwh: Array
    energy_price: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Prices:
    """What the binding interval is settled at, in $/MWh. One number stands for all.

    Attributes:
        bus: What demand pays at each bus.
        unit: What each unit's output is paid. By default, the price at its bus.
        charge: For each unit, what it pays to charge if it is a battery. By default, its price in `unit`.
    """

    bus: ArrayLike
    unit: ArrayLike | None = None
    charge: ArrayLike | None = None


Scheme: TypeAlias = Callable[[Window], Prices | ArrayLike]
"""A function from a cleared window to `Prices`, or to a uniform price for each bus."""


@dataclass(frozen=True)
class Rule:
    """A pricing scheme of your own, with an uplift or a name. Without either, give a study the function itself.

    Attributes:
        scheme: Called as each interval clears. To carry state through a day, give a callable object: each day starts
            from a deep copy of it.
        uplift: "loc" for lost opportunity cost, or "mw" for make-whole payments.
        name: What tables call the scheme, in lower case. By default, the function's name.
    """

    scheme: Scheme
    uplift: Literal["loc", "mw"] | None = None
    name: str | None = None


RuleLike: TypeAlias = str | Rule | Scheme


class Pricer:
    """One day's scheme, as the compiled core calls it."""

    def __init__(self, scheme: Scheme, **whole_day: Any) -> None:
        self._scheme = scheme() if isinstance(scheme, type) else copy.deepcopy(scheme)
        self._whole_day = whole_day
        for value in whole_day.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __call__(self, **this_interval: Any) -> tuple[Array, Array, Array]:
        window = Window(**self._whole_day, **this_interval)
        given = self._scheme(window)
        prices = given if isinstance(given, Prices) else Prices(bus=given)
        bus = _one_each(prices.bus, "bus", len(window.buses))
        unit = bus[window.bus_of] if prices.unit is None else _one_each(prices.unit, "unit", len(window.units))
        charge = unit if prices.charge is None else _one_each(prices.charge, "unit", len(window.units))
        return bus, unit, charge


def _one_each(given: ArrayLike, noun: str, count: int) -> Array:
    fix = f"Return one price for each {noun}, for the binding interval alone, or a truebid.Prices"
    try:
        prices = np.asarray(given)
    except ValueError:
        raise InputError(f"the rule gave prices of uneven lengths. {fix}") from None
    if prices.dtype.kind not in "fiu":
        raise InputError(f"the rule gave {given!r} as {noun} prices. {fix}")
    if prices.shape not in {(), (count,)}:
        raise InputError(f"the rule gave {noun} prices of shape {prices.shape}, not ({count},). {fix}")
    return np.full(count, prices, dtype=np.float64)
