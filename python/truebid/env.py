"""Environments for reinforcement learning, in which one step is one day and the reward is its profit in $.

`MarketEnv` is a PettingZoo parallel environment. Its `single_agent`, `batched` and `vector` methods give a Gymnasium
environment, many markets stepped on threads, and a Gymnasium vector environment. All need the `env` extra.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

try:
    import gymnasium
    from gymnasium.spaces import Box
    from gymnasium.vector.utils import batch_space
    from pettingzoo import ParallelEnv
except ModuleNotFoundError as error:
    error.add_note("Install truebid with its env extra, as in: pip install '.[env]'")
    raise

from truebid import _core
from truebid._actions import Actions, Ranges
from truebid._plugins import listed
from truebid._request import whole_number
from truebid.bid import Array, Bid
from truebid.errors import InputError
from truebid.pricing import RuleLike
from truebid.scenario import Scenario, ScenarioLike

__all__ = ["OBSERVED", "BatchedMarketEnv", "MarketEnv", "SingleAgentEnv", "VectorEnv"]

Floats: TypeAlias = NDArray[np.float32]
Flags: TypeAlias = NDArray[np.bool_]
Info: TypeAlias = dict[str, Any]

OBSERVED = ("demand_mw", "bus_price", "own_price", "delivered_mw")
"""The series in an observation, in order. Each has a value for every interval of the day."""


@dataclass(frozen=True)
class _Design:
    """All that decides an environment, but its seed."""

    scenario: Scenario
    rule: RuleLike
    agents: tuple[str, ...]
    actions: Actions
    days: int

    def action_space(self) -> Box:
        return Box(self.actions.low.astype(np.float32), self.actions.high.astype(np.float32))

    def observation_space(self) -> "Box[np.float32]":
        return Box(-np.inf, np.inf, (len(OBSERVED) * self.scenario.intervals,), dtype=np.float32)

    def only_agent(self) -> str:
        if len(self.agents) > 1:
            raise InputError(f"{len(self.agents)} agents learn in this environment. Make one with agents=[NAME]")
        return self.agents[0]


class _Episodes:
    """Copies of a market, all on the same day. Arrays run over markets, then agents."""

    def __init__(self, design: _Design, count: int = 1, threads: int = 1) -> None:
        self.design = design
        self.count = count
        self.threads = threads
        self.day = 0
        self.days_left = 0
        plugins = design.scenario._source.plugins.copy()
        rule = plugins.rule(design.rule)
        market = design.scenario._market
        self._markets = _core.Markets(market, plugins, rule, design.agents, design.actions.layout, threads)
        self._seeds = list(range(1, count + 1))
        # So that a wrong rule or agent is refused at once.
        self._markets.reset(self._seeds[:1])

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy has yet to be reset."""
        return _Episodes, (self.design, self.count, self.threads)

    def reset(self, seed: int | Sequence[int] | None) -> Floats:
        if seed is not None:
            is_one = not isinstance(seed, Iterable)
            seeds = [whole_number("seed", seed, 0) + market for market in range(self.count)] if is_one else listed(seed)
            if len(seeds) != self.count:
                raise InputError(f"there are {len(seeds)} seeds for {self.count} markets. Give one, or one for each")
            self._seeds = [whole_number("seed", each, 0) for each in seeds]
            self.day = 0
        self.days_left = 0
        self._markets.reset(self._seeds)
        self.days_left = self.design.days
        return self._markets.observe(self.day + 1)

    def step(self, actions: Sequence[ArrayLike]) -> tuple[Floats, Array]:
        """Takes each agent's actions, and gives observations and profits."""
        if not self.days_left:
            raise InputError("no episode is under way. Call reset first")
        values = self.design.actions.read(dict(zip(self.design.agents, actions, strict=True)), self.count)
        # A failure may leave strategies partway through the day, so it ends the episode.
        days_left, self.days_left = self.days_left, 0
        profits = self._markets.play(self.day + 1, values)
        self.day += 1
        self.days_left = days_left - 1
        return self._markets.observe(self.day + 1), profits

    def in_order(self, actions: Mapping[str, ArrayLike]) -> list[ArrayLike]:
        agents = self.design.agents
        if self.days_left and not (isinstance(actions, Mapping) and actions.keys() == set(agents)):
            raise InputError(f"step needs a dict with an action for each of {', '.join(agents)}, and for no other")
        return [actions[agent] for agent in agents] if self.days_left else []


class MarketEnv(ParallelEnv[str, Floats, ArrayLike]):  # type: ignore[misc]
    """A market in which some agents are yours to bid for. The others keep the scenario's strategies.

    An observation holds only what a bidder would know. `observation.reshape(4, -1)` has the rows of `OBSERVED`:

    - the public profile of total demand for the day to be played, before noise;
    - yesterday's public price at the agent's bus, and the price that it was settled at, as means over its units;
    - yesterday's output of all its units.

    Yesterday is all zeros after a reset. `reset(seed=S)` starts at day 1 of `truebid.run` with that seed, and gives
    the same profits for the same bids. Without a seed, the days carry on from the last episode, at first with seed 1.
    Either way, other agents' strategies start afresh. An episode ends by truncation, and `info["day"]` is the day just
    played.

    Args:
        scenario: A `Scenario`, a file's path, a built-in's name, or a dict of a file's keys.
        rule: One pricing rule, built in or your own.
        agents: Those who learn. By default, all.
        actions: The lowest and highest value of each `Bid` parameter that an action sets, in the parameter's own units.
            "adders" and "ramp_shares" take a value for each interval. An action outside its range is clipped. By
            default, a markup from 0 to 1.
        days: The length of an episode.
    """

    metadata: ClassVar[dict[str, Any]] = {"name": "truebid_v0", "render_modes": [], "is_parallelizable": True}

    def __init__(
        self,
        scenario: ScenarioLike,
        *,
        rule: RuleLike = "lmp+loc",
        agents: str | Iterable[str] | None = None,
        actions: Ranges | None = None,
        days: int = 30,
    ) -> None:
        self.scenario = Scenario.load(scenario)
        names = self.scenario.agents if agents is None else [agents] if isinstance(agents, str) else listed(agents)
        if not names or len(set(names)) < len(names):
            raise InputError(f"agents is {names}. Name at least one, and each once")
        ranges = Actions({"markup": (0, 1)} if actions is None else actions, self.scenario.intervals)
        self._design = _Design(self.scenario, rule, tuple(map(str, names)), ranges, whole_number("days", days, 1))
        self._episodes = _Episodes(self._design)
        self.possible_agents = list(self._design.agents)
        self.agents: list[str] = []
        self.action_spaces = {agent: self._design.action_space() for agent in self.possible_agents}
        self.observation_spaces = {agent: self._design.observation_space() for agent in self.possible_agents}
        self.render_mode = None

    def action_space(self, agent: str) -> Box:
        """A value for each entry of `actions`, in order."""
        return self.action_spaces[agent]

    def observation_space(self, agent: str) -> "Box[np.float32]":
        """The series of `OBSERVED`, end to end."""
        return self.observation_spaces[agent]

    def reset(self, seed: int | None = None, options: Info | None = None) -> tuple[dict[str, Floats], dict[str, Info]]:
        """Starts an episode, and gives each agent's first observation."""
        seen = self._episodes.reset(seed)
        self.agents = list(self.possible_agents)
        return dict(zip(self.agents, seen[0], strict=True)), {agent: {} for agent in self.agents}

    def step(
        self, actions: Mapping[str, ArrayLike]
    ) -> tuple[dict[str, Floats], dict[str, float], dict[str, bool], dict[str, bool], dict[str, Info]]:
        """Plays a day, and gives observations, profits, terminations, truncations and infos, each by agent."""
        episodes = self._episodes
        seen, profits = episodes.step(episodes.in_order(actions))
        agents = self.possible_agents
        if not episodes.days_left:
            self.agents = []
        return (
            dict(zip(agents, seen[0], strict=True)),
            dict(zip(agents, profits[0].tolist(), strict=True)),
            dict.fromkeys(agents, False),
            dict.fromkeys(agents, not episodes.days_left),
            {agent: {"day": episodes.day} for agent in agents},
        )

    def render(self) -> None:
        """Draws nothing. For a report, give `bid(action)` to `truebid.run`."""

    def bid(self, action: ArrayLike) -> Bid:
        """The bid that an action stands for, as `truebid.respond` takes it in `try_`."""
        return self._design.actions.bid(action)

    def single_agent(self) -> "SingleAgentEnv":
        """A new Gymnasium environment of this market, which must have one agent that learns."""
        return SingleAgentEnv(self)

    def batched(self, markets: int, *, threads: int | None = None) -> "BatchedMarketEnv":
        """Many new copies of this market, stepped on `threads`: by default, all cores."""
        return BatchedMarketEnv(self, markets, threads=threads)

    def vector(self, markets: int, *, threads: int | None = None) -> "VectorEnv":
        """Like `batched`, as a Gymnasium vector environment for one agent."""
        return VectorEnv(self, markets, threads=threads)


class SingleAgentEnv(gymnasium.Env[Floats, ArrayLike]):
    """A `MarketEnv` as its one learning agent sees it."""

    def __init__(self, env: MarketEnv) -> None:
        self.agent = env._design.only_agent()
        self.action_space = env._design.action_space()
        self.observation_space = env._design.observation_space()
        self._episodes = _Episodes(env._design)

    def reset(self, *, seed: int | None = None, options: Info | None = None) -> tuple[Floats, Info]:
        """Starts an episode, and gives the first observation."""
        super().reset(seed=seed)
        return self._episodes.reset(seed)[0, 0], {}

    def step(self, action: ArrayLike) -> tuple[Floats, float, bool, bool, Info]:
        """Plays a day, and gives the observation, the profit, False, whether the episode has ended, and the day."""
        seen, profits = self._episodes.step([action])
        return seen[0, 0], float(profits[0, 0]), False, not self._episodes.days_left, {"day": self._episodes.day}


class BatchedMarketEnv:
    """Copies of a `MarketEnv`, stepped together on threads. Each agent's values gain a first axis, of markets.

    `reset(seed=S)` gives the markets the seeds S, S + 1 and so on, and each plays as a `MarketEnv` with its seed would.
    All episodes end on the same step. The spaces are those of one market.
    """

    def __init__(self, env: MarketEnv, markets: int, *, threads: int | None = None) -> None:
        self.num_envs = whole_number("markets", markets, 1)
        self.possible_agents = list(env.possible_agents)
        self.action_space = env.action_space
        self.observation_space = env.observation_space
        threads = (os.cpu_count() or 1) if threads is None else whole_number("threads", threads, 1)
        self._episodes = _Episodes(env._design, self.num_envs, min(threads, self.num_envs))

    def reset(self, seed: int | Sequence[int] | None = None) -> tuple[dict[str, Floats], Info]:
        """Starts an episode in every market, and gives each agent's first observations."""
        return self._by_agent(self._episodes.reset(seed)), {}

    def step(
        self, actions: Mapping[str, ArrayLike]
    ) -> tuple[dict[str, Floats], dict[str, Array], dict[str, Flags], dict[str, Flags], Info]:
        """Plays a day in each. Gives observations, profits, terminations and truncations by agent, and the day."""
        episodes = self._episodes
        seen, profits = episodes.step(episodes.in_order(actions))
        terminated = self._by_agent(np.full(profits.shape, False))
        truncated = self._by_agent(np.full(profits.shape, not episodes.days_left))
        return self._by_agent(seen), self._by_agent(profits), terminated, truncated, {"day": episodes.day}

    def _by_agent(self, values: NDArray[Any]) -> dict[str, NDArray[Any]]:
        return dict(zip(self.possible_agents, values.swapaxes(0, 1), strict=True))


class VectorEnv(gymnasium.vector.VectorEnv[Floats, ArrayLike, NDArray[Any]]):
    """A `BatchedMarketEnv` for one agent. The step after an episode's last resets it, and ignores its actions."""

    def __init__(self, env: MarketEnv, markets: int, *, threads: int | None = None) -> None:
        self.agent = env._design.only_agent()
        self._batch = BatchedMarketEnv(env, markets, threads=threads)
        self._has_ended = False
        self.num_envs = self._batch.num_envs
        self.metadata = {"autoreset_mode": gymnasium.vector.AutoresetMode.NEXT_STEP}
        self.single_action_space = env._design.action_space()
        self.single_observation_space = env._design.observation_space()
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)

    def reset(self, *, seed: int | Sequence[int] | None = None, options: Info | None = None) -> tuple[Floats, Info]:
        """Starts an episode in every market, and gives the first observations."""
        self._has_ended = False
        return self._batch.reset(seed)[0][self.agent], {}

    def step(self, actions: ArrayLike) -> tuple[Floats, Array, Flags, Flags, Info]:
        """Plays a day in every market."""
        if self._has_ended:
            never = np.full(self.num_envs, False)
            return self.reset()[0], np.zeros(self.num_envs), never, never.copy(), {}
        seen, profits, terminated, truncated, _ = self._batch.step({self.agent: actions})
        self._has_ended = bool(truncated[self.agent][0])
        return seen[self.agent], profits[self.agent], terminated[self.agent], truncated[self.agent], {}
