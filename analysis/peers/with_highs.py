"""One HiGHS model in the sparse angle form, re-solved for each window."""

import time
from collections import defaultdict
from itertools import pairwise

import highspy
import numpy as np
from numpy.typing import NDArray

from .windows import Array, Day, Market, Timing

# The logs round outputs to 6 decimals.
ROUNDING_MW = 1e-6


def attempts(market: Market) -> list[dict[str, float]]:
    """HiGHS's options for each try at a window. Its QP solver can cycle for ever at the default regularisation."""
    iterations = 20 * market.window * (len(market.bus) + 3 * market.buses)
    shared = {"output_flag": False, "threads": 1, "qp_iteration_limit": iterations}
    return [{**shared, "qp_regularization_value": value} for value in [1e-7, 1e-6, 1e-5, 1e-4]]


class Model:
    """`output`, `shortage`, `surplus` and `angle` hold column numbers, by interval and then by unit or bus."""

    def __init__(self, market: Market) -> None:
        self.market, self.highs = market, highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.seconds, self.stalls = 0.0, 0
        none, unlimited = np.zeros(market.buses), np.full(market.buses, np.inf)
        swing = np.concatenate([[0.0], unlimited[1:]])
        self.output = self.add_columns(market.linear, market.least, market.most)
        self.shortage = self.add_columns(none + market.shortage_price, none, none)
        self.surplus = self.add_columns(none - market.surplus_price, none, unlimited)
        self.angle = self.add_columns(none, -swing, swing)
        self.add_balances()
        self.add_limits()
        if market.quadratic.any():
            diagonal = np.zeros(self.highs.getNumCol())
            diagonal[self.output] = 2 * market.quadratic
            used = np.flatnonzero(diagonal)
            starts = np.searchsorted(used, np.arange(len(diagonal)))
            self.highs.passHessian(
                len(diagonal), len(used), highspy.HessianFormat.kTriangular, starts, used, diagonal[used]
            )

    def add_columns(self, cost: Array, lower: Array, upper: Array) -> NDArray[np.int64]:
        first, window = int(self.highs.getNumCol()), self.market.window
        columns = first + np.arange(window * len(cost))
        self.highs.addVars(len(columns), np.tile(lower, window), np.tile(upper, window))
        self.highs.changeColsCost(len(columns), columns, np.tile(cost, window))
        return columns.reshape(window, -1)

    def add_row(self, lower: float, upper: float, terms: dict[int, float]) -> None:
        self.highs.addRow(lower, upper, len(terms), list(terms), list(terms.values()))

    def add_balances(self) -> None:
        """These are the first rows, by interval and bus."""
        for output, shortage, surplus, angle in zip(self.output, self.shortage, self.surplus, self.angle, strict=True):
            rows = [defaultdict(float, {more: 1.0, less: -1.0}) for more, less in zip(shortage, surplus, strict=True)]
            for column, bus in zip(output, self.market.bus, strict=True):
                rows[bus][column] = 1
            for line in self.market.lines:
                for here, there in [(line.start, line.end), (line.end, line.start)]:
                    rows[here][angle[here]] -= 1 / line.reactance
                    rows[here][angle[there]] += 1 / line.reactance
            for terms in rows:
                self.add_row(0, 0, terms)

    def add_limits(self) -> None:
        for angle in self.angle:
            for line in self.market.lines:
                flow = {angle[line.start]: 1 / line.reactance, angle[line.end]: -1 / line.reactance}
                self.add_row(-line.limit, line.limit, flow)
        for earlier, later in pairwise(self.output):
            for unit, (down, up) in enumerate(zip(self.market.down, self.market.up, strict=True)):
                self.add_row(-down, up, {later[unit]: 1, earlier[unit]: -1})

    def run(self) -> None:
        for options in attempts(self.market):
            for name, value in options.items():
                self.highs.setOptionValue(name, value)
            start = time.perf_counter()
            self.highs.run()
            seconds, status = time.perf_counter() - start, self.highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                self.seconds += seconds
                return
            self.stalls += 1
        raise ValueError(f"HiGHS did not solve a window: {self.highs.modelStatusToString(status)}")

    def solve(self, demand: Array, lower: Array, upper: Array) -> float:
        """The window's least cost, with the first interval's outputs between `lower` and `upper` unless NaN."""
        market, highs, mw = self.market, self.highs, demand.ravel()
        highs.changeRowsBounds(len(mw), np.arange(len(mw)), mw, mw)
        highs.changeColsBounds(len(mw), self.shortage.ravel(), np.zeros(len(mw)), mw.clip(0))
        highs.changeColsBounds(len(lower), self.output[0], np.fmax(lower, market.least), np.fmin(upper, market.most))
        self.run()
        values = np.array(highs.getSolution().col_value)
        return market.cost(values[self.output], values[self.shortage], values[self.surplus])


def play(market: Market, days: list[Day]) -> Timing:
    """Counts the time inside the solver alone."""
    model = Model(market)
    windows = [day.window(market, interval) for day in days for interval in range(market.intervals)]
    costs = [model.solve(demand, before - market.down, before + market.up) for demand, before in windows]
    return Timing(model.seconds, costs, model.stalls)


def truebid_costs(market: Market, days: list[Day]) -> list[float]:
    """Each window's cost with its binding interval held at truebid's dispatch, which is all that the logs keep."""
    model = Model(market)
    return [
        model.solve(day.window(market, interval)[0], output - ROUNDING_MW, output + ROUNDING_MW)
        for day in days
        for interval, output in enumerate(day.dispatch[: market.intervals])
    ]
