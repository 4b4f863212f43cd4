//! A problem's layout, and what only some uses of it need, each built when it is first wanted.

use std::sync::{Arc, OnceLock};

use super::assembly::{Assembly, is_tabled};
use super::jacobian::Jacobian;
use crate::linalg::memory;
use crate::problem::Incidence;
use crate::sif::Result;
use crate::sif::expression::Stage;
use crate::sif::layout::Layout;

/// A group with more variables than this costs less in a product as a row of J than as entries.
const NARROW: usize = 5;

/// Shared by all evaluators of a problem.
pub(in crate::sif) struct Structure {
    pub layout: Layout,
    plans: Plans,
}

#[derive(Default)]
struct Plans {
    curved: OnceLock<Jacobian>,
    all: OnceLock<Jacobian>,
    whole: OnceLock<Assembly>,
    narrow: OnceLock<Option<Assembly>>,
    incidence: OnceLock<Arc<Incidence>>,
    is_quadratic: OnceLock<bool>,
    matrix_cost: OnceLock<f64>,
}

/// A failure is not kept, since there may be more memory next time.
pub(in crate::sif) fn once<T>(cell: &OnceLock<T>, build: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(built) => Ok(built),
        None => build().map(|built| cell.get_or_init(|| built)),
    }
}

impl Structure {
    pub fn new(layout: Layout) -> Self {
        let plans = Plans::default();
        Self { layout, plans }
    }

    pub(super) fn is_quadratic(&self) -> bool {
        *self
            .plans
            .is_quadratic
            .get_or_init(|| self.layout.is_quadratic())
    }

    /// For the curved groups.
    pub(super) fn curved_jacobian(&self) -> Result<&Jacobian> {
        once(&self.plans.curved, || {
            Jacobian::new(&self.layout, 0..self.layout.curved)
        })
    }

    /// For all groups, in the order in which the layout was given them.
    pub(super) fn full_jacobian(&self) -> Result<&Jacobian> {
        let groups = self.layout.places.iter().map(|&place| place as usize);
        once(&self.plans.all, || Jacobian::new(&self.layout, groups))
    }

    pub(super) fn incidence(&self) -> Result<&Arc<Incidence>> {
        once(&self.plans.incidence, || {
            let rows = &self.full_jacobian()?.rows;
            let words = 2 * rows.starts.len() + rows.columns.len();
            memory::ensure(words, size_of::<u32>(), "the variable-element matrix")?;
            Ok(Arc::new(Incidence {
                starts: rows.starts.clone(),
                variables: rows.columns.clone(),
            }))
        })
    }

    /// For the whole Hessian.
    pub(super) fn whole_assembly(&self) -> Result<&Assembly> {
        once(&self.plans.whole, || {
            Assembly::new(&self.layout, self.curved_jacobian()?, usize::MAX)
        })
    }

    /// For the Hessian without its wide groups, which is the whole if it has none.
    pub(super) fn narrow_assembly(&self) -> Result<&Assembly> {
        let narrow = once(&self.plans.narrow, || {
            let jacobian = self.curved_jacobian()?;
            let has_wide = (0..jacobian.rows.count()).any(|i| jacobian.rows.row(i).len() > NARROW);
            has_wide
                .then(|| Assembly::new(&self.layout, jacobian, NARROW))
                .transpose()
        })?;
        narrow.as_ref().map_or_else(|| self.whole_assembly(), Ok)
    }

    /// The multiplications that assembly takes, over those of a product.
    pub(super) fn matrix_cost(&self) -> f64 {
        /// How many of a panel's multiplications take the time of one that is scattered.
        const PANEL_SPEED: f64 = 4.0;
        *self.plans.matrix_cost.get_or_init(|| {
            let Ok(Jacobian { rows, .. }) = self.curved_jacobian() else {
                return f64::INFINITY;
            };
            let n = self.layout.n as f64;
            let mut narrow = self.layout.elements.len(Stage::Hessian) as f64;
            let (mut wide_matrix, mut wide_product) = (0.0, 0.0);
            for variables in (0..rows.count()).map(|group| rows.row(group)) {
                let width = variables.len() as f64;
                let entries = 0.5 * width * (width + 1.0);
                if variables.len() <= NARROW {
                    narrow += entries;
                } else {
                    wide_matrix += entries
                        / if is_tabled(variables) {
                            1.0
                        } else {
                            PANEL_SPEED
                        };
                    wide_product += 2.0 * width;
                }
            }
            (n + narrow + wide_matrix) / (n + narrow.min(n * n) + wide_product)
        })
    }
}
