"""Full-waveform inversion of Marmousi2 (Martin, Wiley and Marfurt), from 2 to 8 Hz.

Run it as `python marmousi.py vp_marmousi-ii.segy.gz`. It draws marmousi-inversion.png.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.optimize import Bounds, minimize

import waveholtz

SPACING = 40.0  # 4.7 points a wavelength in the water at 8 Hz; the data are made at half of it
BANDS = [[2.0, 2.5], [3.0, 3.5], [4.0, 5.0], [6.0, 7.0], [8.0]]  # Hz; the long waves prevent cycle skipping
EVALUATIONS = 12  # of the misfit and its gradient, in each band
WATER = 11  # the nodes above the sea bed, whose speed is known

fine = waveholtz.read_model(sys.argv[1], scale=1000)  # km/s at 1.25 m, indexed [x, depth]
cells = 1 / gaussian_filter(1 / fine[::4, ::4], sigma=2.3)  # as wide as the mean over a cell
true = cells[::8, ::8]
start = gaussian_filter(true, sigma=300 / SPACING)
start[:, :WATER] = true[:, :WATER]
x, depth = (SPACING * np.arange(nodes) for nodes in true.shape)

survey = waveholtz.Problem(
    equation="acoustic",
    grid={"spacing": SPACING},
    shots={"positions": [[position, 40.0] for position in np.arange(250, 17000, 500)]},
    receivers={"positions": [[position, 40.0] for position in np.arange(50, 17000, 100)]},
    solver={"tolerance": 1e-3},
)
nature = survey.replace(grid={"spacing": SPACING / 2}, medium={"speed": {"array": fine, "spacing": 1.25}})

# The unknowns are steps that grow with depth, since the waves light the deep nodes less.
step = np.broadcast_to(np.sqrt(depth / depth[-1]) * 2000, true.shape)[:, WATER:]


def moved(speed: np.ndarray, steps: np.ndarray) -> np.ndarray:
    return np.hstack([speed[:, :WATER], speed[:, WATER:] + step * steps.reshape(step.shape)])


def objective(steps: np.ndarray, speed: np.ndarray, band: list[float], data: np.ndarray) -> tuple[float, np.ndarray]:
    misfit, gradient = survey.replace(frequency=band, medium={"speed": moved(speed, steps)}).gradient(data)
    return misfit, (step * gradient["speed"][:, WATER:]).ravel()


def error(speed: np.ndarray) -> float:
    return float(np.sqrt(np.mean((speed - true)[:, depth <= 2000] ** 2)))


speed = start
for band in BANDS:
    observed = nature.replace(frequency=band).solve(fields=False).receivers
    bounds = Bounds(*(((limit - speed[:, WATER:]) / step).ravel() for limit in (1400, 5000)))
    settings = {"jac": True, "method": "L-BFGS-B", "bounds": bounds, "options": {"maxfun": EVALUATIONS, "gtol": 0}}
    speed = moved(speed, minimize(objective, np.zeros(step.size), (speed, band, observed), **settings).x)
    print(f"{band} Hz: the RMS error of the top 2 km is {error(speed):.0f} m/s, from {error(start):.0f}", flush=True)

figure, panels = plt.subplots(3, figsize=(10, 6.3), sharex=True, layout="compressed")
for axes, (title, model) in zip(panels, {"True": true, "Start": start, "Inverted": speed}.items(), strict=True):
    image = axes.imshow(model.T, extent=(0, x[-1] / 1e3, depth[-1] / 1e3, 0), vmin=1400, vmax=4700)
    axes.set(title=title, ylabel="depth (km)")
panels[-1].set_xlabel("x (km)")
figure.colorbar(image, ax=panels, label="speed (m/s)")
figure.savefig("marmousi-inversion.png", dpi=100)
