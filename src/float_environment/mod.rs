//! Keeps Trestle's floating-point environment apart from its host's.
//!
//! Trestle computes with infinities and NaNs on purpose, and its compiler assumes the default
//! modes: no traps, rounding to nearest, gradual underflow. The host may have chosen others, and
//! may read the exception flags to check its own code. So every way into the library goes through
//! [`enter`], every call of the user's code through [`call_host`], and work on other threads
//! through a [`Loan`].
//!
//! Writing the registers is slow, so they are written only where they differ from what is wanted.
//! With a host in the default modes, that is only after Trestle has raised a flag that the host has not.

#![allow(unsafe_code)]

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
#[cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64")),
    path = "other.rs"
)]
mod processor;
#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests;

use std::cell::Cell;
use std::sync::atomic::{AtomicU32, Ordering};

use processor::{Environment, LongDoubleModes};

thread_local! {
    /// The host's environment, set aside for as long as this thread runs Trestle's own code.
    static HOST: Cell<Option<Environment>> = const { Cell::new(None) };
}

/// Runs Trestle's own code in the default modes, and hides the flags that it raises.
#[inline]
pub(crate) fn enter<T>(body: impl FnOnce() -> T) -> T {
    let _leave = HOST.get().is_none().then(|| {
        take_over();
        OnDrop(hand_back)
    });
    out_of_line(body)
}

/// Runs the user's code in the host's environment, which keeps whatever that code does to it.
///
/// `callback` should do no arithmetic of Trestle's.
#[inline]
pub(crate) fn call_host<T>(callback: impl FnOnce() -> T) -> T {
    let _resume = HOST.get().is_some().then(|| {
        hand_back();
        OnDrop(take_over)
    });
    callback()
}

#[inline]
fn take_over() {
    let host = Environment::current();
    HOST.set(Some(host));
    host.change_to(host.with_default_modes());
}

#[inline]
fn hand_back() {
    if let Some(host) = HOST.take() {
        Environment::current().change_to(host);
    }
}

/// The compiler takes arithmetic to be free of side effects, and would move it across a change of
/// modes within one function.
#[inline(never)]
fn out_of_line<T>(body: impl FnOnce() -> T) -> T {
    body()
}

/// Acts at the end of a scope, even if a panic ends it.
struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    #[inline]
    fn drop(&mut self) {
        self.0();
    }
}

/// The host's environment, lent to the threads that work for this one. Dropping it gives the host
/// the flags that its callbacks raised there. Their changes of mode last for one job.
pub(crate) struct Loan {
    host: Option<Environment>,
    long_double: LongDoubleModes,
    raised: AtomicU32,
}

impl Loan {
    pub fn new() -> Self {
        Self {
            host: HOST.get(),
            long_double: LongDoubleModes::current(),
            raised: AtomicU32::new(0),
        }
    }

    /// Runs Trestle's own code on a worker, where [`call_host`] then finds the lender's host.
    pub fn run(&self, job: impl FnOnce()) {
        enter(|| {
            // A worker that waits within one job takes up others, so jobs nest.
            let (outer, outer_long_double) = (HOST.get(), LongDoubleModes::current());
            let outer_flags = self.long_double.install();
            HOST.set(self.host.or(outer));
            let _repay = OnDrop(|| {
                let host = HOST.replace(outer.map(|outer| outer.with_flags(outer_flags)));
                let flags = host.map_or(0, Environment::flags) | outer_long_double.install();
                self.raised.fetch_or(flags, Ordering::Relaxed);
            });
            job();
        });
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let raised = *self.raised.get_mut();
        HOST.set(HOST.get().map(|host| host.with_flags(raised)));
    }
}
