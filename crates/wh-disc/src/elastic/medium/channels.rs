//! The properties of a material that average linearly.
//!
//! With `P = λ + 2μ`, a stack of thin layers acts as one medium whose moduli follow from the means of `1/P`, `λ/P`, μ,
//! `μλ/P` and `1/μ` (Backus, *J. Geophys. Res.* 67, 1962).

use super::lattice::Material;
use crate::elastic::places::Place;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::elastic) enum Channel {
    /// `1/P`.
    Compliance,
    /// `λ/P`, which is 1 in a fluid.
    Coupling,
    /// μ.
    Rigidity,
    /// `μλ/P`.
    CoupledRigidity,
    /// `1/μ` in a solid, and zero in a fluid.
    ShearCompliance,
    /// ρ.
    Density,
    /// `1/(PQ)` for P waves.
    Loss,
    /// `1/(μQ)` for S waves.
    ShearLoss,
    /// 1 in a solid, and zero in a fluid.
    Solid,
    /// ρ in a solid, and zero in a fluid.
    SolidDensity,
}

use Channel::*;

/// What a medium may have, which decides the channels that it needs.
#[derive(Debug, Clone, Copy)]
pub(in crate::elastic) struct Needs {
    pub dim: usize,
    /// Whether it may have both fluids and solids.
    pub has_contacts: bool,
    /// Whether its moduli are complex.
    pub has_relaxation: bool,
}

impl Channel {
    pub const ALL: [Self; 10] = [
        Compliance,
        Coupling,
        Rigidity,
        CoupledRigidity,
        ShearCompliance,
        Density,
        Loss,
        ShearLoss,
        Solid,
        SolidDensity,
    ];

    #[inline]
    pub fn of(self, [speed, shear_speed, density, quality, shear_quality]: Material) -> f64 {
        let solid = f64::from(shear_speed > 0.0);
        let compliance = || 1.0 / (density * speed * speed);
        let coupling = || 1.0 - 2.0 * (shear_speed / speed).powi(2);
        let rigidity = density * shear_speed * shear_speed;
        let shear_compliance = || {
            if shear_speed > 0.0 {
                1.0 / rigidity
            } else {
                0.0
            }
        };
        match self {
            Compliance => compliance(),
            Coupling => coupling(),
            Rigidity => rigidity,
            CoupledRigidity => rigidity * coupling(),
            ShearCompliance => shear_compliance(),
            Density => density,
            Loss => compliance() / quality,
            ShearLoss => shear_compliance() / shear_quality,
            Solid => solid,
            SolidDensity => solid * density,
        }
    }

    /// Whether it changes with the `part` of a material, which is the speed, the shear speed or the density.
    pub fn depends_on(self, part: usize) -> bool {
        match self {
            Compliance | Loss => part != 1,
            Coupling => part != 2,
            Rigidity | ShearCompliance | ShearLoss => part != 0,
            CoupledRigidity => true,
            Density | SolidDensity => part == 2,
            Solid => false,
        }
    }

    /// Its derivative with respect to that part. A fluid stays a fluid.
    #[inline]
    pub fn slope(self, part: usize, material: Material) -> f64 {
        if material[part] == 0.0 {
            return 0.0;
        }
        // Each is a product of powers of the three, or has the factor `1 - 2 (c_s/c_p)²`.
        let power = |powers: [f64; 3]| powers[part] * self.of(material);
        let of_coupling = [2.0, -2.0, 0.0][part] * (1.0 - Coupling.of(material));
        let logarithmic = match self {
            Compliance | Loss => power([-2.0, 0.0, -1.0]),
            Coupling => of_coupling,
            Rigidity => power([0.0, 2.0, 1.0]),
            CoupledRigidity => power([0.0, 2.0, 1.0]) + Rigidity.of(material) * of_coupling,
            ShearCompliance | ShearLoss => power([0.0, -2.0, -1.0]),
            Density | SolidDensity => power([0.0, 0.0, 1.0]),
            Solid => 0.0,
        };
        logarithmic / material[part]
    }

    /// Whether the medium at `place` is made from it.
    pub fn is_needed(self, place: Place, needs: Needs) -> bool {
        let [on_node, on_face, on_edge] = [0, 1, 2].map(|count| place.axes_between() == count);
        match self {
            Compliance | Coupling | CoupledRigidity => on_node,
            Rigidity => on_node || (on_edge && needs.dim == 3),
            ShearCompliance => !on_face,
            Density => !on_edge,
            Loss => on_node && needs.has_relaxation,
            ShearLoss => !on_face && needs.has_relaxation,
            Solid => needs.has_contacts,
            SolidDensity => on_face && needs.has_contacts,
        }
    }

    /// Whether it matters only at contacts, where means are taken over cells.
    pub fn is_of_contacts(self) -> bool {
        matches!(self, Solid | SolidDensity)
    }

    /// How many kinds of mean it has: that over cells, and the band-limited one.
    pub fn kinds(self) -> usize {
        if self.is_of_contacts() { 1 } else { 2 }
    }

    /// Whether a filter that makes it negative, or nearly so, has failed.
    pub fn must_stay_positive(self) -> bool {
        matches!(self, Compliance | Rigidity | ShearCompliance | Density)
    }
}
