//! Model files, fields and pictures for the WaveHoltz solver.
