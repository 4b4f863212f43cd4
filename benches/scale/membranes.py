"""Second-order quadratic problems on a regular grid with m interior points a side."""

import numpy as np

from peers.library import Vector
from scale import grid
from scale.quadratic import SparseQuadratic


def torsion(m: int, dimensions: int = 2, twist: float = 5.0) -> SparseQuadratic:
    """Elastic-plastic torsion (MINPACK-2): |u| is at most the distance to the boundary."""
    h, distance = grid.spacing(m), grid.distance_to_boundary(grid.points(m, dimensions))
    load = np.full(len(distance), twist * h**2)
    return SparseQuadratic(grid.laplacian(m, dimensions), load, -distance, distance)


def cube(m: int) -> SparseQuadratic:
    """Torsion's energy and bounds in three dimensions, with the energy divided by h."""
    return torsion(m, dimensions=3, twist=10.0)


def obstacle(m: int) -> SparseQuadratic:
    """A membrane under a unit load, between two wavy obstacles (Dembo and Tulowitzki's B)."""
    x, y = grid.points(m)
    wave = np.sin(9.2 * x) * np.sin(9.3 * y)
    load = np.full(m * m, grid.spacing(m) ** 2)
    return SparseQuadratic(grid.laplacian(m), load, wave**3, wave**2 + 0.02)


def bearing(m: int) -> SparseQuadratic:
    """The pressure in a journal bearing (MINPACK-2), on (0, 2 pi) by (0, 20)."""
    eccentricity = 0.1
    sides = 2 * np.pi, 20.0
    area = sides[0] * sides[1]

    def film(axis: int, where: Vector) -> Vector:
        thickness: Vector = 1 + eccentricity * np.cos(sides[0] * where[0])
        return thickness**3 * (area / sides[axis] ** 2)

    load = area * grid.spacing(m) ** 2 * eccentricity * np.sin(sides[0] * grid.points(m)[0])
    return SparseQuadratic(grid.diffusion(m, 2, film), load, 0.0, np.inf)


def coefficients(m: int) -> SparseQuadratic:
    """A membrane under a unit load and a tilted ceiling. Of its 12 by 12 patches, a random quarter
    are 1000 times stiffer than the rest."""
    patches = 12
    stiffness = np.where(np.random.default_rng(0).random((patches, patches)) < 0.25, 1e3, 1.0)

    def patch_stiffness(_axis: int, where: Vector) -> Vector:
        i, j = (patches * where).astype(int)
        values: Vector = stiffness[i, j]
        return values

    load = np.full(m * m, grid.spacing(m) ** 2)
    ceiling = 0.002 * (1 + grid.points(m)[0])
    return SparseQuadratic(grid.diffusion(m, 2, patch_stiffness), load, -np.inf, ceiling)
