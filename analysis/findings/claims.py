"""What the page's fixed sentences claim, as tests of the evidence."""

from collections.abc import Iterator

from . import design
from .measures import gainers, total_gain, truthful_difference, where
from .studies import Evidence, at_main_sigma
from .tables import MAKER_LMP, MAKER_TLMP, TAKER_LMP, VIEWS, largest_lie, settled_difference

CENT = 0.01
Claims = Iterator[tuple[bool, str]]


def check(evidence: Evidence) -> None:
    for holds, claim in [*of_the_theorems(evidence), *of_fleets(evidence), *of_parts(evidence)]:
        if not holds:
            raise ValueError(f"the results no longer show that {claim}. Reword analysis/findings/page.md.in")


def of_the_theorems(evidence: Evidence) -> Claims:
    takers = where(evidence.screens, stance="price-taker", rule="tlmp")
    yield bool((takers["verdict"] == "proved").all()), "no price-taker can gain under TLMP"
    yield where(evidence.truthful, rule="tlmp")["loc"].max() < CENT, "TLMP leaves no LOC"


def of_fleets(evidence: Evidence) -> Claims:
    for fleet, sigmas in design.FLEETS.items():
        bare = where(at_main_sigma(evidence.screens, fleet), rulebook="bare")
        is_safer = total_gain(where(bare, **MAKER_TLMP)).value < total_gain(where(bare, **MAKER_LMP)).value
        yield is_safer == (fleet != "RTS-GMLC"), "TLMP is safer in every bare market but RTS-GMLC"
        yield not largest_lie(evidence, fleet, TAKER_LMP).empty, f"a price-taker gains under lmp+loc on {fleet}"
        lie = largest_lie(evidence, fleet, MAKER_TLMP)
        yield lie["adder"].sum() > 900 and lie["mitigated_share"].sum() == 0, f"the cap passes the monitor on {fleet}"
        yield settled_difference(evidence, fleet, "typical").low > 0, f"settled play costs more under TLMP on {fleet}"
        for rulebook in design.RULEBOOKS:
            yield truthful_difference(evidence.truthful, fleet, rulebook).high < 0, f"TLMP is cheaper on {fleet}"
            for view in VIEWS.values():
                rows = where(evidence.screens, fleet=fleet, rulebook=rulebook, **view)
                sums = [total_gain(where(rows, sigma=sigma)).value for sigma in sigmas]
                yield max(sums) < 2 * min(sums), f"forecast error hardly matters on {fleet}"
    slowest = largest_lie(evidence, "isone8", MAKER_TLMP)
    yield (
        list(slowest["agent"]) == ["G1"] and slowest["residual_supply_index"].min() > 1,
        "G1 leads, and is not pivotal",
    )
    clear = gainers(where(evidence.screens, fleet="isone8-storage", rulebook="typical", stance="price-maker"))
    yield len(clear[clear["agent"].str.startswith("battery") & (clear["adder"] > 900)]) == 16, "all batteries gain"
    dearest = evidence.scoreboards.nlargest(3, "excess_consumer_cost")
    yield bool((dearest["excess_on_shortage_days"] > dearest["excess_consumer_cost"] / 2).all()), "shortage dominates"


def of_parts(evidence: Evidence) -> Claims:
    def change(fleet: str, part: str, view: dict[str, str]) -> float:
        rows = where(evidence.parts, fleet=fleet, **view)
        return total_gain(where(rows, without=part)).value / total_gain(where(rows, without="nothing")).value

    for fleet in design.PART_FLEETS:
        yield change(fleet, "mitigation", TAKER_LMP) > 2, f"mitigation restrains price-takers on {fleet}"
        yield change(fleet, "forward sales", MAKER_LMP) > 2, f"forward sales restrain price-makers on {fleet}"
        yield change(fleet, "mitigation", MAKER_TLMP) < 1.1, f"mitigation does almost nothing under TLMP on {fleet}"
        for part in ["the impact test", "the fixed start"]:
            yield change(fleet, part, MAKER_TLMP) < 0.02, f"the gain under TLMP needs {part} on {fleet}"
