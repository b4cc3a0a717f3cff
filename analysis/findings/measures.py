"""From the studies' rows to figures with 95% intervals."""

from dataclasses import dataclass
from math import floor, log10

import pandas as pd

from . import design

Z = 1.96


@dataclass(frozen=True)
class Estimate:
    value: float
    margin: float  # half of its 95% interval

    @property
    def low(self) -> float:
        return self.value - self.margin

    @property
    def high(self) -> float:
        return self.value + self.margin

    def over(self, divisor: float) -> "Estimate":
        return Estimate(self.value / divisor, self.margin / divisor)

    def __str__(self) -> str:
        """To the margin's second digit, and to at most three of the value's."""
        if self.value == self.margin == 0:
            return "0"
        steps = [floor(log10(abs(size))) - kept for size, kept in [(self.margin, 1), (self.value, 2)] if size]
        decimals = min(-max(steps), 3)
        value, margin = (f"{round(size, decimals):z,.{max(decimals, 0)}f}" for size in [self.value, self.margin])
        return value if round(self.margin, decimals) == 0 else f"{value} ± {margin}"


def where(table: pd.DataFrame, **cells: object) -> pd.DataFrame:
    for column, value in cells.items():
        table = table[table[column] == value]
    return table


def total_gain(rows: pd.DataFrame) -> Estimate:
    """Agents share their days, so their errors are added as if they moved together."""
    return Estimate(float(rows["gain"].sum()), Z * float(rows["gain_se"].sum()))


def gainers(rows: pd.DataFrame) -> pd.DataFrame:
    return where(rows, verdict="gains")


def consumer_cost(truthful: pd.DataFrame, fleet: str, rulebook: str, sigma: float) -> float:
    """On the mean truthful day, under the first rule. It is the yardstick of every gain."""
    days = where(truthful, fleet=fleet, rulebook=rulebook, sigma=sigma, rule=design.RULES[0])
    return float(days["consumer_cost"].mean())


def truthful_difference(truthful: pd.DataFrame, fleet: str, rulebook: str) -> Estimate:
    """What consumers bear under the second rule, less the first, paired by day."""
    market = where(truthful, fleet=fleet, rulebook=rulebook, sigma=design.MAIN_SIGMA)
    costs = market.pivot(index="day", columns="rule", values="consumer_cost")
    days = costs[design.RULES[1]] - costs[design.RULES[0]]
    return Estimate(float(days.mean()), Z * float(days.std()) / len(days) ** 0.5)


def reported(row: pd.DataFrame, column: str) -> Estimate:
    """A figure of one row, with the wider side of the interval that truebid gave it."""
    value, low, high = (float(row[column + end].item()) for end in ["", "_low", "_high"])
    return Estimate(value, max(value - low, high - value))
