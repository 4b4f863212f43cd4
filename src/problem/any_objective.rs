//! The objective of one solve.

use std::ops::{Deref, DerefMut};

use super::vector::VectorFunction;
use super::{Budget, Context, Definition, Objective, SumOfSquares};
use crate::error::Error;

/// The functions that an objective is made from.
pub(crate) enum Opened<'a> {
    Objective(Box<dyn Objective + 'a>),
    Residuals(Box<dyn VectorFunction + 'a>),
}

impl<'a> Opened<'a> {
    pub fn into_objective(
        self,
        context: &'a Context<'a>,
        budget: &'a Budget<'a>,
        definition: &Definition,
    ) -> Result<AnyObjective<'a>, Error> {
        Ok(match self {
            Self::Objective(objective) => AnyObjective::General(objective),
            Self::Residuals(function) => {
                let squares = SumOfSquares::new(context, budget, definition, function);
                AnyObjective::Squares(Box::new(context.space.together(squares)?))
            }
        })
    }
}

/// Points to an [`Objective`], and remembers whether that is a sum of squares.
pub(crate) enum AnyObjective<'a> {
    General(Box<dyn Objective + 'a>),
    Squares(Box<SumOfSquares<'a>>),
}

impl<'a> AnyObjective<'a> {
    /// The residuals and their model, if it is a sum of squares.
    pub fn least_squares(&mut self) -> Option<&mut SumOfSquares<'a>> {
        match self {
            Self::Squares(squares) => Some(squares),
            Self::General(_) => None,
        }
    }
}

impl<'a> Deref for AnyObjective<'a> {
    type Target = dyn Objective + 'a;

    #[inline]
    fn deref(&self) -> &Self::Target {
        match self {
            Self::General(objective) => objective.as_ref(),
            Self::Squares(objective) => objective.as_ref(),
        }
    }
}

impl DerefMut for AnyObjective<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::General(objective) => objective.as_mut(),
            Self::Squares(objective) => objective.as_mut(),
        }
    }
}
