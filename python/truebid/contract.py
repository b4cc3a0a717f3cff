"""The contract that every strategy keeps, in any language."""

import copy
import itertools
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from truebid.bid import Bid
from truebid.errors import TruebidWarning
from truebid.scenario import Scenario, ScenarioLike
from truebid.strategy import Evening, Morning, Player, Strategy, StrategyLike, fresh, name_of
from truebid.studies import run

_MARKETS = ("example-1", "duck-noisy", "five-zones", "battery-misled")
_DAYS = 12
_EXTREMES = (0.0, 1e18, -1e18, 1e-300, 0.0, 5.0, 5.0)


def check_strategy(strategy: StrategyLike, scenarios: Iterable[ScenarioLike] = _MARKETS) -> None:
    """Holds a strategy to the contract that the built-in ones keep, in the first and last seat of each scenario.

    - Every bid is valid, even after the most extreme profits and prices.
    - A seed fixes its play, whatever was played before.
    - `remembers = False` and `is_random = False` are true of it.
    - If it saves its state, a fresh one that restores it goes on in the same way.

    Raises:
        AssertionError: With the promise that it broke.
    """
    for given in scenarios:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", TruebidWarning)
            scenario = Scenario.load(given)
            for agent in dict.fromkeys([scenario.agents[0], scenario.agents[-1]]):
                _check_seat(strategy, scenario, agent)


class _Recorder(Strategy):
    """Plays a strategy in order of days, and keeps all that it saw and bid."""

    def __init__(self, strategy: StrategyLike) -> None:
        self._player = Player(strategy)
        self.mornings: list[Morning] = []
        self.evenings: list[Evening] = []
        self.bids: list[Bid] = []

    def __deepcopy__(self, memo: object) -> "_Recorder":
        return self

    def bid(self, morning: Morning) -> Bid:
        self.mornings.append(copy.deepcopy(morning))
        self.bids.append(self._player.bid(*vars(morning).values()))
        return self.bids[-1]

    def learn(self, evening: Evening) -> None:
        self.evenings.append(copy.deepcopy(evening))
        if self._player.remembers:
            self._player.learn(*vars(evening).values())


def _check_seat(strategy: StrategyLike, scenario: Scenario, agent: str) -> None:
    def require(holds: bool, fault: str) -> None:
        if not holds:
            raise AssertionError(f"{name_of(strategy)} {fault} (as {agent} in {scenario.name})")

    seen = _Recorder(strategy)
    run(scenario, strategies={agent: seen}, rules="lmp+loc", days=_DAYS, log="days", quiet=True)
    days = [_Day(morning, evening) for morning, evening in zip(seen.mornings, seen.evenings, strict=True)]
    claims = Player(strategy)

    fix = "Keep all state on self, and draw only from morning.rng"
    require(_replay(fresh(strategy), days) == seen.bids, f"bids otherwise when the same days are played again. {fix}")
    if not claims.is_random:
        reseeded = [day.reseeded() for day in days]
        require(_replay(fresh(strategy), reseeded) == seen.bids, "says that it is not random, but the seed matters")
    if not claims.remembers:
        alone = [fresh(strategy).bid(day.morning()) for day in days]
        require(alone == seen.bids, "says that it does not remember, but earlier days matter")
        require(_replay(fresh(strategy), days, teach=True) == seen.bids, "says that it does not remember, but learns")
        return

    halfway = fresh(strategy)
    _replay(halfway, days[: _DAYS // 2])
    if (saved := halfway.save()) is not None:
        restored = fresh(strategy)
        restored.restore(saved)
        require(_replay(restored, days[_DAYS // 2 :]) == seen.bids[_DAYS // 2 :], "goes on otherwise after restore")
    # A Bid checks itself as it is made.
    with np.errstate(all="ignore"):
        _replay(fresh(strategy), [day.at(value) for day, value in zip(days * 25, itertools.cycle(_EXTREMES))])


@dataclass(frozen=True)
class _Day:
    seen: Morning
    evening: Evening

    def morning(self) -> Morning:
        """With its generator unused."""
        return copy.deepcopy(self.seen)

    def reseeded(self) -> "_Day":
        return _Day(replace(self.seen, _seed=self.seen._seed + 1), self.evening)

    def at(self, value: float) -> "_Day":
        prices = np.full_like(self.evening.bus_price, value)
        return _Day(
            self.seen, replace(self.evening, profit=value, mean_price=value, bus_price=prices, own_price=prices)
        )


def _replay(strategy: Strategy, days: list[_Day], *, teach: bool = False) -> list[Bid]:
    bids = []
    for day in days:
        bids.append(strategy.bid(day.morning()))
        if strategy.remembers or teach:
            strategy.learn(copy.deepcopy(day.evening))
    return bids
