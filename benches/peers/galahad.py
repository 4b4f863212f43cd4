"""GALAHAD's TRB, or TRU where there are no bounds."""

from galahad import trb, tru

from peers.interface import Answer, Limits, Problem


def galahad(problem: Problem, limits: Limits, direct: bool) -> Answer:
    package, test = (trb, "stop_pg") if problem.has_bounds else (tru, "stop_g")
    options = package.initialize()
    options |= {f"{test}_absolute": limits.tolerance, f"{test}_relative": 0.0, "alive_unit": 0}
    options |= {"maxit": 100_000, "clock_time_limit": limits.seconds, "error": 0, "out": 0}
    if direct:
        options |= {"subproblem_direct": True, "norm": -1}
    count = len(problem.rows)
    package.load(problem.n, "coordinate", count, problem.rows, problem.columns, None, options)
    bounds = (problem.lower, problem.upper) if problem.has_bounds else ()
    functions = problem.value, problem.gradient, problem.hessian
    x, _ = package.solve(problem.n, count, *bounds, problem.start.copy(), *functions)
    x = x.copy()
    package.terminate()
    return Answer(x)
