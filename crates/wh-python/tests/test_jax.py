"""The wrapper for JAX, by its own gradient check."""

import numpy as np
import pytest

import waveholtz

jax = pytest.importorskip("jax")
test_util = pytest.importorskip("jax.test_util")


@pytest.fixture
def double_precision():
    jax.config.update("jax_enable_x64", True)
    yield
    jax.config.update("jax_enable_x64", False)


@pytest.mark.parametrize("convention", ["exp(-iwt)", "exp(+iwt)"])
def test_check_grads_on_a_model_and_a_number(double_precision, coarse, convention):
    problem, speed = coarse
    problem = problem.replace(time_convention=convention)

    def data(speed, damping):
        return waveholtz.jax.receivers(problem, speed=speed, damping=damping)

    test_util.check_grads(data, (speed, 3.0), order=1, modes=["rev"], eps=1e-2, atol=1e-10, rtol=1e-5)


def test_jit_and_vmap_give_the_gradient_of_the_misfit(line, speed):
    observed = line.replace(medium={"speed": 1.02 * speed}).solve().receivers

    def misfit(speed):
        return (abs(waveholtz.jax.receivers(line, speed=speed) - observed) ** 2).sum() / 2

    speeds = np.stack([speed, speed + 64])
    for found, each in zip(jax.jit(jax.vmap(jax.grad(misfit)))(speeds), speeds, strict=True):
        expected = line.replace(medium={"speed": each}).gradient(observed)[1]["speed"]
        assert np.asarray(found) == pytest.approx(expected, abs=1e-4 * abs(expected).max())


def test_bad_values_raise_the_programs_error(line, speed):
    with pytest.raises(waveholtz.InputError, match="positive"):
        jax.grad(lambda speed: abs(waveholtz.jax.receivers(line, speed=speed)).sum())(-speed)
