//! Krylov methods over any operator and inner product.
