"""The markets and settings that are studied, and the commands that play them."""

import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import program
from results import Result

RULES = ["lmp+loc", "lmp+mw", "tlmp", "pab", "pmp+loc", "cmp+loc", "mlmp+loc", "cimp+loc", "frp+loc"]
TRUTHFUL = "truthful"
DAYS = 400
SCORED_DAYS = 100
CROSS_CHECK_DAYS = 100
NOISE = 0.04
WINDOW = 4
SIGMAS = [0, 0.02, 0.04, 0.06]
# Levels A to H, as multiples of a scenario's own ramps: from a half, rising by the square root of two.
RAMP_LEVELS = {level: round(0.5 * 2 ** (step / 2), 2) for step, level in enumerate("ABCDEFGH")}
ISONE8_RAMP_SCALE = 0.5
ISONE8_SIGMA = 0.03


@dataclass(frozen=True)
class Market:
    name: str
    scenario: list[str]
    budget: int
    search_days: int | None  # None where every day is the same
    agent: str | None = None  # by default, the one with the most lost opportunity cost under LMP


def markets(isone8: Path | None) -> list[Market]:
    built_in = [
        Market("price-taker", ["price-taker"], 4000, None, agent="G3"),
        Market("duck-noisy", ["duck-noisy"], 1000, 20),
        Market("five-zones", ["five-zones"], 400, 10),
    ]
    uncertainty = ["--set", f"demand.noise={NOISE}", "--set", f"forecast.sigma={ISONE8_SIGMA}"]
    return built_in + ([Market("isone8", [str(isone8), *uncertainty], 300, 10)] if isone8 else [])


@dataclass(frozen=True)
class Comparison:
    market: Market
    agent: str
    means: pd.DataFrame  # market.csv's daily means by rule, with every agent truthful
    worst_tlmp_loc: float
    searched: pd.DataFrame  # each search's own answer, by stance and rule
    responses: pd.DataFrame  # the same after the cross-check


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
        days = ["--days", str(DAYS if market.search_days else 1), "--log", "days"]
        run = self.study(f"{market.name}-run", "run", *market.scenario, "--rules", ",".join(RULES), *days)
        profits = run["profits"].set_index("rule")
        agent = market.agent or str(profits.loc[["lmp+loc"]].groupby("agent")["loc"].sum().idxmax())
        searched, responses = self.best_lies(market, agent)
        return Comparison(
            market,
            agent,
            means=run["market"].groupby("rule").mean(),
            worst_tlmp_loc=float(profits.loc[["tlmp"], "loc"].abs().max()),
            searched=searched,
            responses=responses,
        )

    def best_lies(self, market: Market, agent: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        """A small search can miss a lie that it finds under another rule, so each winner is tried under every rule."""

        def respond(name: str, rules: list[str], days: int, *words: str) -> pd.DataFrame:
            flags = ["--agent", agent, "--rules", ",".join(rules), "--days", str(days), *words]
            result = self.study(f"{market.name}-{name}", "respond", *market.scenario, *flags)
            return result["responses"].set_index(["stance", "rule"])

        search = ["--budget", str(market.budget), "--search-days", str(market.search_days or 1)]
        found = respond("respond", RULES, SCORED_DAYS, *search)
        # Another seed chooses among them, so the scored days stay fresh.
        gains = pd.DataFrame({TRUTHFUL: 0.0}, index=found.index)
        for number, bid in enumerate(found["bid"][found["bid"] != TRUTHFUL].unique()):
            tried = respond(f"cross-{number}", RULES, CROSS_CHECK_DAYS, "--seed", "2", "--try", bid)
            # A search's own answer gives way only to a bid that is clearly better, not to one that was lucky.
            gains[bid] = tried["gain"] - 2 * tried["gain_se"] * (found["bid"] != bid)
        winners = gains.round(4).idxmax(axis="columns")
        scored = [found.assign(bid=TRUTHFUL, gain=0.0, gain_se=0.0, added_shortage_mwh=0.0)[winners == TRUTHFUL]]
        for number, bid in enumerate(winners[winners != TRUTHFUL].unique()):
            views = winners.index[winners == bid]
            rules = list(views.unique("rule"))
            scored.append(respond(f"score-{number}", rules, SCORED_DAYS, "--try", bid).loc[views])
        return found, pd.concat(scored).loc[found.index]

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
