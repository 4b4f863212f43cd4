"""The dense SQP peers: SciPy's SLSQP, and Octave's sqp."""

import subprocess
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, OptimizeResult, minimize

from constrained.answer import SUCCESS, Answer, Limits
from constrained.problem import Problem
from peers.library import Vector

_ROOT = Path(__file__).parents[2]
# Octave is slower than the others by its nature, so it is held to the limit on calls instead.
_OCTAVE_SECONDS = 20


def slsqp(problem: Problem, limits: Limits, derivatives: int) -> Answer:
    is_equation = problem.cl == problem.cu
    is_low, is_high = (np.isfinite(side) & ~is_equation for side in (problem.cl, problem.cu))
    calls, deadline = 0, time.process_time() + limits.seconds
    if is_equation.sum() > problem.n:
        # SciPy's would crash.
        return Answer(problem.start, None, "too_few_variables", 0, 0)

    def value(x: Vector) -> float:
        nonlocal calls
        calls += 1
        return problem.value(x)

    def block(kind: str, parts: list[tuple[NDArray[np.bool], Vector, int]]) -> dict[str, object]:
        def values(x: Vector) -> Vector:
            c = problem.constraints(np.ascontiguousarray(x))
            return np.concatenate([sign * (c - side)[rows] for rows, side, sign in parts])

        def jacobian(x: Vector) -> Vector:
            whole = problem.jacobian(np.ascontiguousarray(x)).toarray()
            return np.vstack([sign * whole[rows] for rows, _, sign in parts])

        return {"type": kind, "fun": values, "jac": jacobian if derivatives else None}

    def watch(intermediate_result: OptimizeResult) -> None:
        if time.process_time() > deadline or calls > limits.calls:
            raise StopIteration

    kinds = {
        "eq": [(is_equation, problem.cl, 1)],
        "ineq": [(is_low, problem.cl, 1), (is_high, problem.cu, -1)],
    }
    result = minimize(
        value,
        problem.start,
        jac=problem.gradient if derivatives else None,
        method="SLSQP",
        bounds=Bounds(problem.lower, problem.upper),
        constraints=[
            block(k, parts) for k, parts in kinds.items() if any(p[0].any() for p in parts)
        ],
        callback=watch,
        options={"ftol": 1e-10, "maxiter": 3000},
    )
    status = SUCCESS if result.success else f"status_{result.get('status')}"
    return Answer(result.x, None, status, result.get("nit", 0), calls)


def octave_sqp(problem: Problem, limits: Limits, file: Path) -> Answer:
    command = [
        "octave-cli", "--quiet", "--norc", "--no-history",
        "--path", str(_ROOT / "octave"), "--path", str(_ROOT / "benches" / "octave"),
        "--eval", f"sqp_on_sif('{file}', {limits.calls})",
    ]  # fmt: skip
    try:
        output = subprocess.run(command, capture_output=True, timeout=_OCTAVE_SECONDS, check=True)
    except subprocess.TimeoutExpired:
        return Answer(problem.start, None, "time_limit", 0, 0)
    info, iterations, calls, *x = map(float, output.stdout.splitlines()[-1].split())
    status = SUCCESS if info in (101, 104) else f"status_{info:.0f}"
    return Answer(np.array(x), None, status, int(iterations), int(calls))
