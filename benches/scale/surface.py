"""A problem that is not quadratic."""

import numpy as np

from peers.library import Vector
from scale import grid
from scale.problem import ArrayProblem

# Each cell is cut into two right triangles. These pick, for every cell, a triangle's leg from
# among the edges along x, and its leg from among those along y.
_LEGS = (np.s_[:, :-1], np.s_[:-1, :]), (np.s_[:, 1:], np.s_[1:, :])


class MinimalSurface(ArrayProblem):
    """The least area over the unit square above a dome, by linear elements (MINPACK-2). Two sides
    of the boundary are parabolic arches, and the start is the vault between them.

    The load is that of a unit pressure. On a triangle, `p` and `q` are the rises along the legs,
    and the area is h `s` / 2.
    """

    def __init__(self, m: int) -> None:
        self._m, self._h = m, grid.spacing(m)
        arch = 1 - np.linspace(-1, 1, m + 2) ** 2
        self._heights = np.repeat(arch[:, None], m + 2, axis=1)
        x, y = grid.points(m)
        dome = 1 - 4 * ((x - 0.5) ** 2 + (y - 0.5) ** 2)
        start = self._heights[1:-1, 1:-1].flatten()
        super().__init__(dome, np.full(m * m, np.inf), start, self._h**2)

        # A column holds the point (i, j), then (i, j + 1), (i + 1, j - 1) and (i + 1, j).
        i, j = np.divmod(np.arange(self.n), m)
        has_next = i < m - 1
        self._is_inside = np.c_[i >= 0, j < m - 1, has_next & (j > 0), has_next]
        rows = np.add.outer(np.arange(self.n), [0, 1, m - 1, m])[self._is_inside]
        self.set_pattern(np.r_[0, self._is_inside.sum(axis=1).cumsum()], rows)

    def _rises(self, x: Vector) -> tuple[Vector, Vector]:
        self._heights[1:-1, 1:-1] = x.reshape(self._m, self._m)
        return np.diff(self._heights, axis=0), np.diff(self._heights, axis=1)

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        h, (along_x, along_y), area = self._h, self._rises(x), 0.0
        pull_x, pull_y = np.zeros_like(along_x), np.zeros_like(along_y)
        for leg_x, leg_y in _LEGS:
            p, q = along_x[leg_x], along_y[leg_y]
            s = np.sqrt(h * h + p * p + q * q)
            area += h / 2 * s.sum()
            pull_x[leg_x] += p / s
            pull_y[leg_y] += q / s
        g = np.diff(pull_x[:, 1:-1], axis=0) + np.diff(pull_y[1:-1], axis=1)
        return area, -h / 2 * g.ravel()

    def hessian(self, x: Vector) -> Vector:
        h, m, (along_x, along_y) = self._h, self._m, self._rises(x)
        # The entries that join the ends of each edge, and of each cell's hypotenuse.
        edge_x, edge_y = np.zeros_like(along_x), np.zeros_like(along_y)
        slant = np.zeros((m + 1, m + 1))
        for leg_x, leg_y in _LEGS:
            p, q = along_x[leg_x], along_y[leg_y]
            squared = h * h + p * p + q * q
            weight = h / 2 / (squared * np.sqrt(squared))
            edge_x[leg_x] -= weight * (h * h + q * (q - p))
            edge_y[leg_y] -= weight * (h * h + p * (p - q))
            slant -= weight * p * q
        after = edge_y[1:-1, 1:], slant[1:, :-1], edge_x[1:, 1:-1]
        before = edge_y[1:-1, :-1], slant[:-1, 1:], edge_x[:-1, 1:-1]
        # Raising the whole surface changes no area, so each row sums to zero.
        entries = np.stack((-sum(after) - sum(before), *after), axis=-1)
        values: Vector = entries.reshape(self.n, 4)[self._is_inside]
        return values
