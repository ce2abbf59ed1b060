"""The data at a problem's receivers, as a function that PyTorch can differentiate."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ._data_map import DataMap
from ._errors import optional
from ._problem import Problem

if TYPE_CHECKING:
    import torch
else:
    torch = optional("torch", "torch")

__all__ = ["receivers"]


def receivers(problem: Problem, **parameters: torch.Tensor) -> torch.Tensor:
    """The complex data by `[frequency, shot, receiver]`, with tensors in the place of some fields of the medium.

    The `parameters` are any of `speed`, `density`, and the key of the loss. Each has the shape of its gradient in
    `Problem.gradient`, or is one number. The solves run on the processor, wherever the tensors are. The backward pass
    takes two for each shot, and keeps no field from the forward one. It gives first derivatives only.

    An elastic problem has `shear_speed` in place of the loss, and a last axis for a displacement's component.
    """
    tensors = [torch.as_tensor(value) for value in parameters.values()]
    data_map = DataMap(problem, {name: tensor.shape for name, tensor in zip(parameters, tensors, strict=True)})
    return torch.as_tensor(_Receivers.apply(data_map, *tensors))


def _arrays(tensors: tuple[torch.Tensor, ...]) -> list[Any]:
    return [tensor.cpu().to(torch.promote_types(tensor.dtype, torch.float64)).numpy(force=True) for tensor in tensors]


class _Receivers(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, data_map: DataMap, *tensors: torch.Tensor) -> torch.Tensor:
        context.data_map = data_map
        context.save_for_backward(*tensors)
        is_double = any(tensor.dtype == torch.float64 for tensor in tensors)
        data = torch.from_numpy(data_map.data(_arrays(tensors)))
        return data.to(tensors[0].device, torch.complex128 if is_double else torch.complex64)

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(context: Any, weights: torch.Tensor) -> tuple[torch.Tensor | None, ...]:
        # PyTorch passes ∂φ/∂Re u + i ∂φ/∂Im u, which is the adjoint source.
        tensors = context.saved_tensors
        parts = context.data_map.transpose(_arrays(tensors), weights.numpy(force=True))
        return None, *(torch.from_numpy(part).to(tensor) for part, tensor in zip(parts, tensors, strict=True))
