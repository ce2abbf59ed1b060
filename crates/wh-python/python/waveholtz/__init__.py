"""A Helmholtz solver with gradients, for seismic, ultrasound and acoustic models.

Describe a `Problem` in the words of the problem file, and call its `solve`, `gradient`, `jacobian` or `modes`.
`waveholtz.torch` and `waveholtz.jax` make the data at its receivers differentiable in those libraries.
"""

import importlib
from types import ModuleType

from . import _native
from ._errors import ConvergenceError, InputError, ProblemWarning
from ._models import read_model
from ._problem import Problem
from ._results import Modes, Result

__all__ = ["ConvergenceError", "InputError", "Modes", "Problem", "ProblemWarning", "Result", "read_model"]
__version__: str = _native.VERSION

# Tracebacks and pickles then name each class as its users know it.
for _public in (ConvergenceError, InputError, Modes, Problem, ProblemWarning, Result):
    _public.__module__ = __name__


def __getattr__(name: str) -> ModuleType:
    """Imports a wrapper, and so its library, only when it is first used."""
    if name in ("jax", "torch"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
