"""Writes the files beside it, which `tests/readers/containers.rs` reads.

Needs numpy, scipy, h5py, hdf5storage and netCDF4. Unless it is a vector or a special case, each real array is
`CUBE`, whose values count up in C order.
"""

import zipfile
from pathlib import Path
from typing import Any
from unittest import mock

import h5py
import hdf5storage
import netCDF4
import numpy as np
import scipy.io
import scipy.sparse

HERE = Path(__file__).parent
CUBE = np.arange(24.0).reshape(2, 3, 4)
TYPES = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"]


def write_npz() -> None:
    arrays: dict[str, Any] = {
        "cube": CUBE,
        "fortran": np.asfortranarray(CUBE, ">i2"),
        "complex": CUBE * 1j,
        "text": "a note",
    }
    np.savez(HERE / "stored.npz", **arrays)
    np.savez_compressed(HERE / "deflated.npz", **arrays)
    # With no limit, every size and offset takes its 64-bit form.
    with mock.patch.object(zipfile, "ZIP64_LIMIT", 0):
        np.savez_compressed(HERE / "zip64.npz", cube=CUBE, text="a note")
    scipy.sparse.save_npz(HERE / "sparse.npz", scipy.sparse.csr_array(np.eye(2)))


def write_matlab() -> None:
    variables: dict[str, Any] = {
        "cube": CUBE,
        "mask": CUBE % 3 == 0,
        "row": np.array([[0, 1, 2]], "u1"),
        "column": np.array([[0], [1], [2]], "f4"),
        "medium": {
            "sound_speed": CUBE.astype("i2"),
            "inner": {"density": CUBE.astype("f4")},
        },
        "complex": CUBE * 1j,
        "text": "a note",
        "cell": np.array([1.0, "a"], object),
        "empty": np.zeros((0, 3)),
        "structs": np.array([(1.0,), (2.0,)], [("a", object)]),
    }
    sparse = {"sparse": scipy.sparse.csc_array(np.eye(2))}
    typed = {code: CUBE.astype(code) for code in TYPES}
    scipy.io.savemat(HERE / "v5.mat", variables | sparse | typed)
    scipy.io.savemat(HERE / "v7.mat", variables | sparse | typed, do_compression=True)
    scipy.io.savemat(HERE / "v4.mat", {"plane": CUBE[0]}, format="4")

    path = HERE / "v7.3.mat"
    path.unlink(missing_ok=True)
    hdf5storage.savemat(str(path), variables, store_python_metadata=False)
    with h5py.File(path, "a") as file:
        # The unit matrix, laid out as MATLAB does it.
        group = file.create_group("sparse")
        group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(2))
        group.update(
            data=[1.0, 1.0], ir=np.array([0, 1], "u8"), jc=np.array([0, 1, 2], "u8")
        )


def write_hdf5(libver: str) -> None:
    chunks = (1, 2, 3)
    with h5py.File(HERE / f"{libver}.h5", "w", libver=libver) as file:
        file["medium/inner/cube"] = CUBE
        file.create_dataset("chunked", data=CUBE, dtype="u1", chunks=chunks)
        file.create_dataset(
            "deflated",
            data=CUBE,
            dtype=">f4",
            chunks=chunks,
            compression="gzip",
            shuffle=True,
            fletcher32=True,
        )
        file.create_dataset("lzf", data=CUBE, compression="lzf")
        file.create_dataset(
            "growing", data=CUBE, dtype="i2", chunks=chunks, maxshape=(None, 3, 4)
        )
        file.create_dataset(
            "unlimited", data=CUBE, dtype="i2", chunks=chunks, maxshape=(None, None, 4)
        )
        file.create_dataset(
            "bounded", data=CUBE, dtype="i2", chunks=chunks, maxshape=(3, 7, 9)
        )
        # Chunks that are all allocated at once need no index.
        early = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        early.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
        file.create_dataset(
            "early",
            data=CUBE,
            dtype="u1",
            chunks=chunks,
            maxshape=(2, 3, 9),
            dcpl=early,
        )
        file.create_dataset("partial", (4,), "f4", chunks=(2,), fillvalue=7)[:2] = [
            0,
            1,
        ]
        file.create_dataset("unwritten", (4,), "f4")
        file.update(mask=CUBE % 3 == 0, scalar=5.0, complex=CUBE * 1j, text="a note")


def write_hdf5_extras() -> None:
    with h5py.File(HERE / "types.h5", "w", libver="latest") as file:
        for code in [*TYPES, "f2"]:
            file[f"little/{code}"] = CUBE.astype("<" + code)
            file[f"big/{code}"] = CUBE.astype(">" + code)
    with h5py.File(HERE / "links.h5", "w") as file:
        file["medium/cube"] = CUBE
        file["medium/alias"] = h5py.SoftLink("/medium/cube")
    with h5py.File(HERE / "virtual.h5", "w", libver="latest") as file:
        file["cube"] = CUBE
        view = h5py.VirtualLayout(CUBE.shape, "f8")
        view[:] = h5py.VirtualSource(".", "cube", CUBE.shape)
        file.create_virtual_dataset("view", view)
    with h5py.File(HERE / "odd.h5", "w", libver="latest") as file:
        file.create_dataset("outside", (4,), "f4", external="elsewhere.bin")
        twelve_bits = h5py.h5t.STD_I16LE.copy()
        twelve_bits.set_precision(12)
        h5py.h5d.create(file.id, b"narrow", twelve_bits, h5py.h5s.create_simple((2,)))
        file["narrow"][:] = [-1, 1]
        file.create_dataset(
            "vast", (1 << 14, 1 << 14), "u1", chunks=(2, 2), maxshape=(None, None)
        )[0, 0] = 1
    with h5py.File(HERE / "loop.h5", "w") as file:
        file["medium/cube"] = CUBE
        file["medium/again"] = file["medium"]


def write_netcdf() -> None:
    with netCDF4.Dataset(HERE / "netcdf4.nc", "w") as file:
        for axis, length in zip("xyz", CUBE.shape):
            file.createDimension(axis, length)
        file.createVariable("cube", "f4", tuple("xyz"), zlib=True, fletcher32=True)[
            :
        ] = CUBE
        packed = file.createVariable("packed", "i2", ("z",), fill_value=-999)
        packed.setncatts({"scale_factor": 0.5, "add_offset": 1500.0})
        packed[:3] = [1500.0, 1500.5, 1490.0]
        file.createVariable("partial", "f4", ("y",))[:2] = [0, 1]


if __name__ == "__main__":
    write_npz()
    write_matlab()
    write_hdf5("earliest")
    write_hdf5("latest")
    write_hdf5_extras()
    write_netcdf()
