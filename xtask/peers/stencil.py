"""Devito's rate on an unforced f32 leapfrog step with a varying speed: stencil.py ORDER NX NY [NZ]."""

import json
import math
import os
import sys
import time

import numpy as np


def updates_a_second(order: int, shape: tuple[int, ...]) -> float:
    os.environ["DEVITO_LANGUAGE"], os.environ["DEVITO_LOGGING"] = "openmp", "ERROR"
    # Devito reads its settings on import.
    from devito import Buffer, Eq, Function, Grid, Operator, TimeFunction

    grid = Grid(shape=shape, extent=tuple(nodes - 1.0 for nodes in shape))
    random = np.random.default_rng(1)
    squared_courant = Function(name="q", grid=grid)
    squared_courant.data[:] = random.uniform(0.05, 0.1, shape)
    # Two time levels, updated in place, as in the solver.
    u = TimeFunction(name="u", grid=grid, space_order=order, time_order=2, save=Buffer(2))
    u.data[:] = random.random(shape)
    leapfrog = Operator([Eq(u.forward, squared_courant * u.laplace + 2 * u - u.backward)])
    leapfrog.apply(time_M=60, autotune=("aggressive", "runtime"))

    steps = math.ceil(1e9 / math.prod(shape))
    timings = []
    for _ in range(5):
        start = time.perf_counter()
        leapfrog.apply(time_m=0, time_M=steps - 1)
        timings.append(time.perf_counter() - start)
    return steps * math.prod(shape) / min(timings)


if __name__ == "__main__":
    print(json.dumps({"rate": updates_a_second(int(sys.argv[1]), tuple(map(int, sys.argv[2:])))}))
