"""Elastic problems: the axis of the components, in results, files, pictures and derivatives."""

import numpy as np
import pytest

import waveholtz


@pytest.fixture
def shear_speed():
    """A model of 4 × 3 values, which are few enough to move one by one."""
    return 810 + 4 * np.arange(12.0).reshape(4, 3)


@pytest.fixture
def solid(line, shear_speed):
    return line.replace(
        equation="elastic",
        frequency=8.0,
        medium={"shear_speed": {"array": shear_speed, "spacing": [80, 100]}, "density": 2e-7, "quality": 20},
        boundary={"y_min": "free", "default": {"pml": 8}},
        grid={"order": 4},
        shots={"force": np.array([1, 2j])},
    )


def test_a_complex_force_is_the_sum_of_its_parts(solid):
    result = solid.solve()
    assert result.receivers.shape == (1, 2, 3, 2)
    assert result.field(shot=1).shape == (25, 21, 2)
    assert [len(along) for along in result.coordinates] == [25, 21]
    along_x, along_y = (solid.replace(shots={"force": force}).solve().receivers for force in np.eye(2))
    assert result.receivers == pytest.approx(along_x + 2j * along_y, rel=1e-8)
    with pytest.raises(waveholtz.InputError, match="elastic"):
        result.intensity()

    explosions = solid.replace(shots={"moment": np.eye(2)}, output={"field": "pressure"}).solve()
    assert (explosions.receivers.shape, explosions.field().shape) == ((1, 2, 3), (25, 21))


def test_hdf5_and_matlab_hold_a_volume_of_vectors(tmp_path):
    h5py = pytest.importorskip("h5py")
    io = pytest.importorskip("scipy.io")
    result = waveholtz.Problem(
        equation="elastic",
        frequency=15.0,
        grid={"shape": [12, 11, 10], "spacing": 10.0},
        medium={"speed": 2000, "shear_speed": 1100},
        source=[{"position": [52, 45, 38], "force": [1, 2, 3]}],
        output={"formats": ["hdf5", "matlab"]},
    ).solve(tmp_path)
    assert result.field().shape == (12, 11, 10, 3)
    assert np.array_equal(io.loadmat(tmp_path / "field.mat")["field"], result.field())
    with h5py.File(tmp_path / "field.h5") as file:
        assert np.array_equal(file["field"], result.field())


def test_a_plot_has_each_component_and_each_speed(solid):
    pytest.importorskip("matplotlib").use("agg")
    result = solid.solve()
    images = [image.get_array().T for axes in result.plot().axes for image in axes.images]
    assert len(images) == 4
    assert np.array_equal(images[1], result.field()[..., 1].real)
    assert images[3].max() < 860 < images[2].min()


@pytest.mark.parametrize("field", ["displacement", "pressure"])
def test_the_jacobian_and_the_gradient_agree_with_differences(solid, shear_speed, field):
    pytest.importorskip("scipy")
    problem = solid.replace(output={"field": field})
    change = np.cos(np.arange(12.0)).reshape(4, 3)

    def data(step):
        model = {"array": shear_speed + step * change, "spacing": [80, 100]}
        return problem.replace(medium={"shear_speed": model}).solve().receivers

    slope = (data(0.01) - data(-0.01)) / 0.02
    born = problem.jacobian("shear_speed") @ change.ravel()
    assert born == pytest.approx(slope.ravel(), abs=1e-5 * abs(slope).max())

    observed = data(5.0)
    expected = np.vdot(data(0.0) - observed, slope).real
    for shaped in (observed, observed.squeeze()):
        gradient = problem.gradient(shaped, ["shear_speed"])[1]["shear_speed"]
        assert np.vdot(gradient, change) == pytest.approx(expected, rel=1e-4, abs=0)


def test_data_without_their_components_are_refused(solid):
    for shape in [(1, 2, 3), (2, 3), (1, 2, 2, 3)]:
        with pytest.raises(waveholtz.InputError, match=r"1, 2, 3, 2"):
            solid.gradient(np.ones(shape))


def test_pytorch_differentiates_by_the_shear_speed(solid, shear_speed):
    torch = pytest.importorskip("torch")
    tensor = torch.tensor(shear_speed, requires_grad=True)
    (waveholtz.torch.receivers(solid, shear_speed=tensor).abs().square().sum() / 2).backward()
    expected = solid.gradient(np.zeros((1, 2, 3, 2)), "shear_speed")[1]["shear_speed"]
    assert tensor.grad.numpy() == pytest.approx(expected, abs=1e-6 * abs(expected).max())


def test_jax_differentiates_by_the_shear_speed(solid, shear_speed):
    jax = pytest.importorskip("jax")
    found = jax.grad(lambda c: (abs(waveholtz.jax.receivers(solid, shear_speed=c)) ** 2).sum() / 2)(shear_speed)
    expected = solid.gradient(np.zeros((1, 2, 3, 2)), "shear_speed")[1]["shear_speed"]
    assert np.asarray(found) == pytest.approx(expected, abs=1e-4 * abs(expected).max())
