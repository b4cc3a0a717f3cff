"""Fills in the page. What its fixed sentences claim is checked first, so that they cannot outlive the numbers."""

import math
import re
import textwrap
from pathlib import Path

import pandas as pd

from . import studies
from .studies import RAMP_LEVELS, RULES, TRUTHFUL, Comparison

CENT = 0.01
STANCES = ["price-taker", "price-maker"]
# Appendix H: the levels that it reports on, and its shares of days.
PAPER = {"duck-3": ("ABC", "80-90%"), "isone8": ("ABCDE", "99-100%")}
CREDIT = (
    "`isone8` is the 8-zone ISO New England test system of Krishnamurthy, Li and Tesfatsion (modified BSD), with line "
    f"limits by X. Geng and its ramps scaled by {studies.ISONE8_RAMP_SCALE}. Its comparison of rules adds "
    f"{studies.NOISE:.0%} demand noise and a sigma of {studies.ISONE8_SIGMA:.0%}."
)
NO_ISONE8 = "The ISO New England data was absent when this page was built, so `isone8` is left out."


def require(holds: bool, claim: str) -> None:
    if not holds:
        raise ValueError(f"the results no longer show that {claim}. Reword analysis/findings/page.md.in")


def money(amount: float) -> str:
    if pd.isna(amount):
        return "-"
    return f"{amount:z,.0f}" if abs(amount) >= 1000 or abs(amount) < CENT / 2 else f"{amount:,.2f}"


def with_error(amount: float, error: float) -> str:
    decimals = 0 if abs(amount) >= 1000 else 2
    return money(amount) + (f" ± {error:,.{decimals}f}" if error else "")


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def names(comparisons: list[Comparison]) -> str:
    return listed([f"`{comparison.market.name}`" for comparison in comparisons])


def table(head: list[str], rows: list[list[str]]) -> str:
    rule = ["---" if at == 0 or title == "Its bid" else "--:" for at, title in enumerate(head)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, rule, *rows])


def lie(comparison: Comparison, stance: str, rule: str, column: str = "gain") -> float:
    return float(comparison.responses[column][stance, rule])


def gains_clearly(comparison: Comparison, stance: str, rule: str) -> bool:
    return lie(comparison, stance, rule) > max(2 * lie(comparison, stance, rule, "gain_se"), CENT)


def lie_cells(comparison: Comparison, stance: str, rule: str) -> list[str]:
    if (stance, rule) not in comparison.responses.index:
        return ["-", "-"]
    error, shortage = (lie(comparison, stance, rule, column) for column in ["gain_se", "added_shortage_mwh"])
    gain = with_error(lie(comparison, stance, rule), error) + " †" * (shortage > 0)
    bid = comparison.responses["bid"][stance, rule]
    return [gain, bid if bid == TRUTHFUL else f"`{bid}`"]


def comparison_section(comparison: Comparison) -> str:
    market = comparison.market
    head = ["Rule", "Uplift", "LOC", "Operator's surplus", "Truthful profit"]
    head += [title for stance in STANCES for title in [f"{stance.capitalize()}'s gain", "Its bid"]]
    rows = [
        [
            f"`{rule}`",
            *(money(comparison.means[column][rule]) for column in ["uplift", "loc", "operator_surplus"]),
            money(lie(comparison, "price-maker", rule, "truthful_profit")),
            *(cell for stance in STANCES for cell in lie_cells(comparison, stance, rule)),
        ]
        for rule in RULES
    ]
    days = f" on {market.search_days} days" if market.search_days else ". Every day is the same, so one is played"
    payment = money(comparison.means["consumer_payment"]["lmp+loc"])
    return (
        f"### `{market.name}`\n\nConsumers pay ${payment} a day at LMP. The agent is {comparison.agent}, "
        f"and each search tries up to {market.budget:,} bids{days}.\n\n"
        f"{table(head, rows)}\n"
    )


def measure(sweep: pd.DataFrame, rule: str, name: str) -> pd.DataFrame:
    return sweep[(sweep["rule"] == rule) & (sweep["measure"] == name)]


def sweep_section(name: str, sweep: pd.DataFrame) -> str:
    def rows(label: str, rule: str, column: str, style: str) -> list[list[str]]:
        grid = measure(sweep, rule, column).pivot(index="forecast.sigma", columns="level", values="mean")
        return [
            [f"{label}, sigma {sigma:.0%}", *(format(mean, style) for mean in means)]
            for sigma, *means in grid.itertuples()
        ]

    head = ["Ramps", *(f"{level}, {multiple:g}x" for level, multiple in RAMP_LEVELS.items())]
    body = [
        *rows("Days that meet the conditions", "lmp+loc", "theorem_2_share", ".1%"),
        *rows("LOC under LMP in $ per day", "lmp+loc", "loc", ",.0f"),
        *rows("Unserved MWh per day", "lmp+loc", "shortage_mwh", ".1f")[-1:],
    ]
    return f"### The sweep on `{name}`\n\n{table(head, body)}\n"


def beside_the_paper(name: str, sweep: pd.DataFrame) -> str:
    levels, theirs = PAPER[name]
    shares = measure(sweep[sweep["level"].isin(list(levels))], "lmp+loc", "theorem_2_share")
    errs = shares["forecast.sigma"] > 0
    ours = [f"{100 * part.min():.1f}-{part.max():.1%}" for part in [shares["mean"][errs], shares["mean"][~errs]]]
    return f"| `{name}` | {levels[0]} to {levels[-1]} | {theirs} | {' | '.join(ours)} |"


def check_claims(comparisons: list[Comparison], sweeps: dict[str, pd.DataFrame]) -> None:
    for comparison in comparisons:
        taker_bids = {found["bid"]["price-taker", "tlmp"] for found in [comparison.searched, comparison.responses]}
        for holds, claim in [
            (comparison.worst_tlmp_loc < CENT, "TLMP leaves no LOC"),
            (comparison.means["loc"]["lmp+loc"] > CENT, "LMP leaves some LOC"),
            (taker_bids == {TRUTHFUL}, "no lie pays a price-taker under TLMP"),
            (gains_clearly(comparison, "price-taker", "lmp+loc"), "a price-taker gains under lmp+loc"),
            (gains_clearly(comparison, "price-maker", "tlmp"), "a price-maker gains under TLMP"),
        ]:
            require(holds, f"{claim} on {comparison.market.name}")
    for name, sweep in sweeps.items():
        require(measure(sweep, "tlmp", "loc")["mean"].abs().max() < CENT, f"TLMP leaves no LOC in the sweep on {name}")


def refill(text: str) -> str:
    """Wraps the paragraphs and list items again, now that their blanks are filled."""
    wrapper = textwrap.TextWrapper(120, break_long_words=False, break_on_hyphens=False)

    def wrap(item: str) -> str:
        wrapper.subsequent_indent = "  " if item.startswith("- ") else ""
        return wrapper.fill(" ".join(item.split()))

    blocks = re.split(r"\n\n+", text.strip())
    filled = [
        block if block[0] in "#|" or block[:3] == "```" else "\n".join(map(wrap, re.split(r"\n(?=- )", block)))
        for block in blocks
    ]
    return "\n\n".join(filled) + "\n"


def write(version: str, comparisons: list[Comparison], sweeps: dict[str, pd.DataFrame]) -> str:
    check_claims(comparisons, sweeps)
    gain_less = [one for one in comparisons if lie(one, "price-maker", "tlmp") < lie(one, "price-maker", "lmp+loc")]
    deficits = [one for one in comparisons if one.means["operator_surplus"]["tlmp"] < -CENT]
    losses = {one.market.name: one.means["make_whole"]["tlmp"] for one in comparisons}
    losses = {name: loss for name, loss in losses.items() if loss > CENT}
    require(bool(gain_less), "a price-maker gains less under TLMP than under lmp+loc somewhere")
    require(bool(deficits), "TLMP can leave the operator short")
    require(bool(losses), "TLMP can leave a unit with a loss")
    shares = pd.concat(measure(sweep, "lmp+loc", "theorem_2_share") for sweep in sweeps.values())
    margin = max((shares["high"] - shares["mean"]).max(), (shares["mean"] - shares["low"]).max())
    template = Path(__file__).with_name("page.md.in").read_text(encoding="utf-8")
    return refill(
        template.format(
            version=version,
            markets=names(comparisons),
            tlmp_gains_less="each of them" if len(gain_less) == len(comparisons) else names(gain_less),
            tlmp_deficits=names(deficits),
            tlmp_losses=listed([f"${money(loss)} on `{name}`" for name, loss in losses.items()]),
            comparisons="".join(map(comparison_section, comparisons)),
            days=studies.DAYS,
            cross_check_days=studies.CROSS_CHECK_DAYS,
            scored_days=studies.SCORED_DAYS,
            noise=f"{studies.NOISE:.0%}",
            window=studies.WINDOW,
            beside_the_paper="\n".join(beside_the_paper(*item) for item in sweeps.items()),
            share_margin=math.ceil(100 * margin),
            sweeps="".join(sweep_section(*item) for item in sweeps.items()),
            credit=CREDIT if "isone8" in sweeps else NO_ISONE8,
        )
    )
