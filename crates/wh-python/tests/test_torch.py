"""The wrapper for PyTorch, by its own gradient check."""

import pytest

import waveholtz

torch = pytest.importorskip("torch")


@pytest.mark.parametrize("convention", ["exp(-iwt)", "exp(+iwt)"])
def test_gradcheck_on_a_model_and_a_number(coarse, convention):
    problem, speed = coarse
    problem = problem.replace(time_convention=convention)
    inputs = [torch.tensor(values, dtype=torch.float64, requires_grad=True) for values in (speed, 3.0)]

    def data(speed, damping):
        return waveholtz.torch.receivers(problem, speed=speed, damping=damping)

    assert torch.autograd.gradcheck(data, inputs, eps=1e-2, atol=1e-10, rtol=1e-4)


def test_gradcheck_on_regions(mesh):
    speed = torch.tensor([1550.0, 2000.0], dtype=torch.float64, requires_grad=True)
    assert torch.autograd.gradcheck(lambda c: waveholtz.torch.receivers(mesh, speed=c), speed, eps=1e-2, atol=1e-10)


def test_single_precision_gives_the_gradient_of_the_misfit(line, speed):
    observed = line.replace(medium={"speed": 1.02 * speed}).solve().receivers
    tensor = torch.tensor(speed, dtype=torch.float32, requires_grad=True)
    data = waveholtz.torch.receivers(line, speed=tensor)
    assert data.dtype == torch.complex64
    ((data - torch.tensor(observed)).abs().square().sum() / 2).backward()
    expected = line.gradient(observed)[1]["speed"]
    assert tensor.grad.numpy() == pytest.approx(expected, abs=1e-4 * abs(expected).max())


def test_another_shape_is_refused(line):
    with pytest.raises(waveholtz.InputError, match=r"\(25, 21\)"):
        waveholtz.torch.receivers(line, speed=torch.ones(21, 25))
