"""The map from arrays of the medium to the data at the receivers, which the wrappers for PyTorch and JAX share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _derivatives, _values
from ._errors import InputError
from ._problem import Problem
from ._values import Complexes, Reals


class DataMap:
    """A problem whose parameters are still to be given, as arrays of known shapes."""

    def __init__(self, problem: Problem, shapes: Mapping[str, Sequence[int]]) -> None:
        self._problem = problem
        self._names = list(shapes)
        self._spaces, self.data_shape = _derivatives.spaces(problem._description, self._names)
        for (name, shape), space in zip(shapes.items(), self._spaces, strict=True):
            if list(shape) not in ([], space["shape"]):
                raise InputError(
                    f"`{name}` has the shape {tuple(shape)}, but the problem's has {tuple(space['shape'])}; "
                    "give that shape or one number, or first replace it in the problem"
                )

    def _at(self, arrays: Sequence[Any]) -> Problem:
        """The problem with each array in the place of its own values."""
        medium: dict[str, Any] = {}
        for name, space, array in zip(self._names, self._spaces, arrays, strict=True):
            values = np.broadcast_to(_values.reals(array, name), space["shape"])
            if space["regions"]:
                medium[name] = {"regions": dict(zip(space["regions"], values, strict=True))}
            else:
                medium[name] = {"array": values, **space["placement"]} if space["placement"] else values
        return self._problem.replace(medium=medium)

    def data(self, arrays: Sequence[Any]) -> Complexes:
        return self._at(arrays).solve(fields=False).receivers

    def transpose(self, arrays: Sequence[Any], weights: Complexes) -> list[Reals]:
        """The gradient of `Re Σ conj(weights) data` with respect to each array."""
        parts = _derivatives.transpose(self._at(arrays)._description, self._names, weights).values()
        return [part if np.ndim(array) else np.asarray(part.sum()) for part, array in zip(parts, arrays, strict=True)]
