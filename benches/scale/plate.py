"""A fourth-order problem, for which classical multigrid is not made."""

import numpy as np
from scipy.sparse import diags_array

from scale import grid
from scale.quadratic import SparseQuadratic


def plate(m: int) -> SparseQuadratic:
    """A clamped plate, pressed by an even load against a flat obstacle at 0.4 of its free
    deflection. The stencil has 13 points."""
    h, laplacian = grid.spacing(m), grid.laplacian(m)
    # A clamped edge mirrors the first line of points, which adds 2 to their diagonal entries.
    edges_touched = laplacian @ np.ones(m * m)
    bending = (laplacian @ laplacian + diags_array(2 * edges_touched)) / h**2
    return SparseQuadratic(bending, np.full(m * m, 1000 * h**2), -np.inf, 0.5)
