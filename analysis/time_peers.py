"""Times HiGHS and PyPSA on the windows that truebid clears, and checks that all reach the same cost."""

import argparse
import json
import sys
from importlib.metadata import version

import pandas as pd

import program
import truebid
from peers import with_highs, with_pypsa
from peers.windows import Day, Market, read_days, read_market

COST_TOLERANCE = 1e-6


def read_windows(scenario: truebid.Scenario, days: int) -> tuple[Market, list[Day]]:
    market = read_market(truebid.run(scenario))
    # Settling the last look-ahead too puts its demand in the logs, and changes no earlier window.
    longer = {"market.intervals": market.intervals + market.window - 1}
    return market, read_days(truebid.run(scenario, set=longer, days=days, rules="lmp"))


def compare(binary: str, scenario: list[str], days: int, pypsa_days: int) -> pd.DataFrame:
    """`scenario` is a path or a name, and then any `--set=KEY=VALUE`."""
    changes = [flag.removeprefix("--set=") for flag in scenario[1:]]
    market, played = read_windows(truebid.Scenario.load(scenario[0], set=changes), max(days, pypsa_days))
    costs = with_highs.truebid_costs(market, played)
    speed = json.loads(program.call(binary, "speed", *scenario, "--json"))
    rows = {
        "truebid, whole day": (speed["seconds_per_day"], 0.0, 0),
        "Clarabel, solver time": (speed["clarabel_seconds_per_day"], speed["cost_gap"], 0),
    }
    for name, play, count in [
        (f"HiGHS {version('highspy')}, solver time", with_highs.play, days),
        (f"PyPSA {version('pypsa')}, rolling horizon", with_pypsa.play, pypsa_days),
    ]:
        timing = play(market, played[:count])
        gaps = [abs(theirs - ours) / max(abs(ours), 1) for theirs, ours in zip(timing.costs, costs, strict=False)]
        rows[name] = (timing.seconds / count, max(gaps), timing.stalls)
    return pd.DataFrame.from_dict(rows, orient="index", columns=["seconds", "gap", "stalls"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", help="a scenario file or a built-in name")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="as for truebid")
    parser.add_argument("--days", type=int, default=20, metavar="N", help="days for HiGHS [default: 20]")
    parser.add_argument("--pypsa-days", type=int, default=1, metavar="N", help="days for PyPSA [default: 1]")
    program.add_option(parser)
    arguments = parser.parse_args()
    if min(arguments.days, arguments.pypsa_days) < 1:
        parser.error("--days and --pypsa-days must be at least 1")
    scenario = [arguments.scenario, *(f"--set={setting}" for setting in arguments.set)]
    try:
        table = compare(arguments.truebid, scenario, arguments.days, arguments.pypsa_days)
    except ValueError as error:
        sys.exit(f"error: {error}")
    print("| Tool | ms per day | Times truebid's | Largest relative gap in a window's cost |\n|---|--:|--:|--:|")
    for name, seconds, gap, _ in table.itertuples():
        print(f"| {name} | {1e3 * seconds:,.3f} | {seconds / table['seconds'].iloc[0]:,.1f} | {gap:.0e} |")
    for name, stalls in table.loc[table["stalls"] > 0, "stalls"].items():
        print(f"\n{name}: stalled solves, which were repeated and are not timed: {stalls}")
    if not (table["gap"] <= COST_TOLERANCE).all():
        sys.exit(f"error: costs differ by more than {COST_TOLERANCE:.0e}, so these times are not of the same problem")


if __name__ == "__main__":
    main()
