"""The reinforcement learning environments."""

import copy

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

import truebid
from truebid import Bid
from truebid.env import MarketEnv

ACTIONS = {"adder": (0, 20), "ramp_share": (0.5, 1)}


def make(**keywords):
    market = truebid.Scenario.load("duck-noisy", strategies={"combined-cycle": "bandit"})
    return MarketEnv(market, **{"rule": "tlmp", "agents": ["coal", "peaker"], "actions": ACTIONS, "days": 4} | keywords)


def test_it_passes_pettingzoos_tests():
    parallel_api_test(make(), num_cycles=20)
    parallel_seed_test(make, num_cycles=20)


@pytest.mark.filterwarnings("ignore:.*(infinity|symmetric and normalized)")
def test_the_single_agent_view_passes_gymnasiums_checks():
    check_env(make(agents="coal").single_agent(), skip_render_check=True)
    with pytest.raises(truebid.InputError, match="2 agents learn"):
        make().single_agent()


@pytest.mark.parametrize("rulebook", [None, "typical"])
def test_an_episode_is_the_run_with_the_same_bids_and_seed(rulebook):
    market = truebid.Scenario.load("five-zones", rulebook=rulebook, strategies={"Metro": "bandit"})
    agent = next(agent for agent in market.agents if agent != "Metro")
    env = MarketEnv(market, rule="tlmp+loc", agents=[agent], actions=ACTIONS, days=3)
    logs = truebid.run(market, rules="tlmp+loc", days=3, seed=5, strategies={agent: Bid(adder=3, ramp_share=0.75)})
    own = logs.intervals[logs.intervals["agent"] == agent].groupby(["day", "interval"])
    series = own.agg({"lmp": "mean", "price": "mean", "delivered_mw": "sum"})
    profits = logs.profits[logs.profits["agent"] == agent].groupby("day")["profit"].sum()
    for _ in range(2):
        seen, _ = env.reset(seed=5)
        np.testing.assert_allclose(seen[agent].reshape(4, -1), [market.demand_mw(1), *np.zeros((3, 24))], rtol=1e-6)
        for day in [1, 2, 3]:
            seen, rewards, terminated, truncated, infos = env.step({agent: [3, 0.75]})
            assert rewards[agent] == pytest.approx(profits[day], abs=1e-4)
            expected = [market.demand_mw(day + 1), *series.loc[day].to_numpy().T]
            np.testing.assert_allclose(seen[agent].reshape(4, -1), expected, rtol=1e-6, atol=1e-5)
            assert (terminated[agent], truncated[agent], infos[agent]) == (False, day == 3, {"day": day})
        assert env.agents == []


def test_without_a_seed_the_days_carry_on():
    env = MarketEnv("duck-noisy", rule="lmp", agents="coal", days=2).single_agent()
    rewards = []
    for seed in [3, None]:
        env.reset(seed=seed)
        rewards += [env.step([0])[1] for _ in range(2)]
    logged = truebid.run("duck-noisy", rules="lmp", days=4, seed=3).profits.query("agent == 'coal'")["profit"]
    assert rewards == pytest.approx(logged.tolist(), abs=1e-5)


def test_an_observation_shows_neither_a_rivals_costs_nor_the_noise_to_come():
    def observe(seed, **changes):
        unused = {"name": "idle", "capacity_mw": 10, "cost": 900} | changes
        market = {
            "demand": {"mw": [5, 8], "noise": 0.1},
            "generator": [{"name": "G", "capacity_mw": 20, "cost": 5}, unused],
        }
        env = MarketEnv(market, agents="G").single_agent()
        return np.array([env.reset(seed=seed)[0], env.step([0.5])[0]])

    assert (observe(1) == observe(1, cost=800, capacity_mw=3)).all()
    assert (observe(1)[0] == observe(2)[0]).all() and (observe(1)[1] != observe(2)[1]).any()


@pytest.mark.parametrize("threads", [1, 3])
def test_a_batch_plays_as_separate_markets_do(threads):
    def rival(morning):
        return Bid(markup=morning.random())

    market = truebid.Scenario.load("duck-noisy", strategies={"combined-cycle": rival})
    env = MarketEnv(market, rule=lambda window: window.lmp[:, 0], agents=["coal", "peaker"], actions=ACTIONS, days=2)
    actions = {
        agent: np.random.default_rng(seed).uniform([0, 0.5], [20, 1], (5, 2))
        for seed, agent in enumerate(env.possible_agents)
    }
    batch = env.batched(5, threads=threads)
    batch.reset(seed=10)
    batch.step(actions)
    seen, rewards, _, truncated, _ = batch.step(actions)
    for index in range(5):
        single = copy.deepcopy(env)
        single.reset(seed=10 + index)
        single.step({agent: action[index] for agent, action in actions.items()})
        own_seen, own_rewards, *_ = single.step({agent: action[index] for agent, action in actions.items()})
        for agent in actions:
            assert own_rewards[agent] == rewards[agent][index] and (own_seen[agent] == seen[agent][index]).all()
    assert truncated["coal"].all() and len(set(rewards["coal"])) == 5


def test_the_vector_view_resets_on_the_step_after_the_last():
    env = make(agents="coal", days=2).vector(3)
    first, _ = env.reset(seed=1)
    steps = [env.step(env.action_space.sample()) for _ in range(4)]
    assert [step[3].tolist() for step in steps] == [[ended] * 3 for ended in [False, True, False, False]]
    assert (steps[2][0] == first).all() and not steps[2][1].any() and steps[3][0] in env.observation_space


def test_an_action_is_clipped_and_stands_for_a_bid():
    env = MarketEnv("ramp-withholding", rule="lmp", agents="G2", actions={"ramp_share": (0.5, 1), "adders": (0, 9)})
    assert env.bid([0.1, 1, 2, 30]) == Bid(ramp_share=0.5, adder=[1, 2, 9])
    env.reset()
    assert env.step({"G2": [-3, 0, 0, 0]})[1]["G2"] == pytest.approx(250)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"rule": "tlpm"}, "tlmp"),
        ({"agents": ["coals"]}, 'Did you mean "coal"'),
        ({"agents": []}, "at least one"),
        ({"actions": {"price": (0, 1)}}, "unknown parameter"),
        ({"actions": {"capacity_share": (0, 2)}}, "cannot bid capacity_share"),
        ({"actions": {"adder": (5, 0)}}, "lower end first"),
        ({"actions": {"adder": 5}}, r"\(low, high\)"),
        ({"days": 0}, "days"),
    ],
)
def test_a_bad_design_is_refused_at_once(keywords, message):
    with pytest.raises(truebid.InputError, match=message):
        make(**keywords)


def test_a_bad_step_is_refused_and_plays_no_day():
    env = make()
    good = {"coal": [1, 1], "peaker": [1, 1]}
    with pytest.raises(truebid.InputError, match="reset first"):
        env.step(good)
    env.reset()
    for bad in [
        {"coal": [1, 1]},
        good | {"combined-cycle": [1, 1]},
        good | {"coal": [1]},
        good | {"coal": [np.nan, 1]},
    ]:
        with pytest.raises(truebid.InputError, match="coal"):
            env.step(bad)
    assert env.step(good)[4]["coal"] == {"day": 1}
