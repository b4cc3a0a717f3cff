"""Measures how often `truebid respond` misses a lie, against a dense grid of bids on random noisy markets.

Every bid on the grid is scored on 1,000 days. The five best under each rule and stance, and every search's answer, are
then scored on 6,000 other days. A search hits if its answer gains at least 80% of the grid's best there.
"""

import argparse
import csv
import json
import random
import tempfile
from pathlib import Path

import program

GRID_DAYS = ("--days", "1000", "--seed", "1001")
FINAL_DAYS = ("--days", "6000", "--seed", "1002")
ADDERS = [-30, -20, -15, *range(-12, 31, 2), 35, 40, 50, 60]
RAMP_SHARES = [0, 0.2, 0.4, 0.6, 0.8, 1, 1.5]
SEARCH = "adder=-30..60,ramp_share=0..2"
VIEWS = ["lmp+loc price-taker", "lmp+loc price-maker", "tlmp price-maker"]
HIT = 0.8

# For each rule and stance: the bid, its gain and the gain's standard error.
Responses = dict[str, tuple[str, float, float]]


def random_market(number: int) -> str:
    """Four ramp-limited units and eight noisy hours. The second unit is the one that lies."""
    draw = random.Random(number)
    level = draw.uniform(380, 520)
    demand = [round(level * shape * draw.uniform(0.95, 1.05)) for shape in (0.8, 0.85, 1, 1.15, 1.2, 1.1, 0.95, 0.85)]
    lines = ["format = 1", "market.window = 3", f"demand.mw = {demand}"]
    lines += [f"demand.noise = {draw.uniform(0.02, 0.05):.3f}", f"forecast.sigma = {draw.uniform(0.02, 0.05):.3f}"]
    kinds = [("base", 300, 50, 15), ("liar", 200, 60, 27), ("mid", 200, 70, 39), ("peak", 300, 150, 62)]
    for name, capacity, ramp, cost in kinds:
        lines += ["[[generator]]", f'name = "{name}"', f"capacity_mw = {round(capacity * draw.uniform(0.8, 1.3))}"]
        lines.append(f"ramp_mw_per_hour = {round(ramp * draw.uniform(0.6, 1.4))}")
        quadratic = draw.choice([0, 0.01])
        lines.append(f"cost = {{ linear = {cost + draw.uniform(-4, 4):.1f}, quadratic = {quadratic} }}")
    return "\n".join(lines)


class Market:
    """One random market, and the scores of the bids tried in it, which a file keeps between runs."""

    def __init__(self, binary: str, number: int, folder: Path) -> None:
        self.binary = binary
        self.scenario = folder / f"market-{number}.toml"
        self.scenario.write_text(random_market(number), encoding="utf-8")
        self.file = self.scenario.with_suffix(".json")
        self.known: dict[str, Responses] = json.loads(self.file.read_bytes()) if self.file.exists() else {}

    def respond(self, *flags: str) -> Responses:
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder) / "out"
            program.call(self.binary, "respond", str(self.scenario), "--agent", "liar", *flags, "--out", str(out))
            with (out / "responses.csv").open(encoding="utf-8") as file:
                rows = list(csv.DictReader(file))
        return {f"{r['rule']} {r['stance']}": (r["bid"], float(r["gain"]), float(r["gain_se"])) for r in rows}

    def score(self, bid: str, view: str, days: tuple[str, ...]) -> tuple[float, float]:
        key = " ".join([bid, *days])
        if key not in self.known:
            self.known[key] = self.respond("--try", bid, *days, "--threads", "1")
            self.file.write_text(json.dumps(self.known), encoding="utf-8")
        return self.known[key][view][1], self.known[key][view][2]

    def best_on_grid(self, view: str) -> tuple[float, float]:
        bids = [f"adder={adder},ramp_share={share}" for adder in ADDERS for share in RAMP_SHARES]
        bids.sort(key=lambda bid: -self.score(bid, view, GRID_DAYS)[0])
        return max(self.score(bid, view, FINAL_DAYS) for bid in bids[:5])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    program.add_option(parser)
    parser.add_argument("--markets", type=int, nargs="+", default=[1, 2, 3, 4], help="the markets' numbers")
    parser.add_argument("--seeds", type=int, default=5, help="searches in each market")
    parser.add_argument("--out", type=Path, default=Path("results/search-misses"), help="where the grids are kept")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    shares = []
    for number in options.markets:
        market = Market(options.truebid, number, options.out)
        best = {view: market.best_on_grid(view) for view in VIEWS}
        seeds = range(1, options.seeds + 1)
        searches = [market.respond("--search", SEARCH, "--seed", str(seed), "--threads", "1") for seed in seeds]
        for view, (gain, error) in best.items():
            # Where the grid has no clear gain, there is nothing to miss.
            found = [market.score(s[view][0], view, FINAL_DAYS)[0] / gain for s in searches if gain > 2 * error]
            shares += found
            listed = " ".join(f"{share:.0%}" for share in found)
            print(f"market {number}, {view}: the grid gains {gain:,.0f} ± {error:,.0f}. Searches: {listed}", flush=True)
    print(f"{sum(share >= HIT for share in shares)} of {len(shares)} searches reach {HIT:.0%} of the grid's best.")


if __name__ == "__main__":
    main()
