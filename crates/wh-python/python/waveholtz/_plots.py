"""Pictures by Matplotlib, which is imported only when one is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._errors import optional
from ._values import Complexes, Reals

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The shape, spacing and origin of a grid, or the points of a mesh by `[triangle, node, axis]`.
Places = dict[str, Any]

# The colour scale ends at this percentile, so that a point source does not wash out the waves.
_PERCENTILE = 99

# The longer side of a map, and the room for its labels and its colour bar, in inches.
_MAP_INCHES = 4.5
_MARGIN_INCHES = (1.8, 0.9)

# A map that is flatter than this gets a row to itself, and twice the width. None is drawn flatter than the second.
_FLAT = 0.5
_FLATTEST = 0.12

# A far field is drawn down to this share of its peak, which is 40 dB, and its points are marked if they are so few.
_FAINTEST = 0.01
_MOST_MARKERS = 40

# An edge that bulges by this share of the largest triangle is straight to the eye.
_UNSEEN_BULGE = 1e-4

# The axes of the three slices of a volume: two upright ones and a level one.
_SLICES = ((0, 2), (1, 2), (0, 1))


def coordinates(places: Places) -> tuple[Reals, ...]:
    if "points" in places:
        return places["points"][..., 0], places["points"][..., 1]
    along = zip(places["shape"], places["spacing"], places["origin"], strict=True)
    return tuple(origin + spacing * np.arange(nodes) for nodes, spacing, origin in along)


def field_figure(title: str, places: Places, field: Complexes, scene: dict[str, Any], focus: Any) -> Figure:
    is_elastic = scene["shear_speed"] is not None
    if field.ndim > len(places.get("shape", field.shape)):
        waves = {f"Re $u_{axis}$": wave for axis, wave in zip("xyz", np.moveaxis(field, -1, 0), strict=False)}
    else:
        waves = {"Re p" if is_elastic else "Re u": field}
    speeds = {"P speed": scene["speed"], "S speed": scene["shear_speed"]} if is_elastic else {"speed": scene["speed"]}

    figure, rows = _figure(title, places, quantities=len(waves) + len(speeds))
    if focus is None or len(waves) > 1:
        peak = _peak(places, np.linalg.norm(field, axis=-1) if len(waves) > 1 else field)
        _draw_waves(rows, places, waves, peak)
    else:
        peak = focus["position"] if field.ndim == 3 else []
        _draw(rows[0], places, np.abs(field), peak, "|p|", cmap="magma", vmin=0, vmax=focus["peak"])
    for row, (label, speed) in zip(rows[len(waves) :], speeds.items(), strict=True):
        _draw(row, scene["places"], speed, peak, label, cmap="viridis")
    if len(coordinates(places)) == 2:
        axes = rows[len(waves)][0]
        for name, marker, colour in (("receivers", "v", "white"), ("sources", "*", "red")):
            if scene[name]:
                x, y = np.transpose(scene[name])
                axes.scatter(x, y, marker=marker, c=colour, edgecolors="k", linewidths=0.4, label=name, clip_on=False)
        if scene["receivers"] or scene["sources"]:
            figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def mode_figure(title: str, places: Places, mode: Reals) -> Figure:
    figure, rows = _figure(title, places, quantities=1)
    _draw_waves(rows, places, {"φ": mode}, _peak(places, mode))
    return figure


def far_field_figure(title: str, directions: Reals, far_field: Complexes) -> Figure:
    pyplot = optional("matplotlib.pyplot", "plot")
    is_planar = directions.shape[1] == 2
    figure, axes = pyplot.subplots(layout="constrained", subplot_kw={"polar": is_planar})
    sizes = np.abs(far_field)
    levels = 20 * np.log10(np.maximum(sizes, _FAINTEST * (sizes.max() or 1.0)))
    if is_planar:
        angles = np.unwrap(np.arctan2(directions[:, 1], directions[:, 0]))
        axes.plot(angles, levels, marker="o" if len(levels) <= _MOST_MARKERS else "")
    else:
        axes.plot(levels, "o")
        axes.set(xlabel="direction", ylabel="dB")
        axes.locator_params(axis="x", integer=True)
    axes.set_title(f"20 log₁₀|F| in dB, at {title}")
    drawn: Figure = figure
    return drawn


def _figure(title: str, places: Places, quantities: int) -> tuple[Figure, list[list[Axes]]]:
    """A figure, and its panels for each quantity."""
    pyplot = optional("matplotlib.pyplot", "plot")
    extents = [np.ptp(along) for along in coordinates(places)]
    ratio = extents[-1] / extents[0] if len(extents) > 1 else _FLAT / 2
    panels = len(_SLICES) if len(extents) == 3 else 1
    is_flat = panels == 1 and ratio < _FLAT
    side_by_side = (2, 2) if quantities == 4 else (1, quantities)
    rows, columns = (quantities, panels) if is_flat or panels > 1 else side_by_side

    side = _MAP_INCHES * (2 if is_flat else 1 if panels == 1 else 0.6)
    ratio = min(max(ratio, _FLATTEST), 1 / _FLATTEST) if panels == 1 else 1
    width = side / max(ratio, 1) + _MARGIN_INCHES[0] / (1 if panels == 1 else 2)
    height = side * min(ratio, 1) + _MARGIN_INCHES[1]
    figure, axes = pyplot.subplots(
        rows, columns, figsize=(columns * width, rows * height), layout="compressed", squeeze=False
    )
    figure.suptitle(title)
    return figure, axes.reshape(quantities, panels).tolist()


def _peak(places: Places, field: NDArray[Any]) -> list[float]:
    """Where a volume is sliced: through its largest value."""
    if field.ndim < 3:
        return []
    node = np.unravel_index(np.abs(field).argmax(), field.shape)
    return [float(along[index]) for along, index in zip(coordinates(places), node, strict=True)]


def _draw_waves(rows: list[list[Axes]], places: Places, waves: dict[str, NDArray[Any]], peak: list[float]) -> None:
    """Draws each in its row, under its label and on one scale."""
    shown = [wave.real for wave in waves.values()]
    if peak:
        shown = [view[1] for real in shown for view in _slices(places, real, peak)]
    limit = np.percentile(np.abs(np.concatenate([part.ravel() for part in shown])), _PERCENTILE) or 1.0
    for panels, (label, wave) in zip(rows, waves.items(), strict=False):
        _draw_wave(panels, places, wave, peak, label, float(limit))


def _draw_wave(
    panels: list[Axes], places: Places, wave: NDArray[Any], peak: list[float], label: str, limit: float
) -> None:
    _draw(panels, places, wave.real, peak, label, cmap="RdBu_r", vmin=-limit, vmax=limit)
    if wave.ndim == 1 and np.iscomplexobj(wave):
        (x,) = coordinates(places)
        panels[0].plot(x, wave.imag, label="Im u")
        panels[0].plot(x, np.abs(wave), "k", label="|u|")
        panels[0].set_ylabel("u")
        panels[0].legend(loc="upper left", bbox_to_anchor=(1, 1))


def _slices(places: Places, values: Reals, peak: list[float]) -> list[tuple[tuple[int, int], Reals, str]]:
    """The axes, the values and the title of each slice."""
    views = []
    for pair in _SLICES:
        across = 3 - sum(pair)
        along = coordinates(places)[across]
        index = np.abs(along - peak[across]).argmin()
        views.append((pair, np.moveaxis(values, across, 0)[index], f"{'xyz'[across]} = {along[index]:g}"))
    return views


def _draw(panels: list[Axes], places: Places, values: Reals, peak: list[float], label: str, **colours: Any) -> None:
    """Draws a curve, a map, three slices or a mesh."""
    extend = ("both" if colours["vmin"] else "max") if "vmin" in colours else "neither"
    colours = {"vmin": values.min(), "vmax": values.max(), **colours}
    if "points" in places:
        drawn = _draw_mesh(panels[0], places["points"], values, colours)
    elif values.ndim == 1:
        panels[0].plot(coordinates(places)[0], values, label=label)
        panels[0].set(xlabel="x", ylabel=label, xmargin=0)
        return
    else:
        views = _slices(places, values, peak) if peak else [((0, 1), values, "")]
        for axes, (pair, view, title) in zip(panels, views, strict=True):
            drawn = _draw_map(axes, places, pair, view, colours)
            axes.set_title(title)
    panels[0].figure.colorbar(drawn, ax=panels, label=label, extend=extend)


def _draw_map(axes: Axes, places: Places, pair: tuple[int, int], values: Reals, colours: dict[str, Any]) -> Any:
    """The second axis points down."""
    nodes = coordinates(places)
    (left, right), (top, bottom) = (
        (nodes[axis][0] - places["spacing"][axis] / 2, nodes[axis][-1] + places["spacing"][axis] / 2) for axis in pair
    )
    ratio = (bottom - top) / (right - left)
    aspect = min(max(ratio, _FLATTEST), 1 / _FLATTEST) / ratio
    axes.set(xlabel="xyz"[pair[0]], ylabel="xyz"[pair[1]])
    return axes.imshow(values.T, extent=(left, right, bottom, top), aspect=aspect, **colours)


def _draw_mesh(axes: Axes, points: Reals, values: Reals, colours: dict[str, Any]) -> Any:
    """`values` has one for each triangle, or for each of its nodes. y points up, as in Gmsh."""
    triangles, nodes, _ = points.shape
    degree = round((np.sqrt(8 * nodes + 1) - 3) / 2)
    pieces = _pieces(1 if values.ndim == 1 and _are_straight(points, degree) else degree)
    corners = (nodes * np.arange(triangles)[:, None, None] + pieces).reshape(-1, 3)
    mesh = optional("matplotlib.tri", "plot").Triangulation(*points.reshape(-1, 2).T, corners)
    axes.set(xlabel="x", ylabel="y", aspect="equal", xmargin=0, ymargin=0)
    if values.ndim == 1:
        return axes.tripcolor(mesh, facecolors=values.repeat(len(pieces)), rasterized=True, **colours)
    return axes.tripcolor(mesh, values.ravel(), shading="gouraud", rasterized=True, **colours)


def _steps(degree: int) -> list[tuple[int, int]]:
    """The nodes of one triangle, in steps along two of its edges: its corners, its edges, and so on inwards."""
    steps: list[tuple[int, int]] = []
    for ring, side in enumerate(range(degree, -1, -3)):
        inner = range(1, side)
        outline = [(0, 0), (side, 0), (0, side)] if side else [(0, 0)]
        outline += [(k, 0) for k in inner] + [(side - k, k) for k in inner] + [(0, side - k) for k in inner]
        steps += [(ring + i, ring + j) for i, j in outline]
    return steps


def _are_straight(points: Reals, degree: int) -> bool:
    offsets = points - points[:, :1]
    straight = np.array(_steps(degree)) / degree @ offsets[:, 1:3]
    return bool(np.abs(offsets - straight).max() <= _UNSEEN_BULGE * np.abs(offsets).max())


def _pieces(degree: int) -> NDArray[np.intp]:
    """The small triangles between the nodes of one triangle."""
    at = {step: node for node, step in enumerate(_steps(degree))}
    upright = [(at[i, j], at[i + 1, j], at[i, j + 1]) for i, j in at if i + j < degree]
    inverted = [(at[i + 1, j], at[i + 1, j + 1], at[i, j + 1]) for i, j in at if i + j < degree - 1]
    return np.array(upright + inverted)
