"""Pricing rules written in Python."""

import numpy as np
import pandas as pd
import pytest

import truebid
from support import assert_same_tables
from truebid import Prices, Rule


def tlmp2(window):
    lmp = window.lmp[window.bus_of, 0]
    ramps = window.ramp_price[:, 1] - window.ramp_price[:, 0]
    energy = window.energy_price[:, 0]
    discharge = lmp + ramps - energy / window.discharge_efficiency
    return Prices(bus=window.lmp[:, 0], unit=discharge, charge=lmp - energy * window.charge_efficiency)


def lmp2(window):
    return window.lmp[:, 0]


STUDIES = [
    (truebid.run, "five-zones", {"days": 3}),
    (truebid.run, "duck-3", {"set": {"market.window": "one-shot"}}),
    (truebid.run, "one-zone", {"days": 2, "set": {"market.window": 1}}),
    (truebid.run, "battery-day", {"days": 2}),
    (truebid.respond, "price-taker", {"agent": "G3", "search": {"adder": (0, 10, 0.5)}}),
    (truebid.screen, "price-taker", {"search": {"adder": (0, 10, 0.5)}}),
    (truebid.tournament, "example-1", {"entrants": "markup,opportunity-cost", "warm_up": 2, "days": 2}),
    (truebid.equilibrium, "price-taker", {"search": {"adder": (0, 4, 1)}}),
    (truebid.sweep, "duck-3", {"vary": {"forecast.sigma": [0, 0.05]}, "days": 3}),
]


@pytest.mark.parametrize(("study", "market", "keywords"), STUDIES, ids=[study[0].__name__ for study in STUDIES])
def test_tlmp_and_lmp_rewritten_equal_the_built_in_ones(study, market, keywords):
    mine = study(market, rules=[Rule(lmp2, "loc"), tlmp2], **keywords)
    built_in = study(market, rules=["lmp+loc", "tlmp"], **keywords)
    assert_same_tables(mine, built_in, rename={"lmp2+loc": "lmp+loc", "tlmp2": "tlmp"})


def test_the_window_holds_the_papers_first_example():
    windows = []
    truebid.run("example-1", rules=lambda window: windows.append(window) or 0, strategies={"G2": {"adder": 1}})
    first = windows[0]
    assert [window.interval for window in windows] == [1, 2, 3]
    assert (first.units, first.buses, first.interval_hours) == (("G1", "G2"), ("system",), 1)
    expected = {
        "demand_mw": [[420, 590]],
        "shortage_mw": [[0, 0]],
        "lmp": [[25, 37]],
        "planned_mw": [[380, 500], [40, 90]],
        "delivered_mw": [380, 40],
        "min_mw": [[0, 0], [0, 0]],
        "capacity_mw": [[500, 500], [500, 500]],
        "offer_below": [[25, 25], [31, 31]],
        "offer_above": [[25, 25], [31, 31]],
        "offered_cost": [[25 * 380, 25 * 500], [31 * 40, 31 * 90]],
        "ramp_price": [[0, 0, 0], [0, 6, 0]],
    }
    for field, values in expected.items():
        np.testing.assert_allclose(getattr(first, field)[..., : np.shape(values)[-1]], values, atol=1e-6, err_msg=field)


def test_an_object_carries_state_through_one_day_only():
    class Ratchet:
        highest = 0.0

        def __call__(self, window):
            self.highest = max(self.highest, window.lmp[0, 0])
            return self.highest

    buses = truebid.run("example-1", rules=[Ratchet(), Rule(Ratchet, "mw", name="Other")], days=2).buses
    assert buses.groupby("rule")["price"].agg(list).to_dict() == dict.fromkeys(
        ["other+mw", "ratchet"], [25, 35, 35] * 2
    )


def test_a_folder_priced_in_python_opens_without_the_rule(tmp_path):
    result = truebid.run("example-2", rules=Rule(lmp2, "loc"), out=tmp_path)
    pd.testing.assert_frame_equal(truebid.load(tmp_path).market, result.market)
    assert result.market["uplift"].tolist() == [250]


def test_an_exception_names_the_interval():
    def fragile(window):
        return 1 / (2 - window.interval)

    with pytest.raises(ZeroDivisionError) as raised:
        truebid.run("duck-noisy", rules=fragile, days=500, threads=4)
    assert raised.traceback[-1].name == "fragile" and "day 1, interval 2" in raised.value.__notes__[0]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda window: window.lmp, "for the binding interval alone"),
        (lambda window: None, "gave None"),
        (lambda window: Prices(bus=1, unit=[1, 2, 3]), r"not \(2,\)"),
        (lambda window: np.nan, "finite price"),
        (Rule(lmp2, name="lmp"), "built-in"),
        (Rule(lmp2, "all"), "lmp2"),
        ([lambda window: 1, lambda window: 2], "both be called"),
    ],
)
def test_a_mistaken_rule_is_told_the_fix(rule, message):
    with pytest.raises(truebid.TruebidError, match=message):
        truebid.run("example-1", rules=rule)
