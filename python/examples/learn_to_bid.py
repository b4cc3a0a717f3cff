"""Trains a bidder with PPO, and measures how far it falls short of the best lie that `truebid.respond` finds.

It needs the `env` extra and `pip install stable-baselines3`.
"""

import argparse
from collections.abc import Callable

import numpy as np
import torch
from gymnasium.wrappers import RescaleAction
from numpy.typing import ArrayLike, NDArray
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import truebid
from truebid.env import MarketEnv

ACTIONS = {"adder": (0.0, 40.0), "ramp_share": (0.5, 1.0)}
TRUTHFUL = [0.0, 1.0]
MARKETS = 16
# Neither the learner nor the search sees a day of this seed.
TEST_SEED = 1_000_000
TEST_DAYS = 1_000

Policy = Callable[[NDArray[np.float32]], ArrayLike]


def train(env: MarketEnv, days: int, seed: int) -> Policy:
    torch.set_num_threads(1)
    # PPO expects actions from -1 to 1, and observations and rewards near 1.
    markets = DummyVecEnv([lambda: RescaleAction(env.single_agent(), np.float32(-1), np.float32(1))] * MARKETS)
    markets = VecNormalize(markets, gamma=0)
    # Against rivals that do not learn, today's bid changes no later day, so the future is discounted entirely.
    learner = PPO("MlpPolicy", markets, gamma=0, n_steps=64, batch_size=256, n_epochs=4, seed=seed).learn(days)
    low, high = np.transpose(list(ACTIONS.values()))

    def policy(seen: NDArray[np.float32]) -> ArrayLike:
        action, _ = learner.predict(markets.normalize_obs(seen), deterministic=True)
        return np.asarray(low + (high - low) * (action + 1) / 2)

    return policy


def play(env: MarketEnv, policy: Policy) -> tuple[NDArray[np.float64], truebid.Bid]:
    """The profit on each test day, and the mean bid."""
    market = env.single_agent()
    seen, _ = market.reset(seed=TEST_SEED)
    profits, actions = [], []
    for _ in range(TEST_DAYS):
        actions.append(policy(seen))
        seen, profit, _, has_ended, _ = market.step(actions[-1])
        profits.append(profit)
        if has_ended:
            seen, _ = market.reset()
    return np.array(profits), env.bid(np.array(actions).mean(axis=0).round(2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", nargs="?", default="one-zone", help="a file or a built-in [default: one-zone]")
    parser.add_argument("--agent", default="Delta", help="who learns [default: Delta]")
    parser.add_argument("--rule", default="tlmp", help="[default: tlmp]")
    parser.add_argument("--days", type=int, default=50_000, help="days to train on [default: 50000]")
    parser.add_argument("--seed", type=int, default=1, help="[default: 1]")
    arguments = parser.parse_args()
    market = truebid.Scenario.load(arguments.scenario)
    env = MarketEnv(market, rule=arguments.rule, agents=arguments.agent, actions=ACTIONS, days=100)

    # The learner is settled at the prices that its own bids bring about, so its rival is the price-maker's search.
    search = truebid.respond(market, agent=arguments.agent, rules=arguments.rule, stance="price-maker", search=ACTIONS)
    best_lie = search.responses.iloc[0][list(ACTIONS)].to_numpy(float)
    policies: dict[str, Policy] = {"respond": lambda _: best_lie, "PPO": train(env, arguments.days, arguments.seed)}

    truthful, _ = play(env, lambda _: TRUTHFUL)
    print(f"Bidding truthfully, {arguments.agent} earns ${truthful.mean():,.0f} a day under {arguments.rule}.")
    gains = {}
    for name, policy in policies.items():
        profits, bid = play(env, policy)
        gains[name] = profits - truthful
        print(f"{name} gains {with_error(gains[name])} a day, and its mean bid is {bid}.")
    print(f"PPO's regret against the best lie is {with_error(gains['respond'] - gains['PPO'])} a day.")


def with_error(dollars: NDArray[np.float64]) -> str:
    """The mean, and its standard error."""
    return f"${dollars.mean():,.0f} ± {dollars.std(ddof=1) / np.sqrt(len(dollars)):,.0f}"


if __name__ == "__main__":
    main()
