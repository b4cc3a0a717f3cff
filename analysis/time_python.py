"""Times the Python package beside the command, and its environment beside a day in Rust and in ASSUME.

Every figure is processor time on one thread, and the least of several turns in which the rivals alternate.
"""

import argparse
import contextlib
import json
import resource
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

import program
import truebid
from truebid.env import MarketEnv

MOST_STUDY_RATIO = 1.1
MOST_STEP_RATIO = 1.5
RULE = "lmp+loc"
STEPS = 900
BATCH = 10

Timer = Callable[[], float]


def least(timers: list[Timer], turns: int) -> list[float]:
    seconds: list[float] = np.min([[timer() for timer in timers] for _ in range(turns)], axis=0).tolist()
    return seconds


def children_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def command_study(binary: str, study: str, scenario: str, keywords: dict[str, Any]) -> float:
    flags = [f"--{keyword.replace('_', '-')}={value}" for keyword, value in keywords.items()]
    started = children_time()
    with tempfile.TemporaryDirectory() as folder:
        program.call(binary, study, scenario, *flags, "--threads=1", "--quiet", f"--out={Path(folder, 'out')}")
    return children_time() - started


def python_study(study: str, scenario: str, keywords: dict[str, Any]) -> float:
    """From the scenario's file to a DataFrame of every table."""
    started = time.process_time()
    result = getattr(truebid, study)(scenario, **keywords, threads=1, quiet=True)
    for table in result.tables:
        result[table]
    return time.process_time() - started


def rust_day(binary: str, scenario: str) -> float:
    speed = json.loads(program.call(binary, "speed", scenario, "--rules", RULE, "--alone", "--json"))
    return float(speed["seconds_per_day"])


def env_step(scenario: truebid.Scenario, agents: list[str], markets: int | None = None) -> float:
    """With a new random adder for each agent on each day, and a reset every 30 days."""
    design = MarketEnv(scenario, rule=RULE, agents=agents, actions={"adder": (0, 5)}, days=30)
    env: Any = design if markets is None else design.batched(markets, threads=1)
    adders = np.random.default_rng(1).uniform(0, 5, (STEPS // (markets or 1), len(agents), markets or 1))
    started = time.process_time()
    for step, actions in enumerate(adders):
        if step % 30 == 0:
            env.reset()
        env.step(dict(zip(agents, actions, strict=True)))
    return (time.process_time() - started) / STEPS


def compare_studies(binary: str, scenario: str, agent: str, turns: int) -> bool:
    studies: list[tuple[str, dict[str, Any]]] = [
        ("run", {"days": 270}),
        ("run", {"days": 900, "log": "days"}),
        ("respond", {"agent": agent, "budget": 40, "days": 20, "search_days": 5}),
        ("tournament", {"seats": agent, "entrants": "markup,bandit", "days": 20, "warm_up": 20}),
    ]
    print("| Study | Command, s | Python, s | Ratio |\n|---|--:|--:|--:|")
    ratios = []
    for study, keywords in studies:
        timers: list[Timer] = [
            partial(command_study, binary, study, scenario, keywords),
            partial(python_study, study, scenario, keywords),
        ]
        command, python = least(timers, turns)
        ratios.append(python / command)
        print(f"| {study} {keywords} | {command:.2f} | {python:.2f} | {ratios[-1]:.2f} |")
    return max(ratios) <= MOST_STUDY_RATIO


def compare_steps(binary: str, path: str, agent: str, turns: int, assume_days: int) -> bool:
    scenario = truebid.Scenario.load(path)
    timers: dict[str, Timer] = {
        "A day in Rust": partial(rust_day, binary, path),
        "MarketEnv, one agent learning": partial(env_step, scenario, [agent]),
        f"MarketEnv, all {len(scenario.agents)} learning": partial(env_step, scenario, scenario.agents),
        f"A batch of {BATCH}, one agent learning": partial(env_step, scenario, [agent], BATCH),
    }
    rust, *steps = least(list(timers.values()), turns)
    rows = dict(zip(timers, [rust, *steps], strict=True))
    if find_spec("assume"):
        # It writes a log into the working folder.
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            from peers import with_assume

            rows[f"ASSUME {version('assume-framework')}"] = with_assume.seconds_per_day(scenario, assume_days)
    else:
        print("warning: ASSUME is not installed, so it is left out", file=sys.stderr)
    print("\n| Market days | Per second | Time, in days in Rust |\n|---|--:|--:|")
    for name, seconds in rows.items():
        print(f"| {name} | {1 / seconds:,.1f} | {seconds / rust:,.2f} |")
    return max(steps) / rust <= MOST_STEP_RATIO


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", help="a scenario file or a built-in name")
    parser.add_argument("--turns", type=int, default=3, metavar="N", help="[default: 3]")
    parser.add_argument("--assume-days", type=int, default=10, metavar="N", help="days for ASSUME [default: 10]")
    program.add_option(parser)
    arguments = parser.parse_args()
    if min(arguments.turns, arguments.assume_days) < 1:
        parser.error("--turns and --assume-days must be at least 1")
    warnings.simplefilter("ignore", truebid.TruebidWarning)
    try:
        profits = truebid.run(arguments.scenario, rules="lmp").profits
        # The largest lost opportunity marks an agent whose ramps bind.
        agent = str(profits.groupby("agent")["loc"].sum().idxmax())
        studies_pass = compare_studies(arguments.truebid, arguments.scenario, agent, arguments.turns)
        steps_pass = compare_steps(arguments.truebid, arguments.scenario, agent, arguments.turns, arguments.assume_days)
    except ValueError as error:
        sys.exit(f"error: {error}")
    if not (studies_pass and steps_pass):
        sys.exit(f"error: the targets are {MOST_STUDY_RATIO} for a study and {MOST_STEP_RATIO} for a step")


if __name__ == "__main__":
    main()
