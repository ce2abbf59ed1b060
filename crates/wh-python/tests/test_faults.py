"""Bad input, warnings, solves that fall short, and stopping."""

import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import waveholtz


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"medium": {"sped": 1500}}, "did you mean `speed`"),
        ({"medium": {"speed": np.full((25, 21), 1500 + 1j)}}, "complex"),
        ({"medium": {"speed": np.ma.masked_less(np.arange(1500, 2025).reshape(25, 21), 1501)}}, "NaN"),
        ({"medium": {"density": np.ones((21, 25))}}, "25"),
        ({"medium": {"speed": [[1, 2], [3]]}}, "medium.speed"),
        ({"medium": {"speed": np.empty((0, 3))}}, "0 node"),
        ({"medium": {"speed": np.array(["fast"])}}, "dtype"),
        ({"medium": {"speed": lambda x: x}}, "medium.speed"),
        ({"frequency": [1, None]}, "None"),
        ({"frequency": 3, "omega": 4}, "exclude"),
        ({"receivers": {"positions": [[1e4, 0]]}}, "outside"),
    ],
)
def test_bad_keys_raise_the_programs_message(line, keys, words):
    with pytest.raises(waveholtz.InputError, match=words) as caught:
        line.replace(**keys).solve()
    assert isinstance(caught.value, ValueError)


def test_bad_arguments_are_named(line):
    for call, words in [
        (lambda: line.solve(threads=0), "`threads`"),
        (lambda: line.modes(-1), "`count`"),
        (lambda: line.solve().field(frequency=14.0), "index"),
        (lambda: line.solve().field(shot=2), "from 0 to 1"),
        (lambda: line.solve(fields=False).field(), "fields=False"),
        (lambda: waveholtz.Problem.load("none.toml"), "none.toml"),
        (lambda: waveholtz.Problem.example("wedgy"), "wedge"),
    ]:
        with pytest.raises(waveholtz.InputError, match=words):
            call()


def test_warnings_point_at_the_caller(line):
    with pytest.warns(waveholtz.ProblemWarning, match="points") as caught:
        line.replace(frequency=60.0).solve()
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("ignore::waveholtz.ProblemWarning")
def test_a_solve_that_falls_short_carries_its_result(line):
    short = line.replace(solver={"method": "gmres", "max_iterations": 2})
    with pytest.raises(waveholtz.ConvergenceError) as caught:
        short.solve()
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert not result.report["solves"][0]["converged"] and np.isfinite(result.field()).all()

    with pytest.raises(waveholtz.ConvergenceError) as caught:
        short.gradient(result.receivers * 2)
    assert caught.value.result[0] > 0


def test_other_threads_run_during_a_solve():
    problem = waveholtz.Problem.example("wedge")
    worker = threading.Thread(target=problem.solve, kwargs={"threads": 1})
    worker.start()
    turns = 0
    while worker.is_alive():
        worker.join(0.001)
        turns += 1
    assert turns > 10


# It would take far longer than the test waits.
ENDLESS = """
import signal, waveholtz
signal.signal(signal.SIGINT, signal.default_int_handler)
problem = waveholtz.Problem(equation="acoustic", frequency=30.0, grid={"spacing": 10.0, "shape": [101, 101, 101]},
    medium={"speed": 1500}, shots={"positions": [[x, 50, 50] for x in range(500)]})
try:
    problem.solve(fields=False, progress=True)
except KeyboardInterrupt:
    print(problem.replace(grid={"shape": [11, 11, 11]}, shots={"positions": [[50, 50, 50]]}).solve().field().shape)
"""


def test_progress_shows_and_ctrl_c_leaves_the_interpreter_usable():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], **pipes) as child:
        try:
            shown = b""
            while b"residual" not in shown and child.poll() is None:
                shown += child.stderr.read1()
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[0] == b"(11, 11, 11)\n", shown
        finally:
            child.kill()
