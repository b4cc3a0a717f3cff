"""Runs the design's studies, and gathers their tables."""

import shlex
import sys
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import pandas as pd

import program
from results import Result

from . import design
from .measures import where


@dataclass(frozen=True)
class Evidence:
    """Each table has the rows of all its studies, beside the settings that tell them apart."""

    screens: pd.DataFrame  # by fleet, rulebook and sigma
    truthful: pd.DataFrame  # market.csv, likewise
    parts: pd.DataFrame  # screen.csv by fleet and the part left out
    scoreboards: pd.DataFrame  # by fleet and rulebook
    differences: pd.DataFrame  # likewise
    sweeps: pd.DataFrame  # by market


@dataclass(frozen=True)
class Laboratory:
    binary: str
    folder: Path
    threads: int
    # By fleet, a path or a built-in's name, and any flags.
    scenarios: dict[str, list[str]]

    def study(self, name: str, *words: str) -> Result:
        """Reuses the folder's result if it is of this very study, and otherwise replaces it."""
        print(shlex.join(["truebid", *words]), file=sys.stderr)
        flags = ["--resume", "--overwrite", "--threads", str(self.threads)]
        return program.study(self.binary, self.folder / name, *words, *flags)

    def market(self, fleet: str, rulebook: str, sigma: float) -> list[str]:
        flags = [*self.scenarios[fleet], "--rules", ",".join(design.RULES), "--set", f"forecast.sigma={sigma}"]
        return flags if rulebook == "bare" else [*flags, "--rulebook", rulebook]

    def screen(self, name: str, market: list[str]) -> pd.DataFrame:
        search = ["--search", design.SEARCH, "--budget", str(design.BUDGET), "--days", str(design.SCORED_DAYS)]
        return self.study(f"screen-{name}", "screen", *market, *search)["screen"]

    def without_parts(self, fleet: str, screens: pd.DataFrame) -> pd.DataFrame:
        agents = largest_gainers(screens, fleet, "bare", design.PART_AGENTS)
        market = [*self.market(fleet, "typical", design.MAIN_SIGMA), "--agents", ",".join(agents)]
        whole = at_main_sigma(screens, fleet).query("agent in @agents")
        tables = [whole.assign(without=whole["rulebook"].map({"bare": "everything", "typical": "nothing"}))]
        for part, changes in design.PARTS.items():
            flags = [word for change in changes for word in ["--set", change]]
            table = self.screen(f"{fleet}-without-{part.replace(' ', '-')}", [*market, *flags])
            tables.append(table.assign(fleet=fleet, without=part))
        return pd.concat(tables)

    def tournament(self, fleet: str, rulebook: str, screens: pd.DataFrame) -> Result:
        seats = largest_gainers(screens, fleet, rulebook, design.SEATS)
        field = ["--seats", ",".join(seats), "--entrants", design.ENTRANTS]
        size = ["--days", str(design.MATCH_DAYS), "--repetitions", str(design.REPETITIONS)]
        market = self.market(fleet, rulebook, design.MAIN_SIGMA)
        return self.study(f"tournament-{fleet}-{rulebook}", "tournament", *market, *field, *size)

    def appendix_h(self, market: str) -> pd.DataFrame:
        own_scale, levels, _ = design.SWEEPS[market]
        scales = [own_scale * design.RAMP_LEVELS[level] for level in levels]
        flags = [
            *["--days", str(design.SWEEP_DAYS), "--skip-one-shot"],
            *["--set", f"demand.noise={design.SWEEP_NOISE}", "--set", f"market.window={design.SWEEP_WINDOW}"],
            *["--vary", f"system.ramp_scale={','.join(map(str, scales))}"],
            *["--vary", f"forecast.sigma={','.join(map(str, design.SWEEP_SIGMAS))}"],
        ]
        scenario = self.scenarios.get(market, [market])
        return self.study(f"sweep-{market}", "sweep", *scenario, *flags)["sweep"].assign(market=market)

    def gather(self) -> Evidence:
        screens, truthful, scoreboards, differences = [], [], [], []
        for fleet, rulebook, sigma in design.MARKETS:
            name = f"{fleet}-{rulebook}-{sigma}"
            market = self.market(fleet, rulebook, sigma)
            days = self.study(f"run-{name}", "run", *market, "--days", str(design.TRUTHFUL_DAYS), "--log", "days")
            truthful.append(days["market"].assign(fleet=fleet, rulebook=rulebook, sigma=sigma))
            screens.append(self.screen(name, market).assign(fleet=fleet, rulebook=rulebook, sigma=sigma))
        screened = pd.concat(screens)
        for fleet, rulebook in product(design.FLEETS, design.RULEBOOKS):
            result = self.tournament(fleet, rulebook, screened)
            scoreboards.append(result["scoreboard"].assign(fleet=fleet, rulebook=rulebook))
            differences.append(result["differences"].assign(fleet=fleet, rulebook=rulebook))
        return Evidence(
            screens=screened,
            truthful=pd.concat(truthful),
            parts=pd.concat(self.without_parts(fleet, screened) for fleet in design.PART_FLEETS),
            scoreboards=pd.concat(scoreboards),
            differences=pd.concat(differences),
            sweeps=pd.concat(map(self.appendix_h, design.SWEEPS)),
        )


def at_main_sigma(table: pd.DataFrame, fleet: str) -> pd.DataFrame:
    return where(table, fleet=fleet, sigma=design.MAIN_SIGMA)


def largest_gainers(screens: pd.DataFrame, fleet: str, rulebook: str, count: int) -> list[str]:
    """By the sum of their gains as price-makers under both rules, so that neither rule picks them."""
    rows = where(at_main_sigma(screens, fleet), rulebook=rulebook, stance="price-maker")
    return [str(agent) for agent in rows.groupby("agent")["gain"].sum().nlargest(count).index]
