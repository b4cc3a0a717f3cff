"""A PyPSA network, optimised window by window as its rolling horizon does."""

import logging
import time
import warnings

import numpy as np
import pandas as pd
import pypsa

from .windows import Array, Day, Market, Timing
from .with_highs import attempts

# PyPSA wants a finite rating on every line and generator.
AMPLE_MW = 1e6


def names(kind: str, count: int) -> list[str]:
    return [f"{kind} {index}" for index in range(count)]


def build(market: Market, demand: Array) -> pypsa.Network:
    network, buses = pypsa.Network(), names("bus", market.buses)
    network.set_snapshots(range(len(demand)))

    def by_bus(kind: str, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, index=network.snapshots, columns=names(kind, market.buses))

    def share(ramp: Array) -> Array:
        return np.where(np.isfinite(ramp), ramp / market.most, np.nan)

    network.add("Carrier", "AC")
    network.add("Bus", buses)
    for name, line in zip(names("line", len(market.lines)), market.lines, strict=True):
        rating = min(line.limit, AMPLE_MW)
        network.add("Line", name, bus0=buses[line.start], bus1=buses[line.end], x=line.reactance, s_nom=rating)
    network.add("Load", names("load", market.buses), bus=buses, p_set=by_bus("load", demand))
    network.add(
        "Generator",
        names("unit", len(market.bus)),
        bus=[buses[bus] for bus in market.bus],
        p_nom=market.most,
        p_min_pu=market.least / market.most,
        p_init=market.initial,
        ramp_limit_up=share(market.up),
        ramp_limit_down=share(market.down),
        marginal_cost=market.linear,
        marginal_cost_quadratic=market.quadratic,
    )
    shortage = {"p_max_pu": by_bus("shortage", demand.clip(0) / AMPLE_MW), "marginal_cost": market.shortage_price}
    surplus = {"p_min_pu": -1, "p_max_pu": 0, "marginal_cost": market.surplus_price}
    network.add("Generator", names("shortage", market.buses), bus=buses, p_nom=AMPLE_MW, **shortage)
    network.add("Generator", names("surplus", market.buses), bus=buses, p_nom=AMPLE_MW, **surplus)
    return network


def optimise(network: pypsa.Network, window: "pd.Index[int]", market: Market) -> tuple[float, int]:
    """The seconds that the successful attempt took, and how many failed before it."""
    for stalls, options in enumerate(attempts(market)):
        start = time.perf_counter()
        _, condition = network.optimize(window, solver_options=options)
        if condition == "optimal":
            return time.perf_counter() - start, stalls
    raise ValueError(f"PyPSA did not solve window {window[0] + 1}: {condition}")


def play(market: Market, days: list[Day]) -> Timing:
    """Counts the time inside `optimize`, which builds each window's model and solves it with HiGHS."""
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    units, seconds, costs, stalls = names("unit", len(market.bus)), 0.0, [], 0
    for day in days:
        network = build(market, day.demand)
        for interval in range(market.intervals):
            window = network.snapshots[interval : interval + market.window]
            taken, failed = optimise(network, window, market)
            seconds, stalls = seconds + taken, stalls + failed
            power = network.generators_t.p
            shortage, surplus = (power.loc[window, names(kind, market.buses)] for kind in ["shortage", "surplus"])
            costs.append(market.cost(power.loc[window, units].to_numpy(), shortage.to_numpy(), -surplus.to_numpy()))
            # Where optima tie, PyPSA may choose another, and its later windows would then differ from truebid's.
            power.loc[interval, units] = day.dispatch[interval]
    return Timing(seconds, costs, stalls)
