"""The page's tables, in Markdown."""

from itertools import product

import pandas as pd

from . import design
from .measures import Estimate, Z, consumer_cost, gainers, reported, total_gain, truthful_difference, where
from .studies import Evidence, at_main_sigma

TAKER_LMP = {"stance": "price-taker", "rule": "lmp+loc"}
MAKER_LMP = {"stance": "price-maker", "rule": "lmp+loc"}
MAKER_TLMP = {"stance": "price-maker", "rule": "tlmp"}
# A price-taker under TLMP is proved to gain nothing, so it has no column.
VIEWS = {"Taker, `lmp+loc`": TAKER_LMP, "Maker, `lmp+loc`": MAKER_LMP, "Maker, `tlmp`": MAKER_TLMP}
THOUSAND = 1000


def markdown(labels: list[str], figures: list[str], rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in [labels + figures, *rows]]
    lines.insert(1, "|" + "---|" * len(labels) + "--:|" * len(figures))
    return "\n".join(lines)


def who_gains(evidence: Evidence) -> str:
    def row(fleet: str, rulebook: str, sigma: float) -> list[str]:
        screen = where(evidence.screens, fleet=fleet, rulebook=rulebook, sigma=sigma)
        percent = consumer_cost(evidence.truthful, fleet, rulebook, sigma) / 100
        views = [where(screen, **view) for view in VIEWS.values()]
        cells = [f"{total_gain(rows).over(percent)} ({len(gainers(rows))})" for rows in views]
        return [f"{fleet}, {rulebook}, {sigma:.0%}", *cells]

    return markdown(["Fleet, rulebook, sigma"], list(VIEWS), [row(*market) for market in design.MARKETS])


def largest_lie(evidence: Evidence, fleet: str, view: dict[str, str]) -> pd.DataFrame:
    """Under the rulebook: one row, or none if no agent clearly gains."""
    return gainers(where(at_main_sigma(evidence.screens, fleet), rulebook="typical", **view)).nlargest(1, "gain")


def largest_lies(evidence: Evidence) -> str:
    rows = []
    for fleet, (title, view) in product(design.FLEETS, VIEWS.items()):
        for lie in largest_lie(evidence, fleet, view).to_dict("records"):
            gain = Estimate(lie["gain"], Z * lie["gain_se"]).over(THOUSAND)
            parts = [f"{lie[part] / lie['gain']:z.0%}" for part in ["gain_from_uplift", "gain_from_prices"]]
            rows.append([f"{fleet}: {title.lower()}", f"{lie['agent']}, `{lie['bid']}`", str(gain), *parts])
    return markdown(["Fleet and stance", "Agent and bid"], ["Gain", "Uplift", "Prices"], rows)


def without_parts(evidence: Evidence) -> str:
    columns = list(product(design.PART_FLEETS, VIEWS.items()))

    def row(part: str) -> list[str]:
        screens = [where(evidence.parts, fleet=fleet, without=part, **view) for fleet, (_, view) in columns]
        return [part.capitalize(), *(str(total_gain(rows).over(THOUSAND)) for rows in screens)]

    titles = [f"{fleet}: {title.lower()}" for fleet, (title, _) in columns]
    return markdown(["Left out"], titles, [row(part) for part in ["nothing", *design.PARTS, "everything"]])


def settled_difference(evidence: Evidence, fleet: str, rulebook: str) -> Estimate:
    row = where(evidence.differences, fleet=fleet, rulebook=rulebook, measure="settled_consumer_cost")
    return reported(row, "difference")


def consumers(evidence: Evidence) -> str:
    def row(fleet: str, rulebook: str) -> list[str]:
        settled = where(evidence.scoreboards, fleet=fleet, rulebook=rulebook, play="settled")
        estimates = [
            truthful_difference(evidence.truthful, fleet, rulebook),
            *(reported(where(settled, rule=rule), "excess_consumer_cost") for rule in design.RULES),
            settled_difference(evidence, fleet, rulebook),
        ]
        cost = consumer_cost(evidence.truthful, fleet, rulebook, design.MAIN_SIGMA) / THOUSAND
        return [f"{fleet}, {rulebook}", f"{round(cost, -1):,.0f}", *(str(each.over(THOUSAND)) for each in estimates)]

    figures = ["Truthful, `lmp+loc`", "`tlmp` less that", "Lies add, `lmp+loc`", "Lies add, `tlmp`"]
    rows = [row(*market) for market in product(design.FLEETS, design.RULEBOOKS)]
    return markdown(["Fleet, rulebook"], [*figures, "Settled, `tlmp` less `lmp+loc`"], rows)


def beside_the_paper(evidence: Evidence) -> str:
    def row(market: str) -> list[str]:
        _, levels, theirs = design.SWEEPS[market]
        shares = where(evidence.sweeps, market=market, rule="lmp+loc", measure="theorem_2_share")
        errs = shares["forecast.sigma"] > 0
        ours = [f"{100 * part.min():.0f}-{part.max():.0%}" for part in [shares["mean"][errs], shares["mean"][~errs]]]
        return [f"`{market}`", f"{levels[0]} to {levels[-1]}", theirs, *ours]

    figures = ["The paper", "Here, with forecast error", "Here, with none"]
    return markdown(["Market", "Ramp levels"], figures, [row(market) for market in design.SWEEPS])
