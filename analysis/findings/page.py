"""Fills in the page. What its fixed sentences claim is checked first, so that they cannot outlive the numbers."""

import re
import textwrap
from pathlib import Path

from . import claims, design, tables
from .measures import consumer_cost, truthful_difference, where
from .studies import Evidence


def best_lies(evidence: Evidence, rule: str) -> list[float]:
    """By fleet, a price-maker's largest gain under the rulebook, as a share of what consumers bear."""
    return [
        tables.largest_lie(evidence, fleet, {"stance": "price-maker", "rule": rule})["gain"].sum()
        / consumer_cost(evidence.truthful, fleet, "typical", design.MAIN_SIGMA)
        for fleet in design.FLEETS
    ]


def savings(evidence: Evidence) -> list[float]:
    return [
        -truthful_difference(evidence.truthful, fleet, rulebook).value
        / consumer_cost(evidence.truthful, fleet, rulebook, sigma)
        for fleet, rulebook, sigma in design.MARKETS
        if sigma == design.MAIN_SIGMA
    ]


def refill(text: str) -> str:
    """Wraps the paragraphs and list items again, now that their blanks are filled."""
    wrapper = textwrap.TextWrapper(120, break_long_words=False, break_on_hyphens=False)

    def wrap(item: str) -> str:
        wrapper.subsequent_indent = "  " if item.startswith("- ") else ""
        return wrapper.fill(" ".join(item.split()))

    blocks = re.split(r"\n\n+", text.strip())
    filled = [
        block if block[0] in "#|!" or block[:3] == "```" else "\n".join(map(wrap, re.split(r"\n(?=- )", block)))
        for block in blocks
    ]
    return "\n\n".join(filled) + "\n"


def write(version: str, evidence: Evidence) -> str:
    claims.check(evidence)
    under_tlmp, saved = best_lies(evidence, "tlmp"), savings(evidence)
    slowest = tables.largest_lie(evidence, "isone8", tables.MAKER_TLMP)
    losses = where(evidence.truthful, fleet="five-zones", rule="tlmp", sigma=design.MAIN_SIGMA)["make_whole"]
    template = Path(__file__).with_name("page.md.in").read_text(encoding="utf-8")
    text = template.format(
        version=version,
        tlmp_best=f"{min(under_tlmp):.0%} to {max(under_tlmp):.0%}",
        lmp_best=f"{max(best_lies(evidence, 'lmp+loc')):.1%}",
        saving=f"{min(saved):.1%} to {max(saved):.1%}",
        index=f"{slowest['residual_supply_index'].item():.2f}",
        losses=f"{round(losses.mean(), -2):,.0f}",
        sigma=f"{design.MAIN_SIGMA:.0%}",
        budget=design.BUDGET,
        search=design.SEARCH,
        days=design.SCORED_DAYS,
        part_agents=design.PART_AGENTS,
        truthful_days=design.TRUTHFUL_DAYS,
        seats=design.SEATS,
        entrants=", ".join(f"`{entrant}`" for entrant in design.ENTRANTS.split(",")),
        repetitions=design.REPETITIONS,
        match_days=design.MATCH_DAYS,
        sweep_days=design.SWEEP_DAYS,
        sweep_noise=f"{design.SWEEP_NOISE:.0%}",
        sweep_window=design.SWEEP_WINDOW,
        sweep_sigma=f"{max(design.SWEEP_SIGMAS):.0%}",
        who_gains=tables.who_gains(evidence),
        largest_lies=tables.largest_lies(evidence),
        without_parts=tables.without_parts(evidence),
        consumers=tables.consumers(evidence),
        beside_the_paper=tables.beside_the_paper(evidence),
    )
    return refill(text)
