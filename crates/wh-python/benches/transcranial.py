"""The benchmarks of Aubry et al. (JASA 152, 2022). Run it as `python transcranial.py DATA`.

DATA has the exact fields in fields/, by [x, r] every 0.5 mm from x = 12 mm, and the skull's masks in models/.
"""

import sys
import time
from pathlib import Path

import numpy as np
from numpy.linalg import norm
from scipy.ndimage import map_coordinates

import waveholtz

DATA = Path(sys.argv[1])
ORIGIN = np.array([0, -0.035, -0.035])
BOWL = {"transducer": "bowl", "diameter": 0.064, "radius_of_curvature": 0.064}
DISC = {"transducer": "disc", "diameter": 0.02}
PLACED = {"position": [0, 0, 0], "direction": [1, 0, 0], "pressure": 60e3}

# Water, skin, cortical, trabecular and cortical bone, and brain.
INTERFACES = [0.026, 0.03, 0.0315, 0.0355, 0.0365]
LAYERS: dict[str, list[float]] = {
    "speed": [1500, 1610, 2800, 2300, 2800, 1560],
    "density": [1000, 1090, 1850, 1700, 1850, 1040],
    "attenuation": [0, 0.2, 4, 8, 4, 0.3],
}

water = waveholtz.Problem(
    equation="acoustic",
    frequency=500e3,
    grid={"size": [0.12, 0.07, 0.07], "spacing": 5e-4, "origin": ORIGIN},
    medium={"speed": 1500, "density": 1000},
    source={**BOWL, **PLACED},
    solver={"tolerance": 1e-3},
    output={"focus_region": f"x > {INTERFACES[-1]}"},
)


def layered(values: list[float]) -> str:
    tests = (f"if(x < {x}, {value}, " for x, value in zip(INTERFACES, values, strict=False))
    return "".join(tests) + str(values[-1]) + ")" * len(INTERFACES)


def solved(name: str, problem: waveholtz.Problem) -> waveholtz.Result:
    start = time.perf_counter()
    result = problem.solve()
    focus = result.report["solves"][0]["focus"]
    place = np.round(1e3 * np.array(focus["position"]), 2)
    print(f"{name}: {time.perf_counter() - start:.1f} s, a peak of {focus['peak'] / 1e3:.1f} kPa at {place} mm")
    return result


def compare(name: str, problem: waveholtz.Problem, reference: str) -> None:
    """Prints the errors beyond the skull, in the half plane z = 0 and y > 0."""
    result = solved(name, problem)
    exact = np.load(DATA / "fields" / f"{reference}.npy")
    x, r = 5e-4 * np.indices(exact.shape) + np.array([0.012, 0])[:, None, None]
    spacing = result.report["spacing"]
    plane = result.field()[:, :, result.report["shape"][2] // 2]
    found = map_coordinates(plane, [x / spacing[0], (r - ORIGIN[1]) / spacing[1]], order=5, mode="nearest")
    found, exact = (values[x > INTERFACES[-1] + 1e-5] for values in (found, exact))
    errors = [float(norm(part) / norm(exact)) for part in (found - exact, abs(found) - abs(exact))]
    print("  {:.2%} off as a complex field, and {:.2%} in amplitude".format(*errors), flush=True)


def steer() -> None:
    """An array on the bowl of benchmark 7, with each kind of phasing."""
    file = {"file": DATA / "models/skull_mask_bm7_dx_0.5mm.mat", "spacing": 5e-4, "origin": ORIGIN}
    medium = {
        "speed": "if(skull > 0.5, 2800, if(brain > 0.5, 1560, 1500))",
        "density": "if(skull > 0.5, 1850, if(brain > 0.5, 1040, 1000))",
        "attenuation": "if(skull > 0.5, 4, 0.3 * brain)",
        "attenuation_unit": "dB/cm",
    }
    y, z = 0.004 * (np.indices((16, 16)).reshape(2, -1) - 7.5)
    positions = np.stack([0.065 - np.sqrt(0.064**2 - y**2 - z**2), y, z], axis=1)[np.hypot(y, z) < 0.031]
    array = {"transducer": "disc", "diameter": 0.0035, "elements": {"positions": positions}, "pressure": 60e3}
    focus = [0.064, 0, 0]
    problem = water.replace(
        fields={name: {**file, "variable": f"{name}_mask"} for name in ("skull", "brain")},
        medium=medium,
        receivers={"positions": [focus]},
        output={"focus_region": "brain"},
    )
    for phasing in ("geometric", "time-reversal"):
        steered = problem.replace(source={**array, "focus": focus, "phasing": phasing})
        result = solved(f"{len(positions)} elements, {phasing}", steered)
        print(f"  {abs(result.receivers.item()) / 1e3:.1f} kPa at the target", flush=True)


skull = water.replace(medium={"attenuation_unit": "dB/cm", **{key: layered(values) for key, values in LAYERS.items()}})
fine = skull.replace(grid={"spacing": [0.000375, 0.0003764, 0.0003764]})
compare("1, bowl, 6 points", water, "bm1-bowl")
compare("4, bowl, 6 points", skull, "bm4-bowl")
compare("4, bowl, 8 points", fine, "bm4-bowl")
compare("4, disc, 8 points", fine.replace(source={**DISC, **PLACED}), "bm4-disc")
steer()
