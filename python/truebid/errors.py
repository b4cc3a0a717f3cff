"""What truebid raises and warns of. An exception in your own strategy or rule reaches you as it was raised."""

import os
import sys
import warnings
from pathlib import Path

_PACKAGE = f"{Path(__file__).parent}{os.sep}"


class TruebidError(Exception):
    """The base of truebid's exceptions. The message is the one that the command prints."""


class InputError(TruebidError, ValueError):
    """A mistake in a scenario, a file or a keyword. The command exits with status 2."""


class StudyError(TruebidError, RuntimeError):
    """A failure while running. The command exits with status 1."""


class TruebidWarning(UserWarning):
    """Something assumed or ignored in the input, or to know before relying on a result."""


def warn(text: str) -> None:
    """Warns at the first line of the caller's own code."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, TruebidWarning, stacklevel=level)
