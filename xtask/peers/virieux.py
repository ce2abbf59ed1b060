"""PARDISO on Virieux's order-2 staggered matrix for the 3D displacement, which shares no code with the solver.

The medium and the normal stresses lie on the nodes. Each component lies half a cell on along its own axis, and each
shear stress along both of its axes.
"""

import argparse
import json
import resource
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations

import numpy as np
from scipy import sparse

from helmholtz import Complex, Real, pardiso

AXES = range(3)

# What the layer would reflect of the fastest wave at normal incidence, on fine cells.
REFLECTION = 1e-3

# The points along each axis from which a value between them is interpolated.
TAPS = 8


class Grid:
    """The nodes of a model, with a stretched layer of so many `cells` around them."""

    def __init__(self, shape: Sequence[int], spacing: float, cells: int, wavenumber: float) -> None:
        self.shape = [nodes + 2 * cells for nodes in shape]
        self.spacing = spacing
        self.cells = cells
        self.strongest = 1.5 * np.log(1 / REFLECTION) / (wavenumber * cells * spacing)

    def places(self, axis: int, staggered: Iterable[int]) -> Real:
        """In cells along `axis`, the points of a quantity that lies between the nodes along the `staggered` axes."""
        nodes = np.arange(self.shape[axis], dtype=np.float64)
        return nodes[:-1] + 0.5 if axis in staggered else nodes

    def stretch(self, axis: int, staggered: Iterable[int]) -> Complex:
        middle = (self.shape[axis] - 1) / 2
        depth = np.maximum(abs(self.places(axis, staggered) - middle) - (middle - self.cells), 0) / self.cells
        return np.asarray(1 + 1j * self.strongest * depth**2)

    def weighted(self, values: Real, staggered: Sequence[int]) -> sparse.dia_matrix:
        """The means of the nodes' `values` at such points, times each one's stretched volume in cells."""
        for axis in staggered:
            values = (np.delete(values, 0, axis) + np.delete(values, -1, axis)) / 2
        volumes = reduce(np.multiply.outer, [self.stretch(axis, staggered) for axis in AXES])
        return sparse.diags((values * volumes).ravel())

    def derivative(self, component: int, axis: int) -> sparse.csr_matrix:
        """From all the unknowns to the stretched derivative of one `component` along `axis`."""
        nodes = self.shape[axis]
        forward = sparse.diags([-1.0, 1.0], [0, 1], shape=(nodes - 1, nodes)) / self.spacing
        if axis == component:
            along = sparse.diags(1 / self.stretch(axis, [])) @ -forward.T
        else:
            along = sparse.diags(1 / self.stretch(axis, [axis])) @ forward
        others = (sparse.identity(len(self.places(other, [component]))) for other in AXES)
        return self.of_all(component, [along if other == axis else same for other, same in enumerate(others)])

    def interpolation(self, position: Sequence[float]) -> sparse.csr_matrix:
        """From all the unknowns to the components at `position`. Its transpose spreads a force."""

        def lagrange(component: int, axis: int) -> sparse.csr_matrix:
            offsets = self.places(axis, [component]) - self.cells - position[axis] / self.spacing
            nearest = np.argsort(abs(offsets))[:TAPS]
            weights = np.zeros((1, len(offsets)))
            weights[0, nearest] = np.linalg.inv(np.vander(offsets[nearest], increasing=True))[0]
            return sparse.csr_matrix(weights)

        rows = [self.of_all(component, [lagrange(component, axis) for axis in AXES]) for component in AXES]
        return sparse.vstack(rows, format="csr")

    def of_all(self, component: int, factors: Sequence[sparse.spmatrix]) -> sparse.csr_matrix:
        """The product of the `factors` along each axis of one `component`, with columns for all the unknowns."""
        own = reduce(lambda left, right: sparse.kron(left, right, format="csr"), factors)
        sizes = [int(np.prod(self.shape)) // nodes * (nodes - 1) for nodes in self.shape]
        blocks = [own if other == component else sparse.csr_matrix((own.shape[0], sizes[other])) for other in AXES]
        return sparse.hstack(blocks, format="csr")


def assemble(grid: Grid, omega: float, speed: Real, shear_speed: Real, density: Real) -> sparse.csr_matrix:
    """The matrix of `-∇·σ - ρω²u`, with each row times its stretched volume, which makes it symmetric."""
    mu = density * shear_speed**2
    lame = density * speed**2 - 2 * mu
    matrix = -(omega**2) * sparse.block_diag([grid.weighted(density, [axis]) for axis in AXES], format="csr")

    normal = [grid.derivative(axis, axis) for axis in AXES]
    terms = [(sum(normal[1:], normal[0]), grid.weighted(lame, []))]
    terms += [(strain, grid.weighted(2 * mu, [])) for strain in normal]
    terms += [(grid.derivative(a, b) + grid.derivative(b, a), grid.weighted(mu, [a, b])) for a, b in combinations(AXES, 2)]
    for strain, modulus in terms:
        matrix += strain.T @ modulus @ strain
    return matrix


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("medium", nargs=3, help=".npy files of the speed, the shear speed and the density")
    parser.add_argument("--spacing", type=float, required=True)
    parser.add_argument("--frequency", type=float, required=True)
    parser.add_argument("--layer", type=int, required=True, help="its cells")
    parser.add_argument("--source", type=json.loads, required=True)
    parser.add_argument("--force", type=json.loads, required=True)
    parser.add_argument("--receivers", type=json.loads, required=True)
    options = parser.parse_args()

    medium = [np.load(path) for path in options.medium]
    omega = 2 * np.pi * options.frequency
    grid = Grid(medium[0].shape, options.spacing, options.layer, omega / medium[0].max())
    upper = sparse.triu(assemble(grid, omega, *(np.pad(values, options.layer, "edge") for values in medium)), format="csr")
    upper.sort_indices()
    load = grid.interpolation(options.source).T @ np.array(options.force, np.complex128) / options.spacing**3

    field, seconds = pardiso(upper, load)
    image = upper @ field + upper.T @ field - upper.diagonal() * field
    values = np.concatenate([grid.interpolation(receiver) @ field for receiver in options.receivers])
    answer = {
        "seconds": seconds,
        "bytes": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
        "residual": np.linalg.norm(image - load) / np.linalg.norm(load),
        "values": [[value.real, value.imag] for value in values.tolist()],
    }
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
