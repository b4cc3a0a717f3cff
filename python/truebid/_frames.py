"""DataFrames, to and from the compiled core. Only this module needs pandas at import, which keeps the command quick."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from truebid.errors import InputError

_DEMAND_LABELS = {"sample", "interval", "date", "year", "month", "day", "time", "hour", "minute", "bus"}


def result_frame(columns: list[tuple[str, tuple[NDArray[Any], list[str] | None]]]) -> pd.DataFrame:
    return pd.DataFrame({name: _column(*values) for name, values in columns}, copy=False)


def _column(values: NDArray[Any], labels: list[str] | None) -> Any:
    if labels is not None:
        return pd.Series(labels, dtype=str).array.take(values, allow_fill=True)
    if values.dtype.kind == "i" and (is_empty := values < 0).any():
        return pd.arrays.IntegerArray(values, is_empty)
    return values


def units_csv(frame: pd.DataFrame) -> bytes:
    """The CSV file that a table of generators, batteries or loads stands for. The index may hold the names."""
    has_names = any(str(column).lower() == "name" for column in frame.columns)
    if (not has_names and not pd.api.types.is_integer_dtype(frame.index)) or frame.index.name == "name":
        frame = frame.rename_axis("name").reset_index(drop=has_names)
    return lines_csv(frame)


def lines_csv(frame: pd.DataFrame) -> bytes:
    if frame.index.nlevels > 1:
        frame = frame.reset_index()
    for curve in ["cost", "value"]:
        if curve in frame and any(isinstance(cell, Mapping) for cell in frame[curve]):
            parts = pd.DataFrame([cell if isinstance(cell, Mapping) else {"linear": cell} for cell in frame[curve]])
            frame = pd.concat([frame.drop(columns=curve).reset_index(drop=True), parts.add_prefix(f"{curve}_")], axis=1)
    return frame.astype(object).map(_cell).to_csv(index=False).encode()


def demand_csv(demand: "pd.DataFrame | pd.Series[float]") -> bytes:
    """The load file that a table stands for. An index of times, or one named as a load file's column, is kept."""
    frame = demand.to_frame("mw") if isinstance(demand, pd.Series) else demand
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    if isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.rename_axis("time")
    labels = [name for name in frame.index.names if str(name).lower() in _DEMAND_LABELS]
    if frame.index.nlevels > max(len(labels), 1):
        raise InputError(f"demand: the index's levels are {list(frame.index.names)}. Name them sample and interval")
    # An empty last row would pass for the end of the file.
    return frame.to_csv(index=bool(labels), na_rep="NaN").encode()


def _cell(value: Any) -> Any:
    if isinstance(value, list | tuple | np.ndarray | pd.Series):
        return "|".join("@".join(repr(float(part)) for part in np.atleast_1d(item)) for item in value)
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@", "#")) and not _is_number(value):
        return f"'{value}"
    return value


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text.replace("@", "|").partition("|")[0]))
    except ValueError:
        return False
