"""Scenarios from files, dicts and DataFrames."""

import math
import pickle
import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest

import truebid
from support import PROJECT, assert_same_tables, command, shared
from truebid import Scenario

UNIT = {"name": "G", "capacity_mw": 100, "cost": 20}


@pytest.mark.parametrize("path", sorted(PROJECT.glob("scenarios/*.toml")), ids=lambda path: path.stem)
def test_a_files_dict_is_the_same_market(path):
    from_dict = Scenario.from_dict(tomllib.loads(path.read_text(encoding="utf-8")), name=path.stem)
    assert truebid.run(from_dict).manifest["scenario"] == truebid.run(path).manifest["scenario"]


def test_frames_are_the_same_market_as_their_keys():
    generators = pd.DataFrame(
        {
            "bus": ["south", "north", "north"],
            "capacity_mw": [400, 1000 / 3, np.array([80, 95.5, 60])],
            "ramp_mw_per_hour": [150, math.inf, math.nan],
            "cost": [{"steps": [[200, -30], [400, 42]]}, {"linear": 1.234, "quadratic": 1e-5}, 0],
            "fuel": ["gas", "coal", "wind"],
        },
        index=["007", "# 2", '=Zü,"x"'],
    )
    lines = pd.DataFrame({"from": ["north"], "to": ["south"], "reactance": [0.1], "limit_mw": [200]})
    demand = pd.DataFrame({"south": [300, 400, 500.125], "north": [100, 110, 120]})
    keys = {
        "market": {"window": 2},
        "demand": {"mw": {"south": demand["south"], "north": demand["north"].to_numpy()}},
        "line": lines.to_dict("records"),
        "generator": [{"name": name, **row.drop("fuel").dropna().to_dict()} for name, row in generators.iterrows()],
    }
    market = Scenario.from_frames(generators, demand, lines, market={"window": 2})
    assert truebid.run(market).manifest["scenario"] == truebid.run(keys).manifest["scenario"]
    assert market.buses == ["south", "north"] and market.agents == list(generators.index)
    assert market.units["ramp_up_mw_per_hour"].tolist() == [150, math.inf, math.inf]


def test_frames_of_batteries_and_loads_are_the_same_as_their_keys():
    battery = {"power_mw": 4, "energy_mwh": 9, "initial_mwh": 1, "charge_efficiency": 0.9}
    keys = {
        "generator": [UNIT],
        "storage": [{"name": "B1", "stored_value": 30} | battery, {"name": "B2", "stored_value": "expected"} | battery],
        "flexible_load": [
            {"name": "L1", "max_mw": [3, 2], "value": {"steps": [[1, 50], [3, 30]]}},
            {"name": "L2", "max_mw": 5, "value": 10},
        ],
    }
    frames = {key: pd.DataFrame(rows) for key, rows in keys.items()}
    demand = {"demand": {"mw": [5, 8]}}
    assert truebid.run(frames | demand).manifest["scenario"] == truebid.run(keys | demand).manifest["scenario"]
    assert Scenario.load(frames | demand).unit("B1").stored_value == 30


def test_frames_of_the_new_england_tables_give_the_files_numbers():
    tables = [pd.read_csv(shared(f"data/isone8/{name}.csv")) for name in ["generators", "load", "lines"]]
    market = Scenario.from_frames(*tables, market={"intervals": 24}, system={"ramp_scale": 0.5})
    assert_same_tables(truebid.run(market, days=2), truebid.run(shared("cases/isone8.toml"), days=2))


def test_a_case_is_the_market_that_import_writes(tmp_path):
    case = PROJECT / "tests/inputs/dispatchable-load/case.m"
    assert command("import", case, "--load-shape", "0.7,1,0.9", "--ramp", 0.3, "--out", tmp_path).returncode == 0
    with pytest.warns(truebid.TruebidWarning, match="dropped or assumed"):
        market = Scenario.from_case(case, load_shape=np.array([0.7, 1, 0.9]), ramp=0.3, set={"market.window": 2})
    assert_same_tables(truebid.run(market), truebid.run(tmp_path / "scenario.toml", set={"market.window": 2}))


def test_demand_is_cut_into_days_by_its_index():
    mw = np.arange(48.0)
    by_time = pd.Series(mw, pd.date_range("2024-06-01", periods=48, freq="h", tz="Europe/Berlin"))
    by_sample = pd.Series(mw, pd.MultiIndex.from_product([[1, 2], range(1, 25)], names=["sample", "interval"]))
    for demand in [by_time, by_sample]:
        market = Scenario.from_frames(pd.DataFrame([UNIT]), demand)
        assert market.intervals == 24 and market.demand_mw(2).tolist() == mw[24:].tolist()


def test_a_scenario_keeps_its_files(tmp_path):
    folder = shutil.copytree(PROJECT / "tests/released/0.1.0/inputs", tmp_path / "inputs")
    expected = truebid.sweep(folder / "market.toml", vary={"market.window": [1, 2]}, days=2)
    market = Scenario.load(folder / "market.toml")
    shutil.rmtree(folder)
    assert_same_tables(truebid.sweep(pickle.loads(pickle.dumps(market)), vary="market.window=1,2", days=2), expected)


def test_changes_take_python_values_and_leave_the_original_alone():
    market = Scenario.load("example-1")
    changes = {"generator.G2.ramp_mw_per_hour": None, "generator.G1.cost": {"steps": [(100, 5), (500, 25.0)]}}
    changed = market.replace(set=changes | {"demand.mw": np.array([1, 2, 3]), "forecast.sigma": np.float32(0)})
    assert changed.units.loc["G2", "ramp_up_mw_per_hour"] == math.inf
    assert truebid.run(changed, rules="lmp").buses["price"].tolist()[1:] == [5, 5]
    assert market.units.loc["G2", "ramp_up_mw_per_hour"] == 50
    assert repr(market) == "<Scenario example-1: 2 units, 2 agents, 1 bus, 3 intervals of 60 minutes>"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"generator": [UNIT | {"capacity_mw": -1}]}, r"scenario.generator\[0\].capacity_mw"),
        ({"generator": [UNIT | {"min_mw": math.nan}]}, 'min_mw = "nan"'),
        ({"generator": [UNIT | {"cost": object()}]}, "generator.cost"),
        ({"forecast": {"sigma": math.inf}}, 'sigma = "inf"'),
        ({"demand": {"mw": np.array([5, math.nan])}}, "nan"),
        ({"demand": pd.Series([5, math.nan, 7])}, "scenario.demand"),
        ({"demand": pd.Series([5, 7, math.nan])}, "scenario.demand"),
        ({"generators": [UNIT]}, 'Did you mean "generator"'),
        ({"generator": pd.DataFrame([UNIT, UNIT | {"name": "H", "cost": "dear"}])}, "scenario.generators, line 3"),
    ],
)
def test_bad_data_is_refused_at_its_place(data, message):
    with pytest.raises(truebid.InputError, match=message):
        Scenario.from_dict({"demand": {"mw": [5, 8]}, "generator": [UNIT]} | data)
