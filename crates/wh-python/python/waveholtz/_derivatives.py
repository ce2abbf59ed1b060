"""The derivative of a problem's data with respect to its medium."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _jobs, _native, _values
from ._errors import InputError, optional
from ._values import Complexes, Path, Reals

# Those of the data. Only a displacement has the last.
_AXES = ("frequency", "shot", "receiver", "component")


def names(parameters: str | Iterable[str]) -> list[str]:
    return [parameters] if isinstance(parameters, str) else [str(name) for name in parameters]


def spaces(description: _native.Description, parameters: list[str]) -> tuple[list[dict[str, Any]], tuple[int, ...]]:
    """Where the values of each parameter lie, and the shape of the data."""
    job = _native.spaces(description, parameters)
    return _jobs.wait(job, lambda value: (value[0], tuple(value[1])), warns=False)


def gradient(
    description: _native.Description,
    parameters: list[str],
    data: Any,
    *,
    is_linear: bool,
    out: Path | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> tuple[float, dict[str, Reals]]:
    """That of the least-squares misfit to `data`, or with `is_linear` of `Re Σ conj(data) u`."""
    array = np.require(_values.numbers(data, "observed"), np.complex128, ["C", "A", "E"])
    shape = array.shape
    if len(shape) != 3:
        shape = spaces(description, parameters)[1]
        if [length for length in array.shape if length != 1] != [length for length in shape if length != 1]:
            raise InputError(
                f"the observed data have the shape {array.shape}, but the survey has {shape} by "
                f"[{', '.join(_AXES[: len(shape)])}]; lay them out as `Result.receivers`, with NaN for any that are missing"
            )
    parts = array.reshape(-1).view(np.float64)
    job = _native.gradient(description, parameters, shape[:3], parts, is_linear, out, _values.threads(threads))
    return _jobs.wait(job, lambda got: (got["misfit"], {name: got["values"][name] for name in parameters}), progress)


def transpose(
    description: _native.Description,
    parameters: list[str],
    weights: Any,
    threads: int | None = None,
    progress: bool | None = None,
) -> dict[str, Reals]:
    """The transposed Jacobian times `weights`, which are shaped as the data."""
    # A NaN would count as a missing value, and so hide whatever made it.
    if not np.isfinite(weights).all():
        raise InputError("the weights of the data are not all finite; use zero for a value that is missing")
    return gradient(description, parameters, weights, is_linear=True, threads=threads, progress=progress)[1]


def born(
    description: _native.Description,
    changes: Mapping[str, Any],
    threads: int | None = None,
    progress: bool | None = None,
) -> Complexes:
    """The Jacobian times a change of each parameter."""
    arrays = [_values.reals(change, f"the change of {name}").reshape(-1) for name, change in changes.items()]
    job = _native.born(description, list(changes), arrays, _values.threads(threads))
    return _jobs.wait(job, lambda survey: np.asarray(survey["receivers"]), progress)


def operator(
    description: _native.Description, parameters: list[str], threads: int | None, progress: bool | None
) -> Any:
    """The Jacobian as a SciPy `LinearOperator`, with the parameters' values one after another."""
    linalg = optional("scipy.sparse.linalg", "scipy")
    found, data_shape = spaces(description, parameters)
    ends = np.cumsum([math.prod(space["shape"]) for space in found])

    def matvec(change: Reals) -> Complexes:
        changes = dict(zip(parameters, np.split(change.reshape(-1), ends[:-1]), strict=True))
        return born(description, changes, threads, progress).reshape(-1)

    def rmatvec(weights: Complexes) -> Reals:
        parts = transpose(description, parameters, np.asarray(weights).reshape(data_shape), threads, progress)
        return np.concatenate([part.reshape(-1) for part in parts.values()])

    shape = (math.prod(data_shape), int(ends[-1]))
    return linalg.LinearOperator(shape, matvec=matvec, rmatvec=rmatvec, dtype=np.complex128)
