//! The paper's S on a uniform mesh, as a banded matrix of blocks.
//!
//! A period moves a wave by a few elements, and its numerical tail by a few more. Away from the ends, each
//! element so takes the same blocks times its neighbours. A Dirichlet or Neumann end is a mirror, and an
//! impedance end changes one corner of the matrix. All blocks are read off the stepper on short meshes.

use wh_disc::kernel::fearless_simd::{Simd, SimdBase, SimdFloat, f64x8};
use wh_disc::kernel::{SimdJob, SimdLevel};

use super::problem::{DEGREE, End, Problem};
use crate::Result;
use crate::figures::fit::largest;

/// The coefficients of one function in an element. They fill one vector.
const SIZE: usize = DEGREE + 1;
/// Blocks under this share of the largest entry are rounding, and end the band.
const NEGLIGIBLE: f64 = 1e-14;
/// The farthest element at which the band's end is looked for.
const FARTHEST: usize = 40;
/// Elements that are done at once, so that each column of a block is read once for all.
const GROUP: usize = 4;

/// An element's w, then its v.
type Values = [f64; 2 * SIZE];
/// What each of one element's values adds to another's.
type Block = [Values; 2 * SIZE];

const ZERO: Values = [0.0; 2 * SIZE];

pub struct BandedFilter {
    /// What an element takes from each one within reach, from left to right.
    band: Vec<Block>,
    /// At each impedance end, `(row, column, block)` beyond the band's. Elements count from that end.
    corners: [Vec<(usize, usize, Block)>; 2],
    reach: usize,
}

impl BandedFilter {
    /// The filter of `problem`, or nothing if its mesh is shorter than the band.
    pub fn new(problem: &Problem) -> Result<Option<Self>> {
        let mut band = block_columns(problem, 2 * FARTHEST + 1, [FARTHEST])?.remove(0);
        band.reverse();
        let size = |block: &Block| largest(block.as_flattened().iter().map(|entry| entry.abs()));
        let least = NEGLIGIBLE * largest(band.iter().map(size));
        let unused = band.iter().take_while(|block| size(block) < least).count();
        let reach = FARTHEST - unused;
        if unused == 0 || reach >= problem.elements() {
            return Ok(None);
        }
        let band = band[unused..=FARTHEST + reach].to_vec();

        // An end is felt where the way from the column to the end, and on to the row, is within reach.
        let mut short = block_columns(problem, reach + 1, 0..=reach / 2)?;
        for column in short.len()..=reach {
            short.push(short[reach - column].iter().rev().map(mirrored).collect());
        }
        let corner = |end: usize| {
            let places =
                (0..reach).flat_map(|row| (0..reach - row).map(move |column| (row, column)));
            let excess = places.map(|(row, column)| {
                let [i, j] = [row, column].map(|k| from_end(end, k, reach + 1));
                let mut block = short[j][i];
                let inner = band[reach + j - i].as_flattened();
                for (entry, inner) in block.as_flattened_mut().iter_mut().zip(inner) {
                    *entry -= inner;
                }
                (row, column, block)
            });
            excess.collect()
        };
        let corners = [0, 1].map(corner);
        Ok(Some(Self {
            band,
            corners,
            reach,
        }))
    }

    /// Sets `out = A z = z - S z`.
    pub fn apply_a(&self, out: &mut [f64], z: &[f64], ends: [End; 2]) {
        let elements = z.len() / (2 * SIZE);
        let reach = self.reach;
        let mut filtered = vec![ZERO; elements.next_multiple_of(GROUP)];
        let mut padded = vec![ZERO; filtered.len() + 2 * reach];
        for (element, values) in padded[reach..][..elements].iter_mut().enumerate() {
            *values = values_of(z, element);
        }
        for (end, condition) in ends.into_iter().enumerate() {
            let sign = match condition {
                End::Dirichlet => -1.0,
                End::Neumann => 1.0,
                End::Impedance => continue,
            };
            for k in 0..reach {
                let values = padded[from_end(end, reach + k, elements + 2 * reach)];
                padded[from_end(end, reach - 1 - k, elements + 2 * reach)] =
                    std::array::from_fn(|i| sign * parity(i) * values[i]);
            }
        }

        SimdLevel::best().run(Product {
            filter: self,
            out: &mut filtered,
            padded: &padded,
            elements,
            ends,
        });
        for (part, out) in out.chunks_mut(elements * SIZE).enumerate() {
            let rows = out.chunks_mut(SIZE).zip(&padded[reach..]).zip(&filtered);
            for ((out, z), filtered) in rows {
                for (i, out) in (part * SIZE..).zip(out) {
                    *out = z[i] - filtered[i];
                }
            }
        }
    }
}

/// What a mirror does to an element's value number `i`: it flips the odd Legendre polynomials.
fn parity(i: usize) -> f64 {
    if i.is_multiple_of(2) { 1.0 } else { -1.0 }
}

fn mirrored(block: &Block) -> Block {
    std::array::from_fn(|j| std::array::from_fn(|i| parity(i + j) * block[j][i]))
}

/// The element that is number `k` of `count` from the left end, which is 0, or from the right one.
fn from_end(end: usize, k: usize, count: usize) -> usize {
    if end == 0 { k } else { count - 1 - k }
}

/// Where an element's value number `i` is in a state of length `len`.
fn place(len: usize, element: usize, i: usize) -> usize {
    i / SIZE * (len / 2) + element * SIZE + i % SIZE
}

fn values_of(z: &[f64], element: usize) -> Values {
    std::array::from_fn(|i| z[place(z.len(), element, i)])
}

/// The blocks of S in each of `columns`, on so many of the problem's elements between impedance ends.
fn block_columns(
    problem: &Problem,
    elements: usize,
    columns: impl IntoIterator<Item = usize>,
) -> Result<Vec<Vec<Block>>> {
    let mut iteration = problem.iteration(problem.system(elements, [End::Impedance; 2])?)?;
    let len = iteration.size();
    let mut image = vec![0.0; len];
    let column = |column: usize| {
        let mut blocks = vec![[ZERO; 2 * SIZE]; elements];
        for i in 0..2 * SIZE {
            let mut unit = vec![0.0; len];
            unit[place(len, column, i)] = 1.0;
            iteration.apply_s(&mut image, &unit);
            for (row, block) in blocks.iter_mut().enumerate() {
                block[i] = values_of(&image, row);
            }
        }
        blocks
    };
    Ok(columns.into_iter().map(column).collect())
}

/// `out = S z`, from z with `reach` more elements at each end.
struct Product<'a> {
    filter: &'a BandedFilter,
    out: &'a mut [Values],
    padded: &'a [Values],
    elements: usize,
    ends: [End; 2],
}

impl SimdJob for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let filter = self.filter;
        for (group, out) in self.out.as_chunks_mut::<GROUP>().0.iter_mut().enumerate() {
            add_products(simd, out, &filter.band, &self.padded[group * GROUP..]);
        }
        for end in (0..2).filter(|&end| self.ends[end] == End::Impedance) {
            for (row, column, block) in &filter.corners[end] {
                let out = &mut self.out[from_end(end, *row, self.elements)];
                let column = filter.reach + from_end(end, *column, self.elements);
                add_products(
                    simd,
                    std::array::from_mut(out),
                    std::slice::from_ref(block),
                    &self.padded[column..],
                );
            }
        }
    }
}

/// `out[k] += Σ blocks[j] z[j + k]`.
#[inline(always)]
fn add_products<S: Simd, const N: usize>(
    simd: S,
    out: &mut [Values; N],
    blocks: &[Block],
    z: &[Values],
) {
    let mut sums = [[f64x8::splat(simd, 0.0); 2]; N];
    for (block, z) in blocks.iter().zip(z.windows(N)) {
        for (i, column) in block.iter().enumerate() {
            let halves = column.as_chunks::<SIZE>().0;
            let wave = f64x8::load_array(simd, halves[0]);
            let velocity = f64x8::load_array(simd, halves[1]);
            for (sums, z) in sums.iter_mut().zip(z) {
                let value = f64x8::splat(simd, z[i]);
                *sums = [
                    wave.mul_add(value, sums[0]),
                    velocity.mul_add(value, sums[1]),
                ];
            }
        }
    }
    for (out, sums) in out.iter_mut().zip(sums) {
        for (out, sum) in out.as_chunks_mut::<SIZE>().0.iter_mut().zip(sums) {
            *out = (f64x8::load_array(simd, *out) + sum).to_array();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::PAIRS;
    use super::super::problem::ends_of;
    use super::*;
    use crate::figures::fit::norm;

    #[test]
    fn the_band_gives_the_steppers_product_between_all_ends() {
        for (omega, eta) in [(6.3, 0.08), (14.9, 7.0)] {
            let problem = Problem::new(omega, eta).unwrap();
            let banded = BandedFilter::new(&problem).unwrap().unwrap();
            for ends in PAIRS.map(ends_of) {
                let system = problem.system(problem.elements(), ends).unwrap();
                let mut plain = problem.iteration(system).unwrap();
                let z: Vec<_> = (0..plain.size()).map(|i| ((i * i) as f64).sin()).collect();
                let mut expected = z.clone();
                let mut found = z.clone();
                plain.apply_a(&mut expected, &z);
                banded.apply_a(&mut found, &z, ends);
                found.iter_mut().zip(&expected).for_each(|(x, y)| *x -= y);
                let error = norm(&found) / norm(&expected);
                assert!(error < 1e-12, "{error:e} at {omega} with {ends:?}");
            }
        }
    }
}
