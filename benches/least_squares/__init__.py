"""Trestle beside MINPACK, SciPy and Ceres on least-squares problems and equations."""
