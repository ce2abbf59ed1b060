"""Devito's rate on an unforced f32 elastic step, staggered and in a varying medium: velocity_stress.py ORDER NX NY NZ."""

import json
import math
import os
import sys
import time

import numpy as np

# The node updates in one timed run, which then lasts a few seconds.
TIMED_UPDATES = 2e8
TIMED_RUNS = 5

# Enough steps for the tuner to try its block shapes.
TUNING_STEPS = 200


def updates_a_second(order: int, shape: tuple[int, ...]) -> float:
    os.environ["DEVITO_LANGUAGE"] = "openmp"
    os.environ["DEVITO_LOGGING"] = "ERROR"
    # Devito reads its settings on import.
    from devito import Buffer, Eq, Function, Grid, Operator, TensorTimeFunction, VectorTimeFunction, diag, div, grad

    grid = Grid(shape=shape, extent=tuple(nodes - 1.0 for nodes in shape))
    random = np.random.default_rng(1)
    # Each holds the time step, and they are small enough for a stable one.
    lame, mu, buoyancy = (Function(name=name, grid=grid, space_order=order) for name in ("lame", "mu", "buoyancy"))
    for coefficient in (lame, mu, buoyancy):
        coefficient.data_with_halo[:] = random.uniform(0.1, 0.15, coefficient.data_with_halo.shape)
    # One time level, updated in place.
    v = VectorTimeFunction(name="v", grid=grid, space_order=order, time_order=1, save=Buffer(1))
    stress = TensorTimeFunction(name="s", grid=grid, space_order=order, time_order=1, save=Buffer(1))
    for component in v:
        component.data[:] = random.random(shape)

    strain = grad(v.forward) + grad(v.forward).transpose(inner=False)
    step = Operator(
        [
            Eq(v.forward, v + buoyancy * div(stress)),
            Eq(stress.forward, stress + lame * diag(div(v.forward)) + mu * strain),
        ]
    )
    step.apply(time_M=TUNING_STEPS, autotune=("aggressive", "runtime"))

    steps = math.ceil(TIMED_UPDATES / math.prod(shape))
    timings = []
    for _ in range(TIMED_RUNS):
        start = time.perf_counter()
        step.apply(time_m=0, time_M=steps - 1)
        timings.append(time.perf_counter() - start)
    if not np.isfinite(v[0].data).all():
        sys.exit("Devito's step was not stable")
    return steps * math.prod(shape) / min(timings)


if __name__ == "__main__":
    print(json.dumps({"rate": updates_a_second(int(sys.argv[1]), tuple(map(int, sys.argv[2:])))}))
