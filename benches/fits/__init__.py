"""Small problems from f alone: Trestle beside the solvers that its users already have."""
