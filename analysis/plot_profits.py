"""Draws each agent's mean daily profit under each rule, from a `truebid run` result."""

import argparse
import sys
from pathlib import Path

import matplotlib.style
import pandas as pd
from matplotlib.figure import Figure

import truebid

MOST_AGENTS = 12


def mean_daily(profits: pd.DataFrame) -> pd.DataFrame:
    """Profit and its parts in $/day, by agent and rule. An agent may own several generators."""
    means = profits.groupby(["agent", "rule"], sort=False)[["profit", "uplift"]].sum() / profits["day"].nunique()
    return means.assign(market=means["profit"] - means["uplift"])


def draw(means: pd.DataFrame, title: str) -> Figure:
    sizes = means["profit"].abs().groupby("agent", sort=False).max()
    agents = sizes.nlargest(MOST_AGENTS).index
    if len(agents) < len(sizes):
        title += f": the {len(agents)} largest of {len(sizes)} agents"
    rules = means.index.unique("rule")
    figure = Figure(figsize=(9, 1.8 + 0.22 * len(agents) * (len(rules) + 1)), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for panel, part, label in zip(panels, ["market", "uplift"], ["Profit before uplift", "Uplift"], strict=True):
        means[part].unstack("rule").loc[agents, rules].plot.barh(ax=panel, width=0.8, legend=False)
        panel.set(xlabel=f"{label} ($/day)", ylabel="")
        panel.locator_params(axis="x", nbins=4)
    panels[0].invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=min(len(rules), 6))
    figure.suptitle(title)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the --out folder of `truebid run`")
    parser.add_argument("figure", type=Path, help="the file to write: .png, .svg or .pdf")
    arguments = parser.parse_args()
    # Otherwise a name with two dollar signs is read as a formula.
    matplotlib.rcParams["text.parse_math"] = False
    try:
        result = truebid.load(arguments.folder)
        if "profits" not in result:
            sys.exit(f"error: {arguments.folder} is from `truebid {result.command}`. Give the folder of a `run`")
        means = mean_daily(result.profits)
        with matplotlib.style.context("petroff10"):
            draw(means, result.scenario_name).savefig(arguments.figure, dpi=150)
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")
    print(means.round(2).to_string())


if __name__ == "__main__":
    main()
