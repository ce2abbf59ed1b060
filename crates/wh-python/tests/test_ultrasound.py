"""Transducers and attenuation, and their files as other programs read them."""

import h5py
import nibabel
import numpy as np
import pytest
from scipy.io import loadmat

import waveholtz

SHAPE = (25, 21, 17)


@pytest.fixture
def disc():
    return waveholtz.Problem(
        equation="acoustic",
        frequency=250e3,
        grid={"spacing": 1e-3, "shape": SHAPE},
        medium={"speed": 1500, "density": 1000, "attenuation": np.full(SHAPE, 0.5), "attenuation_unit": "dB/cm"},
        source={
            "transducer": "disc",
            "diameter": 6e-3,
            "elements": {"positions": 1e-3 * np.array([[2, 6, 7], [2, 13, 9]]), "phases": np.array([0, 1])},
            "direction": [1, 0, 0],
            "pressure": 6e4j,
        },
        solver={"tolerance": 1e-4},
        output={"quantities": ["intensity", "heating"], "formats": ["nifti", "hdf5", "matlab"]},
    )


def test_hdf5_and_matlab_hold_the_result(disc, tmp_path):
    result = disc.solve(out=tmp_path)
    square = np.abs(result.field()) ** 2
    np.testing.assert_allclose(result.intensity(), square / 3e6)
    np.testing.assert_allclose(result.heating(), 50 * np.log(10) / 20 * square / 1.5e6)

    expected = {"field": result.field(), "heating": result.heating(), "z": result.coordinates[2], "frequency": 250e3}
    matlab = loadmat(tmp_path / "field.mat", squeeze_me=True)
    with h5py.File(tmp_path / "field.h5") as hdf5:
        for name, values in expected.items():
            np.testing.assert_allclose(hdf5[name][()], values)
            np.testing.assert_allclose(matlab[name], values)

    image = nibabel.load(tmp_path / "amplitude.nii")
    np.testing.assert_allclose(image.get_fdata(), np.sqrt(square), rtol=1e-6)
    np.testing.assert_allclose(image.affine, np.eye(4), atol=1e-6)
    assert result.plot().axes[0].images[0].get_clim() == (0, result.report["solves"][0]["focus"]["peak"])


@pytest.mark.parametrize("placement", [{}, {"origin": [0, 0, 0]}])
def test_nifti_overlays_a_turned_and_mirrored_scan(disc, tmp_path, placement):
    # Its i runs along -z, j along x, and k along -y.
    affine = np.array([[0, 1, 0, 0], [0, 0, -1, 20], [-1, 0, 0, 16], [0, 0, 0, 1.0]])
    affine[:3, 3] += [-30, 7, 11] if placement else 0
    scan = nibabel.Nifti1Image(np.zeros((17, 25, 21), np.int16), affine)
    scan.header.set_xyzt_units("mm")
    nibabel.save(scan, tmp_path / "ct.nii.gz")
    problem = disc.replace(fields={"ct": {"file": tmp_path / "ct.nii.gz", **placement}}, medium={"speed": "1500 + ct"})

    result = problem.solve(out=tmp_path / "out")
    image = nibabel.load(tmp_path / "out/intensity.nii")
    assert image.shape == scan.shape and image.header.get_xyzt_units()[0] == "mm"
    np.testing.assert_allclose(image.affine, affine, atol=1e-5)
    np.testing.assert_allclose(nibabel.as_closest_canonical(image).get_fdata(), result.intensity(), rtol=1e-6)


def test_a_quantity_that_was_not_asked_for_is_refused(line):
    with pytest.raises(waveholtz.InputError, match="quantities"):
        line.solve().heating()
