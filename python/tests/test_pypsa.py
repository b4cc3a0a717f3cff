"""Networks from PyPSA, against its own optimiser."""

import numpy as np
import pandas as pd
import pypsa
import pytest

import truebid

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")

SNAPSHOTS = 8


def network(seed=0, hours=1.0, storage=False, quadratic=False):
    """Two meshed voltage levels. Its numbers are irregular, so that its prices are unique."""
    rng = np.random.default_rng(seed)
    n = pypsa.Network()
    n.set_snapshots(pd.date_range("2025-01-01", periods=SNAPSHOTS, freq=pd.Timedelta(hours=hours)))
    n.snapshot_weightings = pd.Series(hours, n.snapshots)
    n.add("Carrier", "AC")
    n.add("Bus", ["n", "e", "s", "w"], v_nom=[380, 380, 220, 220])
    n.add("Line", "ne", bus0="n", bus1="e", type="Al/St 240/40 4-bundle 380.0", length=80, s_nom=150, s_max_pu=0.7)
    n.add("Line", "sw", bus0="s", bus1="w", x=9.0, r=1.0, s_nom=rng.uniform(60, 90))
    n.add("Transformer", "es", bus0="e", bus1="s", x=0.08, s_nom=400, tap_ratio=1.05)
    n.add("Transformer", "nw", bus0="n", bus1="w", x=0.1, s_nom=300, phase_shift=rng.uniform(-1, 1))
    n.add("Generator", "wind", bus="n", p_nom=200, p_max_pu=rng.uniform(0.1, 1, SNAPSHOTS), marginal_cost=0.5)
    ramps = {"ramp_limit_up": 0.09, "ramp_limit_down": 0.13, "p_init": 95.3}
    n.add("Generator", "coal", bus="n", p_nom=310, p_min_pu=0.1, marginal_cost=rng.uniform(18, 22), **ramps)
    costs = {"marginal_cost": rng.uniform(35, 90, 3), "marginal_cost_quadratic": 0.02 * quadratic}
    n.add("Generator", ["gas e", "gas s", "gas w"], bus=["e", "s", "w"], p_nom=400, **costs)
    n.add("Generator", "pump", bus="w", sign=-1, p_nom=17, marginal_cost=-30)
    n.add("Generator", "chp", bus="s", p_nom=20, p_set=rng.uniform(5, 15, SNAPSHOTS), marginal_cost=99)
    for bus in "esw":
        n.add("Load", bus, bus=bus, p_set=rng.uniform(40, 170, SNAPSHOTS))
    n.add("Load", "works", bus="s", p_set=11.7)
    if storage:
        losses = {"efficiency_store": 0.93, "efficiency_dispatch": 0.88, "marginal_cost": 1.3}
        sizes = {"p_nom": 41, "p_min_pu": -0.8, "max_hours": 1.7 * hours, "state_of_charge_initial": 9 * hours}
        n.add("StorageUnit", "battery", bus="s", **sizes, **losses)
    return n


@pytest.mark.parametrize(
    "keywords",
    [
        {"seed": 1},
        {"seed": 2, "hours": 0.25, "quadratic": True},
        {"seed": 3, "storage": True},
        {"seed": 4, "storage": True, "hours": 3.0},
        {"seed": 5, "storage": True, "hours": 0.5, "quadratic": True},
    ],
    ids=str,
)
def test_one_shot_prices_and_cost_are_pypsas(keywords):
    n = network(**keywords)
    assert n.optimize(log_to_console=False) == ("ok", "optimal")
    result = truebid.run(truebid.Scenario.from_pypsa(n, set={"market.window": "one-shot"}), rules="lmp")
    theirs = n.buses_t.marginal_price
    ours = result.buses.pivot(index="interval", columns="bus", values="price")[theirs.columns]
    np.testing.assert_allclose(ours, theirs, atol=1e-3 if keywords.get("quadratic") else 1e-5)
    assert result.market["production_cost"].item() == pytest.approx(n.objective, rel=1e-7)
    assert (theirs.max(axis=1) - theirs.min(axis=1)).max() > 1, "no line is congested"
    if keywords.get("storage"):
        assert n.storage_units_t.p["battery"].min() < -1 and n.storage_units_t.p["battery"].max() > 1


def test_all_that_could_change_a_price_is_refused_by_name():
    n = network(storage=True)
    n.add("Link", "cable", bus0="n", bus1="s", p_nom=10)
    n.add("Store", "tank", bus="n", e_nom=10)
    n.add("GlobalConstraint", "co2", constant=1)
    n.add("Generator", "nuclear", bus="n", p_nom=10, committable=True)
    n.add("Generator", "planned", bus="n", p_nom_extendable=True)
    n.add("Generator", "hydro", bus="n", p_nom=10, e_sum_max=5)
    n.add("Generator", "import", bus="n", p_nom=10, marginal_cost=np.arange(SNAPSHOTS))
    n.add("Generator", "solar", bus="n", p_nom=10, p_max_pu=np.linspace(0, 1, SNAPSHOTS), ramp_limit_up=0.1)
    n.add("StorageUnit", "cycling", bus="n", p_nom=1, cyclic_state_of_charge=True)
    n.add("StorageUnit", "leaky", bus="n", p_nom=1, standing_loss=0.01)
    n.add("StorageUnit", "dam", bus="n", p_nom=1, inflow=np.arange(SNAPSHOTS))
    n.add("Line", "angled", bus0="n", bus1="e", x=1, s_nom=1, v_ang_max=5)
    n.add("Line", "short", bus0="n", bus1="e", s_nom=1)
    n.snapshot_weightings.iloc[0] = 2
    with pytest.raises(truebid.InputError) as raised:
        truebid.Scenario.from_pypsa(n)
    named = {line.rpartition(": ")[2] for line in str(raised.value).splitlines() if "weightings" not in line}
    expected = "cable tank co2 nuclear planned hydro import solar cycling leaky dam angled short"
    assert named >= set(expected.split()) and len(named) == len(expected.split()) + 1
    assert "snapshot_weightings.objective varies" in str(raised.value)


def test_what_changes_no_price_is_dropped_with_a_warning_and_the_network_is_left_alone():
    n = network()
    expected = truebid.run(truebid.Scenario.from_pypsa(n)).buses
    n.add("Bus", "spare")
    n.add("ShuntImpedance", "reactor", bus="n", b=1)
    n.add("Link", "retired", bus0="n", bus1="s", p_nom=10, active=False)
    n.generators.loc["coal", ["capital_cost", "start_up_cost"]] = 5.0
    n.generators.loc["wind", "ramp_limit_up"] = 1.0
    before = n.copy()
    with pytest.warns(truebid.TruebidWarning) as caught:
        market = truebid.Scenario.from_pypsa(n)
    dropped = [str(warning.message).rpartition(": ")[2] for warning in caught if "dropped" in str(warning.message)]
    assert sorted(dropped) == ["coal", "coal", "reactor", "retired", "spare"]
    pd.testing.assert_frame_equal(truebid.run(market).buses, expected)
    pd.testing.assert_frame_equal(n.lines, before.lines)


def test_one_bus_with_owners():
    n = pypsa.Network()
    n.add("Bus", "0")
    n.add("Generator", ["a", "b", "c"], bus="0", p_nom=10, marginal_cost=[1, 2, 9000], owner=["Acme", "Acme", ""])
    n.add("Load", "town", bus="0", p_set=25)
    market = truebid.Scenario.from_pypsa(n)
    assert market.agents == ["Acme", "c"]
    assert truebid.run(market, rules="lmp").buses["price"].tolist() == [9000]
