//! The objective of one solve.

use std::ops::{Deref, DerefMut};

use super::{Objective, SumOfSquares};

/// Points to an [`Objective`], and remembers whether that is a sum of squares.
pub(crate) enum AnyObjective<'a> {
    General(Box<dyn Objective + 'a>),
    Squares(Box<SumOfSquares<'a>>),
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
