"""The bid, which turns an agent's true units into offers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from truebid import _core
from truebid.errors import InputError

Array = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True, repr=False)
class Bid:
    """The bid parameters. The default is the truthful offer, and a value out of range raises `InputError`.

    The offered marginal cost at output g is `(1 + markup) * true + adder + slope * g`.

    >>> print(Bid(markup=0.1, ramp_share=0.5))
    markup=0.1,ramp_share=0.5

    Attributes:
        markup: A fraction of the true marginal cost. At least -1.
        adder: In $/MWh: one number, or one for each interval.
        slope: In $/MWh for each MW of output. Not negative.
        ramp_share: The multiple of the true ramp limits to declare: one number, or one for each interval.
        capacity_share: The share of the true capacity to declare, from 0 to 1.
        spread: What a battery adds to its offer to discharge, and takes off its bid to charge, in $/MWh.
        energy_share: The share of a battery's energy range to declare, from 0 to 1.
        units: By name, units that bid otherwise. Each one's bid replaces all of the parameters above.
    """

    markup: float = 0.0
    adder: float | Sequence[float] | Array = 0.0
    slope: float = 0.0
    ramp_share: float | Sequence[float] | Array = 1.0
    capacity_share: float = 1.0
    spread: float = 0.0
    energy_share: float = 1.0
    units: Mapping[str, "Bid"] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for name in TRUTHFUL:
            if type(value := getattr(self, name)) is not float:
                object.__setattr__(self, name, _numbers(name, value))
        object.__setattr__(self, "units", dict(self.units))
        for unit, bid in self.units.items():
            if not isinstance(bid, Bid) or bid.units:
                raise InputError(f"units[{unit!r}] is {bid!r}. Give a Bid without units of its own")
        _core.describe_bid(self)

    def _terms(self) -> list[tuple[str, tuple[float, ...]]]:
        """The parameters that depart from the truth."""
        departures = ((name, value) for name, truth in TRUTHFUL.items() if (value := getattr(self, name)) != truth)
        return [(name, value if isinstance(value, tuple) else (value,)) for name, value in departures]

    def __str__(self) -> str:
        """The form that `truebid respond --try` reads."""
        return _core.describe_bid(self)

    def __repr__(self) -> str:
        shown = [name for name, _ in self._terms()] + (["units"] if self.units else [])
        return f"Bid({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"


TRUTHFUL: dict[str, float] = {each.name: each.default for each in fields(Bid) if isinstance(each.default, float)}


def _numbers(name: str, value: Any) -> float | tuple[float, ...]:
    if isinstance(value, Real):
        return float(value)
    values = np.asarray(value)
    if values.dtype.kind not in "fiu" or values.ndim > 1 or values.size == 0:
        raise InputError(f"cannot bid {name} = {value!r}. Give a number")
    return float(values.item()) if values.size == 1 else tuple(values.astype(float).tolist())
