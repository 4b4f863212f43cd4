//! Another static library with a copy of Rust's runtime.

/// Uses the allocator and the unwinder, and returns 1 if they work.
#[unsafe(no_mangle)]
pub extern "C" fn neighbour_catches_a_panic() -> i32 {
    let caught = std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(7_i32)));
    i32::from(caught.is_err_and(|payload| payload.downcast_ref() == Some(&7_i32)))
}
