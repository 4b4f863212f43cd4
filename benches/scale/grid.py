"""Finite differences on the unit square or cube, with m interior points a side.

The unknowns are zero on the boundary, and are numbered with the last coordinate changing fastest.
"""

from collections.abc import Callable
from functools import reduce

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, kron

from peers.library import Vector


def spacing(m: int) -> float:
    return 1 / (m + 1)


def _mesh(ticks: list[Vector]) -> Vector:
    return np.array([axis.ravel() for axis in np.meshgrid(*ticks, indexing="ij")])


def _ticks(m: int) -> Vector:
    return spacing(m) * np.arange(1.0, m + 1)


def points(m: int, dimensions: int = 2) -> Vector:
    """A row for each coordinate."""
    return _mesh([_ticks(m)] * dimensions)


def distance_to_boundary(coordinates: Vector) -> Vector:
    distance: Vector = np.minimum(coordinates, 1 - coordinates).min(axis=0)
    return distance


def diffusion(m: int, dimensions: int, coefficient: Callable[[int, Vector], Vector]) -> csr_array:
    """The Hessian of half the sum, over the grid's edges, of a coefficient times the square of the
    difference along the edge. The coefficient is a function of the axis and of the midpoints."""
    line = diags_array([1.0, -1.0], offsets=[0, -1], shape=(m + 1, m))
    midpoints = spacing(m) * (np.arange(m + 1) + 0.5)
    total = csr_array((m**dimensions, m**dimensions))
    for axis in range(dimensions):
        factors = [line if k == axis else eye_array(m) for k in range(dimensions)]
        difference = reduce(lambda a, b: kron(a, b, format="csr"), factors)
        where = _mesh([midpoints if k == axis else _ticks(m) for k in range(dimensions)])
        total += difference.T @ diags_array(coefficient(axis, where)) @ difference
    return total


def laplacian(m: int, dimensions: int = 2) -> csr_array:
    """The stencil with -1 for each neighbour."""
    return diffusion(m, dimensions, lambda _axis, where: np.ones(where.shape[1]))
