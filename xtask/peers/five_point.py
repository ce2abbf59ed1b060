"""PARDISO on the 5-point matrices of a fine 2D model of speed and density, with each field at the receivers."""

import argparse
import json
import statistics
import time

import numpy as np
import segyio
from scipy import sparse

from helmholtz import Problem, Real, pardiso


def read(path: str, scale: float) -> Real:
    with segyio.open(path, ignore_geometry=True) as file:
        return scale * np.asarray(file.trace.raw[:], np.float64)


def cell_means(values: Real, stride: int) -> Real:
    """The trapezoid rule's mean over the cell of every stride-th sample, for an even stride."""
    offsets = np.arange(stride + 1) - stride // 2
    weights = np.where(abs(offsets) == stride // 2, 0.5, 1.0)
    for _ in range(2):
        samples = len(values)
        window = sparse.diags(weights, offsets, shape=(samples, samples), format="csr")[::stride]
        values = (window @ values).T / (window @ np.ones(samples))
    return np.ascontiguousarray(values)


def bilinear(points: Real, shape: tuple[int, ...]) -> sparse.csr_matrix:
    """Interpolation from the nodes to points inside, given in cells. Its transpose spreads a source."""
    low = np.floor(points).astype(int)
    rows = np.arange(len(points))
    matrix = sparse.csr_matrix((len(points), int(np.prod(shape))))
    for corner in np.ndindex(2, 2):
        weights = np.prod(1 - abs(points - low - corner), axis=1)
        columns = np.ravel_multi_index(tuple((low + corner).T), shape)
        matrix += sparse.csr_matrix((weights, (rows, columns)), shape=matrix.shape)
    return matrix


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("speed", help="a SEG-Y file")
    parser.add_argument("density", help="a SEG-Y file")
    parser.add_argument("--scale", type=float, required=True, help="from the files' units to SI")
    parser.add_argument("--model-spacing", type=float, required=True)
    parser.add_argument("--strides", type=json.loads, required=True, help="each grid's spacing, in samples")
    parser.add_argument("--runs", type=int, required=True, help="on the first grid; the others get one")
    parser.add_argument("--frequency", type=float, required=True)
    parser.add_argument("--source", type=json.loads, required=True)
    parser.add_argument("--receivers", type=json.loads, required=True)
    parser.add_argument("--free-surface", action="store_true")
    options = parser.parse_args()

    start = time.perf_counter()
    density = read(options.density, options.scale)
    mass = 1 / (density * read(options.speed, options.scale) ** 2)
    reading = time.perf_counter() - start

    answers: list[dict[str, object]] = []
    for stride in options.strides:
        start = time.perf_counter()
        spacing = stride * options.model_spacing
        rho = cell_means(density, stride)
        speed = 1 / np.sqrt(rho * cell_means(mass, stride))
        problem = Problem(speed, spacing, options.frequency, options.free_surface, rho)
        problem.load += bilinear(np.array([options.source]) / spacing, rho.shape).toarray().reshape(rho.shape)
        matrix = problem.upper_triangle()
        model_seconds = reading + time.perf_counter() - start

        runs = [pardiso(matrix, problem.load.ravel()) for _ in range(1 if answers else options.runs)]
        field = runs[0][0]
        values = bilinear(np.array(options.receivers) / spacing, rho.shape) @ field
        answers.append(
            {
                "seconds": statistics.median(seconds for _, seconds in runs),
                "model_seconds": model_seconds,
                "residual": problem.residual(field),
                "values": [[value.real, value.imag] for value in values.tolist()],
            }
        )
    print(json.dumps(answers))


if __name__ == "__main__":
    main()
