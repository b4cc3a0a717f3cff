"""Reads what the command wrote. Set TRUEBID to its path, unless it is on PATH."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import program
from plot_profits import mean_daily
from results import Result

TRUEBID = os.environ.get("TRUEBID", "truebid")


class ResultTest(unittest.TestCase):
    def setUp(self) -> None:
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_market(self, names: list[str]) -> Result:
        scenario = self.home / "market.toml"
        units = [f"[[generator]]\nname = {json.dumps(name)}\ncapacity_mw = 10\ncost = 5\n" for name in names]
        scenario.write_text("\n".join(["format = 1\ndemand.mw = [5, 8]", *units]), encoding="utf-8")
        return program.study(TRUEBID, self.home / "out", "run", str(scenario), "--rules", "tlmp,pab", "--overwrite")

    def test_names_come_back_as_written(self) -> None:
        for names in [["007", "1e3"], ["NA", "null"], ["true", "false"], ["=1+1", "-5", "@a", "'q", 'Zü,"x"']]:
            profits = self.run_market(names)["profits"]
            self.assertEqual(list(profits["generator"].unique()), names)
            self.assertEqual(list(profits["agent"].unique()), names)

    def test_an_empty_cell_is_a_missing_number(self) -> None:
        loc = self.run_market(["a"])["profits"].set_index("rule")["loc"]
        self.assertEqual(loc["tlmp"], 0)
        self.assertEqual(list(loc[loc.isna()].index), ["pab"])

    def test_profit_splits_as_in_the_papers_second_example(self) -> None:
        result = program.study(TRUEBID, self.home / "out", "run", "example-2", "--days", "3")
        means = mean_daily(result["profits"]).to_dict("index")
        self.assertEqual(means["G2", "lmp+loc"], {"profit": 0, "uplift": 250, "market": -250})
        self.assertEqual(means["G2", "tlmp"], {"profit": 0, "uplift": 0, "market": 0})

    def test_the_script_draws_odd_names(self) -> None:
        names = ["NA", "$a_^$", "=1"]
        figure = self.home / "profits.svg"
        script = Path(__file__).with_name("plot_profits.py")
        subprocess.run([sys.executable, script, self.run_market(names).folder, figure], check=True, capture_output=True)
        self.assertTrue(ElementTree.parse(figure).getroot().tag.endswith("svg"))
        for name in names:
            self.assertIn(f"<!-- {name} -->", figure.read_text(encoding="utf-8"))

    def test_only_a_whole_result_loads(self) -> None:
        with self.assertRaisesRegex(ValueError, "no manifest.json"):
            Result(self.home)
        with self.assertRaisesRegex(ValueError, "only shard 1/2"):
            program.study(TRUEBID, self.home / "shard", "run", "example-2", "--shard", "1/2")
        with self.assertRaisesRegex(ValueError, "has no sweep.csv"):
            self.run_market(["a"])["sweep"]
