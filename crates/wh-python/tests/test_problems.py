"""Describing and solving."""

import doctest
import gc
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy.special import hankel1

import waveholtz


@pytest.mark.parametrize("convention", ["exp(-iwt)", "exp(+iwt)"])
def test_a_point_source_gives_the_greens_function(convention):
    distances = np.array([200.0, 333.0, 450.0])
    result = waveholtz.Problem(
        equation="acoustic",
        frequency=np.float32(10),
        time_convention=convention,
        grid={"spacing": 10, "shape": (81, 61)},
        medium={"speed": 1500},
        source={"position": np.array([200, 300]), "amplitude": 2j},
        receivers={"positions": np.stack([200 + distances, np.full(3, 300)], axis=1)},
    ).solve()
    green = -0.25j * hankel1(0, 2 * np.pi * 10 / 1500 * distances)
    exact = 2j * (green if convention == "exp(-iwt)" else green.conj())
    np.testing.assert_allclose(result.receivers, exact[None, None], rtol=1e-3)

    x, y = result.coordinates
    assert (x[40], y[30]) == (400, 300)
    assert result.field()[40, 30] == pytest.approx(result.receivers[0, 0, 0])


@pytest.mark.parametrize(
    "stored",
    [
        np.asfortranarray,
        lambda speed: speed.astype(">f4"),
        lambda speed: speed.astype(np.float16),
        lambda speed: speed.astype(np.longdouble),
        lambda speed: speed.astype(np.uint16),
        lambda speed: speed.astype(complex),
        lambda speed: speed.astype(object),
        lambda speed: speed[::-1].copy()[::-1],
        lambda speed: np.repeat(speed, 2, axis=1)[:, ::2],
        lambda speed: np.frombuffer(b"\0" + speed.tobytes(), offset=1).reshape(speed.shape),
        lambda speed: np.ma.masked_invalid(speed),
        lambda speed: speed.tolist(),
        lambda speed: {"array": speed.T, "axes": "yx"},
    ],
)
def test_any_dtype_order_or_stride_gives_the_same_data(line, speed, stored):
    found = line.replace(medium={"speed": stored(speed)}).solve().receivers
    np.testing.assert_allclose(found, line.solve().receivers, rtol=1e-9)


@pytest.mark.parametrize("amplitude", [1, 2 - 1j, "exp(i*omega)"])
def test_a_complex_source_array_is_its_expression(line, speed, amplitude):
    x, y = 10.0 * np.indices(speed.shape)
    fields = [np.exp(1j * x / 50) * (1 + y), "exp(i*x/50) * (1 + y)"]
    problems = [line.replace(shots=None, source=[{"field": field, "amplitude": amplitude}]) for field in fields]
    found, expected = (problem.solve().receivers for problem in problems)
    np.testing.assert_allclose(found, expected, rtol=1e-8)


def test_a_problem_never_changes(line, speed):
    before = line.solve().receivers
    speed += 100
    line.replace(medium={"speed": speed})
    np.testing.assert_array_equal(line.solve().receivers, before)
    assert not line.to_dict()["medium"]["speed"].flags.writeable


def test_replace_merges_tables_and_removes_rivals(line):
    keys = line.replace(omega=90.0, medium={"damping": 1}).replace(medium={"quality": 9}, boundary=None).to_dict()
    assert sorted(keys["medium"]) == ["quality", "speed"]
    assert "frequency" not in keys and "boundary" not in keys


def test_results_are_the_solvers_memory_and_outlive_it(line):
    result = line.solve()
    field = result.field(frequency=1, shot=-1)
    assert field is result.field(1, 1) and not field.flags.owndata
    copy = field.copy()
    del result
    gc.collect()
    line.solve()
    np.testing.assert_array_equal(field, copy)


def test_a_file_its_folder_and_the_command_agree(tmp_path, speed, monkeypatch):
    np.save(tmp_path / "vp.npy", speed)
    (tmp_path / "p.toml").write_text(
        "equation = 'acoustic'\nfrequency = 14\ngrid.spacing = 10\nmedium.speed.file = 'vp.npy'\n"
        "shots.positions = [[50, 50], [90, 70]]\nreceivers.positions = [[200, 100]]"
    )
    monkeypatch.chdir(tmp_path)
    problem = waveholtz.Problem.load("p.toml")
    subprocess.run([sys.executable, "-m", "waveholtz", "solve", "p.toml", "--quiet"], check=True)
    monkeypatch.chdir(tmp_path.parent)

    result = problem.solve(out=tmp_path / "out")
    assert result.report == json.loads((tmp_path / "out/report.json").read_text())
    for folder in ("out", "p-out"):
        np.testing.assert_array_equal(result.receivers, np.load(tmp_path / folder / "receivers.npy"))
        np.testing.assert_array_equal(result.field(shot=1), np.load(tmp_path / folder / "field_f000_s0001.npy"))

    resumed = problem.solve(out=tmp_path / "out", resume=True)
    assert resumed.report["solves"] == result.report["solves"]
    np.testing.assert_array_equal(resumed.field(shot=1), result.field(shot=1))


def test_problems_and_results_can_be_pickled(line):
    result = pickle.loads(pickle.dumps(line.replace(frequency=15.0).solve()))
    copy = pickle.loads(pickle.dumps(line.replace(frequency=15.0)))
    np.testing.assert_array_equal(copy.solve().field(shot=1), result.field(shot=1))


def test_an_accuracy_is_met_and_reported(line):
    result = line.replace(accuracy=0.01, frequency=14.0, solver=None).solve()
    assert result.report["solves"][0]["error_estimate"] < 0.01
    assert result.field().shape == tuple(map(len, result.coordinates))


def test_the_modes_of_a_box():
    box = waveholtz.Problem(
        equation="divergence",
        frequency=0.7,
        grid={"size": [1, 2], "spacing": 0.05},
        medium={"speed": 1},
        boundary={"default": "dirichlet"},
    )
    modes = box.modes(3)
    np.testing.assert_allclose(modes.frequencies, np.hypot(1, np.arange(1, 4) / 2) / 2, rtol=1e-4)
    x, y = modes.coordinates
    exact = np.sqrt(2) * np.outer(np.sin(np.pi * x), np.sin(np.pi * y / 2))
    np.testing.assert_allclose(np.abs(modes.fields[0]), exact, atol=1e-4)


def test_models_are_read_as_a_problem_reads_them(tmp_path, speed):
    speed.T.astype(">f4").tofile(tmp_path / "vp.f32")
    found = waveholtz.read_model(tmp_path / "vp.f32", shape=speed.T.shape, axes="yx", byte_order="big", scale=2)
    np.testing.assert_array_equal(found, 2 * speed)
    with pytest.raises(waveholtz.InputError, match="none.segy"):
        waveholtz.read_model(tmp_path / "none.segy")


def test_reprs_are_brief_and_docstrings_are_true(line):
    assert "'speed': <array 25 × 21, from 1500 to 1712>" in repr(line)
    assert repr(line.solve()).startswith("<Result: 4 of 4 solves converged")
    assert line.check()["shots"] == 2
    parsed = doctest.DocTestParser().get_doctest(line.__doc__, {"Problem": type(line), "np": np}, "", None, 0)
    assert tuple(doctest.DocTestRunner().run(parsed)) == (0, 2)


def test_only_numpy_is_imported():
    code = "import sys, waveholtz; sys.exit(bool({'scipy', 'matplotlib', 'torch', 'jax'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
