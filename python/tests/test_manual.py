"""Runs the manual's Python, a page at a time in an empty folder, and the examples in the docstrings.

A block fenced as `text printed` is what the page's Python prints, in order.
"""

import doctest
import re
import subprocess
import sys

import pytest

import truebid
from support import PROJECT

PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md")), PROJECT / "analysis/README.md"]


def blocks(page, fence):
    return re.findall(rf"^```{fence}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: str(page.relative_to(PROJECT))
)
def test_a_pages_python_runs_and_prints_what_it_shows(page, tmp_path):
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    rest = re.sub(r" +\n", "\n", done.stdout)
    for shown in blocks(page, "text printed"):
        assert shown in rest
        rest = rest.partition(shown)[2]


@pytest.mark.parametrize("module", [truebid, truebid.bid, truebid.scenario], ids=lambda module: module.__name__)
def test_a_docstrings_examples_hold(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed
