"""Strategies written in Python."""

import json
import random
import traceback
from typing import ClassVar

import numpy as np
import pytest

import truebid
from support import assert_same_tables
from truebid import Bid, Strategy


class Cautious(Strategy):
    def bid(self, morning):
        return Bid(markup=0.05)


class Climber(Strategy):
    """Keeps raising its adder by a random step while that pays."""

    def __init__(self, step=1.0):
        self.state = {"adder": 0.0, "step": step, "profit": 0.0}

    def bid(self, morning):
        self.state["adder"] += self.state["step"] * morning.random()
        return Bid(adder=self.state["adder"])

    def learn(self, evening):
        if evening.profit < self.state["profit"]:
            self.state["step"] *= -1
        self.state["profit"] = evening.profit

    def save(self):
        return json.dumps(self.state)

    def restore(self, saved):
        self.state = json.loads(saved)


def at_peak(morning):
    return Bid(adder=np.where(morning.demand_mw >= np.quantile(morning.demand_mw, 0.75), 10, 0))


SMALL_STUDIES = [
    (truebid.run, {"days": 3}),
    (truebid.respond, {"agent": "G3", "search": {"adder": (0, 10, 1)}}),
    (truebid.screen, {"agents": "G3", "search": {"adder": (0, 10, 1)}}),
    (truebid.equilibrium, {"agents": ["G1", "G3"], "search": {"adder": (0, 4, 1)}}),
    (truebid.tournament, {"seats": "G3", "entrants": "markup"}),
    (truebid.sweep, {"vary": {"market.window": [1, 2]}, "days": 2}),
    (truebid.verify, {"claims": "theorem-4"}),
]


@pytest.mark.parametrize(("study", "keywords"), SMALL_STUDIES, ids=[study.__name__ for study, _ in SMALL_STUDIES])
def test_a_rival_in_python_plays_as_the_built_in_one_with_its_bid(study, keywords):
    class Steady(Cautious):
        remembers = is_random = False

    expected = study("price-taker", strategies={"G2": {"markup": 0.05}}, **keywords)
    assert_same_tables(study("price-taker", strategies={"G2": Steady}, **keywords), expected)


def test_entrants_are_named_by_class_function_bid_or_key():
    def play(entrants):
        result = truebid.tournament("example-1", seats="G2", entrants=entrants, rules="tlmp", warm_up=2, days=2)
        return result.leaderboard.set_index("entrant")["gain"].to_dict()

    gains = play(["markup", Cautious, at_peak, Climber(2), Bid(markup=0.05, adder=0)])
    assert set(gains) == {"truthful", "markup", "Cautious", "at_peak", "Climber", "markup=0.05"}
    assert gains["Cautious"] == gains["markup=0.05"] > 0
    assert set(play({"slow": Climber(0.1), "fast": Climber(3)})) == {"truthful", "slow", "fast"}
    with pytest.raises(truebid.InputError, match='both be called "Climber"'):
        play([Climber(0.1), Climber(3)])
    with pytest.raises(truebid.InputError, match="name of a built-in"):
        play({"markup": Cautious})


def test_the_seed_alone_fixes_the_play():
    climber = Climber()

    def play(**keywords):
        entrants = [climber, "random"]
        return truebid.tournament("example-1", entrants=entrants, warm_up=5, days=5, repetitions=3, **keywords)

    first = play(threads=1)
    assert_same_tables(play(threads=4), first)
    assert not play(seed=2).leaderboard.equals(first.leaderboard)
    assert climber.state["adder"] == 0


def test_a_strategy_sees_its_own_units_and_its_day_as_logged():
    class Witness(Cautious):
        evenings: ClassVar = []

        def learn(self, evening):
            self.evenings.append(evening)

    market = truebid.Scenario.load("five-zones", strategies={"Metro": Witness})
    result = truebid.run(market, rules="tlmp", days=1)
    (evening,) = Witness.evenings
    own = market.units.query("agent == 'Metro'")
    assert [(unit.name, unit.capacity_mw) for unit in evening.units] == list(own["capacity_mw"].items())
    for column, seen in [
        ("price", evening.own_price),
        ("lmp", evening.bus_price),
        ("delivered_mw", evening.delivered_mw),
    ]:
        logged = result.intervals.pivot(index="generator", columns="interval", values=column).loc[own.index]
        np.testing.assert_allclose(seen, logged, atol=1e-6)
    assert evening.profit == pytest.approx(result.profits.query("agent == 'Metro'")["profit"].sum())


def test_a_battery_sees_its_store_and_the_expected_prices():
    class Witness(Strategy):
        seen: ClassVar = []

        def bid(self, morning):
            self.seen.append(morning)
            return Bid()

        def learn(self, evening):
            self.seen.append(evening)

    noiseless = {"demand.noise": 0, "forecast.sigma": 0}
    logged = truebid.run("battery-day", rules="tlmp", set=noiseless, strategies={"Battery": Witness}).intervals
    logged = logged.query("generator == 'Battery'")
    morning, evening = Witness.seen
    assert morning.units[0].kind == "battery" and morning.units[0].energy_mwh >= evening.stored_mwh.max() - 1e-6 > 0
    seen = [morning.expected_prices[0], evening.stored_mwh[0], evening.charge_price[0]]
    np.testing.assert_allclose(seen, logged[["lmp", "stored_mwh", "charge_price"]].T, atol=1e-6)


def test_each_unit_may_have_its_own_bid():
    market = truebid.Scenario.load("five-zones")
    unit = truebid.run(market).profits.query("agent == 'Metro'").nlargest(1, "energy_mwh")["generator"].item()
    result = truebid.run(market, strategies={"Metro": Bid(units={unit: Bid(adder=4000)})}, rules="lmp")
    tried = truebid.respond(market, agent="Metro", try_=Bid(units={unit: Bid(adder=4000)}), rules="lmp", days=2)
    assert (
        result.profits.set_index("generator").loc[unit, "energy_mwh"] < 0.5 * market.units.loc[unit, "capacity_mw"] * 24
    )
    assert (tried.responses["gain"] != 0).all()


class Broken(Exception):
    pass


@pytest.mark.parametrize("method", ["__init__", "bid", "learn"])
def test_an_exception_reaches_the_caller_with_its_traceback(method):
    def fail(self, *_):
        raise Broken("out of ideas")

    with pytest.raises(Broken, match="out of ideas") as raised:
        truebid.tournament("duck-noisy", entrants=[type("Faulty", (Cautious,), {method: fail}), "markup"], threads=4)
    assert traceback.extract_tb(raised.tb)[-1].name == "fail"
    assert "Faulty" in raised.value.__notes__[0]


@pytest.mark.parametrize(
    ("strategy", "message"),
    [
        (lambda morning: 0.05, "Return a truebid.Bid"),
        (lambda morning: Bid(markup=float("nan")), "cannot bid markup"),
        (lambda morning: Bid(markup=[1, 2]), "markup cannot take 2 values"),
        (lambda morning: Bid(adder=[1, 2]), "2 values of adder. Give one, or 3"),
        (lambda morning: Bid(adder="5"), "cannot bid adder"),
        (lambda morning: Bid(units={"G9": Bid(adder=1)}), 'unknown unit "G9"'),
        (dict, "subclass of truebid.Strategy"),
        (type("Vague", (Cautious,), {"remembers": lambda self: False}), "remembers = True"),
    ],
)
def test_a_mistaken_strategy_is_told_the_fix(strategy, message):
    with pytest.raises(truebid.TruebidError, match=message):
        truebid.run("example-1", strategies={"G2": strategy})


def test_a_stopped_run_resumes_from_what_was_learned(tmp_path):
    class Tiring(Climber):
        days, limit = 0, 100

        def bid(self, morning):
            Tiring.days += 1
            if Tiring.days > Tiring.limit:
                raise KeyboardInterrupt
            return super().bid(morning)

    keywords = {"strategies": {"G2": Tiring}, "rules": "lmp", "days": 150, "log": "days"}
    with pytest.raises(KeyboardInterrupt):
        truebid.run("example-1", out=tmp_path / "out", **keywords)
    Tiring.days, Tiring.limit = 0, 1000
    resumed = truebid.run("example-1", out=tmp_path / "out", resume=True, **keywords)
    assert Tiring.days < 150
    assert_same_tables(resumed, truebid.run("example-1", **keywords))


@pytest.mark.parametrize("strategy", [Cautious, Climber, Climber(5), at_peak, Bid(ramp_share=0.5)], ids=str)
def test_sound_strategies_keep_the_contract(strategy):
    truebid.check_strategy(strategy)


class Unseeded(Strategy):
    def bid(self, morning):
        return Bid(markup=random.random())


class Leaking(Strategy):
    history: ClassVar = []

    def bid(self, morning):
        self.history.append(None)
        return Bid(adder=len(self.history))


class NotSoSteady(Climber):
    is_random = False


class NotSoForgetful(Climber):
    remembers = False


class BadMemory(Climber):
    def restore(self, saved):
        pass


@pytest.mark.parametrize(
    ("strategy", "fault"),
    [
        (Unseeded, "played again"),
        (Leaking, "played again"),
        (NotSoSteady, "not random"),
        (NotSoForgetful, "does not remember"),
        (BadMemory, "after restore"),
    ],
)
def test_the_contract_catches_planted_faults(strategy, fault):
    with pytest.raises(AssertionError, match=fault):
        truebid.check_strategy(strategy)


def test_the_contract_feeds_a_learner_extreme_profits():
    class Unbounded(Strategy):
        markup = 0.0

        def bid(self, morning):
            return Bid(markup=self.markup)

        def learn(self, evening):
            self.markup = evening.profit / 1e12

    with pytest.raises(truebid.InputError, match="cannot bid markup"):
        truebid.check_strategy(Unbounded)
