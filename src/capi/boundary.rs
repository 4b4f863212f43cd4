//! The pointer checks, the handles' ownership and the guard around Trestle's code, each in one place.

use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

use super::enums::trestle_error;
use crate::error::{Error, error};
use crate::float_environment;

/// The message of a handle's last failed call.
#[derive(Default)]
pub(super) struct Message(Mutex<CString>);

impl Message {
    pub fn set(&self, text: &str) {
        *wait_for(&self.0) = c_string(text);
    }

    pub fn as_ptr(&self) -> *const c_char {
        wait_for(&self.0).as_ptr()
    }
}

pub(super) trait Handle: Sized {
    fn message(&self) -> &Message;

    /// Handles are counted, so that one freed from its own callback lives until that call returns.
    fn into_handle(self) -> *mut Self {
        Arc::into_raw(Arc::new(self)).cast_mut()
    }

    unsafe fn free(handle: *mut Self) {
        if !handle.is_null() {
            // SAFETY: a live handle comes from `into_handle`, and the caller gives it up.
            let _ = guard(|| {
                drop(unsafe { Arc::from_raw(handle) });
                Ok(())
            });
        }
    }
}

/// Runs `body` on a handle, and turns its error or panic into a code and a message.
pub(super) unsafe fn call<H: Handle>(
    handle: *const H,
    body: impl FnOnce(&H) -> Result<(), Error>,
) -> trestle_error {
    if handle.is_null() {
        return trestle_error::TRESTLE_ERROR_ARGUMENT;
    }
    // SAFETY: a live handle comes from `into_handle`, and this takes a count of its own.
    let handle = unsafe {
        Arc::increment_strong_count(handle);
        Arc::from_raw(handle)
    };
    // This count may turn out to be the last, and dropping a solver runs its stepped solve to the end.
    float_environment::enter(move || match catch_panic(|| body(&handle)) {
        Ok(()) => trestle_error::TRESTLE_OK,
        Err(error) => {
            handle.message().set(&error.to_string());
            error.kind().into()
        }
    })
}

/// The same for a function that returns a value, or `fallback` if it fails.
pub(super) unsafe fn query<H: Handle, T>(
    handle: *const H,
    fallback: T,
    body: impl FnOnce(&H) -> Result<T, Error>,
) -> T {
    let mut answer = fallback;
    unsafe { call(handle, |handle| body(handle).map(|value| answer = value)) };
    answer
}

pub(super) unsafe fn message<H: Handle>(handle: *const H) -> *const c_char {
    unsafe {
        query(handle, c"the handle is null".as_ptr(), |handle| {
            Ok(handle.message().as_ptr())
        })
    }
}

/// Runs `body` in Trestle's floating-point environment, and turns its panic into an error.
pub(super) fn guard<T>(body: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    float_environment::enter(|| catch_panic(body))
}

pub(super) fn catch_panic<T>(body: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(error!(
            Internal,
            "a fault in Trestle: {}",
            text.unwrap_or("unknown cause")
        ))
    })
}

/// Locks state that is never held across a callback.
pub(super) fn wait_for<T>(state: &Mutex<T>) -> MutexGuard<'_, T> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Locks state that is held across callbacks, so that waiting for it could be a deadlock.
pub(super) fn enter<'s, T>(state: &'s Mutex<T>, what: &str) -> Result<MutexGuard<'s, T>, Error> {
    match state.try_lock() {
        Ok(guard) => Ok(guard),
        Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => Err(error!(
            State,
            "the {what} is in use by a call that has not returned; a nested or concurrent call needs a handle of its own"
        )),
    }
}

/// A size that an array of 8-byte entries can have.
pub(super) fn size(value: i64, name: &str) -> Result<usize, Error> {
    const LARGEST: usize = if usize::BITS > 32 {
        (1u64 << 40) as usize
    } else {
        1 << 27
    };
    usize::try_from(value)
        .ok()
        .filter(|&size| size <= LARGEST)
        .ok_or_else(|| {
            error!(
                Argument,
                "{name} is {value}, but must be from 0 to {LARGEST}"
            )
        })
}

pub(super) fn index_base(base: std::ffi::c_int) -> Result<i64, Error> {
    match base {
        0 | 1 => Ok(base.into()),
        _ => Err(error!(
            Argument,
            "the index base is {base}, but must be 0 or 1"
        )),
    }
}

pub(super) fn null(name: &str) -> Error {
    error!(Argument, "{name} is a null pointer")
}

pub(super) unsafe fn input<'a, T>(
    pointer: *const T,
    length: usize,
    name: &str,
) -> Result<&'a [T], Error> {
    match (pointer.is_null(), length) {
        (_, 0) => Ok(&[]),
        (true, _) => Err(null(name)),
        _ => Ok(unsafe { std::slice::from_raw_parts(pointer, length) }),
    }
}

pub(super) unsafe fn output<'a, T>(
    pointer: *mut T,
    length: usize,
    name: &str,
) -> Result<&'a mut [T], Error> {
    match (pointer.is_null(), length) {
        (_, 0) => Ok(&mut []),
        (true, _) => Err(null(name)),
        _ => Ok(unsafe { std::slice::from_raw_parts_mut(pointer, length) }),
    }
}

/// Writes through a pointer that the caller may leave null.
pub(super) unsafe fn write_optional<T>(pointer: *mut T, value: T) {
    if !pointer.is_null() {
        unsafe { pointer.write(value) };
    }
}

pub(super) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str, Error> {
    if pointer.is_null() {
        return Err(null(name));
    }
    unsafe { CStr::from_ptr(pointer) }
        .to_str()
        .map_err(|_| error!(Argument, "{name} is not UTF-8 text"))
}

pub(super) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}
