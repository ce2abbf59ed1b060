"""One line of progress, in a terminal or a notebook."""

import math
import shutil
import sys
import time
from typing import Any, TextIO

# A call that is over sooner shows nothing, so that a loop of small solves does not flicker.
_DELAY_SECONDS = 0.5
_BAR_WIDTH = 20


def _stream(is_wanted: bool | None) -> TextIO | None:
    """Where the line goes, if anywhere. A notebook would paint standard error red."""
    if is_wanted is False:
        return None
    if type(sys.stdout).__module__.startswith("ipykernel"):
        return sys.stdout
    return sys.stderr if is_wanted or (sys.stderr is not None and sys.stderr.isatty()) else None


def _describe(glimpse: dict[str, Any] | None) -> str:
    if glimpse is None:
        return "working"
    residual = glimpse["residual"]
    # The share of the tolerance's digits that have been gained.
    share = math.log(residual) / math.log(glimpse["tolerance"]) if 0 < residual < 1 else 0
    bar = ("#" * round(_BAR_WIDTH * min(share, 1))).ljust(_BAR_WIDTH, "-")
    has_shots = glimpse["shot"] is not None and glimpse["shots"] > 1
    shot = f", shot {glimpse['shot']} of {glimpse['shots']}" if has_shots else ""
    return f"[{bar}] residual {residual:.1e}, frequency {glimpse['frequency']}{shot}"


class Progress:
    """A line that is written over in place, and wiped at the end."""

    def __init__(self, is_wanted: bool | None) -> None:
        self._stream = _stream(is_wanted)
        self._start = time.monotonic()
        self._shown = ""

    def show(self, glimpse: dict[str, Any] | None) -> None:
        seconds = time.monotonic() - self._start
        if seconds >= _DELAY_SECONDS:
            self._write(f"{seconds:4.0f} s  {_describe(glimpse)}"[: shutil.get_terminal_size().columns - 1])

    def wipe(self) -> None:
        self._write("")

    def _write(self, line: str) -> None:
        if self._stream is not None and line != self._shown:
            self._stream.write("\r" + line.ljust(len(self._shown)) + ("" if line else "\r"))
            self._stream.flush()
            self._shown = line
