"""An environment's actions: vectors of bid parameters, each within its range."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from truebid.bid import TRUTHFUL, Array, Bid
from truebid.errors import InputError

Ranges: TypeAlias = Mapping[str, tuple[float, float]]

_BY_INTERVAL = {"adders": "adder", "ramp_shares": "ramp_share"}


class Actions:
    def __init__(self, ranges: Ranges, intervals: int) -> None:
        if not isinstance(ranges, Mapping) or not ranges:
            raise InputError(f'actions is {ranges!r}. Give each parameter its range, as in {{"adder": (0, 20)}}')
        # Each parameter, and how many of an action's values it takes.
        self.layout = [(_BY_INTERVAL[key], intervals) if key in _BY_INTERVAL else (key, 1) for key in ranges]
        if len(dict(self.layout)) < len(self.layout):
            raise InputError("actions sets a parameter both for the whole day and by interval. Keep one")
        bounds = [_checked_range(key, bounds) for key, bounds in ranges.items()]
        self.low, self.high = np.repeat(bounds, [count for _, count in self.layout], axis=0).T

    def read(self, actions: Mapping[str, ArrayLike], markets: int) -> Array:
        """By market, agent and value, clipped to their ranges."""
        width = len(self.low)
        given = [np.asarray(action) for action in actions.values()]
        # One agent of each kind is checked, which keeps a whole fleet's step quick.
        kinds = {(array.shape, array.dtype): agent for agent, array in zip(actions, given, strict=True)}
        for (shape, dtype), agent in kinds.items():
            fits = shape == (markets, width) or (math.prod(shape) == markets * width and 1 in (markets, width))
            if not fits or dtype.kind not in "fiu":
                wanted = (markets, width) if markets > 1 else (width,)
                raise InputError(f"the action of {agent} is {actions[agent]!r}. Give numbers in the shape {wanted}")
        by_agent = np.array(given if len(kinds) == 1 else [array.ravel() for array in given], dtype=float)
        values = np.ascontiguousarray(by_agent.reshape(len(given), markets, width).swapaxes(0, 1))
        if not np.isfinite(values).all():
            agent = list(actions)[np.argwhere(~np.isfinite(values))[0, 1]]
            raise InputError(f"the action of {agent} is {actions[agent]!r}. Give finite numbers")
        np.minimum(np.maximum(values, self.low, out=values), self.high, out=values)
        return values

    def bid(self, action: ArrayLike) -> Bid:
        values = self.read({"the agent": action}, 1).ravel()
        parts = np.split(values, np.cumsum([count for _, count in self.layout])[:-1])
        terms: dict[str, Any] = {parameter: part for (parameter, _), part in zip(self.layout, parts, strict=True)}
        return Bid(**terms)


def _checked_range(key: str, bounds: Any) -> tuple[float, float]:
    parameter = _BY_INTERVAL.get(key, key)
    if parameter not in TRUTHFUL:
        raise InputError(f'actions: unknown parameter "{key}". Use one of: {", ".join([*TRUTHFUL, *_BY_INTERVAL])}')
    try:
        low, high = map(float, bounds)
    except (TypeError, ValueError):
        raise InputError(f"actions: {key} is {bounds!r}. Give (low, high)") from None
    for end in (low, high):
        terms: dict[str, Any] = {parameter: end}
        Bid(**terms)
    if not low < high:
        raise InputError(f"actions: {key} runs from {low:g} to {high:g}. Give the lower end first, and let them differ")
    return low, high
