"""A laboratory for electricity market design: under this pricing rule, does it pay a generator to lie?

Each study is a function with the command's flags as keywords, and each of its tables is a DataFrame:

>>> import truebid
>>> truebid.run("example-2", rules=["lmp+loc", "tlmp"]).market["uplift"].tolist()
[250.0, 0.0]

`Scenario` reads or builds a market. A `Strategy` or a `Rule` of your own works in any study, and `truebid.env` has the
environments for reinforcement learning.
"""

from truebid._core import VERSION as _VERSION
from truebid._core import Unit
from truebid.bid import Bid
from truebid.contract import check_strategy
from truebid.errors import InputError, StudyError, TruebidError, TruebidWarning
from truebid.pricing import Prices, Rule, Window
from truebid.result import Result, load, merge
from truebid.scenario import Scenario
from truebid.strategy import Evening, Morning, Strategy
from truebid.studies import equilibrium, respond, run, screen, sweep, tournament, verify

__version__: str = _VERSION
__all__ = [
    "Bid",
    "Evening",
    "InputError",
    "Morning",
    "Prices",
    "Result",
    "Rule",
    "Scenario",
    "Strategy",
    "StudyError",
    "TruebidError",
    "TruebidWarning",
    "Unit",
    "Window",
    "check_strategy",
    "equilibrium",
    "load",
    "merge",
    "respond",
    "run",
    "screen",
    "sweep",
    "tournament",
    "verify",
]
