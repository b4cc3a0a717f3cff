"""Bidding strategies written in Python."""

import copy
import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from truebid._core import Unit
from truebid.bid import Array, Bid
from truebid.errors import InputError


@dataclass(frozen=True, eq=False)
class Morning:
    """What an agent knows when it bids.

    Attributes:
        units: The agent's own units.
        demand_mw: The public profile of total demand in each settled interval, before noise.
        expected_prices: By unit and interval, the LMP at its bus when that profile is cleared with truthful offers.
        interval_hours: The length of one interval.
    """

    units: tuple[Unit, ...]
    demand_mw: Array
    expected_prices: Array
    interval_hours: float
    _seed: int = field(default=0, repr=False)

    @cached_property
    def rng(self) -> np.random.Generator:
        """A generator that depends only on the study's seed, the day and the agent's name. Draw from no other."""
        return np.random.default_rng(self._seed)

    def random(self) -> float:
        """The next draw of `rng` from [0, 1)."""
        return self.rng.random()


@dataclass(frozen=True, eq=False)
class Evening:
    """What an agent learns once a day is settled. Arrays have a row for each unit and a column for each interval.

    Attributes:
        units: The agent's own units.
        bus_price: The public price at each one's bus, in $/MWh.
        own_price: The price that each was settled at, in $/MWh.
        delivered_mw: Each one's output. A battery's is net.
        stored_mwh: What a battery held at each interval's end. NaN for other units.
        charge_price: What a battery paid to charge, in $/MWh. NaN for other units.
        profit: The agent's total profit in $, net of its forward position.
        mean_price: The mean public price over all buses and intervals, in $/MWh.
        mitigated: Whether the market monitor reset the prices of any of its units.
        interval_hours: The length of one interval.
    """

    units: tuple[Unit, ...]
    bus_price: Array
    own_price: Array
    delivered_mw: Array
    stored_mwh: Array
    charge_price: Array
    profit: float
    mean_price: float
    mitigated: bool
    interval_hours: float


class Strategy(ABC):
    """How an agent chooses its bid each day. Subclass it, and give a study the class or an instance.

    Each match gets a new instance of the class, or a deep copy of the instance. Matches run on several threads and in
    any order, so keep all state on `self`, and draw only from `morning.rng`. `check_strategy` tests this.

    Attributes:
        remembers: Set it to False only if no bid depends on earlier days. truebid then plays days in parallel, shares
            one dispatch among rules, skips the warm-up and never calls `learn`.
        is_random: Set it to False only if no bid depends on `morning.rng`. A tournament in which nothing is random is
            played once.
    """

    remembers: bool = True
    is_random: bool = True

    @abstractmethod
    def bid(self, morning: Morning) -> Bid:
        """Chooses today's bid for all of the agent's units."""

    def learn(self, evening: Evening) -> None:  # noqa: B027
        """Takes in how the day went."""

    def save(self) -> str | None:
        """All that it has learned, as text for `restore`. With None, a resumed run plays the earlier days again."""
        return None

    def restore(self, saved: str) -> None:
        """Makes a fresh strategy go on exactly as the one that gave `saved` would have."""
        raise NotImplementedError(f"{type(self).__name__} implements save, but not restore")


StrategyLike: TypeAlias = type[Strategy] | Strategy | Callable[[Morning], Bid] | Bid
"""A `Strategy` class or instance, a function from a `Morning` to a `Bid`, or one `Bid` for every day."""


def is_strategy(given: object) -> bool:
    return isinstance(given, Strategy | Bid) or callable(given)


def name_of(given: Any) -> str:
    """What tables call a strategy or a pricing scheme that was given no name."""
    if isinstance(given, Bid):
        return str(given)
    return str(getattr(given, "__name__", type(given).__name__)).strip("<>")


class _Fixed(Strategy):
    remembers = False
    is_random = False

    def __init__(self, bid: Bid) -> None:
        self._bid = bid

    def bid(self, morning: Morning) -> Bid:
        return self._bid


class _Function(Strategy):
    def __init__(self, function: Callable[[Morning], Bid]) -> None:
        # A plain function has no `self` to remember in, but a callable object has.
        self.remembers = not inspect.isfunction(function)
        self._function = copy.deepcopy(function)

    def bid(self, morning: Morning) -> Bid:
        return self._function(morning)


def fresh(given: StrategyLike) -> Strategy:
    """A strategy that has played no day."""
    if isinstance(given, Bid):
        return _Fixed(given)
    if isinstance(given, Strategy):
        return copy.deepcopy(given)
    if not isinstance(given, type):
        return _Function(given)
    if not issubclass(given, Strategy):
        raise InputError(f"{given.__name__} is no strategy. Make it a subclass of truebid.Strategy")
    return given()


class Player:
    """One match's strategy, as the compiled core calls it."""

    def __init__(self, given: StrategyLike) -> None:
        self._name = name_of(given)
        self._strategy = fresh(given)
        self.remembers = self._flag("remembers")
        self.is_random = self._flag("is_random")
        self.save = self._strategy.save
        self.restore = self._strategy.restore

    def _flag(self, name: str) -> bool:
        flag = getattr(self._strategy, name)
        if not isinstance(flag, bool):
            raise InputError(f"{self._name}.{name} is {flag!r}. Write {name} = True or {name} = False in the class")
        return flag

    def bid(self, *seen: Any) -> Bid:
        morning = Morning(*seen)
        bid = self._strategy.bid(morning)
        if not isinstance(bid, Bid):
            raise InputError(f"{self._name} bid {bid!r}. Return a truebid.Bid, as in Bid(markup=0.05)")
        intervals = len(morning.demand_mw)
        for name, values in (term for part in [bid, *bid.units.values()] for term in part._terms()):
            if 1 < len(values) < intervals:
                raise InputError(f"{self._name} bid {len(values)} values of {name}. Give one, or {intervals}")
        return bid

    def learn(self, *seen: Any) -> None:
        self._strategy.learn(Evening(*seen))
