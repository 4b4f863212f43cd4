"""The problems, their sizes and their tolerances."""

from collections.abc import Callable
from typing import NamedTuple

from scale import membranes
from scale.deblurring import deblurring
from scale.mesh import mesh
from scale.plate import plate
from scale.problem import ArrayProblem
from scale.surface import MinimalSurface

SIZES = ("small", "medium", "large")


class Family(NamedTuple):
    # From the number of points a side.
    build: Callable[[int], ArrayProblem]
    sides: tuple[int, int, int] = (100, 316, 1000)
    is_held_out: bool = False
    # As a share of the load.
    tolerance: float = 1e-6

    def at(self, size: str) -> ArrayProblem:
        return self.build(self.sides[SIZES.index(size)])


SUITE = {
    "torsion": Family(membranes.torsion),
    "obstacle": Family(membranes.obstacle),
    "surface": Family(MinimalSurface),
    "cube": Family(membranes.cube, sides=(22, 46, 100)),
    "mesh": Family(mesh),
    # At the largest size, rounding x changes the gradient by several millionths of the load.
    "plate": Family(plate, tolerance=1e-4),
    "bearing": Family(membranes.bearing, is_held_out=True),
    "coefficients": Family(membranes.coefficients, is_held_out=True),
    "deblurring": Family(deblurring, is_held_out=True),
}
