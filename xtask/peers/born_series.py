"""WaveSim's modified Born series on the CPU, for a unit source in a cube, with its field at the receivers."""

import argparse
import json
import os
import sys
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from wavesim.simulate import simulate

from helmholtz import Complex, Real

Nodes = NDArray[np.int64]

# The field is also recorded when the residual first passes each of these. WaveSim stops at 1e-3.
MILESTONES = (1e-1, 3e-2, 1e-2, 3e-3)

# The most that the uniform case may be off. Its boundary leaves 4%; a wrong sign, scale or position leaves far more.
UNIFORM_ERROR = 0.1


def solve(
    speed: Real, spacing: float, frequency: float, boundary: float, source: Nodes, receivers: Nodes
) -> list[tuple[float, Complex]]:
    """The seconds and the receivers' values at each milestone and at the end. The boundary is in shortest waves."""
    # Lengths are in cells, and the slowest medium has a permittivity of 1.
    wavelength = speed.min() / frequency / spacing
    permittivity = ((speed.min() / speed) ** 2).astype(np.complex64)
    cells = int(boundary * wavelength)
    # WaveSim solves ∇²u + k²u = -f.
    strength = np.full((1, 1, 1), -1 / spacing, np.complex64)
    milestones = list(MILESTONES)
    records: list[tuple[float, Complex]] = []

    def record(_domain: object, iteration: int, field: Any, residual_norm: float, **_: object) -> bool:
        passed = [milestone for milestone in milestones if residual_norm < milestone**2]
        if passed or iteration < 0:
            del milestones[: len(passed)]
            records.append((time.perf_counter() - start, field.gather()[tuple((receivers + cells).T)]))
        return True

    start = time.perf_counter()
    with fft.set_workers(int(os.environ.get("OMP_NUM_THREADS", "-1"))):
        simulate(permittivity, [(strength, source)], wavelength, 1.0, cells, use_gpu=False, callback=record)
    return records


def uniform_error() -> float:
    """The error of a small case with an exact field. It also compiles WaveSim's kernels."""
    speed, spacing, frequency, nodes = 1500.0, 40.0, 10.0, 16
    source = np.array([7, 8, 4])
    receivers = np.array(list(np.ndindex(4, 4, 4))) * 5
    _, values = solve(np.full([nodes] * 3, speed), spacing, frequency, 5.5, source, receivers)[-1]
    r = spacing * np.linalg.norm(receivers - source, axis=1)
    exact = -np.exp(2j * np.pi * frequency * r / speed) / (4 * np.pi * r)
    return float(np.linalg.norm(r * (values - exact)) / np.linalg.norm(r * exact))


def nearest_nodes(points: Real, spacing: float) -> Nodes:
    nodes = np.rint(points / spacing).astype(np.int64)
    if not np.allclose(nodes * spacing, points):
        sys.exit("the source and the receivers must lie on nodes; choose another --nodes")
    return nodes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speed", required=True, help="an expression in x, y, z and tanh")
    parser.add_argument("--size", type=float, required=True)
    parser.add_argument("--nodes", type=int, required=True)
    parser.add_argument("--boundary", type=float, required=True, help="in shortest wavelengths")
    parser.add_argument("--frequency", type=float, required=True)
    parser.add_argument("--source", type=json.loads, required=True)
    parser.add_argument("--receivers", type=json.loads, required=True)
    options = parser.parse_args()

    spacing = options.size / (options.nodes - 1)
    source = nearest_nodes(np.array(options.source), spacing)
    receivers = nearest_nodes(np.array(options.receivers), spacing)
    error = uniform_error()
    if not error < UNIFORM_ERROR:
        sys.exit(f"WaveSim is {error:.1%} off in a uniform medium, so this script does not suit its version")

    x, y, z = spacing * np.indices([options.nodes] * 3)
    speed = np.broadcast_to(eval(options.speed, {"x": x, "y": y, "z": z, "tanh": np.tanh}), x.shape)
    records = solve(speed, spacing, options.frequency, options.boundary, source, receivers)
    answers = [
        {"seconds": seconds, "values": [[value.real, value.imag] for value in values.tolist()]}
        for seconds, values in records
    ]
    print(json.dumps(answers))


if __name__ == "__main__":
    main()
