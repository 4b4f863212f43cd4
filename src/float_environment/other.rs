//! A processor whose registers Trestle does not know. It runs in the host's environment as it is.

#[derive(Clone, Copy)]
pub(super) struct Environment;

impl Environment {
    pub fn current() -> Self {
        Self
    }

    pub fn change_to(self, _: Self) {}

    pub fn with_default_modes(self) -> Self {
        self
    }

    pub fn flags(self) -> u32 {
        0
    }

    pub fn with_flags(self, _: u32) -> Self {
        self
    }
}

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
