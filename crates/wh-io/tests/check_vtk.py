"""Opens the files that vtk.rs writes in VTK, and compares them with their polynomials."""

import math
import random
import sys

from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLUnstructuredGridReader

random.seed(1)
for degree in range(1, 9):

    def exact(x, y, _, degree=degree):
        return complex(0.2 + 0.9 * x - 0.6 * y, 0.3 * x + 0.5 * y) ** degree

    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(f"{sys.argv[1]}/{degree}.vtu")
    reader.Update()
    grid = reader.GetOutput()
    real, imag, size = (grid.GetPointData().GetArray(name) for name in ("real", "imag", "abs"))
    field = [complex(real.GetValue(k), imag.GetValue(k)) for k in range(grid.GetNumberOfPoints())]
    at_points = max(abs(u - exact(*grid.GetPoint(k))) for k, u in enumerate(field))
    assert all(abs(size.GetValue(k) - abs(u)) < 1e-14 for k, u in enumerate(field))

    inside = []
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        assert cell.GetClassName() == "vtkLagrangeTriangle" and cell.GetOrder() == degree
        assert grid.GetCellData().GetArray("speed").GetValue(index) == index + 1
        corners = [grid.GetPoint(cell.GetPointId(k)) for k in range(3)]
        for _ in range(20):
            low, high = sorted([random.random(), random.random()])
            r, s = low, high - low
            straight = [(1 - r - s) * a + r * b + s * c for a, b, c in zip(*corners)]
            position, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
            cell.EvaluateLocation(reference(0), [r, s, 0.0], position, weights)
            assert all(abs(a - b) < 1e-12 for a, b in zip(position, straight))
            value = sum(weight * field[cell.GetPointId(k)] for k, weight in enumerate(weights))
            inside.append(abs(value - exact(*straight)))

    print(f"degree {degree}: {at_points:.1e} at the points, {max(inside):.1e} inside the cells")
    assert at_points < 1e-12 and max(inside) < 1e-12

# An edge between two points of one of the ring's circles stays on that circle.
reader = vtkXMLUnstructuredGridReader()
reader.SetFileName(f"{sys.argv[1]}/curved.vtu")
reader.Update()
grid = reader.GetOutput()
arcs = 0
for index in range(grid.GetNumberOfCells()):
    cell = grid.GetCell(index)
    radii = [math.hypot(*grid.GetPoint(cell.GetPointId(k))) for k in range(3)]
    for edge, on_edge in enumerate([[0.3, 0.0, 0.0], [0.7, 0.3, 0.0], [0.0, 0.7, 0.0]]):
        for radius in (0.4, 1.0):
            if math.isclose(radii[edge], radius) and math.isclose(radii[(edge + 1) % 3], radius):
                position, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
                cell.EvaluateLocation(reference(0), on_edge, position, weights)
                assert abs(math.hypot(*position) - radius) < 1e-9
                arcs += 1
assert arcs == 18

for dim, count in enumerate([4, 12, 60], start=1):
    reader = vtkXMLImageDataReader()
    reader.SetFileName(f"{sys.argv[1]}/{dim}.vti")
    reader.Update()
    image = reader.GetOutput()
    real, imag, speed = (image.GetPointData().GetArray(name) for name in ("real", "imag", "speed"))
    assert image.GetNumberOfPoints() == count
    for k in range(count):
        point = image.GetPoint(k)
        assert abs(complex(real.GetValue(k), imag.GetValue(k)) - exact(*point, degree=2)) < 1e-14
        assert abs(speed.GetValue(k) - point[2]) < 1e-14
