"""What is run. The design depends on no result, except that the agent with the most to complain of gets to lie."""

import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import program
from results import Result

RULES = ["lmp+loc", "lmp+mw", "tlmp", "pab", "pmp+loc", "cmp+loc", "mlmp+loc", "cimp+loc", "frp+loc"]
DAYS = 400
SCORED_DAYS = 100
NOISE = 0.04
WINDOW = 4
SIGMAS = [0, 0.02, 0.04, 0.06]
# Levels A to H, as multiples of a scenario's own ramps: from a half, rising by the square root of two.
RAMP_LEVELS = {level: round(0.5 * 2 ** (step / 2), 2) for step, level in enumerate("ABCDEFGH")}
ISONE8_RAMP_SCALE = 0.5


@dataclass(frozen=True)
class Market:
    name: str
    scenario: list[str]
    budget: int
    search_days: int | None  # None where every day is the same
    agent: str | None = None


def markets(isone8: Path | None) -> list[Market]:
    built_in = [
        Market("price-taker", ["price-taker"], 4000, None, agent="G3"),
        Market("duck-noisy", ["duck-noisy"], 1000, 20),
        Market("five-zones", ["five-zones"], 400, 10),
    ]
    uncertainty = ["--set", f"demand.noise={NOISE}", "--set", "forecast.sigma=0.03"]
    return built_in + ([Market("isone8", [str(isone8), *uncertainty], 300, 10)] if isone8 else [])


@dataclass(frozen=True)
class Comparison:
    market: Market
    agent: str
    means: pd.DataFrame  # market.csv's daily means by rule, with every agent truthful
    worst_tlmp_loc: float
    responses: pd.DataFrame  # by stance and rule


@dataclass(frozen=True)
class Bench:
    binary: str
    folder: Path
    threads: int

    def study(self, name: str, *words: str) -> Result:
        """Reuses the folder's result if it is of this very study, and otherwise replaces it."""
        print(shlex.join(["truebid", *words]), file=sys.stderr)
        out, flags = self.folder / name, ["--resume", "--overwrite", "--threads", str(self.threads)]
        return program.study(self.binary, out, *words, *flags)

    def compare(self, market: Market) -> Comparison:
        common = [*market.scenario, "--rules", ",".join(RULES)]
        days = DAYS if market.search_days else 1
        run = self.study(f"{market.name}-run", "run", *common, "--days", str(days), "--log", "days")
        profits = run["profits"].set_index("rule")
        agent = market.agent or str(profits.loc[["lmp+loc"]].groupby("agent")["loc"].sum().idxmax())
        search = ["--agent", agent, "--budget", str(market.budget)]
        if market.search_days:
            search += ["--search-days", str(market.search_days), "--days", str(SCORED_DAYS)]
        respond = self.study(f"{market.name}-respond", "respond", *common, *search)
        return Comparison(
            market,
            agent,
            means=run["market"].groupby("rule").mean(),
            worst_tlmp_loc=float(profits.loc[["tlmp"], "loc"].abs().max()),
            responses=respond["responses"].set_index(["stance", "rule"]),
        )

    def appendix_h(self, name: str, scenario: str, own_ramp_scale: float) -> pd.DataFrame:
        """The sweep's rows, with each cell's ramp `level`."""
        levels = {own_ramp_scale * multiple: level for level, multiple in RAMP_LEVELS.items()}
        design = [
            *["--days", str(DAYS), "--set", f"demand.noise={NOISE}", "--set", f"market.window={WINDOW}"],
            *["--vary", f"system.ramp_scale={','.join(map(str, levels))}"],
            *["--vary", f"forecast.sigma={','.join(map(str, SIGMAS))}"],
        ]
        rows = self.study(f"{name}-sweep", "sweep", scenario, *design)["sweep"]
        return rows.assign(level=rows["system.ramp_scale"].map(levels))
