//! Discretisations of the wave and Helmholtz equations.
