//! What stays the same throughout one run of the loop: the variables, their feasible set and the
//! options.

use super::{Bounds, Definition, Host, Request};
use crate::error::{Fallible, error};
use crate::linalg::{Reduction, Space};
use crate::options::Options;

pub(crate) struct Context<'a> {
    pub space: &'a Space<'a>,
    pub options: &'a Options,
    pub bounds: &'a Bounds,
    /// Whether any rank has a finite bound.
    pub has_bounds: bool,
    /// The host, if the feasible set is given by its projection.
    projection: Option<&'a dyn Host>,
}

impl<'a> Context<'a> {
    /// Every rank must call this, since it makes a reduction.
    pub fn new(
        space: &'a Space<'a>,
        options: &'a Options,
        definition: &'a Definition,
        host: &'a dyn Host,
    ) -> Self {
        let is_bounded = f64::from(!definition.bounds.is_empty());
        Self {
            space,
            options,
            bounds: &definition.bounds,
            has_bounds: space.combine(Reduction::Max, [is_bounded]) == [1.0],
            projection: definition.has_projection.then_some(host),
        }
    }

    /// Whether the feasible set is given by [`Context::project`] alone.
    pub fn has_projection(&self) -> bool {
        self.projection.is_some()
    }

    /// Moves a finite `x` to the nearest feasible point.
    pub fn project(&self, x: &mut [f64]) -> Fallible {
        let (space, bounds) = (self.space, self.bounds);
        if let Some(host) = self.projection {
            host.answer(Request::Project { x })?;
            if !space.is_finite(x) {
                let cause = "the projection returned a point that is not finite";
                return Err(error!(Callback, "{cause}").into());
            }
        } else if !bounds.is_empty() {
            space.update(x, |i, x| bounds.clip(i, x));
        }
        Ok(())
    }
}
