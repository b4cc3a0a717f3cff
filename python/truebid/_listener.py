"""What a running study tells its caller: progress, warnings and notes."""

import logging
import sys
from collections.abc import Callable, Iterable
from typing import Any

from truebid.errors import warn

# A study that ends sooner shows no bar.
_DELAY_SECONDS = 1.0


class Listener:
    def __init__(
        self, title: str, *, quiet: bool, progress: Callable[[float], object] | None, known_warnings: Iterable[str]
    ) -> None:
        self._callback = progress
        self._said = set(known_warnings)
        self._bar: Any = None
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        if is_watched and not quiet and progress is None:
            from tqdm import tqdm

            layout = "{desc} {bar} {percentage:3.0f}%, {remaining} left"
            self._bar = tqdm(desc=title, total=1.0, bar_format=layout, delay=_DELAY_SECONDS, leave=False, miniters=0)

    def progress(self, fraction: float) -> None:
        if self._callback is not None:
            self._callback(fraction)
        elif self._bar is not None:
            self._bar.update(fraction - self._bar.n)

    def warning(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            warn(text)

    def note(self, text: str) -> None:
        logging.getLogger("truebid").info(text)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
