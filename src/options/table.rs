//! The one table of options. The setters of every interface and `docs/options.md` come from it.

use super::value::{Choice, Entry, Setting, Value};

/// Defines an enum whose variants have names in the interfaces.
macro_rules! choices {
    ($($name:ident { $($variant:ident = $text:literal),* $(,)? })*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name { $($variant),* }

        impl Choice for $name {
            const ALL: &[(Self, &str)] = &[$((Self::$variant, $text)),*];
        }
    )*};
}

impl LinearSolver {
    /// Whether it works on the entries of a matrix.
    pub fn needs_matrix(self) -> bool {
        matches!(self, Self::Cholesky | Self::Multigrid)
    }

    /// Whether it rules a factorisation out.
    pub fn is_iterative(self) -> bool {
        matches!(self, Self::Cg | Self::Multigrid)
    }
}

/// Defines [`Options`] and [`TABLE`] from rows of `name: type = default, range, help;`.
macro_rules! options {
    ($($name:ident: $type:ty = $default:expr, $range:expr, $help:literal;)*) => {
        #[derive(Clone, Debug, PartialEq)]
        pub(crate) struct Options { $(#[doc = $help] pub $name: $type),* }

        impl Default for Options {
            fn default() -> Self {
                Self { $($name: $default),* }
            }
        }

        pub(crate) const TABLE: &[Entry] = &[$(Entry {
            name: stringify!($name),
            #[cfg(test)]
            help: $help,
            accepts: || <$type>::accepts($range),
            get: |options| options.$name.show(),
            set: |options, value: Value| {
                options.$name = <$type>::parse(value, $range)?;
                Some(())
            },
        }),*];
    };
}

choices! {
    MethodName {
        Auto = "auto",
        Tir = "tir",
        TirDouble = "tir-double",
        Stir = "stir",
        Euclidean = "euclidean",
        ModifiedCholesky = "modified-cholesky",
        AbsoluteValue = "absolute-value",
        Spectral = "spectral",
        Box = "box",
        Structured = "structured",
        ShorterStep = "shorter-step",
        GradientDependent = "gradient-dependent",
        DoublyConstrained = "doubly-constrained",
        Barrier = "barrier",
        AugmentedLagrangian = "augmented-lagrangian",
    }
    LinearSolver { Auto = "auto", Cholesky = "cholesky", Cg = "cg", Multigrid = "multigrid" }
    Preconditioning { Auto = "auto", Diagonal = "diagonal", Banded = "banded", None = "none" }
    HessianSource { Auto = "auto", QuasiNewton = "quasi-newton", Differences = "differences" }
    ElementUpdate { Sr1 = "sr1", Bfgs = "bfgs" }
    Differencing { Auto = "auto", Forward = "forward", Central = "central" }
    LossName {
        Linear = "linear",
        Huber = "huber",
        SoftL1 = "soft-l1",
        Cauchy = "cauchy",
        Arctan = "arctan",
    }
    Covariance { Auto = "auto", None = "none", Diagonal = "diagonal", Full = "full" }
    Display { Off = "off", Notify = "notify", Final = "final", Iter = "iter" }
    Scaling { ColemanLi = "coleman-li", Dikin = "dikin" }
    RadiusRule { Adaptive = "adaptive", Paper = "paper" }
    Criterion { Parallel = "parallel", Sloped = "sloped", Combined = "combined" }
    SuccessTest { Overall = "overall", Meaningful = "meaningful" }
}

const INF: f64 = f64::INFINITY;
const ANY: [f64; 2] = [-INF, INF];
const NOT_NEGATIVE: [f64; 2] = [0.0, INF];
const POSITIVE: [f64; 2] = [1e-300, 1e300];

options! {
    method: MethodName = MethodName::Auto, ANY,
        "The method. With general constraints, one that takes bounds alone works inside the augmented Lagrangian.";
    linear_solver: LinearSolver = LinearSolver::Auto, ANY,
        "How Newton's equations are solved: by a factorisation, by conjugate gradients, or by those with algebraic multigrid.";
    gradient_tolerance: Option<f64> = None, NOT_NEGATIVE,
        "Converged when no entry of clip(x - g) - x is larger. Unset, the test is free of the units of f and x.";
    constraint_tolerance: Option<f64> = None, NOT_NEGATIVE,
        "Feasible when no constraint is violated by more. Unset, the test is free of each constraint's unit.";
    function_tolerance: f64 = 0.0, NOT_NEGATIVE,
        "Stalled when an accepted step lowers f by less than this times 1 + abs(f).";
    step_tolerance: f64 = 0.0, NOT_NEGATIVE,
        "Stalled when an accepted step is shorter than this, in the 2-norm.";
    objective_limit: f64 = -INF, ANY,
        "Unbounded when f falls below this.";
    max_iterations: u64 = 1_000_000, NOT_NEGATIVE,
        "The most trial steps, accepted or not.";
    max_evaluations: u64 = u64::MAX, [1.0, INF],
        "The most evaluations of f, those for differences included; and apart from those, of the constraints.";
    max_time: f64 = INF, NOT_NEGATIVE,
        "The most seconds of wall time.";
    threads: u64 = 0, [0.0, 1024.0],
        "Threads for large problems; 0 is one for each core. The results do not depend on it.";
    display: Display = Display::Off, ANY,
        "What to print: nothing, the reason for a failure, the reason for any stop, or each iteration too.";
    initial_radius: Option<f64> = None, POSITIVE,
        "The first trust radius, in the method's own norm. Unset, the method chooses.";
    warm_start: bool = false, ANY,
        "Start with the radius, scaling, linear solver and multipliers that the solver's last solve ended with.";
    preconditioner: Preconditioning = Preconditioning::Auto, ANY,
        "For conjugate gradients; auto is the user's if there is one, and otherwise the method chooses.";
    preconditioner_bandwidth: u64 = 5, [0.0, 1e9],
        "The number of subdiagonals in the banded preconditioner.";
    cg_tolerance: Option<f64> = None, [0.0, 1.0],
        "The relative residual that ends conjugate gradients. Unset, it tightens as the solve converges.";
    max_cg_iterations: u64 = u64::MAX, [1.0, INF],
        "The most conjugate-gradient steps for one system, if fewer than the method's own limit.";
    hessian: HessianSource = HessianSource::Auto, ANY,
        "Where second derivatives come from; auto uses those supplied, and otherwise chooses.";
    quasi_newton_memory: u64 = 8, [1.0, 200.0],
        "The number of steps that limited-memory BFGS keeps.";
    element_update: ElementUpdate = ElementUpdate::Sr1, ANY,
        "The quasi-Newton formula for elements that have no Hessian.";
    differences: Differencing = Differencing::Auto, ANY,
        "For a missing gradient; auto starts with forward differences and ends with central ones.";
    difference_step: Option<f64> = None, [1e-16, 1.0],
        "The step for a differenced gradient, relative to each variable's size. Unset, it suits function_precision.";
    min_difference_step: f64 = 0.0, NOT_NEGATIVE,
        "The shortest step for a differenced gradient, in the unit of x.";
    function_precision: f64 = f64::EPSILON, [1e-17, 0.1],
        "The relative accuracy of the computed f and gradient.";
    check_derivatives: bool = false, ANY,
        "Compare the supplied derivatives with differences at the start, and fail if they disagree.";
    confirm_minimum: bool = false, ANY,
        "Let a tolerance end the solve only where a Newton step and values of f confirm that a minimum is near. The status is then converged.";
    final_hessian: bool = false, ANY,
        "Report the Hessian at the end, and standard errors from it, for up to 500 variables.";
    loss: LossName = LossName::Linear, ANY,
        "For least squares: what stands for each squared residual. All but linear give outliers less weight.";
    loss_scale: f64 = 1.0, POSITIVE,
        "For least squares: the size of residual from which the loss takes effect.";
    covariance: Covariance = Covariance::Auto, ANY,
        "For least squares: how much of the covariance to report; auto is all of it for up to 200 variables, and else none.";
    reflection: bool = true, ANY,
        "For stir: also try the step reflected off the first bound that it meets.";
    scaling: Scaling = Scaling::ColemanLi, ANY,
        "For stir, tir and tir-double: the affine scaling.";
    radius_rule: RadiusRule = RadiusRule::Adaptive, ANY,
        "For euclidean, modified-cholesky, absolute-value and spectral: Trestle's first radius and updates, or the paper's.";
    criterion: Criterion = Criterion::Combined, ANY,
        "For shorter-step, gradient-dependent and doubly-constrained: how an element's model is judged.";
    hybrid_radius: Option<bool> = None, ANY,
        "For the structured methods: keep each element's radius at or above a classical one. Unset, the method chooses.";
    success_test: SuccessTest = SuccessTest::Overall, ANY,
        "For structured: judge a step against the whole model's decrease, or the meaningful elements'.";
    single_radius: bool = false, ANY,
        "For structured: treat f as one element, which gives the classical method to compare with.";
    cut_off: bool = true, ANY,
        "For Shahabuddin's methods: shrink radii far enough to exclude a poor step.";
    growth_limit: bool = true, ANY,
        "For Shahabuddin's methods: grow a radius only if the step used half of it.";
}
