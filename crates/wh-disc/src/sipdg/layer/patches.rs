//! The layer's part of H, as dense blocks.
//!
//! Its functions are products of one along the boundary and one along the depth. Those that share the first form a
//! *column*, whose top is on the boundary.

use std::collections::HashMap;
use std::f64::consts::TAU;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::Face;

use super::depth::{Depth, Sample, lobatto};
use super::outline::{Joint, Strip, strips};
use crate::dense::Matrix;
use crate::scattering::Coefficients;
use crate::sipdg::operator::Sipdg;
use crate::sipdg::rim;
use crate::wall::Place;
use crate::{Boundary, DiscError, Helmholtz};

/// An unknown, or `None` for a function that is held at zero.
type Slot = Option<usize>;

/// The unknown of each function along the depth, and then `None` for the far end.
type Column = Vec<Slot>;

/// A dense block of H.
#[derive(Debug)]
pub(super) struct Patch {
    pub unknowns: Vec<usize>,
    /// Row by row.
    pub entries: Vec<Complex64>,
}

impl Patch {
    fn new(slots: &[Slot], entry: impl Fn(usize, usize) -> Complex64) -> Self {
        let live: Vec<usize> = (0..slots.len()).filter(|&i| slots[i].is_some()).collect();
        let pairs = live.iter().flat_map(|&i| live.iter().map(move |&j| (i, j)));
        Self {
            unknowns: slots.iter().flatten().copied().collect(),
            entries: pairs.map(|(i, j)| entry(i, j)).collect(),
        }
    }

    /// `∫ (ω² + iηω) m uφ - a ∇u·∇φ` over a cell, whose `slots` go by the function of the `first` basis and then by that of
    /// the `second`. `at` gives the medium and the complex tangents at a point of each basis.
    fn of_cell(
        slots: &[Slot],
        [first, second]: [&[Sample]; 2],
        at: impl Fn(usize, usize) -> (Coefficients, [[Complex64; 2]; 2]),
    ) -> Self {
        let size = slots.len();
        let inner = second[0].values.len();
        let mut entries = vec![Complex64::ZERO; size * size];
        for (p, u) in first.iter().enumerate() {
            // The sums along the second direction, by how many of the two derivatives are along the first.
            let mut sums = vec![[Complex64::ZERO; 3]; inner * inner];
            for (q, v) in second.iter().enumerate() {
                let (medium, [r, s]) = at(p, q);
                let dot = |a: [Complex64; 2], b: [Complex64; 2]| a[0] * b[0] + a[1] * b[1];
                let area = s[0] * r[1] - s[1] * r[0];
                let weight = u.weight * v.weight;
                let inertia = weight * medium.inertia * area;
                let [rr, rs, ss] = [dot(s, s), -dot(r, s), dot(r, r)]
                    .map(|entry| weight * medium.stiffness * entry.fdiv(area));
                for (k, sums) in sums.iter_mut().enumerate() {
                    let i = k / inner;
                    let j = k % inner;
                    sums[0] +=
                        inertia * (v.values[i] * v.values[j]) - ss * (v.slopes[i] * v.slopes[j]);
                    sums[1] -= rs * (v.values[i] * v.slopes[j]);
                    sums[2] -= rr * (v.values[i] * v.values[j]);
                }
            }
            for (row, entries) in entries.chunks_mut(size).enumerate() {
                let [a, i] = [row / inner, row % inner];
                for (b, entries) in entries.chunks_mut(inner).enumerate() {
                    for (j, entry) in entries.iter_mut().enumerate() {
                        let [plain, mixed, steep] = sums[i * inner + j];
                        *entry += plain * (u.values[a] * u.values[b])
                            + mixed * (u.slopes[a] * u.values[b])
                            + sums[j * inner + i][1] * (u.values[a] * u.slopes[b])
                            + steep * (u.slopes[a] * u.slopes[b]);
                    }
                }
            }
        }
        Self::new(slots, |i, j| entries[i * size + j])
    }
}

/// The unknowns that follow the triangles', and their blocks.
#[derive(Debug)]
pub(super) struct Layer {
    /// The number of all unknowns, the triangles' included.
    pub size: usize,
    pub patches: Vec<Patch>,
    /// The tops of each face's columns, and the matrix from those to the face's Legendre modes.
    tops: HashMap<Face, Vec<Slot>>,
    to_legendre: Matrix,
}

impl Layer {
    pub fn new(inner: &Sipdg) -> Result<Self, DiscError> {
        let strips = strips(&inner.mesh, &inner.conditions)?;
        let along = lobatto(inner.reference.degree);
        let weighted = Matrix::from_fn(along.len(), inner.reference.degree + 1, |point, k| {
            along[point].weight * along[point].values[k]
        });
        let mut builder = Builder {
            inner,
            depth: depth_for(inner, &strips),
            along,
            to_legendre: inner.reference.face_basis.transposed_times(&weighted),
            columns: HashMap::new(),
            size: inner.size(),
        };
        strips.iter().for_each(|strip| builder.add_columns(strip));

        let of_strips = strips
            .par_iter()
            .flat_map_iter(|strip| builder.strip(strip));
        let mut patches: Vec<Patch> = of_strips.collect();
        for strip in &strips {
            if let Joint::Corner(next) = strip.joints[1] {
                patches.extend(builder.corner(strip, next));
            }
            for end in 0..2 {
                patches.extend(builder.wall(strip, end)?);
            }
        }
        Ok(Self {
            size: builder.size,
            patches,
            tops: strips
                .iter()
                .map(|strip| (strip.face, builder.tops(strip.face)))
                .collect(),
            to_legendre: builder.to_legendre,
        })
    }

    /// The Legendre modes of its field on `face`, if it lies there.
    pub fn trace(&self, face: Face, unknowns: &[Complex64]) -> Option<Vec<Complex64>> {
        let value = |slot: &Slot| slot.map_or(Complex64::ZERO, |unknown| unknowns[unknown]);
        let values: Vec<Complex64> = self.tops.get(&face)?.iter().map(value).collect();
        Some(self.to_legendre.apply(&values))
    }
}

fn depth_for(inner: &Sipdg, strips: &[Strip]) -> Depth {
    let faces = strips.iter().map(|strip| strip.face);
    let points = 0..inner.reference.faces[0].points.len();
    let speeds = faces.clone().flat_map(|face| {
        points
            .clone()
            .map(move |point| inner.medium_on(face, point).speed)
    });
    let range = [
        speeds.clone().fold(f64::INFINITY, f64::min),
        speeds.fold(0.0, f64::max),
    ];
    let cells = faces.clone().map(|face| match inner.conditions[&face] {
        Boundary::Pml(cells) => cells,
        _ => 0,
    });
    Depth::new(
        inner.reference.degree,
        faces
            .map(|face| inner.mesh.face_length(face))
            .fold(f64::INFINITY, f64::min),
        range.map(|speed| TAU * speed / inner.omega),
        cells.max().unwrap_or(0),
    )
}

struct Builder<'a> {
    inner: &'a Sipdg,
    depth: Depth,
    /// The basis along a face.
    along: Vec<Sample>,
    to_legendre: Matrix,
    /// Each face's, from its start to its end.
    columns: HashMap<Face, Vec<Column>>,
    size: usize,
}

impl Builder<'_> {
    /// New unknowns, under a `top` that is there already or else under a new one.
    fn column(&mut self, top: Option<Slot>) -> Column {
        let first = self.size;
        self.size += self.depth.functions() - usize::from(top.is_some());
        top.into_iter()
            .chain((first..self.size).map(Some))
            .chain([None])
            .collect()
    }

    fn add_columns(&mut self, strip: &Strip) {
        let degree = self.inner.reference.degree;
        let [first, last] = [0, 1].map(|end| {
            let theirs = |other: Face| Some(self.columns.get(&other)?[degree * (1 - end)].clone());
            match strip.joints[end] {
                Joint::Smooth(other) => theirs(other).unwrap_or_else(|| self.column(None)),
                Joint::Corner(other) => self.column(theirs(other).map(|column| column[0])),
                Joint::Wall(wall) if self.inner.conditions[&wall].is_dirichlet() => {
                    vec![None; self.depth.functions() + 1]
                }
                Joint::Wall(_) => self.column(None),
            }
        });
        let mut columns = vec![first];
        columns.extend((1..degree).map(|_| self.column(None)));
        columns.push(last);
        self.columns.insert(strip.face, columns);
    }

    fn tops(&self, face: Face) -> Vec<Slot> {
        self.columns[&face].iter().map(|column| column[0]).collect()
    }

    /// The slots of `columns` on one cell.
    fn slots(&self, columns: &[Column], cell: usize) -> Vec<Slot> {
        let on_cell = columns
            .iter()
            .flat_map(|column| &column[self.depth.on_cell(cell)]);
        on_cell.copied().collect()
    }

    /// The medium at the start (0) or the end (1) of `face`.
    fn medium_at_end(&self, face: Face, end: usize) -> Coefficients {
        self.inner.medium_on(face, end * (self.along.len() - 1))
    }

    /// The cells behind one face, and what joins them to its triangle.
    fn strip(&self, strip: &Strip) -> Vec<Patch> {
        let face = strip.face;
        let [start, end] = strip.directions;
        let of_cell = |cell: usize| {
            let slots = self.slots(&self.columns[&face], cell);
            Patch::of_cell(&slots, [&self.along, &self.depth.basis], |point, depth| {
                let t = self.along[point].t;
                let (z, slope) = self.depth.at(cell, self.depth.basis[depth].t);
                let tangent = rim::tangent(&self.inner.mesh, face, t);
                let along = [0, 1].map(|axis| tangent[axis] + z * (end[axis] - start[axis]));
                let outwards =
                    [0, 1].map(|axis| slope * (start[axis] + t * (end[axis] - start[axis])));
                (self.inner.medium_on(face, point), [along, outwards])
            })
        };
        (0..self.depth.cells())
            .map(of_cell)
            .chain([self.seam(face)])
            .collect()
    }

    /// The triangle has the terms of a Dirichlet face, whose data g are the layer's field. These are the terms with g in them.
    fn seam(&self, face: Face) -> Patch {
        let inner = self.inner;
        let modes = inner.reference.modes();
        let penalty = inner.elements[face.triangle].faces[face.edge].penalty;
        let mixed = inner
            .dirichlet_test(face)
            .transposed_times(&self.to_legendre);
        let squares = self.to_legendre.transposed_times(&self.to_legendre);

        let own = (0..modes).map(|mode| Some(inner.unknown(face.triangle, mode)));
        let slots: Vec<Slot> = own.chain(self.tops(face)).collect();
        Patch::new(&slots, |i, j| {
            let entry = match (i.min(j), i.max(j)) {
                (_, high) if high < modes => 0.0,
                (low, high) if low < modes => mixed[(low, high - modes)],
                (low, high) => penalty * squares[(low - modes, high - modes)],
            };
            (-entry).into()
        })
    }

    /// The cells `z₁N₁ + z₂N₂` between the end of `strip` and the start of the `next` face.
    fn corner(&mut self, strip: &Strip, next: Face) -> Vec<Patch> {
        let mut columns = vec![self.columns[&strip.face][self.inner.reference.degree].clone()];
        let tops = self.columns[&next][0].clone();
        columns.extend(tops[1..].iter().map(|&top| match top {
            Some(_) => self.column(Some(top)),
            None => vec![None; tops.len()],
        }));

        let medium = self.medium_at_end(strip.face, 1);
        let directions = [
            rim::normal(&self.inner.mesh, next, 0.0),
            strip.directions[1],
        ];
        let depth = &self.depth;
        let of_cell = |cells: [usize; 2]| {
            let slots = self.slots(&columns[depth.on_cell(cells[0])], cells[1]);
            let tangents = [0, 1].map(|k| directions[k].map(|x| x * depth.at(cells[k], 0.0).1));
            Patch::of_cell(&slots, [&depth.basis; 2], |_, _| (medium, tangents))
        };
        let count = depth.cells();
        (0..count * count)
            .map(|k| of_cell([k / count, k % count]))
            .collect()
    }

    /// The term `iωY a/c` along the side of the layer at one `end` of `strip`, if a wall with an admittance goes on there.
    fn wall(&self, strip: &Strip, end: usize) -> Result<Vec<Patch>, DiscError> {
        let inner = self.inner;
        let Joint::Wall(wall) = strip.joints[end] else {
            return Ok(Vec::new());
        };
        let place = Place::Triangle(
            &inner.mesh,
            wall.triangle,
            rim::point(&inner.mesh, strip.face, end as f64),
        );
        let factor = Complex64::I
            * inner.omega
            * inner.conditions[&wall].admittance(place)?
            * self.medium_at_end(strip.face, end).admittance();

        let column = &self.columns[&strip.face][end * inner.reference.degree];
        let of_cell = |cell: usize| {
            Patch::new(&column[self.depth.on_cell(cell)], |i, j| {
                let products = self
                    .depth
                    .basis
                    .iter()
                    .map(|at| at.weight * at.values[i] * at.values[j]);
                factor * self.depth.at(cell, 0.0).1 * products.sum::<f64>()
            })
        };
        Ok((0..self.depth.cells()).map(of_cell).collect())
    }
}
