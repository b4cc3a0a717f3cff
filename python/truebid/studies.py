"""The studies. Each has its command's flags as keywords, with the same defaults."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, Protocol, TypeAlias, TypeVar

from truebid._launch import launch
from truebid.bid import Bid
from truebid.pricing import RuleLike
from truebid.result import Result
from truebid.scenario import Changes, Path, ScenarioLike, Seats
from truebid.strategy import StrategyLike

Names: TypeAlias = str | Iterable[str]
Rules: TypeAlias = RuleLike | Iterable[RuleLike]
Solver: TypeAlias = Literal["auto", "clarabel"]
Stance: TypeAlias = Literal["price-taker", "price-maker"]
Stances: TypeAlias = Stance | Iterable[Stance]
Search: TypeAlias = Names | Mapping[str, tuple[float, float] | tuple[float, float, float] | None]
Entrants: TypeAlias = Path | StrategyLike | Iterable[Path | StrategyLike] | Mapping[str, str | StrategyLike]


class Executor(Protocol):
    """A Dask client, or any `concurrent.futures` executor."""

    @property
    def submit(self) -> Callable[..., Any]: ...


_SHARED_DOCS = """\
    scenario: A `Scenario`, a file's path, a built-in's name, or a dict of a file's keys.
    rules: Pricing rules: names such as "pmp+loc", functions of a `Window`, or `Rule`s.
    seed: Fixes every random draw.
    set: Changes to the scenario, as in `{"market.window": 2}`.
    rulebook: "typical", or the path of a rulebook file.
    strategies: Who bids how, as in `{"G2": "markup", "G3": MyStrategy}`.
    solver: How each window is solved. The answers agree up to rounding.
    threads: By default all cores, or one for each shard on an executor. Results do not depend on it.
    out: A folder to write to as the study runs, with checkpoints. By default the result is kept in memory.
    overwrite: Replaces an earlier truebid result in `out`.
    resume: Continues an unfinished study in `out`. It cannot tell if your Python code has changed since.
    shard: Plays only part "I/N" into `out`, for `merge` to join.
    executor: A Dask client or a `concurrent.futures` executor, to spread the study over.
    shards: How many parts the executor gets. By default, four for each of its workers.
    quiet: Hides the progress bar.
    progress: Is told the fraction done, in place of the bar.

Raises:
    InputError: For a mistake in the scenario or a keyword.
    StudyError: For a failure while running.
"""

_Study = TypeVar("_Study", bound=Callable[..., Result])


def _with_shared_docs(study: _Study) -> _Study:
    # Python 3.13 strips a docstring's indent as it compiles it, and earlier versions do not.
    own = inspect.cleandoc(study.__doc__ or "")
    study.__doc__ = f"{own}\n{_SHARED_DOCS}"
    return study


@_with_shared_docs
def run(
    scenario: ScenarioLike,
    *,
    days: int | None = None,
    log: Literal["days", "intervals", "windows"] | None = None,
    rules: Rules = ("lmp+loc", "tlmp"),
    seed: int = 1,
    set: Changes | None = None,
    rulebook: Path | None = None,
    strategies: Seats | None = None,
    solver: Solver = "auto",
    threads: int | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    shard: str | tuple[int, int] | None = None,
    executor: Executor | None = None,
    shards: int | None = None,
    quiet: bool = False,
    progress: Callable[[float], object] | None = None,
) -> Result:
    """Plays days, and logs dispatch, prices and profits under each rule.

    Its tables are `intervals`, `buses`, `profits` and `market`.

    Args:
        days: Days to play. By default, 1.
        log: "days" leaves out the tables by interval, and "windows" adds `plans`.
    """
    return launch("run", dict(locals()))


@_with_shared_docs
def respond(
    scenario: ScenarioLike,
    *,
    agent: str | None = None,
    stance: Stances | None = None,
    search: Search | None = None,
    budget: int | None = None,
    try_: Bid | Mapping[str, Any] | str | None = None,
    days: int | None = None,
    search_days: int | None = None,
    rules: Rules = ("lmp+loc", "tlmp"),
    seed: int = 1,
    set: Changes | None = None,
    rulebook: Path | None = None,
    strategies: Seats | None = None,
    solver: Solver = "auto",
    threads: int | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    shard: str | tuple[int, int] | None = None,
    executor: Executor | None = None,
    shards: int | None = None,
    quiet: bool = False,
    progress: Callable[[float], object] | None = None,
) -> Result:
    """Searches for one agent's most profitable lie, or scores a given one. Its main table is `responses`.

    Args:
        agent: Who may lie: an owner, or a unit without one. Required.
        stance: "price-taker", "price-maker", or by default both.
        search: What may vary, as in `{"adder": (-10, 10), "ramp_share": None}`, or as the flag's text. A third number
            is a step, and None is the usual range.
        budget: The most bids that one search tries.
        try_: A bid to score in place of a search. This is `--try`.
        days: Days on which the gain is measured, where days differ.
        search_days: Other days, which the search sees.
    """
    return launch("respond", dict(locals()))


@_with_shared_docs
def screen(
    scenario: ScenarioLike,
    *,
    agents: Names | None = None,
    stance: Stances | None = None,
    search: Search | None = None,
    budget: int | None = None,
    days: int | None = None,
    search_days: int | None = None,
    rules: Rules = ("lmp+loc", "tlmp"),
    seed: int = 1,
    set: Changes | None = None,
    rulebook: Path | None = None,
    strategies: Seats | None = None,
    solver: Solver = "auto",
    threads: int | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    shard: str | tuple[int, int] | None = None,
    executor: Executor | None = None,
    shards: int | None = None,
    quiet: bool = False,
    progress: Callable[[float], object] | None = None,
) -> Result:
    """Searches for every agent's most profitable lie. Its main table is `screen`.

    Args:
        agents: Who is screened. By default, all.
        stance: "price-taker", "price-maker", or by default both.
        search: What may vary, as in `{"adder": (-10, 10), "ramp_share": None}`, or as the flag's text. A third number
            is a step, and None is the usual range.
        budget: The most bids that one search tries.
        days: Days on which the gain is measured, where days differ.
        search_days: Other days, which the search sees.
    """
    return launch("screen", dict(locals()))


@_with_shared_docs
def tournament(
    scenario: ScenarioLike,
    *,
    seats: Names | None = None,
    entrants: Entrants | None = None,
    days: int | None = None,
    warm_up: int | None = None,
    repetitions: int | None = None,
    budget: int | None = None,
    log: Literal["none", "seats", "agents", "all"] | None = None,
    rules: Rules = ("lmp+loc", "tlmp"),
    seed: int = 1,
    set: Changes | None = None,
    rulebook: Path | None = None,
    strategies: Seats | None = None,
    solver: Solver = "auto",
    threads: int | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    shard: str | tuple[int, int] | None = None,
    executor: Executor | None = None,
    shards: int | None = None,
    quiet: bool = False,
    progress: Callable[[float], object] | None = None,
) -> Result:
    """Ranks bidding strategies under each rule, and sees where play settles. Its main table is `leaderboard`.

    Args:
        seats: The agents whose bidding the entrants take over.
        entrants: Built-in agents, agent files, "all", or strategies written in Python. Each of those is named by its
            class or function, or by its key if this is a dict. Truthful always enters.
        days: Scored days in each match.
        warm_up: Unscored days before those, for strategies that remember.
        repetitions: Independent repetitions, for the confidence intervals.
        budget: The most market days to play. If every lineup would take more, a balanced sample is played.
        log: Whose daily profit and bid go in the table `days`.
    """
    return launch("tournament", dict(locals()))


@_with_shared_docs
def equilibrium(
    scenario: ScenarioLike,
    *,
    agents: Names | None = None,
    stance: Stances | None = None,
    search: Search | None = None,
    budget: int | None = None,
    tolerance: float | str | None = None,
    rounds: int | None = None,
    days: int | None = None,
    rules: Rules = ("lmp+loc", "tlmp"),
    seed: int = 1,
    set: Changes | None = None,
    rulebook: Path | None = None,
    strategies: Seats | None = None,
    solver: Solver = "auto",
    threads: int | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    shard: str | tuple[int, int] | None = None,
    executor: Executor | None = None,
    shards: int | None = None,
    quiet: bool = False,
    progress: Callable[[float], object] | None = None,
) -> Result:
    """Lets agents take turns at their best response, until none gains or play goes round.

    Its tables are `outcomes` and `rounds`.

    Args:
        agents: Who responds, in this order.
        stance: "price-taker", "price-maker", or by default both.
        search: What may vary, as in `{"adder": (-10, 10), "ramp_share": None}`, or as the flag's text. A third number
            is a step, and None is the usual range.
        budget: The most bids that one search tries.
        tolerance: The gain that an agent ignores: $ per day, or a percentage of its profit such as "0.1%".
        rounds: The most rounds, each a turn for every agent.
        days: Days that every search sees, where days differ.
    """
    return launch("equilibrium", dict(locals()))


@_with_shared_docs
def verify(
    scenario: ScenarioLike | None = None,
    *,
    random: int | None = None,
    days: int | None = None,
    claims: Names | None = None,
    probes: int | None = None,
    searched: int | None = None,
    candidates: int | None = None,
    rules: Rules = ("lmp+loc", "tlmp"),
    seed: int = 1,
    set: Changes | None = None,
    rulebook: Path | None = None,
    strategies: Seats | None = None,
    solver: Solver = "auto",
    threads: int | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    shard: str | tuple[int, int] | None = None,
    executor: Executor | None = None,
    shards: int | None = None,
    quiet: bool = False,
    progress: Callable[[float], object] | None = None,
) -> Result:
    """Audits the claims made for LMP and TLMP. Its main table is `verdicts`.

    A violated theorem raises nothing: see the result's `violated`.

    Args:
        random: Audits this many seeded markets, in place of a scenario.
        days: Days to audit.
        claims: The claims to audit, such as "theorem-4". By default, all.
        probes: Prices to test by finite differences in each dispatch.
        searched: Agents whose best lie is searched for on each day.
        candidates: Bids to try for each of them.
    """
    return launch("verify", dict(locals()))


@_with_shared_docs
def sweep(
    scenario: ScenarioLike,
    *,
    vary: Mapping[str, Iterable[Any]] | Names | None = None,
    days: int | None = None,
    skip_one_shot: bool = False,
    rules: Rules = ("lmp+loc", "tlmp"),
    seed: int = 1,
    set: Changes | None = None,
    rulebook: Path | None = None,
    strategies: Seats | None = None,
    solver: Solver = "auto",
    threads: int | None = None,
    out: Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    shard: str | tuple[int, int] | None = None,
    executor: Executor | None = None,
    shards: int | None = None,
    quiet: bool = False,
    progress: Callable[[float], object] | None = None,
) -> Result:
    """Compares rules over a grid of settings, on the same days in every cell. Its table is `sweep`.

    Args:
        vary: Scenario keys and their values, as in `{"forecast.sigma": [0, 0.03]}`. Required.
        days: Days to play in each cell.
        skip_one_shot: Leaves out each day's one-shot optimum, and so the two `excess_` measures.
    """
    return launch("sweep", dict(locals()))
