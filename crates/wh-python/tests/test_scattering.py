"""Plane waves, far fields, walls and open meshes."""

import numpy as np
import pytest
from scipy.special import h1vp, hankel1, jv, jvp

import waveholtz


def cylinder_far_field(impedance, k, angles):
    n = np.arange(-30, 31)
    ratio = -1j / impedance
    coefficients = -(jvp(n, k) - ratio * jv(n, k)) / (h1vp(n, k) - ratio * hankel1(n, k))
    return np.sqrt(2 / (1j * np.pi * k)) * np.exp(1j * np.outer(angles, n)) @ coefficients


@pytest.mark.parametrize("convention", ["exp(-iwt)", "exp(+iwt)"])
def test_a_lined_cylinder_has_the_far_field_of_its_series(convention):
    turn = np.conj if convention == "exp(+iwt)" else np.positive
    angles = np.linspace(0, np.pi, 7)
    problem = waveholtz.Problem.example("scattering").replace(
        time_convention=convention,
        boundary={"inner": {"wall_impedance": turn(2 - 1.5j)}},
        incident={"direction": np.eye(2), "amplitude": turn(2j)},
        far_field={"directions": np.c_[np.cos(angles), np.sin(angles)]},
    )
    far_field = problem.solve().far_field
    assert far_field.shape == (1, 2, 7)
    for shot in range(2):
        exact = 2j * cylinder_far_field(2 - 1.5j, 2 * np.pi, angles - shot * np.pi / 2)
        np.testing.assert_allclose(far_field[0, shot], turn(exact), rtol=1e-4)


def test_the_total_field_is_the_scattered_one_and_the_incident_wave():
    x, y = np.meshgrid(*[np.linspace(-2, 2, 41)] * 2, indexing="ij")
    problem = waveholtz.Problem(
        equation="acoustic",
        frequency=1.0,
        grid={"spacing": 0.1, "origin": [-2, -2]},
        medium={"speed": np.where(np.hypot(x, y) < 0.7, 1.2, 1.0)},
        incident={"angles": [90]},
    )
    total = problem.solve()
    scattered = problem.replace(output={"field": "scattered"}).solve()
    np.testing.assert_allclose(total.field() - scattered.field(), np.exp(2j * np.pi * y), atol=1e-12)
    assert np.abs(scattered.field()).max() > 0.5
    with pytest.raises(waveholtz.InputError, match="no far field"):
        total.plot_far_field()
    with pytest.raises(waveholtz.InputError, match="uniform along the open sides"):
        problem.replace(medium={"speed": 1 + 0.1 * (y > 0)}).solve()
    with pytest.raises(waveholtz.InputError, match=r"\[incident\]"):
        problem.replace(receivers={"positions": [[1, 1]]}).gradient(np.zeros((1, 1, 1)))


def test_a_curved_mesh_and_its_far_field_are_drawn():
    result = waveholtz.Problem.example("scattering").replace(mesh={"annulus": {"radii": [1, 3], "sectors": 48}}).solve()
    drawn = result.plot().axes[1].collections[0].get_paths()
    area = sum(np.linalg.det(path.vertices[1:3] - path.vertices[0]) for path in drawn) / 2
    assert area == pytest.approx(8 * np.pi, rel=3e-4)
    (line,) = result.plot_far_field().axes[0].lines
    assert line.get_ydata()[0] == pytest.approx(20 * np.log10(abs(result.far_field[0, 0, 0])))
