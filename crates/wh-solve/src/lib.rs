//! Solve the Helmholtz equation by the WaveHoltz iteration.
