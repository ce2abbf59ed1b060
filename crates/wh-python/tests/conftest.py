import numpy as np
import pytest

import waveholtz

SHAPE = (25, 21)


@pytest.fixture
def speed():
    """Whole numbers with no symmetry, which every dtype from 16 bits up holds exactly."""
    x, y = np.indices(SHAPE)
    return 1500.0 + 3 * x + 7 * y


@pytest.fixture
def line(speed):
    """Two frequencies, two shots and three receivers under a free surface."""
    return waveholtz.Problem(
        equation="acoustic",
        frequency=[14.0, 19.0],
        grid={"spacing": 10.0},
        medium={"speed": speed},
        boundary={"y_min": "dirichlet"},
        shots={"positions": np.array([[63.0, 14.0], [180.0, 96.0]])},
        receivers={"positions": [[0, 20], [121.0, 7.0], (203.0, 104.5)]},
        solver={"tolerance": 1e-11, "method": "direct"},
    )


@pytest.fixture
def coarse(line):
    """The same with a model of 4 × 3 values, which are few enough to move one by one."""
    speed = 1500 + 20 * np.arange(12.0).reshape(4, 3)
    problem = line.replace(frequency=14.0, medium={"speed": {"array": speed, "spacing": [80, 100]}, "damping": 3.0})
    return problem, speed


@pytest.fixture
def mesh():
    layers = {"x": [0, 240], "columns": 6, "interfaces": [0, "80 + x/6", 200], "rows": [3, 3]}
    return waveholtz.Problem(
        equation="acoustic",
        frequency=14.0,
        mesh={"layers": layers, "degree": 3},
        medium={"speed": {"regions": {"layer_1": 1500, "layer_2": 2100}}},
        source=[{"position": [63, 34]}],
        receivers={"positions": [[10, 20], [203, 154.5]]},
        solver={"tolerance": 1e-11, "method": "direct"},
    )
