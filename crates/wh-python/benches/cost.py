"""Times a gradient beside its survey, and Python beside the command. Run it as `python cost.py PROGRAM`."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import waveholtz

# Each call is timed so many times, in turns, and the least time counts.
ROUNDS = 3


def line(count: int, length: float, *rest: float) -> str:
    return json.dumps([[x, *rest] for x in np.linspace(0.03 * length, 0.97 * length, count).tolist()])


def section(shots: int, more: str) -> str:
    return f"""frequency = 6
        grid = {{ shape = [426, 88], spacing = 40 {more} }}
        medium.speed = "1500 + 0.7*y + 200*sin(x/900 + y/300)^2"
        shots.positions = {line(shots, 17000, 40)}
        receivers.positions = {line(170, 17000, 40)}"""


CASES = {
    "426 × 88, 32 shots, to 1e-3": section(32, "") + "\nsolver.tolerance = 1e-3",
    "The same, to 1e-6": section(32, ""),
    "The same at order 2 and 2 Hz, 256 shots, factorised": section(256, ", order = 2").replace("= 6", "= 2", 1),
    "81 × 81 × 61, 2 shots, to 1e-4": f"""frequency = 12
        grid = {{ shape = [81, 81, 61], spacing = 25 }}
        medium.speed = "1500 + 0.7*z + 200*sin(x/500 + y/700)^2"
        shots.positions = {line(2, 2000, 1000, 40)}
        receivers.positions = {line(60, 2000, 700, 40)}
        solver.tolerance = 1e-4""",
    "3,200 triangles of degree 4, 32 shots": f"""frequency = 15
        mesh.rectangle = {{ x = [0, 2000], y = [0, 2000], cells = [40, 40] }}
        medium.speed = 1500
        shots.positions = {line(32, 2000, 40)}
        receivers.positions = {line(60, 2000, 1900)}""",
}


def measure(program: str, text: str, folder: Path) -> list[float]:
    """The seconds of a survey and of a gradient, by the command and then from Python."""
    path = folder / "p.toml"
    path.write_text(f"equation = 'acoustic'\noutput.formats = []\n{text}")
    problem = waveholtz.Problem.load(path)
    data = problem.solve(fields=False).receivers
    observed = data * np.exp(0.3j * np.random.default_rng(0).normal(size=data.shape))
    np.save(folder / "data.npy", observed)

    def command(*words: str) -> Callable[[], object]:
        return lambda: subprocess.run([program, *words, "--quiet"], cwd=folder, check=True, stdout=subprocess.DEVNULL)

    calls: list[Callable[[], object]] = [
        command("solve", "p.toml"),
        command("gradient", "p.toml", "--observed", "data.npy"),
        lambda: problem.solve(fields=False),
        lambda: problem.gradient(observed),
    ]
    times = np.empty((ROUNDS, len(calls)))
    for turn, index in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[index]()
        times[turn, index] = time.perf_counter() - start
    return list(times.min(axis=0))


print("| Survey | `solve` | `gradient` over that | In Python | Python over the command: survey; gradient |")
print("| --- | --- | --- | --- | --- |")
for name, text in CASES.items():
    with tempfile.TemporaryDirectory() as folder:
        solve, gradient, own_solve, own_gradient = measure(sys.argv[1], text, Path(folder))
    ratios = [gradient / solve, own_gradient / own_solve, own_solve / solve, own_gradient / gradient]
    print("| {} | {:.1f} s | {:.2f} | {:.2f} | {:.2f}; {:.2f} |".format(name, solve, *ratios), flush=True)
