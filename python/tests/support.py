"""What the tests share."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import truebid

PROJECT = Path(__file__).resolve().parents[2]


def command(*words, cwd=None):
    """Runs the `truebid` command that the package installs."""
    return subprocess.run(
        [sys.executable, "-m", "truebid", *map(str, words)], capture_output=True, encoding="utf-8", cwd=cwd, check=False
    )


def shared(path):
    """A file of the public data beside the repository. The test is skipped without it."""
    if not (found := PROJECT.parent / "shared" / path).exists():
        pytest.skip(f"{found} is absent")
    return found


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def assert_same_tables(one: truebid.Result, other: truebid.Result, rename=None):
    """`rename` gives, for a name in `one`, its name in `other`."""
    assert one.tables == other.tables
    for table in one.tables:
        frame = one[table].replace(rename) if rename else one[table]
        pd.testing.assert_frame_equal(frame, other[table], check_exact=True, obj=table)
