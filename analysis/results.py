"""The first release's way to read a result folder, for scripts written against it. New ones call `truebid.load`."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

import truebid

# These hold users' names, which may look like numbers ("007") or like missing values ("NA").
NAME_COLUMNS = {"agent", "best_entrant", "bus", "entrant", "generator", "lineup", "seat"}
# truebid puts this before text that a spreadsheet would take for a formula.
TEXT_MARK = "'"


class Result:
    """A finished study: `result["profits"]` is its profits.csv. Tables are read when asked for."""

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder)
        path = self.folder / "manifest.json"
        if not path.is_file():
            raise ValueError(f"{self.folder} has no {path.name}. Give the --out folder of a finished study")
        self.manifest: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
        if self.manifest.get("program") != "truebid":
            raise ValueError(f"truebid did not write {path}. Give the --out folder of a finished study")
        if "shard" in self.manifest:
            raise ValueError(f"{self.folder} is only shard {self.manifest['shard']}. Join them with `truebid merge`")
        files = [file["path"] for file in self.manifest["files"]]
        self.tables: list[str] = [file.removesuffix(".csv") for file in files if file.endswith(".csv")]

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self.tables:
            raise ValueError(
                f"{self.folder} is from `truebid {self.manifest['command']}` and has no {table}.csv. "
                f"Its tables are {', '.join(self.tables)}"
            )
        return self._loaded[table].copy()

    @cached_property
    def _loaded(self) -> truebid.Result:
        return truebid.load(self.folder)


def read_table(path: Path) -> pd.DataFrame:
    """One CSV file, with its text as the user wrote it. Only an empty cell is missing."""
    table = pd.read_csv(
        path,
        dtype=dict.fromkeys(NAME_COLUMNS, "str"),
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
    )
    for column in table.columns:
        if table[column].dtype == "str":
            table[column] = table[column].str.removeprefix(TEXT_MARK)
    return table.rename(columns=lambda name: name.removeprefix(TEXT_MARK))
