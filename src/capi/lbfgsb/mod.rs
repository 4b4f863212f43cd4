//! L-BFGS-B's entry point, whose state is in its caller's arrays.
//!
//! Those hold a `checkpoint`, from which a solve can go on in any process. As long as they come
//! back as they were left, the thread's suspended `session` goes on instead, and loses nothing.

mod call;
mod checkpoint;
mod session;
mod tasks;

use std::ffi::c_char;

use self::call::Call;
use self::checkpoint::Checkpoint;
use super::boundary::{guard, input, output, size};
use crate::error::{Error, error};

const TASK_LENGTH: usize = 60;

/// One call of L-BFGS-B 3.0's setulb, for trestle_lbfgsb.f90; see docs/fortran.md. The arguments
/// are setulb's, with 64-bit integers. `task` has 60 characters, padded with blanks, and gets any error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trestle_setulb(
    n: i64,
    m: i64,
    x: *mut f64,
    l: *const f64,
    u: *const f64,
    nbd: *const i64,
    f: *mut f64,
    g: *mut f64,
    factr: f64,
    pgtol: f64,
    wa: *mut f64,
    task: *mut c_char,
    isave: *mut i64,
    dsave: *mut f64,
) {
    let Ok(task) = (unsafe { output(task.cast::<u8>(), TASK_LENGTH, "task") }) else {
        return;
    };
    let next = guard(|| unsafe {
        let (m, n) = (positive(m, "M")?, positive(n, "N")?);
        let call = &mut Call {
            x: output(x, n, "x")?,
            f: &mut output(f, 1, "f")?[0],
            g: output(g, n, "g")?,
            l: input(l, n, "l")?,
            u: input(u, n, "u")?,
            nbd: input(nbd, n, "nbd")?,
            factr,
            pgtol,
        };
        let checkpoint = &mut Checkpoint {
            n,
            m,
            wa: output(wa, checkpoint::workspace_length(n, m)?, "wa")?,
            isave: output(isave, checkpoint::INTEGERS, "isave")?,
            dsave: output(dsave, checkpoint::REALS, "dsave")?,
        };
        tasks::advance(task, call, checkpoint)
    });
    match next {
        Ok(None) => {}
        Ok(Some(next)) => write_padded(task, next),
        Err(error) => write_padded(task, &format!("ERROR: {error}")),
    }
}

fn positive(value: i64, name: &str) -> Result<usize, Error> {
    if value <= 0 {
        return Err(error!(Argument, "{name} .LE. 0"));
    }
    size(value, name)
}

fn write_padded(task: &mut [u8], text: &str) {
    task.fill(b' ');
    let letters = task.iter_mut().zip(text.bytes());
    letters.for_each(|(to, letter)| *to = letter);
}
