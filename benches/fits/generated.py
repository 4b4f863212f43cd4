"""The generated fits: a model whose answer the referee certifies, in the form a user gave it."""

import inspect
import math
import sys
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from numpy.random import Generator

from fits import model as model_module
from fits import newton
from fits.cache import Record, cached
from fits.case import TOLERANCE, Case
from fits.model import Family, Model
from fits.newton import Ending
from peers.library import Vector


class Domain(Enum):
    """How the user keeps the parameters where the model is defined."""

    BOUNDS = "bounds"
    NAN = "NaN outside"
    PENALTY = "1e10 outside"


PENALTY = 1e10
# Each unit is within this many powers of ten of the natural one. The peers get few fits right at
# 8, so the milder forms are needed to compare calls.
DECADES = (0, 2, 8, 8)
FORMS = tuple(product(DECADES, Domain))
OFFSETS = (0, 0, 0, 1e3, -1e4, 1e6)
MAX_DRAWS = 100


@dataclass(eq=False)
class Fit(Case):
    """f(x) = offset + loss(x / units)."""

    model: Model
    decades: int
    units: Vector
    offset: float
    # What f is outside the model's domain, or None if the solver is given bounds.
    outside: float | None
    answer: Vector

    def value(self, x: Vector) -> float:
        p = x / self.units
        if self.outside is None:
            return self.offset + self.model.value(p)
        # A start may lie on the edge, as a weight of 0 does.
        is_inside = ((self.model.lower <= p) & (p <= self.model.upper)).all()
        f = self.model.value(p) if is_inside and self.model.admits(p) else math.nan
        return self.offset + f if math.isfinite(f) else self.outside

    def minimum(self, reached: Iterable[float]) -> float:
        return self.offset + self.model.value(self.answer)

    def is_right(self, x: Vector, minimum: float) -> bool:
        excess = self.value(x) - minimum
        if excess < -self._tolerance():
            # Another minimum may be lower, but so is the way into a mixture's singularity.
            return self.objection(x) is None
        return excess <= self._tolerance()

    def objection(self, x: Vector) -> str | None:
        f = self.value(x)
        if not math.isfinite(f) or f == self.outside:
            return "a point outside the domain"
        p = np.clip(x / self.units, self.model.lower, self.model.upper)
        ending = newton.descend(self.model, p, self.model.value(p) - self._tolerance()).ending
        return None if ending in (Ending.MINIMUM, Ending.IDLE_MINIMUM) else ending.value

    def facts(self) -> dict[str, Vector | float]:
        outside = {} if self.outside is None else {"f outside the domain": self.outside}
        return super().facts() | outside | {
            "units": self.units,
            "constant in f": self.offset,
            "start / units": self.model.start,
            "answer / units": self.answer,
            "answer": self.answer * self.units,
        }  # fmt: skip

    def _tolerance(self) -> float:
        drop = self.model.value(self.model.start) - self.model.value(self.answer)
        return TOLERANCE if self.model.is_likelihood else TOLERANCE * min(1, drop)


def fits(families: Iterable[Family], folder: Path) -> Iterator[Fit]:
    """Each family in each form. The answers are cached in `folder`."""
    referee = "".join(map(inspect.getsource, (model_module, newton, sys.modules[__name__])))
    for family in families:
        inputs = referee + inspect.getsource(family) + np.__version__
        for index, (decades, domain) in enumerate(FORMS):
            name = f"{family.__name__}-{index}"
            found = cached(folder / f"{name}.json", inputs, partial(_search, family, name, domain))
            rng = _generator(name, found["draw"])
            model = family(rng)
            units = 10 ** rng.uniform(-decades, decades, len(model.start))
            offset = float(rng.choice(OFFSETS))
            lower, upper, outside = _state_domain(model, domain)
            yield Fit(
                name, family.__name__, model.start * units, lower * units, upper * units,
                model, decades, units, offset, outside, np.array(found["answer"]),
            )  # fmt: skip


def _generator(name: str, draw: int) -> Generator:
    return np.random.default_rng([zlib.crc32(name.encode()), draw])


def _state_domain(model: Model, domain: Domain) -> tuple[Vector, Vector, float | None]:
    """The bounds that the solver is given, and the value of f outside the domain."""
    if domain is Domain.BOUNDS:
        return model.lower, model.upper, None
    infinite = np.full_like(model.start, math.inf)
    return -infinite, infinite, PENALTY if domain is Domain.PENALTY else math.nan


def _search(family: Family, name: str, domain: Domain) -> Record:
    """The first draw that has a well-defined answer."""
    for draw in range(MAX_DRAWS):
        model = family(_generator(name, draw))
        answer = _certified_answer(model)
        # Without bounds, a minimum on the domain's edge is at a jump in f.
        if answer is not None and (domain is Domain.BOUNDS or model.is_interior(answer)):
            _check_gradient(model, answer, name)
            return {"draw": draw, "answer": answer.tolist()}
    raise RuntimeError(f"none of {MAX_DRAWS} draws of {name} has a well-defined minimum")


def _certified_answer(model: Model) -> Vector | None:
    """The strict local minimum that the referee reaches both from the truth and from the start.

    A start in another basin would test luck, since all the solvers are local ones.
    """
    if not model.value(model.start) < PENALTY / 10:
        return None
    near = newton.descend(model, model.truth)
    if near.ending is not Ending.MINIMUM:
        return None
    far = newton.descend(model, model.start)
    agree = far.ending is Ending.MINIMUM and abs(far.f - near.f) < TOLERANCE / 1000
    return near.p if agree else None


def _check_gradient(model: Model, answer: Vector, name: str) -> None:
    """A loss that is not analytic would spoil the complex step, and with it the certificate."""
    p = answer + (model.start - answer) / 100
    steps = 1e-6 * np.abs(p) + 1e-12
    changes = np.array([model.value(p + step) - model.value(p - step) for step in np.diag(steps)])
    predicted = 2 * steps * model.gradient(p)
    if not np.allclose(changes, predicted, rtol=1e-2, atol=1e-11 * max(1, abs(model.value(p)))):
        raise RuntimeError(f"the complex step disagrees with differences on {name}")
