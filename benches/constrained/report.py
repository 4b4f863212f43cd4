"""Tables in Markdown. Means are geometric, and a ratio is over the problems that both solve."""

from collections.abc import Callable, Iterator
from statistics import geometric_mean

from constrained.collection import Case
from constrained.contest import FROM_VALUES, WITH_DERIVATIVES, Run, Table

# An f that is higher by this share of itself, or of 1, is another minimum.
SAME_MINIMUM = 1e-4


def describe(name: str, solver: str, run: Run) -> str:
    return (
        f"{name:12}{solver:18}{'solved' if run.is_solved else 'FAILED':7}{run.status[:17]:18}"
        f"f {run.f:<15.8g} violation {run.violation:7.0e} optimality {run.optimality:7.0e} "
        f"{run.iterations:5} iterations {run.calls:6} calls {run.seconds:7.3f} s"
    )


def _runs(cases: list[Case], table: Table, solver: str) -> list[Run]:
    return [table[case.name][solver] for case in cases if solver in table.get(case.name, {})]


def _count(runs: list[Run], holds: Callable[[Run], bool] = lambda run: run.is_solved) -> str:
    return f"{sum(map(holds, runs))} of {len(runs)}" if runs else "-"


def _both_solve(cases: list[Case], table: Table, ours: str, peer: str) -> Iterator[tuple[Run, Run]]:
    for runs in (table.get(case.name, {}) for case in cases):
        if ours != peer and all(name in runs and runs[name].is_solved for name in (ours, peer)):
            yield runs[ours], runs[peer]


def _ratio(pairs: Iterator[tuple[Run, Run]], measure: Callable[[Run], float]) -> str:
    ratios = [measure(ours) / measure(theirs) for ours, theirs in pairs]
    return f"{geometric_mean(ratios):.2f}, on {len(ratios)}" if ratios else "-"


def _minima(pairs: Iterator[tuple[Run, Run]]) -> str:
    gaps = [(ours.f - theirs.f) / max(1, abs(theirs.f)) for ours, theirs in pairs]
    counts = (sum(sign * gap > SAME_MINIMUM for gap in gaps) for sign in (-1, 1))
    return "{} lower, {} higher".format(*counts) if gaps else "-"


def _markdown(rows: list[dict[str, str]]) -> str:
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)] if rows else []
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def summary(title: str, cases: list[Case], table: Table) -> str:
    listed = [case for case in cases if not case.parameters]
    with_f, without = ([case for case in listed if case.has_objective == b] for b in (True, False))
    large = [case for case in cases if case.is_large and case.has_objective]
    with_derivatives = [
        {
            "solver": solver,
            "with an objective": _count(_runs(with_f, table, solver)),
            "without": _count(_runs(without, table, solver)),
            "large": _count(_runs(large, table, solver)),
            "false successes": str(sum(r.is_false_success for r in _runs(cases, table, solver))),
            "Trestle's time over this, large": _ratio(
                _both_solve(large, table, "trestle", solver), lambda run: run.seconds
            ),
            "Trestle's iterations over these": _ratio(
                _both_solve(with_f + large, table, "trestle", solver),
                lambda run: run.iterations + 1,
            ),
            "Trestle's minimum": _minima(_both_solve(with_f, table, "trestle", solver)),
        }
        for solver in WITH_DERIVATIVES
        if _runs(cases, table, solver)
    ]
    from_values = [
        {
            "solver": solver,
            "solved": _count(_runs(with_f, table, solver)),
            "false successes": str(sum(r.is_false_success for r in _runs(cases, table, solver))),
            "Trestle's calls over these": _ratio(
                _both_solve(with_f, table, "trestle-values", solver), lambda run: run.calls
            ),
            "Trestle's minimum": _minima(_both_solve(with_f, table, "trestle-values", solver)),
        }
        for solver in FROM_VALUES
        if _runs(cases, table, solver)
    ]
    rootless = [run for run in _runs(without, table, "trestle") if not run.is_solved]
    by_peers = sum(
        any(run.is_solved for s, run in table.get(case.name, {}).items() if "trestle" not in s)
        for case in without
    )
    remark = (
        f"Without an objective, the peers together solve {by_peers}. Where Trestle finds no root, "
        f"it says `infeasible` at a least-squares point on "
        f"{_count(rootless, lambda run: run.status == 'infeasible' and run.is_least)}."
    )
    return "\n\n".join([f"## {title}", _markdown(with_derivatives), remark, _markdown(from_values)])
