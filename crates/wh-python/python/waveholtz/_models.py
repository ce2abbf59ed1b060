"""Reads model files."""

import os
from typing import Any

import numpy as np

from . import _jobs, _native, _values
from ._values import Path, Reals


def read_model(file: Path, **keys: Any) -> Reals:
    """The values in a model file, indexed `[x, y, z]`.

    It reads SEG-Y, Seismic Unix, RSF, NumPy, MATLAB, HDF5, NIfTI, Fortran, text and raw files, gzipped or not.
    The `keys` are those of a file table: `variable`, `shape`, `axes`, `dtype`, `byte_order` and `scale`.
    """
    table = _values.plain({"file": os.fspath(file), **keys}, "model")
    return _jobs.wait(_native.read_model(table), np.asarray)
