pub(super) use super::interior::Stir as Auto;
