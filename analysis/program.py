"""Runs the truebid binary for the scripts in this folder."""

import argparse
import shlex
import subprocess
import sys
from pathlib import Path

from results import Result


def add_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--truebid", default="truebid", metavar="PATH", help="the binary [default: the one on PATH]")


def call(binary: str, *words: str) -> str:
    """What the command printed. If it fails, the script ends with the command and its message."""
    command = [binary, *words]
    try:
        return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout
    except OSError as error:
        sys.exit(f"error: cannot run {binary}: {error.strerror}. Give the binary's path with --truebid")
    except subprocess.CalledProcessError as error:
        sys.exit(f"{shlex.join(command)}\nfailed with status {error.returncode}:\n{error.stderr}")


def study(binary: str, out: Path, *words: str) -> Result:
    """Runs a study into `out`, and loads it."""
    call(binary, *words, "--out", str(out), "--quiet")
    return Result(out)
