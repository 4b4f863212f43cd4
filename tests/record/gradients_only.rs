//! A SIF problem that withholds its Hessian. Only the C interface evaluates one outside a solve.

use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr::null_mut;
use std::rc::Rc;

use trestle::Problem;

use crate::collection::Entry;

type Handle = *mut c_void;

unsafe extern "C" {
    fn trestle_problem_new(n: i64) -> Handle;
    fn trestle_problem_free(problem: Handle);
    fn trestle_problem_read_sif(
        problem: Handle,
        file: *const c_char,
        count: i64,
        names: *const *const c_char,
        values: *const f64,
    ) -> c_int;
    fn trestle_problem_get_bounds(problem: Handle, lower: *mut f64, upper: *mut f64) -> c_int;
    fn trestle_problem_evaluate(problem: Handle, x: *const f64, f: *mut f64, g: *mut f64) -> c_int;
}

struct Sif(Handle);

impl Sif {
    fn read(entry: &Entry) -> Self {
        let text = |text: &str| CString::new(text).unwrap();
        let (names, values): (Vec<_>, Vec<_>) = (entry.parameters.iter())
            .map(|(name, value)| (text(name), *value))
            .unzip();
        let names: Vec<_> = names.iter().map(|name| name.as_ptr()).collect();
        let (file, count) = (text(&entry.name), names.len() as i64);
        // SAFETY: the strings and the two arrays of `count` entries outlive the call.
        unsafe {
            let sif = Self(trestle_problem_new(0));
            let (names, values) = (names.as_ptr(), values.as_ptr());
            let error = trestle_problem_read_sif(sif.0, file.as_ptr(), count, names, values);
            assert_eq!(error, 0);
            sif
        }
    }

    fn evaluate(&self, x: &[f64], g: Option<&mut [f64]>) -> f64 {
        let (mut f, g) = (f64::NAN, g.map_or(null_mut(), <[f64]>::as_mut_ptr));
        // SAFETY: the solver passes vectors of the problem's size.
        let error = unsafe { trestle_problem_evaluate(self.0, x.as_ptr(), &mut f, g) };
        assert_eq!(error, 0);
        f
    }
}

impl Drop for Sif {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { trestle_problem_free(self.0) }
    }
}

pub fn problem(entry: &Entry) -> Problem<'static> {
    let (n, sif) = (entry.counts[0], Rc::new(Sif::read(entry)));
    let (mut lower, mut upper) = (vec![0.0; n], vec![0.0; n]);
    // SAFETY: both vectors have the problem's size.
    unsafe { trestle_problem_get_bounds(sif.0, lower.as_mut_ptr(), upper.as_mut_ptr()) };
    let same = Rc::clone(&sif);
    Problem::new(n, move |x| sif.evaluate(x, None))
        .gradient(move |x, g| _ = same.evaluate(x, Some(g)))
        .bounds(&lower, &upper)
}
