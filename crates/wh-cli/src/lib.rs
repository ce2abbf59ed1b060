//! The waveholtz program.
