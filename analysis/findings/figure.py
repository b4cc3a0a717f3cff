"""The page's picture: every clear gain, by fleet, rule and stance."""

from pathlib import Path

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import design
from .measures import consumer_cost, gainers, where
from .studies import Evidence, at_main_sigma

ROWS = [(rule, stance) for stance in design.STANCES for rule in design.RULES]
# By rulebook: its label, its colour and its place within a row.
MARKS = {"bare": ("bare market", "#999999", -0.17), "typical": ("typical rulebook", "#0072b2", 0.17)}
# In percent. Smaller gains are drawn at the left edge.
LEAST, MOST = 1e-4, 1e4


def panel(axes: Axes, evidence: Evidence, fleet: str) -> None:
    screens = at_main_sigma(evidence.screens, fleet)
    for row, (rule, stance) in enumerate(ROWS):
        view = where(screens, rule=rule, stance=stance)
        if (view["verdict"] == "proved").all():
            axes.text(0.04, row, "none: proved", transform=axes.get_yaxis_transform(), va="center", style="italic")
        for rulebook, (label, colour, shift) in MARKS.items():
            cost = consumer_cost(evidence.truthful, fleet, rulebook, design.MAIN_SIGMA)
            shares = (100 * gainers(where(view, rulebook=rulebook))["gain"] / cost).clip(lower=LEAST)
            places = [row + shift] * len(shares)
            axes.scatter(shares, places, s=16, color=colour, alpha=0.65, linewidths=0, label=None if row else label)
    axes.set(title=fleet, xscale="log", xlim=(LEAST / 2, MOST), ylim=(len(ROWS) - 0.5, -0.5))
    axes.set_xticks([1e-4, 1e-2, 1, 100], ["≤0.0001%", "0.01%", "1%", "100%"])
    axes.set_yticks(range(len(ROWS)), [f"{stance}, {rule}" for rule, stance in ROWS])
    axes.minorticks_off()
    axes.grid(axis="x", color="#e5e5e5")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def draw(evidence: Evidence, path: Path) -> None:
    # The salt and the missing date keep the file's bytes the same from run to run.
    with mpl.rc_context({"svg.hashsalt": "truebid", "svg.fonttype": "none", "font.size": 9}):
        figure = Figure(figsize=(8.6, 4.6), layout="constrained")
        panels = figure.subplots(2, 2, sharex=True, sharey=True).flatten()
        for axes, fleet in zip(panels, design.FLEETS, strict=True):
            panel(axes, evidence, fleet)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2, frameon=False)
        figure.supxlabel(
            "One agent's daily gain from lying, as a share of what consumers bear on a truthful day", size=9
        )
        figure.savefig(path, metadata={"Date": None, "Creator": None})
