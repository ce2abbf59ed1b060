"""PARDISO on the order-2 Helmholtz matrix, which is assembled here and shares no code with the solver."""

import argparse
import ctypes
import json
import resource
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]


class Problem:
    """Impedance sides, perhaps with a free surface. The load starts at zero, and no density means 1."""

    def __init__(
        self, speed: Real, spacing: float, frequency: float, free_surface: bool, density: Real | None = None
    ) -> None:
        omega = 2 * np.pi * frequency
        self.shape: tuple[int, ...] = speed.shape
        widths = [np.full(nodes, spacing) for nodes in self.shape]
        volume = np.ones(self.shape)
        for axis, width in enumerate(widths):
            width[[0, -1]] /= 2
            volume *= self.along(axis, width)
        rho = np.ones([1] * speed.ndim) if density is None else density
        self.diagonal: Complex = ((omega / speed) ** 2 * volume / rho).astype(np.complex128)
        # links[axis] joins each node to the next one along that axis.
        self.links: list[Real] = []
        for axis, width in enumerate(widths):
            area = volume / self.along(axis, width)
            is_end = np.isin(np.arange(len(width)), [0, len(width) - 1])
            self.diagonal += area * self.along(axis, 1j * omega * is_end) / (rho * speed)
            link = area * (2 / spacing / (rho + np.roll(rho, -1, axis)))
            link[(slice(None),) * axis + (-1,)] = 0
            self.diagonal -= link + np.roll(link, 1, axis)
            self.links.append(link)
        if free_surface:
            for link in self.links:
                link[..., 0] = 0
        self.load: Complex = np.zeros(self.shape, np.complex128)

    def along(self, axis: int, values: NDArray[Any]) -> NDArray[Any]:
        return values.reshape([-1 if other == axis else 1 for other in range(len(self.shape))])

    def bands(self) -> list[tuple[int, Real]]:
        strides = [int(np.prod(self.shape[axis + 1 :])) for axis in range(len(self.shape))]
        return [(stride, link.ravel()[:-stride]) for stride, link in zip(strides, self.links)]

    def residual(self, field: Complex) -> float:
        field = field.ravel()
        misfit = self.diagonal.ravel() * field - self.load.ravel()
        for stride, band in self.bands():
            misfit[:-stride] += band * field[stride:]
            misfit[stride:] += band * field[:-stride]
        return float(np.linalg.norm(misfit))

    def upper_triangle(self) -> sparse.csr_matrix:
        offsets, bands = zip((0, self.diagonal.ravel()), *self.bands())
        matrix = sparse.diags(bands, offsets, format="csr")
        matrix.eliminate_zeros()
        matrix.sort_indices()
        return matrix


def pardiso(matrix: sparse.csr_matrix, load: Complex) -> tuple[Complex, float]:
    """The field, and the seconds for ordering, factorisation and one solve as a complex symmetric matrix."""
    library = ctypes.CDLL(str(min(Path(sys.prefix).glob("lib/libmkl_rt.so*"))))
    settings = np.zeros(64, np.int32)
    settings[0] = 1  # the entries below replace the defaults
    settings[1] = 3  # threaded nested dissection
    settings[9] = 8  # pivots under 1e-8 are perturbed
    settings[20] = 1  # Bunch-Kaufman pivoting
    settings[34] = 1  # indices count from zero
    solution, status = np.empty_like(load), np.zeros(1, np.int32)
    complex_symmetric, all_phases, release = 6, 13, -1
    header = [np.array([value], np.int32) for value in (1, 1, complex_symmetric, all_phases, len(load))]
    one, silent, no_permutation = np.ones(1, np.int32), np.zeros(1, np.int32), np.zeros(len(load), np.int32)
    arguments: list[NDArray[np.number]] = [np.zeros(64, np.int64), *header]
    arguments += [matrix.data, matrix.indptr, matrix.indices, no_permutation]
    arguments += [one, settings, silent, load, solution, status]
    pointers = [ctypes.c_void_p(array.ctypes.data) for array in arguments]
    start = time.perf_counter()
    library.pardiso(*pointers)
    seconds = time.perf_counter() - start
    if status[0]:
        sys.exit(f"PARDISO failed with status {status[0]}")
    phase = header[3]
    phase[0] = release
    library.pardiso(*pointers)
    return solution, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speed", help="a .npy file")
    parser.add_argument("--spacing", type=float, required=True)
    parser.add_argument("--frequency", type=float, required=True)
    parser.add_argument("--source", type=int, nargs="+", required=True)
    parser.add_argument("--free-surface", action="store_true")
    parser.add_argument("--check", help="print the residual of this field, and do not solve")
    options = parser.parse_args()
    speed = np.load(options.speed).astype(np.float64, copy=False)
    problem = Problem(speed, options.spacing, options.frequency, options.free_surface)
    problem.load[tuple(options.source)] = 1
    if options.check:
        print(json.dumps({"residual": problem.residual(np.load(options.check))}))
        return
    field, seconds = pardiso(problem.upper_triangle(), problem.load.ravel())
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps({"seconds": seconds, "bytes": peak, "residual": problem.residual(field)}))


if __name__ == "__main__":
    main()
