"""What every study function does with its keywords."""

from contextlib import closing
from pathlib import Path
from typing import Any

from truebid import _cluster, _core
from truebid._listener import Listener
from truebid._plugins import Plugins, listed
from truebid._request import Destination, Request, options_json, whole_number
from truebid.errors import InputError
from truebid.result import Result, in_folder, in_memory, shard_in
from truebid.scenario import Scenario, Source, source_of


def launch(command: str, keywords: dict[str, Any]) -> Result:
    """Takes the keywords that all studies share. Those that are left are the study's own."""
    scenario = keywords.pop("scenario")
    destination = _destination(keywords)
    executor = keywords.pop("executor")
    shards = keywords.pop("shards")
    if executor is None and shards is not None:
        raise InputError("shards needs an executor to play them. To play one part here, use shard and out")
    known_warnings = scenario.warnings if isinstance(scenario, Scenario) else []
    quiet = keywords.pop("quiet")
    progress = keywords.pop("progress")
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {progress!r}. Give a function of the fraction done. To hide the bar, use quiet")
    request = _request(command, _source(scenario, keywords), keywords)

    with closing(Listener(command, quiet=quiet, progress=progress, known_warnings=known_warnings)) as listener:
        if executor is not None:
            result = _cluster.spread(request, destination, listener, executor=executor, shards=shards)
        elif (results := _core.run_study(request, destination, listener)) is not None:
            result = in_memory(results)
        else:
            assert destination is not None
            result = shard_in(destination.path) if destination.shard else in_folder(destination.path)
    for text in result.warnings:
        listener.warning(text)
    return result


def _source(scenario: Any, keywords: dict[str, Any]) -> Source | None:
    changes = [keywords.pop(keyword) for keyword in ["set", "rulebook", "strategies"]]
    if scenario is not None:
        return source_of(scenario).changed(*changes)
    if any(change is not None for change in changes):
        raise InputError("set, rulebook and strategies change a scenario. Give one, or leave them out")
    return None


def _destination(keywords: dict[str, Any]) -> Destination | None:
    out = keywords.pop("out")
    flags = {keyword: keywords.pop(keyword) for keyword in ["overwrite", "resume", "shard"]}
    if out is None:
        if given := [keyword for keyword, value in flags.items() if value]:
            raise InputError(f"{given[0]} needs a result folder. Give one with out")
        return None
    shard = "/".join(map(str, flags["shard"])) if isinstance(flags["shard"], tuple) else flags["shard"]
    return Destination(Path(out), bool(flags["overwrite"]), bool(flags["resume"]), shard and str(shard))


def _request(command: str, source: Source | None, keywords: dict[str, Any]) -> Request:
    plugins = source.plugins if source else Plugins()
    rules = [plugins.rule(rule) for rule in listed(keywords.pop("rules"))]
    seed = whole_number("seed", keywords.pop("seed"), 0)
    solver = str(keywords.pop("solver"))
    if (threads := keywords.pop("threads")) is not None:
        threads = whole_number("threads", threads, 1)
    return Request(command, options_json(keywords, plugins), source, plugins, rules, seed, solver, threads)
