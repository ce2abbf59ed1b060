"""A problem, and what can be asked of it."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _derivatives, _jobs, _native, _values
from ._results import Modes, Result
from ._values import Path, Reals

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator

# As the program's `--count`.
_MOST_MODES = 10_000

# `repr` spells out a list or an array of up to so many items.
_LONGEST_SHOWN = 6


class Problem:
    """A Helmholtz problem, in the keys of the problem file.

    Tables are dictionaries, and `source` is a list of them. Any field or list of positions may be an array, of any
    dtype and layout. Fields are indexed `[x, y, z]`, with depth last. Arrays are copied, and a problem never changes.
    The keys are checked when it is used, or by `check`.

    >>> problem = Problem(equation="acoustic", frequency=10.0, grid={"spacing": 10.0},
    ...                   medium={"speed": np.full((81, 61), 1500.0)}, source=[{"position": [400.0, 300.0]}])
    >>> problem.solve().field().shape
    (81, 61)

    The methods that compute release the interpreter's lock, and stop at Ctrl-C. They take `threads`, which is one
    for each core by default, and `progress`, which by default shows in a terminal or a notebook. They raise
    `InputError` for bad input and `ConvergenceError` for a solve that falls short, and warn with `ProblemWarning`.
    """

    def __init__(self, **keys: Any) -> None:
        self._description = _native.Description().changed(_values.changes(keys))

    @classmethod
    def _of(cls, description: _native.Description) -> Problem:
        problem = cls.__new__(cls)
        problem._description = description
        return problem

    @classmethod
    def load(cls, path: Path) -> Problem:
        """The problem in a TOML file. Paths in it are relative to that file."""
        return cls._of(_native.Description.load(path))

    @classmethod
    def example(cls, name: str) -> Problem:
        """A built-in problem, such as `"wedge"`. The command `waveholtz example` lists them."""
        return cls._of(_native.Description.example(name))

    def replace(self, **keys: Any) -> Problem:
        """A copy with other `keys`.

        Tables are merged: `medium={"speed": c}` keeps the density. The value of each key in a table is replaced whole.
        `None` removes a key, and a key removes any that it excludes, as `omega` does `frequency`.
        """
        return self._of(self._description.changed(_values.changes(keys)))

    def to_dict(self) -> dict[str, Any]:
        """Its keys. The arrays are views that cannot be written to."""
        return self._description.keys()

    def check(self, *, threads: int | None = None) -> dict[str, Any]:
        """Validates it without a solve, and gives its size, memory and warnings as `waveholtz check --json` does."""
        job = _native.check(self._description, _values.threads(threads))
        return _jobs.wait(job, lambda report: dict(json.loads(report)))

    def solve(
        self,
        out: Path | None = None,
        *,
        fields: bool = True,
        resume: bool = False,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> Result:
        """Solves for every frequency and shot.

        `out` names an output folder to write too, and `resume` keeps the solves that are finished there.
        With `fields=False` the result holds only the receivers and the report, which saves a large survey's memory.
        """
        job = _native.solve(self._description, out, bool(fields), bool(resume), _values.threads(threads))
        return _jobs.wait(job, lambda survey: Result(self, survey, out if fields and resume else None), progress)

    def gradient(
        self,
        observed: ArrayLike,
        parameters: str | Iterable[str] = ("speed",),
        *,
        out: Path | None = None,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> tuple[float, dict[str, Reals]]:
        """The misfit `½ Σ|u - observed|²`, and its derivative with respect to each value of the `parameters`.

        `observed` is shaped as `Result.receivers`, and NaN or a mask marks a missing value. The parameters are any of
        `"speed"`, `"density"`, and the medium's `"damping"`, `"quality"` or `"attenuation"`; an elastic problem has
        `"speed"`, `"shear_speed"` and `"density"`. Each derivative has the shape of its model, or else of the grid; on
        a mesh it has a value for each region or triangle. `out` names a folder to write it to.
        """
        names = _derivatives.names(parameters)
        return _derivatives.gradient(
            self._description, names, observed, is_linear=False, out=out, threads=threads, progress=progress
        )

    def jacobian(
        self, parameters: str | Iterable[str] = "speed", *, threads: int | None = None, progress: bool | None = None
    ) -> LinearOperator:
        """The derivative J of the receivers' data, as a SciPy `LinearOperator` on flattened arrays.

        `J @ change` gives the Born data of a real change, and `J.H @ data` migrates. The parameters are real, so that
        image is real too: it is the gradient of `Re Σ conj(data) u`. Several parameters come one after another.
        """
        return _derivatives.operator(self._description, _derivatives.names(parameters), threads, progress)

    def modes(
        self, count: int = 6, *, out: Path | None = None, threads: int | None = None, progress: bool | None = None
    ) -> Modes:
        """The `count` resonances of a closed problem that are nearest its frequency."""
        count = _values.count(count, "count", _MOST_MODES)
        return _jobs.wait(_native.modes(self._description, count, out, _values.threads(threads)), Modes, progress)

    def __getstate__(self) -> tuple[Any, list[_values.Change]]:
        return self._description.history()

    def __setstate__(self, state: tuple[Any, list[_values.Change]]) -> None:
        origin, changes = state
        self._description = _native.Description(origin)
        for change in changes:
            self._description = self._description.changed([change])

    def __repr__(self) -> str:
        try:
            keys = self.to_dict()
        except ValueError:
            return "<Problem that does not parse; `check` says why>"
        return f"Problem({', '.join(f'{key}={_brief(value)}' for key, value in keys.items())})"


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        if value.size <= _LONGEST_SHOWN:
            return repr(value.tolist())
        return f"<array {' × '.join(map(str, value.shape))}, from {value.min():g} to {value.max():g}>"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_brief(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"<list of {len(value)}>" if len(value) > _LONGEST_SHOWN else f"[{', '.join(map(_brief, value))}]"
    return repr(value)
