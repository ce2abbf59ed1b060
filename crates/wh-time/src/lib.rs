//! Time steppers for time-harmonic forcing, with no time error.
