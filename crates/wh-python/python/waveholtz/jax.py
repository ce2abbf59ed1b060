"""The data at a problem's receivers, as a function that JAX can differentiate."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._data_map import DataMap
from ._errors import optional
from ._problem import Problem

if TYPE_CHECKING:
    import jax
else:
    jax = optional("jax", "jax")

__all__ = ["receivers"]


def receivers(problem: Problem, **parameters: jax.typing.ArrayLike) -> jax.Array:
    """The complex data by `[frequency, shot, receiver]`, with JAX arrays in the place of some fields of the medium.

    The `parameters` are any of `speed`, `density`, and the key of the loss. Each has the shape of its gradient in
    `Problem.gradient`, or is one number. It works under `jit` and `vmap`, and gives first derivatives in reverse mode.
    The backward pass takes two solves for each shot, and keeps no field from the forward one.

    An elastic problem has `shear_speed` in place of the loss, and a last axis for a displacement's component.
    """
    arrays = [jax.numpy.asarray(value) * 1.0 for value in parameters.values()]
    data_map = DataMap(problem, {name: array.shape for name, array in zip(parameters, arrays, strict=True)})
    data_type = jax.ShapeDtypeStruct(data_map.data_shape, jax.numpy.result_type(np.complex64, *arrays))

    def solve(arrays: Any) -> Any:
        return data_map.data(arrays).astype(data_type.dtype, copy=False)

    def migrate(arrays: Any, cotangent: Any) -> Any:
        # JAX passes ∂φ/∂Re u - i ∂φ/∂Im u, the conjugate of the adjoint source.
        parts = data_map.transpose(arrays, np.conj(np.asarray(cotangent)))
        return [part.astype(array.dtype, copy=False) for part, array in zip(parts, arrays, strict=True)]

    @jax.custom_vjp
    def data(arrays: Any) -> Any:
        return _call(solve, data_type, arrays)

    def backward(arrays: Any, cotangent: Any) -> Any:
        types = [jax.ShapeDtypeStruct(array.shape, array.dtype) for array in arrays]
        return (_call(migrate, types, arrays, cotangent),)

    data.defvjp(lambda arrays: (data(arrays), arrays), backward)
    return jax.numpy.asarray(data(arrays))


def _call(function: Any, types: Any, *arguments: Any) -> Any:
    """Calls `function` at once if the values are known, since a callback would hide its errors and miss Ctrl-C."""
    if any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(arguments)):
        return jax.pure_callback(function, types, *arguments, vmap_method="sequential")
    return jax.tree.map(jax.numpy.asarray, function(*arguments))
