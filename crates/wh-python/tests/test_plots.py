"""Pictures."""

import io

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import waveholtz

matplotlib.use("agg")


def drawn(figure):
    figure.savefig(io.BytesIO(), dpi=30)
    plt.close(figure)
    return figure


def test_a_plane_has_depth_down(line, speed):
    result = line.solve()
    figure = drawn(result.plot(frequency=1, shot=1))
    assert figure.get_suptitle() == "19 Hz, shot 1"
    for axes, values in zip(figure.axes, [result.field(1, 1).real, speed], strict=False):
        np.testing.assert_array_equal(axes.images[0].get_array(), values.T)
        assert axes.get_ylim() == (205, -5)


@pytest.mark.parametrize(("shape", "panels"), [([41], 2), ([13, 11, 9], 8)])
def test_a_line_and_a_volume(shape, panels):
    problem = waveholtz.Problem(
        equation="acoustic",
        frequency=20,
        grid={"spacing": 10, "shape": shape},
        medium={"speed": "1500 + x"},
        source={"position": [40] * len(shape)},
    )
    assert len(drawn(problem.solve().plot()).axes) == panels


def test_the_pieces_of_a_mesh_cover_it(mesh):
    assert len(drawn(mesh.solve().plot()).axes[1].collections[0].get_array()) == 72
    modes = mesh.replace(boundary={"default": "neumann"}, solver=None).modes(2)
    corners = np.array([path.vertices[:3] for path in drawn(modes.plot(1)).axes[0].collections[0].get_paths()])
    assert np.linalg.det(corners[:, 1:] - corners[:, :1]).sum() / 2 == pytest.approx(240 * 200)
