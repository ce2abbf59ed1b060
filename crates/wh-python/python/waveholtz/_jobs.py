"""Waits for the solver's threads, and passes on what they say."""

import logging
import os
import sys
import time
import warnings
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeVar

from . import _native
from ._errors import ConvergenceError, InputError, ProblemWarning
from ._progress import Progress

T = TypeVar("T")

# How often Python looks up from waiting, to take Ctrl-C and to draw the progress.
_POLL_MILLISECONDS = 100

# Wave solves stop within some tens of time steps. A factorisation cannot, and is left to end by itself after this long.
_SECONDS_TO_STOP = 0.5

_LOG = logging.getLogger("waveholtz")


def wait(job: _native.Job, build: Callable[[Any], T], progress: bool | None = None, *, warns: bool = True) -> T:
    """What `build` makes of the value of a `job`. An error that comes with a value carries that as `result`."""
    line = Progress(progress)
    try:
        value, failure = _listen(job, line, warns)
    except BaseException:
        _stop(job)
        raise
    finally:
        line.wipe()

    if failure is None:
        return build(value)
    if failure["kind"] == "input":
        raise InputError(failure["message"])
    result = None if value is None else build(value)
    if failure["kind"] == "convergence":
        raise ConvergenceError(failure["message"], result)
    error = RuntimeError(failure["message"])
    vars(error)["result"] = result
    raise error


def _listen(job: _native.Job, line: Progress, warns: bool) -> Any:
    while True:
        kind, content = job.listen(_POLL_MILLISECONDS)
        if kind == "done":
            return content
        if kind == "over":
            raise RuntimeError("the solver's threads have ended without a result; please report it")
        if kind == "warning" and warns:
            line.wipe()
            warnings.warn(content, ProblemWarning, stacklevel=_callers_level())
        elif kind == "note" and _LOG.isEnabledFor(logging.INFO):
            line.wipe()
            _LOG.info("%s", content)
        line.show(job.glimpse())


def _stop(job: _native.Job) -> None:
    job.cancel()
    end = time.monotonic() + _SECONDS_TO_STOP
    while time.monotonic() < end and job.listen(_POLL_MILLISECONDS)[0] not in ("done", "over"):
        pass


def _callers_level() -> int:
    """The `stacklevel` of the first frame outside the package."""
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame = frame.f_back
        level += 1
    return level
