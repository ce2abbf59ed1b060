"""Gradients and the Jacobian."""

import numpy as np
import pytest
from scipy.sparse.linalg import lsqr

import waveholtz


def test_the_gradient_leaves_a_remainder_of_second_order(line, speed):
    observed = line.replace(medium={"speed": 1.02 * speed}).solve().receivers
    observed[0, 1, 2] = np.nan
    misfit, gradient = line.gradient(observed)
    assert misfit == pytest.approx(np.nansum(np.abs(line.solve().receivers - observed) ** 2) / 2)

    change = np.random.default_rng(1).normal(size=speed.shape)
    slope = np.sum(gradient["speed"] * change)
    large, small = (
        line.replace(medium={"speed": speed + step * change}).gradient(observed)[0] - misfit - step * slope
        for step in (1, 0.1)
    )
    assert large / small == pytest.approx(100, rel=0.05)
    assert line.gradient(np.ma.array(np.nan_to_num(observed), mask=np.isnan(observed)))[0] == misfit


def test_the_jacobian_has_its_transpose_and_gives_the_gradient(line):
    names = ["speed", "density", "damping"]
    jacobian = line.jacobian(names)
    assert jacobian.shape == (12, 3 * 25 * 21)
    random = np.random.default_rng(2)
    change = random.normal(size=jacobian.shape[1])
    weights = random.normal(size=12) + 1j * random.normal(size=12)
    image = jacobian.H @ weights
    assert np.vdot(weights, jacobian @ change).real == pytest.approx(image @ change, rel=1e-9)

    _, gradient = line.gradient(line.solve().receivers - weights.reshape(2, 2, 3), parameters=names)
    np.testing.assert_allclose(np.ravel(list(gradient.values())), image, rtol=1e-8, atol=1e-14)


def test_scipy_recovers_a_change_from_its_born_data(mesh):
    jacobian = mesh.jacobian("speed")
    change = np.array([30.0, -20.0])
    np.testing.assert_allclose(lsqr(jacobian, jacobian @ change, atol=1e-10, btol=1e-10)[0], change, rtol=1e-6)


def test_bad_data_are_refused(line):
    for call, words in [
        (lambda: line.gradient(np.ones((2, 3, 2))), r"\[2, 2, 3\]"),
        (lambda: line.gradient(np.ones(12)), r"\(2, 2, 3\)"),
        (lambda: line.gradient(np.ones((2, 2, 3)), "vp"), "no parameter"),
        (lambda: line.jacobian() @ np.full(25 * 21, 1j), "complex"),
        (lambda: line.jacobian().H @ np.full(12, np.nan), "finite"),
    ]:
        with pytest.raises(waveholtz.InputError, match=words):
            call()
