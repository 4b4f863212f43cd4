"""Minimise x'Ax / 2 - b'x within bounds, from the feasible point nearest to zero."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array, sparray, triu

from peers.library import Vector
from scale.problem import ArrayProblem

Bound = Vector | float


class Quadratic(ArrayProblem):
    """A is given by its products."""

    is_quadratic = True

    def __init__(
        self, multiply: Callable[[Vector], Vector], b: Vector, lower: Bound, upper: Bound
    ) -> None:
        zeros = np.zeros(len(b))
        super().__init__(zeros + lower, zeros + upper, zeros, float(np.abs(b).max()))
        self._multiply, self.b = multiply, b

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        g = self._multiply(x)
        g -= self.b
        return float(x @ g - x @ self.b) / 2, g

    def product(self, x: Vector, v: Vector) -> Vector:
        return self._multiply(v)


class SparseQuadratic(Quadratic):
    def __init__(self, matrix: sparray, b: Vector, lower: Bound, upper: Bound) -> None:
        rows = csr_array(matrix)
        rows.sum_duplicates()
        rows.eliminate_zeros()
        narrow = rows.indices.astype(np.int32), rows.indptr.astype(np.int32)
        self.matrix = csr_array((rows.data, *narrow), rows.shape)
        super().__init__(self.matrix.dot, b, lower, upper)
        # The rows of the upper triangle are the columns of the lower.
        triangle = triu(self.matrix, format="csr")
        self.set_pattern(triangle.indptr, triangle.indices)
        self._values: Vector = triangle.data

    def hessian(self, x: Vector) -> Vector:
        return self._values
