//! `L B Lᵀ` for a complex symmetric matrix. It runs on all threads, and no result depends on their number.
//!
//! The `graph` of the matrix is ordered by `dissection`, which gives a `tree` of fronts. `multifrontal` takes the
//! entries from `lower`, and eliminates each front `panel` by panel. faer has the dense products; its own symmetric
//! factorisations are Hermitian.

mod cost;
mod dissection;
mod graph;
mod lower;
mod multifrontal;
mod panel;
mod tree;

use num_complex::Complex64;

pub use self::cost::LbltCost;
use self::graph::Graph;
use self::lower::Lower;
use self::multifrontal::Factors;
use self::tree::Front;
use crate::{DirectError, Entries};

/// The largest relative residual of a factor that is of use. Each step of refinement gains as much again.
const LARGEST_RESIDUAL: f64 = 1e-3;

/// A complex symmetric matrix that is ordered but not yet factorised.
#[derive(Debug)]
pub struct LbltAnalysis {
    row_factors: Vec<Complex64>,
    /// Each unknown's place in the order of elimination.
    places: Vec<u32>,
    lower: Lower,
    root: Front,
    counts: LbltCost,
}

/// The factors `L B Lᵀ` of a complex symmetric matrix, in which B has dense blocks along its diagonal.
///
/// Pivots are sought only within those blocks, so a solution may need iterative refinement.
#[derive(Debug)]
pub struct Lblt {
    row_factors: Vec<Complex64>,
    places: Vec<u32>,
    root: Front,
    factors: Factors,
}

impl LbltAnalysis {
    /// Assembles and orders the matrix A for which `diag(row_factors) A` is symmetric. For a matrix that
    /// is symmetric as it stands, each factor is one.
    ///
    /// # Errors
    /// An entry is outside the matrix or not finite, or memory runs out.
    pub fn new(
        row_factors: Vec<Complex64>,
        entries: &Entries<Complex64>,
    ) -> Result<Self, DirectError> {
        let size = row_factors.len();
        u32::try_from(size).map_err(|_| DirectError::OutOfMemory)?;

        // Zeros are kept, so that the unknowns of an element stay together.
        let mut triplets = Vec::new();
        let mut fault = None;
        entries(&mut |row, column, value| {
            if row < column {
                return;
            }
            match row_factors.get(row).map(|factor| factor * value) {
                Some(value) if value.is_finite() => {
                    triplets.push(([row as u32, column as u32], value))
                }
                _ => fault = fault.or(Some(DirectError::Entry { row, column })),
            }
        });
        fault.map_or(Ok(()), Err)?;

        let (graph, vertices) = Graph::compressed(size, triplets.iter().map(|entry| entry.0));
        let (root, places) = Front::tree(&graph, &vertices);
        let mut counts = LbltCost {
            unknowns: size as f64,
            lower_entries: triplets.len() as f64,
            ..LbltCost::default()
        };
        root.count(&mut counts);
        Ok(Self {
            lower: Lower::new(&triplets, &places)?,
            row_factors,
            places,
            root,
            counts,
        })
    }

    /// The `f64` entries that the factor will have.
    pub fn factor_entries(&self) -> usize {
        2 * self.counts.factor_entries as usize
    }

    /// What the factorisation will take.
    #[doc(hidden)]
    pub fn cost(&self) -> LbltCost {
        self.counts
    }

    /// Computes the factors, and tries them on one right-hand side.
    ///
    /// # Errors
    /// That trial leaves a relative residual over 1e-3, or memory runs out.
    pub fn factorise(self) -> Result<Lblt, DirectError> {
        let lblt = Lblt {
            factors: Factors::new(&self.root, &self.lower)?.0,
            row_factors: self.row_factors,
            places: self.places,
            root: self.root,
        };
        if lblt.trial_residual(&self.lower) < LARGEST_RESIDUAL {
            Ok(lblt)
        } else {
            Err(DirectError::Singular)
        }
    }
}

impl Lblt {
    /// Overwrites b with `A⁻¹b`.
    ///
    /// # Panics
    /// If `values` has not one entry for each row.
    pub fn solve(&self, values: &mut [Complex64]) {
        let size = self.row_factors.len();
        assert_eq!(values.len(), size, "b needs one entry for each row");

        let mut x = vec![Complex64::ZERO; size];
        for ((value, factor), &place) in values.iter().zip(&self.row_factors).zip(&self.places) {
            x[place as usize] = value * factor;
        }
        self.solve_in_order(&mut x);
        for (value, &place) in values.iter_mut().zip(&self.places) {
            *value = x[place as usize];
        }
    }

    fn solve_in_order(&self, x: &mut [Complex64]) {
        let mut dense = Vec::new();
        self.factors.forward(&self.root, x, &mut dense);
        self.factors.backward(&self.root, x, &mut dense);
    }

    /// The relative residual for a right-hand side with no pattern.
    fn trial_residual(&self, lower: &Lower) -> f64 {
        let mut residual: Vec<Complex64> = (0..self.places.len())
            .map(|i| Complex64::cis((i as f64).powi(2)))
            .collect();
        let mut solution = residual.clone();
        self.solve_in_order(&mut solution);
        lower.subtract_image(&mut residual, &solution);

        let square: f64 = residual.iter().map(Complex64::norm_sqr).sum();
        (square / residual.len().max(1) as f64).sqrt()
    }
}
