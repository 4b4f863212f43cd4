//! What the tests make of a point.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::driver) enum Finding {
    NoSolution,
    Solution,
    /// It would be one, but f does not depend on this variable.
    Plateau(usize),
    /// f has fallen to zero, but its minimum recedes as x follows it.
    Receding,
    /// It would be one, but values of f contradict the supplied gradient.
    WrongGradient,
    /// It may be one, but the gradient is differenced, and more must be measured to tell.
    CoarseGradient,
    /// It is stationary, but the iteration has been at a lower point and should go back there.
    LowerPointKnown,
    /// It is one unless there is negative curvature.
    PossibleSaddle,
}
