"""Linear finite elements on an irregular mesh."""

import numpy as np
from scipy.sparse import coo_array
from scipy.spatial import Delaunay

from peers.library import Vector
from scale import grid
from scale.quadratic import SparseQuadratic


def _boundary(m: int) -> Vector:
    t = grid.spacing(m) * np.arange(m + 1)
    zero, one = np.zeros_like(t), np.ones_like(t)
    return np.column_stack((np.r_[t, one, 1 - t, zero], np.r_[zero, t, one, 1 - t]))


def mesh(m: int) -> SparseQuadratic:
    """Torsion on the Delaunay triangles of m^2 random points, numbered as they were drawn."""
    n, margin, twist = m * m, grid.spacing(m) / 2, 5.0
    interior = np.random.default_rng(0).uniform(margin, 1 - margin, (n, 2))
    nodes = np.vstack((interior, _boundary(m)))
    triangles = Delaunay(nodes).simplices
    corners = nodes[triangles]
    opposite = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
    first, second = opposite[:, 0], opposite[:, 1]
    areas = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2
    entries = np.einsum("tik,tjk->tij", opposite, opposite) / (4 * areas[:, None, None])
    where = np.repeat(triangles, 3, axis=1).ravel(), np.tile(triangles, 3).ravel()
    stiffness = coo_array((entries.ravel(), where)).tocsr()[:n, :n]
    load = np.zeros(len(nodes))
    np.add.at(load, triangles.ravel(), np.repeat(twist / 3 * areas, 3))
    distance = grid.distance_to_boundary(interior.T)
    return SparseQuadratic(stiffness, load[:n], -distance, distance)
