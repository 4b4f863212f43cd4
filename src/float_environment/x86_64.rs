//! The floating-point registers of x86-64.

use std::arch::asm;

/// The six exception flags, which have the same places in MXCSR and in the x87 status word.
const FLAGS: u32 = 0x3f;
/// Every exception masked, rounding to nearest, and subnormal numbers kept.
const DEFAULT_MODES: u32 = 0x1f80;

/// MXCSR, which has the modes and the flags of `float` and `double`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Environment(u32);

impl Environment {
    #[inline]
    pub fn current() -> Self {
        let mut bits = 0;
        // SAFETY: it writes the four bytes of `bits`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack, preserves_flags)) };
        Self(bits)
    }

    /// `self` must be the current environment.
    #[inline]
    pub fn change_to(self, wanted: Self) {
        if wanted != self {
            // SAFETY: no reserved bit is set, and only the host's code runs in other modes than the default.
            unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const wanted.0, options(nostack)) };
        }
    }

    #[inline]
    pub fn with_default_modes(self) -> Self {
        Self(DEFAULT_MODES | self.flags())
    }

    #[inline]
    pub fn flags(self) -> u32 {
        self.0 & FLAGS
    }

    /// With these flags raised too. That springs no trap.
    pub fn with_flags(self, flags: u32) -> Self {
        Self(self.0 | flags)
    }

    #[cfg(test)]
    pub const ROUNDING_UPWARD: Self = Self(DEFAULT_MODES | 0x4000);
}

/// The x87 control word. Trestle has no use for that unit, so on the host's thread it is left alone.
/// Callbacks on a worker need it: it rules `long double`, and `fegetround` may read it.
#[derive(Clone, Copy)]
pub(super) struct LongDoubleModes(u16);

impl LongDoubleModes {
    pub fn current() -> Self {
        let mut word = 0;
        // SAFETY: it writes the two bytes of `word`.
        unsafe { asm!("fnstcw [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        Self(word)
    }

    /// Sets the modes. It first clears the unit's flags, since one that is raised would spring its
    /// trap, and returns them.
    pub fn install(self) -> u32 {
        let status: u16;
        // SAFETY: compiled Rust does not use the x87 unit on this processor.
        unsafe {
            asm!(
                "fnstsw ax",
                "fnclex",
                "fldcw [{}]",
                in(reg) &raw const self.0,
                out("ax") status,
                options(nostack),
            );
        }
        u32::from(status) & FLAGS
    }
}
