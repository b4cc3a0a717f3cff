"""Spreads a study's shards over an executor, whose workers may share no disk with the caller."""

import contextlib
import hashlib
import json
import os
import re
import shutil
import tempfile
from concurrent import futures
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import cloudpickle

from truebid import _core
from truebid._folders import read_files, write_files
from truebid._listener import Listener
from truebid._plugins import Plugins
from truebid._request import Destination, Request, whole_number
from truebid.errors import InputError
from truebid.result import Result, in_folder, merge
from truebid.scenario import Source

# More shards than workers even out the load, and lose less when a worker dies.
_SHARDS_PER_WORKER = 4
_POLL_SECONDS = 0.2


@dataclass
class _Task:
    """A study with every file that it reads."""

    request: Request
    agent_files: dict[str, bytes]


@dataclass
class _Played:
    """A shard's folder, and the listener that gathered its warnings."""

    files: dict[str, bytes] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def warning(self, text: str) -> None:
        self.warnings.append(text)

    def note(self, text: str) -> None:
        pass

    def progress(self, fraction: float) -> None:
        pass


def spread(
    request: Request, destination: Destination | None, listener: Listener, *, executor: Any, shards: int | None
) -> Result:
    if not hasattr(executor, "submit"):
        raise InputError(f"executor is {executor!r}. Give a Dask client or a concurrent.futures executor")
    if destination and destination.shard:
        raise InputError("an executor plays every shard. Leave out shard, and give their number as shards")
    count = _SHARDS_PER_WORKER * _workers(executor) if shards is None else whole_number("shards", shards, 1)
    task = _pack(replace(request, threads=request.threads or 1))
    if destination is None:
        with tempfile.TemporaryDirectory() as scratch:
            return merge(_gather(task, Path(scratch), count, executor, listener))
    return _resumed(request, destination, listener) or _spread_into(destination, task, count, executor, listener)


def _workers(executor: Any) -> int:
    if hasattr(executor, "nthreads"):
        return sum(executor.nthreads().values()) or 1
    return getattr(executor, "_max_workers", None) or os.cpu_count() or 1


def _pack(request: Request) -> _Task:
    options = json.loads(request.options)
    paths = [entrant for entrant in options.get("entrants", []) if Path(entrant).is_file()]
    source = request.source and _with_files(request.source, options.get("vary", []))
    return _Task(replace(request, source=source), {path: Path(path).read_bytes() for path in paths})


def _with_files(source: Source, vary: list[str]) -> Source:
    """Reads the scenario, and again with each file that a sweep puts in it. The workers will say what is wrong."""
    axes = [(key, values.split(",")) for key, _, values in (axis.partition("=") for axis in vary)]
    first_cell = [f"{key}={values[0]}" for key, values in axes]
    file_names = [f"{key}={value}" for key, values in axes for value in values if re.search(r"\.[A-Za-z]", value)]
    readings = [[], first_cell, *([*first_cell, change] for change in file_names)] if vary else [[]]
    for changes in readings:
        with contextlib.suppress(InputError) if vary else contextlib.nullcontext():
            _, files = _core.load_scenario(replace(source, changes=(*source.changes, *changes)), source.plugins)
            source = replace(source, files=files)
    return source


def _resumed(request: Request, destination: Destination, listener: Listener) -> Result | None:
    """The result, if `out` already holds this very study. Refuses an `out` that could not be written to at the end."""
    if not destination.path.exists() or (destination.path.is_dir() and not any(destination.path.iterdir())):
        return None
    is_result = (destination.path / "manifest.json").is_file()
    if is_result and destination.overwrite:
        return None
    # The core plays nothing here: it either finds the study finished, or says why the folder will not do.
    _core.run_study(request, destination, listener)
    return in_folder(destination.path)


def _spread_into(destination: Destination, task: _Task, count: int, executor: Any, listener: Listener) -> Result:
    """Keeps each finished shard in `OUT.shards` until all are merged, so that a stopped study can be resumed."""
    kept = Path(f"{destination.path.absolute()}.shards")
    record = kept / "study.json"
    study = _fingerprint(task)
    earlier = json.loads(record.read_bytes()) if record.is_file() else None
    if earlier and destination.resume and earlier["study"] == study:
        count = earlier["shards"]
    else:
        if earlier is None and kept.exists():
            raise InputError(f"{kept} is in the way, and no executor wrote it. Choose another out")
        if any(kept.glob("*/manifest.json")) and not destination.overwrite:
            fix = "Repeat its call with resume=True, or discard it with overwrite=True"
            raise InputError(f"{kept} holds {'another' if destination.resume else 'an'} unfinished study. {fix}")
        shutil.rmtree(kept, ignore_errors=True)
        write_files(kept, {record.name: json.dumps({"study": study, "shards": count}).encode()})
    result = merge(_gather(task, kept, count, executor, listener), destination.path, overwrite=destination.overwrite)
    shutil.rmtree(kept)
    return result


def _fingerprint(task: _Task) -> str:
    request = task.request
    source = request.source and replace(request.source, plugins=Plugins())
    study = (_core.VERSION, request.command, request.options, request.rules, request.seed, request.solver, source)
    return hashlib.sha256(repr((study, task.agent_files)).encode()).hexdigest()


def _gather(task: _Task, home: Path, count: int, executor: Any, listener: Listener) -> list[Path]:
    """Gives every shard a folder in `home`, by playing those that have none."""
    folders = {f"{index}/{count}": home / str(index) for index in range(1, count + 1)}
    # cloudpickle also carries the classes of a script or a notebook, which a worker could not import.
    payload = cloudpickle.dumps(task)
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    waiting: dict[futures.Future[_Played], Path] = {}
    try:
        for shard, folder in folders.items():
            if not (folder / "manifest.json").is_file():
                waiting[executor.submit(_play, payload, shard)] = folder
        while waiting:
            for future in futures.wait(waiting, _POLL_SECONDS, futures.FIRST_COMPLETED).done:
                played = future.result()
                write_files(waiting.pop(future), played.files)
                for text in played.warnings:
                    listener.warning(text)
            listener.progress(1 - len(waiting) / count)
    finally:
        for future in waiting:
            future.cancel()
    return list(folders.values())


def _play(payload: bytes, shard: str) -> _Played:
    """Runs on a worker."""
    task: _Task = cloudpickle.loads(payload)
    played = _Played()
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "shard")
        _core.run_study(_unpack(task, Path(scratch)), Destination(out, shard=shard), played)
        played.files = read_files(out)
    return played


def _unpack(task: _Task, scratch: Path) -> Request:
    """Writes the entrants' files under their own names, and points the request at them."""
    options = json.loads(task.request.options)
    for number, entrant in enumerate(options.get("entrants", [])):
        if entrant in task.agent_files:
            write_files(scratch / str(number), {Path(entrant).name: task.agent_files[entrant]})
            options["entrants"][number] = str(scratch / str(number) / Path(entrant).name)
    return replace(task.request, options=json.dumps(options))
