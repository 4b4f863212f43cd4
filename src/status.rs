//! The one table of statuses. The Rust and the C enum, and the names, come from it.

use std::ffi::CStr;

/// Defines [`Status`] from rows of `Variant = number in C, name;`.
macro_rules! statuses {
    ($(#[doc = $doc:literal] $variant:ident = $number:literal, $name:literal;)+) => {
        /// Why an iteration stopped. Only [`Status::Converged`] is a success.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Status { $(#[doc = $doc] $variant),+ }

        impl Status {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];

            /// The value of the C constant, which never changes.
            pub(crate) fn number(self) -> i32 {
                match self { $(Self::$variant => $number),+ }
            }

            pub(crate) fn c_name(self) -> &'static CStr {
                match self { $(Self::$variant => $name),+ }
            }

            #[cfg(test)]
            pub(crate) fn doc(self) -> &'static str {
                match self { $(Self::$variant => $doc),+ }
            }
        }
    };
}

statuses! {
    /// The optimality test holds at the returned point.
    Converged = 1, c"converged";
    /// The test does not hold, and the method makes no more progress.
    Stalled = 2, c"stalled";
    /// f appears to have no lower bound on the feasible set.
    Unbounded = 3, c"unbounded";
    /// `max_iterations` was reached.
    IterationLimit = 4, c"iteration_limit";
    /// `max_evaluations` was reached.
    EvaluationLimit = 5, c"evaluation_limit";
    /// `max_time` was reached.
    TimeLimit = 6, c"time_limit";
    /// A callback asked to stop, or failed.
    Stopped = 7, c"stopped";
    /// f or its gradient is not finite at the start.
    UndefinedStart = 8, c"undefined_start";
    /// x is a local minimum of the violation of the general constraints, and does not meet them.
    Infeasible = 9, c"infeasible";
}

impl Status {
    /// The name that every interface uses, such as `"iteration_limit"`.
    pub fn name(self) -> &'static str {
        self.c_name().to_str().expect("the names are ASCII")
    }
}
