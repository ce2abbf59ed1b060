//! The processor's mode for floating point.
#![allow(unsafe_code)]

/// Gives this thread IEEE arithmetic. A new thread inherits its parent's mode, and JAX calls back with subnormal
/// numbers flushed to zero, under which the sparse LU gives wrong factors.
pub fn restore() {
    #[cfg(target_arch = "x86_64")]
    {
        /// Rounding to nearest, with all exceptions masked and nothing flushed.
        const STANDARD: u32 = 0x1f80;
        // SAFETY: this is the mode that compiled Rust assumes.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &STANDARD, options(nostack, readonly)) };
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: zero is the mode that compiled Rust assumes.
    unsafe {
        std::arch::asm!("msr fpcr, xzr", options(nostack, nomem));
    }
}
