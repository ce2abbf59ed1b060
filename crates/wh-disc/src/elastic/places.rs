//! Where each quantity lies on the staggered grid (Virieux, *Geophysics* 51, 1986).
//!
//! Normal stresses lie on the nodes. The displacement along an axis lies half a cell along that axis, and the shear
//! stress of two axes half a cell along both.

/// Indices along x, y and z. In 2D the last is zero.
pub(super) type At = [usize; 3];

/// The axes along which a quantity lies between the nodes, as bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place(u8);

impl Place {
    pub const NODE: Self = Self(0);
    pub const COUNT: usize = 7;

    /// That of the displacement along `axis`.
    pub fn face(axis: usize) -> Self {
        Self(1 << axis)
    }

    /// That of the stress `σ_ab`.
    pub fn of_stress(a: usize, b: usize) -> Self {
        Self((1 << a) ^ (1 << b))
    }

    /// All that a grid of `dim` axes has.
    pub fn all(dim: usize) -> impl Iterator<Item = Self> {
        (0..(1 << dim).min(Self::COUNT as u8)).map(Self)
    }

    #[inline]
    pub fn is_between(self, axis: usize) -> bool {
        self.0 >> axis & 1 == 1
    }

    /// 0 on a node, 1 for a displacement and 2 for a shear stress.
    pub fn axes_between(self) -> u32 {
        self.0.count_ones()
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// The pairs of axes that have a shear stress.
#[inline]
pub(super) fn pairs(dim: usize) -> &'static [[usize; 2]] {
    &[[0, 1], [0, 2], [1, 2]][..dim * (dim - 1) / 2]
}

/// The entries of a stress or a strain: the normal ones, and then those of the [`pairs`].
#[inline]
pub(super) fn stress_count(dim: usize) -> usize {
    dim * (dim + 1) / 2
}

/// The entry of `σ_ab`. Among the moduli, it is that which turns `ε_bb` into `σ_aa`.
#[inline]
pub(super) fn entry(dim: usize, a: usize, b: usize) -> usize {
    if a == b { a } else { dim + a + b - 1 }
}

/// The axes of an entry.
pub(super) fn axes_of(dim: usize, entry: usize) -> [usize; 2] {
    entry
        .checked_sub(dim)
        .map_or([entry; 2], |pair| pairs(dim)[pair])
}

/// The moduli of an orthotropic medium: those between the normal stresses and strains, and then the shear moduli.
#[inline]
pub(super) fn moduli_count(dim: usize) -> usize {
    dim * dim
}

/// The modulus of the shear stress `entry`.
#[inline]
pub(super) fn shear_modulus(dim: usize, entry: usize) -> usize {
    stress_count(dim) + entry - dim
}

/// Where the `modulus` lies.
pub(super) fn place_of_modulus(dim: usize, modulus: usize) -> Place {
    match modulus.checked_sub(stress_count(dim)) {
        Some(pair) => Place::of_stress(pairs(dim)[pair][0], pairs(dim)[pair][1]),
        None => Place::NODE,
    }
}

/// Hooke's law for the stress `of`, as `(modulus, entry of the strain)`. A shear strain is `∂ₐu_b + ∂_b uₐ`.
pub(super) fn hooke(dim: usize, of: usize) -> impl Iterator<Item = (usize, usize)> {
    let strains = if of < dim { 0..dim } else { of..of + 1 };
    strains.map(move |strain| match of < dim {
        true => (entry(dim, of, strain), strain),
        false => (shear_modulus(dim, of), strain),
    })
}

/// One of the `2 dim²` first differences in a product.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Difference {
    /// Whether it takes the stress of these two axes to a force, or the displacement to a strain.
    pub is_of_stress: bool,
    /// That of the displacement or the force.
    pub component: usize,
    pub axis: usize,
}

impl Difference {
    #[inline]
    pub fn of_displacement(component: usize, axis: usize) -> Self {
        Self {
            is_of_stress: false,
            component,
            axis,
        }
    }

    #[inline]
    pub fn of_stress(component: usize, axis: usize) -> Self {
        Self {
            is_of_stress: true,
            component,
            axis,
        }
    }

    /// Whether its results lie between the nodes along its axis.
    #[inline]
    pub fn ends_between(self) -> bool {
        (self.component == self.axis) == self.is_of_stress
    }

    /// Its number among the `2 dim` along its axis.
    #[inline]
    pub fn index_on_axis(self, dim: usize) -> usize {
        usize::from(self.is_of_stress) * dim + self.component
    }

    /// Its number among all.
    #[inline]
    pub fn index(self, dim: usize) -> usize {
        2 * dim * self.axis + self.index_on_axis(dim)
    }
}

/// `at` with another index along `axis`.
#[inline]
pub(super) fn with(mut at: At, axis: usize, index: usize) -> At {
    at[axis] = index;
    at
}

/// `at` moved along `axis`, as far as zero.
#[inline]
pub(super) fn moved(at: At, axis: usize, by: isize) -> At {
    with(at, axis, at[axis].saturating_add_signed(by))
}
