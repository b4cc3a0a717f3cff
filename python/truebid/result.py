"""What a study found."""

from __future__ import annotations

import html
import json
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from truebid import _core
from truebid._folders import read_files, write_files
from truebid.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """A study's finding and tables. In a notebook, it shows its report.

    Each CSV file of the command is a DataFrame named by its stem: `result.profits`, or `result["profits"]`. It holds
    the file's numbers exactly. Counts are integers, names are text, and an empty cell is a missing value.

    Attributes:
        command: The study, such as "respond".
        scenario_name: The name of its scenario.
        headline: The finding in a sentence or two.
        details: Further findings, a short paragraph each.
        warnings: What to know before relying on the figures.
        violated: Whether `verify` found a theorem violated where its assumptions hold.
        tables: The name of each table.
    """

    def __init__(self, outline: dict[str, Any], read: Callable[[], _core.Results]) -> None:
        """`outline` is a manifest, or its small parts. `read` is called when a table is first needed."""
        conclusion = outline["conclusion"]
        self.command: str = outline["command"]
        self.scenario_name: str = outline["scenario_name"]
        self.headline: str = conclusion["headline"]
        self.details: list[str] = conclusion["details"]
        self.warnings: list[str] = conclusion["warnings"]
        self.violated: bool = conclusion["violated"]
        paths = (file["path"] for file in outline["files"])
        self.tables: list[str] = [path.removesuffix(".csv") for path in paths if path.endswith(".csv")]
        self._read = read
        self._frames: dict[str, pd.DataFrame] = {}

    @cached_property
    def _results(self) -> _core.Results:
        return self._read()

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self.tables:
            raise KeyError(self._lacks(table))
        if table not in self._frames:
            self._frames[table] = self._new_frame(table)
        return self._frames[table]

    def __getattr__(self, table: str) -> pd.DataFrame:
        if table.startswith("_") or table == "tables":
            raise AttributeError(table)
        if table not in self.tables:
            raise AttributeError(self._lacks(table))
        return self[table]

    def __iter__(self) -> Iterator[str]:
        return iter(self.tables)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def _lacks(self, table: str) -> str:
        return f"this result of {self.command} has no table {table}. Use one of: {', '.join(self.tables)}"

    def _new_frame(self, table: str) -> pd.DataFrame:
        from truebid._frames import result_frame

        return result_frame(self._results.columns(table))

    @cached_property
    def manifest(self) -> dict[str, Any]:
        """What `manifest.json` holds, less its list of files: the seed, the plan and the scenario as it was read."""
        manifest: dict[str, Any] = json.loads(self._results.manifest())
        del manifest["files"]
        return manifest

    @property
    def files(self) -> dict[str, str]:
        """The text of its other files by path, such as the witness scenarios of `verify`."""
        return dict(self._results.files())

    def report_html(self) -> str:
        """The page that `report.html` holds."""
        return self._results.report_html()

    def save(self, out: str | os.PathLike[str], *, overwrite: bool = False, parquet: bool = False) -> None:
        """Writes the folder that the command would have, byte for byte. Changes made to its DataFrames are not saved.

        Args:
            out: A new or empty folder.
            overwrite: Replaces an earlier truebid result there.
            parquet: Also writes each table as `NAME.parquet`. It needs the `parquet` extra.
        """
        copies = [(table, self._new_frame(table).to_parquet(index=False)) for table in self.tables if parquet]
        self._results.save(out, overwrite, copies)

    def __repr__(self) -> str:
        title = f"<Result of {self.command} on {self.scenario_name}>"
        return "\n".join([title, self.headline, f"Tables: {', '.join(self.tables)}"])

    def _repr_html_(self) -> str | None:
        if not self.tables:
            return None
        # A frame keeps the report's styles apart from the notebook's. The headline stands outside it too, for viewers
        # that drop frames.
        return (
            f"<p>{html.escape(self.headline)}</p>"
            f"<p>Tables: {html.escape(', '.join(self.tables))}</p>"
            f'<iframe title="truebid report" sandbox="allow-scripts allow-downloads" '
            f'style="width:100%;height:40rem;border:0;resize:vertical" '
            f'srcdoc="{html.escape(_for_frame(self.report_html()))}"></iframe>'
        )

    def __reduce__(self) -> tuple[Any, ...]:
        with tempfile.TemporaryDirectory() as scratch:
            self.save(Path(scratch, "result"))
            return _from_files, (read_files(Path(scratch, "result")),)


def _for_frame(page: str) -> str:
    """Without its own base, a link within a framed page would load the notebook into the frame."""
    return page.replace("<head>", '<head><base href="about:srcdoc">', 1)


def _from_files(files: dict[str, bytes]) -> Result:
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch, "result"), files)
        return load(Path(scratch, "result"))


def in_memory(results: _core.Results) -> Result:
    return Result(json.loads(results.outline()), lambda: results)


def in_folder(folder: Path) -> Result:
    """The result that has just been written. It may be larger than memory, so its tables wait until they are needed."""
    folder = folder.absolute()
    manifest = (folder / "manifest.json").read_bytes()

    def read() -> _core.Results:
        results = _core.Results.load(folder)
        if (folder / "manifest.json").read_bytes() != manifest:
            raise InputError(f"another study has since replaced the result in {folder}. Read that with truebid.load")
        return results

    return Result(json.loads(manifest), read)


def shard_in(folder: Path) -> Result:
    """Stands for a shard, which has no finding and no tables of its own."""
    manifest = json.loads((folder / "manifest.json").read_bytes())
    headline = f"Wrote shard {manifest['shard']} to {folder}. Join all shards with truebid.merge."
    conclusion = {"headline": headline, "details": [], "warnings": [], "violated": False}
    return Result(manifest | {"conclusion": conclusion, "files": []}, lambda: _core.Results.load(folder))


def load(folder: str | os.PathLike[str]) -> Result:
    """Reads the result folder of any release, and checks that its files are as they were written."""
    return in_memory(_core.Results.load(folder))


def merge(
    shards: Iterable[str | os.PathLike[str]], out: str | os.PathLike[str] | None = None, *, overwrite: bool = False
) -> Result:
    """Joins the folders of all of a study's shards, in any order, into the result that one process would have given.

    Args:
        shards: Each shard's folder.
        out: Where to write the result. By default it is kept in memory.
        overwrite: Replaces an earlier truebid result there.
    """
    folders = [shards] if isinstance(shards, str | os.PathLike) else list(shards)
    if out is not None:
        _core.merge(folders, out, overwrite)
        return in_folder(Path(out))
    with tempfile.TemporaryDirectory() as scratch:
        _core.merge(folders, Path(scratch, "result"), False)
        return load(Path(scratch, "result"))
