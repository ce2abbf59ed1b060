"""What a solve and a search for modes give."""

from __future__ import annotations

import json
import operator
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _jobs, _native, _plots
from ._errors import InputError
from ._values import Complexes, Path, Reals

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._problem import Problem


def _index(value: int, length: int, noun: str) -> int:
    """An index that may count from the end."""
    if not hasattr(value, "__index__") or not -length <= operator.index(value) < length:
        raise InputError(f"there is no {noun} {value!r}; give its index, from 0 to {length - 1}")
    return operator.index(value) % length


class _Placed:
    """Fields on a grid or a mesh."""

    _places: dict[str, Any]

    @property
    def coordinates(self) -> tuple[Reals, ...]:
        """On a grid, the nodes along each axis. On a mesh, the x and the y of each value of a field."""
        return _plots.coordinates(self._places)


class Result(_Placed):
    """The outcome of `Problem.solve`. Its arrays are the solver's own memory, not copies."""

    frequencies: Reals
    """In Hz."""
    receivers: Complexes
    """The values at the receivers, indexed `[frequency, shot, receiver]`, and then by a displacement's component."""
    far_field: Complexes
    """F along the directions of the problem's `far_field`, indexed `[frequency, shot, direction]`."""
    report: dict[str, Any]
    """How each solve went, as in `report.json`."""

    def __init__(self, problem: Problem, survey: dict[str, Any], resumed: Path | None = None) -> None:
        self.frequencies = np.array(survey["frequencies"])
        self.receivers = survey["receivers"]
        self.far_field = survey["far_field"]
        self.report = json.loads(survey["report"])
        self._problem = problem
        self._places = survey["places"]
        self._fields: dict[tuple[int, int], Complexes] = survey["fields"]
        self._quantities: dict[tuple[str, int, int], Reals] = survey["quantities"]
        if resumed is not None:
            self._load_earlier_fields(resumed)

    def _load_earlier_fields(self, folder: Path) -> None:
        for number, solve in enumerate(self.report["solves"]):
            indices = divmod(number, self.receivers.shape[1])
            if indices not in self._fields and solve["field"] and self.report["complete"]:
                self._fields[indices] = np.load(os.path.join(folder, solve["field"]))

    def _indices(self, frequency: int, shot: int) -> tuple[int, int]:
        frequencies, shots = self.receivers.shape[:2]
        return _index(frequency, frequencies, "frequency"), _index(shot, shots, "shot")

    def field(self, frequency: int = 0, shot: int = 0) -> Complexes:
        """The field of a frequency and a shot, by their indices: `[x, y, z]`, or on a mesh `[triangle, node]`.

        A displacement has a last axis for the component.
        """
        indices = self._indices(frequency, shot)
        if indices not in self._fields:
            raise InputError(
                "that field is not in memory; solve again without `fields=False` or `resume`"
            )
        return self._fields[indices]

    def _quantity(self, name: str, frequency: int, shot: int) -> Reals:
        if "components" in self.report:
            raise InputError(
                f"the {name} cannot go with the elastic equation, since its formula holds for a fluid only; "
                "take the pressure by `output={'field': 'pressure'}`"
            )
        key = (name, *self._indices(frequency, shot))
        if key not in self._quantities:
            raise InputError(
                f"the {name} is not in memory; solve with `output={{'quantities': [{name!r}]}}`, "
                "and without `fields=False` or `resume`"
            )
        return self._quantities[key]

    def intensity(self, frequency: int = 0, shot: int = 0) -> Reals:
        """`|p|²/(2ρc)` at each value of a field, if the problem's `output` has it among its `quantities`."""
        return self._quantity("intensity", frequency, shot)

    def heating(self, frequency: int = 0, shot: int = 0) -> Reals:
        """`α|p|²/(ρc)` likewise: the power that is lost in a unit of volume."""
        return self._quantity("heating", frequency, shot)

    def _solve(self, frequency: int, shot: int) -> dict[str, Any]:
        return dict(self.report["solves"][frequency * self.receivers.shape[1] + shot])

    def _title(self, frequency: int, shot: int) -> str:
        title = f"{self.frequencies[frequency]:g} Hz" + (f", shot {shot}" if self.receivers.shape[1] > 1 else "")
        return title if self._solve(frequency, shot)["converged"] else f"{title}: NOT CONVERGED"

    def plot(self, frequency: int = 0, shot: int = 0) -> Figure:
        """Draws the real part of a field, or its amplitude if it has a focus, beside the speed. It needs Matplotlib.

        A displacement has a panel for each component, and an elastic medium one for each speed.
        """
        field = self.field(frequency, shot)
        frequency, shot = self._indices(frequency, shot)
        scene = _jobs.wait(_native.scene(self._problem._description, frequency, shot), dict)
        focus = self._solve(frequency, shot).get("focus")
        return _plots.field_figure(self._title(frequency, shot), self._places, field, scene, focus)

    def plot_far_field(self, frequency: int = 0, shot: int = 0) -> Figure:
        """Draws `20 log₁₀|F|` against the direction, which in 2D is a polar plot. It needs Matplotlib."""
        frequency, shot = self._indices(frequency, shot)
        if not self.far_field.size:
            raise InputError("there is no far field; solve with `far_field={'directions': ...}`")
        directions = np.array(self.report["far_field_directions"])
        return _plots.far_field_figure(self._title(frequency, shot), directions, self.far_field[frequency, shot])

    def __repr__(self) -> str:
        solves = self.report["solves"]
        converged = sum(solve["converged"] for solve in solves)
        return (
            f"<Result: {converged} of {len(solves)} solves converged in {sum(solve['seconds'] for solve in solves):.3g}"
            f" s; receivers {self.receivers.shape}; {len(self._fields)} fields {tuple(self.report['shape'])}>"
        )


class Modes(_Placed):
    """The outcome of `Problem.modes`."""

    frequencies: Reals
    """In Hz, and in rising order."""
    fields: Reals
    """Indexed by the mode and then as a field. Each has `∫ m φ² = 1`."""
    report: dict[str, Any]
    """As in `modes.json`."""

    def __init__(self, spectrum: dict[str, Any]) -> None:
        self.report = json.loads(spectrum["report"])
        self.frequencies = np.array([mode["frequency"] for mode in self.report["modes"]])
        self.fields = spectrum["fields"]
        self._places = spectrum["places"]

    def plot(self, mode: int = 0) -> Figure:
        """Draws one mode, by its index. It needs Matplotlib."""
        mode = _index(mode, len(self.fields), "mode")
        return _plots.mode_figure(f"Mode {mode}, at {self.frequencies[mode]:g} Hz", self._places, self.fields[mode])

    def __repr__(self) -> str:
        return f"<Modes at {np.array2string(self.frequencies, precision=6, threshold=12, separator=', ')} Hz>"
