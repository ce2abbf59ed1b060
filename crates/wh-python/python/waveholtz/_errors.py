"""What the package raises."""

import importlib
from types import ModuleType
from typing import Any


class InputError(ValueError):
    """The problem or an argument is bad. The message names the cause and the cure."""


class ConvergenceError(RuntimeError):
    """A solve did not converge, or an `accuracy` was not met. `result` is what the call would have returned."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class ProblemWarning(UserWarning):
    """The field may be less accurate than it looks, or an input may be mistaken."""


def optional(module: str, extra: str) -> ModuleType:
    """Imports a `module` that comes with an `extra` of the package."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        library = module.partition(".")[0]
        if error.name != library:
            raise
        message = f"this needs {library}; run `pip install {library}`, or install waveholtz with its extra [{extra}]"
        raise ModuleNotFoundError(message, name=library) from None
