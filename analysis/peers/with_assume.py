"""The same fleet in ASSUME: a day-ahead merit order of hourly products, with no network and no ramp limits."""

import time
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
from assume import World
from assume.common.forecaster import DemandForecaster, PowerplantForecaster
from assume.common.market_objects import MarketConfig, MarketProduct
from dateutil import rrule

import truebid

HOUR = timedelta(hours=1)
START = datetime(2025, 1, 1)


def build(scenario: truebid.Scenario, days: int) -> World:
    """Its market opens each midnight for the 24 hours that start an hour later."""
    end = START + timedelta(days=days) + 2 * HOUR
    index = pd.date_range(START, end + timedelta(days=1), freq="h")
    world = World(log_level="ERROR")
    world.setup(start=START, end=end, simulation_id="fleet", save_frequency_hours=None)
    products = [MarketProduct(HOUR, 24, HOUR)]
    openings = rrule.rrule(rrule.DAILY, dtstart=START, until=end, cache=True)
    world.add_market_operator("operator")
    world.add_market("operator", MarketConfig("EOM", openings, market_products=products, maximum_bid_volume=1e7))

    profile = np.concatenate([[0], *(scenario.demand_mw(day) for day in range(1, days + 3))])[: len(index)]
    consumers = {"bidding_strategies": {"EOM": "demand_energy_naive"}, "max_power": -profile.max(), "min_power": 0}
    world.add_unit_operator("consumers")
    forecast = DemandForecaster(index, demand=pd.Series(-profile, index))
    world.add_unit("demand", "demand", "consumers", consumers | {"technology": "demand"}, forecast)

    for agent in scenario.agents:
        world.add_unit_operator(agent)
    for name, agent in scenario.units["agent"].items():
        unit = scenario.unit(str(name))
        plant = {"bidding_strategies": {"EOM": "powerplant_energy_naive"}, "technology": "thermal"}
        figures = {"max_power": unit.capacity_mw, "additional_cost": unit.marginal_cost(unit.capacity_mw / 2)}
        world.add_unit(unit.name, "power_plant", agent, plant | figures, PowerplantForecaster(index))
    return world


def seconds_per_day(scenario: truebid.Scenario, days: int) -> float:
    """Processor time, without building the world or storing results."""
    if (scenario.intervals, scenario.interval_hours) != (24, 1) or (scenario.units["kind"] != "generator").any():
        raise ValueError("the ASSUME model here has only generators, and days of 24 hours")
    world = build(scenario, days)
    started = time.process_time()
    world.run()
    seconds = time.process_time() - started
    served = -np.sum(world.unit_operators["consumers"].units["demand"].outputs["energy"].data)
    asked = sum(scenario.demand_mw(day).sum() for day in range(1, days + 1))
    if not np.isclose(served, asked):
        raise ValueError(f"ASSUME served {served:,.0f} of {asked:,.0f} MWh, so it did not play the same days")
    return seconds / days
