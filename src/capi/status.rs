//! A status as C sees it. The constants come from the table in `crate::status`.

use std::ffi::{c_char, c_int};

use crate::status::Status;

/// The number of a [`Status`], or 0 if no solve has ended. The header declares it as an enum.
///
/// cbindgen:ignore
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct trestle_status(c_int);

impl trestle_status {
    pub(super) const NONE: Self = Self(0);
}

impl From<Status> for trestle_status {
    fn from(status: Status) -> Self {
        Self(status.number())
    }
}

/// The name of a trestle_status, such as "iteration_limit".
#[unsafe(no_mangle)]
pub extern "C" fn trestle_status_name(status: c_int) -> *const c_char {
    let name = match Status::ALL.iter().find(|known| known.number() == status) {
        Some(known) => known.c_name(),
        None if status == trestle_status::NONE.0 => c"none",
        None => c"unknown",
    };
    name.as_ptr()
}
