//! The floating-point registers of AArch64.

use std::arch::asm;

/// No trap enabled, rounding to nearest, subnormal numbers kept and NaNs propagated.
const DEFAULT_MODES: u64 = 0;
/// The six exception flags of FPSR.
const FLAGS: u64 = 0x9f;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Environment {
    /// FPCR
    modes: u64,
    /// FPSR
    status: u64,
}

impl Environment {
    #[inline]
    pub fn current() -> Self {
        let (modes, status);
        // SAFETY: it only reads the two registers.
        unsafe {
            asm!(
                "mrs {}, fpcr",
                "mrs {}, fpsr",
                out(reg) modes,
                out(reg) status,
                options(nostack, preserves_flags),
            );
        }
        Self { modes, status }
    }

    /// `self` must be the current environment.
    #[inline]
    pub fn change_to(self, wanted: Self) {
        if wanted.modes != self.modes {
            // SAFETY: only the host's code runs in other modes than the default.
            unsafe {
                asm!("msr fpcr, {}", in(reg) wanted.modes, options(nostack, preserves_flags))
            };
        }
        if wanted.status != self.status {
            // SAFETY: the flags affect no result.
            unsafe { asm!("msr fpsr, {}", in(reg) wanted.status, options(nostack)) };
        }
    }

    #[inline]
    pub fn with_default_modes(self) -> Self {
        Self {
            modes: DEFAULT_MODES,
            ..self
        }
    }

    pub fn flags(self) -> u32 {
        (self.status & FLAGS) as u32
    }

    /// With these flags raised too. That springs no trap.
    pub fn with_flags(self, flags: u32) -> Self {
        Self {
            status: self.status | u64::from(flags),
            ..self
        }
    }

    #[cfg(test)]
    pub const ROUNDING_UPWARD: Self = Self {
        modes: 1 << 22,
        status: 0,
    };
}

/// `long double` has no modes or flags of its own here.
#[derive(Clone, Copy)]
pub(super) struct LongDoubleModes;

impl LongDoubleModes {
    pub fn current() -> Self {
        Self
    }

    pub fn install(self) -> u32 {
        0
    }
}
