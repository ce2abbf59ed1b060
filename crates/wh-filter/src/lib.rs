//! WaveHoltz time filters.
