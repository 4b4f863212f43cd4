"""The summary of a table of runs, and a line for each problem that Trestle finds hard."""

from statistics import geometric_mean

from least_squares.collection import LARGE
from least_squares.contest import PEERS, SOLVERS, Run, Table
from least_squares.verdict import SAME_MINIMUM, Verdict

LABELS = {"trestle": "Trestle", "minpack": "MINPACK", "trf": "SciPy trf", "ceres": "Ceres"}
# Trestle is costly at this multiple of MINPACK's calls, or of a large problem's best time.
COSTLY = 2


def solved(runs: dict[str, Run]) -> dict[str, Run]:
    """The runs that ended at a root, or at a stationary point that no solver got below."""
    lowest = min((run.f for run in runs.values() if run.f >= 0), default=0)
    return {
        solver: run
        for solver, run in runs.items()
        if run.verdict == Verdict.ROOT
        or (run.verdict == Verdict.STATIONARY and run.f <= (1 + SAME_MINIMUM) * lowest)
    }


def _best_peer_time(winners: dict[str, Run]) -> float | None:
    """None unless the problem is large and a peer solved it."""
    large = (run for solver, run in winners.items() if solver in PEERS and run.n >= LARGE)
    return min((run.seconds for run in large), default=None)


def _mean(ratios: list[float]) -> str:
    return f"{geometric_mean(ratios):.2f}" if ratios else "-"


def summary(title: str, table: Table, limit: float) -> str:
    """A failure counts in the times as `limit`."""
    outcomes = [solved(runs) for runs in table.values()]
    large = [(winners, time) for winners in outcomes if (time := _best_peer_time(winners))]
    lines = [
        f"| {title} | solved of {len(table)} | root or stationary | calls over MINPACK's"
        f" | until the minimum is seen | solved of {len(large)} large"
        " | time over the best peer's |",
        "|---|--:|--:|--:|--:|--:|--:|",
    ]
    for solver in SOLVERS:
        runs = [runs[solver] for runs in table.values() if solver in runs]
        pairs = [
            (won[solver], won["minpack"]) for won in outcomes if {solver, "minpack"} <= set(won)
        ]
        times = [(won[solver].seconds if solver in won else limit) / best for won, best in large]
        large_solved = sum(solver in winners for winners, _ in large)
        cells = [
            LABELS[solver],
            str(sum(solver in winners for winners in outcomes)),
            str(sum(run.verdict != Verdict.NEITHER for run in runs)),
            f"{_mean([own.calls / other.calls for own, other in pairs])} on {len(pairs)}",
            _mean([own.calls_to_reach / other.calls_to_reach for own, other in pairs]),
            str(large_solved),
            _mean(times) if large_solved else "-",
        ]
        if runs:
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def caveats(table: Table) -> str:
    own = {name: runs["trestle"] for name, runs in table.items() if "trestle" in runs}
    false = [n for n, run in own.items() if (run.status, run.verdict) == ("converged", "neither")]
    every = [(name, who, run) for name, runs in table.items() for who, run in runs.items()]
    crashed = [f"{LABELS[who]} on {name}" for name, who, run in every if run.status == "crashed"]
    skipped = sum(run.status == "skipped" for _, _, run in every)
    return (
        f"Reported as converged, but failing the test: {', '.join(false) or 'none'}.\n"
        f"Crashed: {', '.join(crashed) or 'none'}. Too large for MINPACK: {skipped}."
    )


def describe(name: str, runs: dict[str, Run]) -> str:
    """Each solver's f and calls, with a star if it solved the problem."""
    winners = solved(runs)
    cells = [
        f"{solver}{'*' * (solver in winners)} {run.f:.7g} in {run.calls}"
        + (f", {1e3 * run.seconds:.0f} ms" if run.n >= LARGE else "")
        + (f" ({run.status}, {run.verdict})" if solver == "trestle" else "")
        for solver in SOLVERS
        if (run := runs.get(solver)) and run.status != "skipped"
    ]
    return f"{name:12} n={next(iter(runs.values())).n:<6}{'; '.join(cells)}"


def trouble(runs: dict[str, Run]) -> str | None:
    """A word for what is wrong with Trestle's run, if anything is."""
    winners, own = solved(runs), runs["trestle"]
    if "trestle" not in winners:
        return "fails" if own.verdict == Verdict.NEITHER else "higher"
    if own.status != "converged":
        return "status"
    if "minpack" in winners and own.calls > COSTLY * winners["minpack"].calls:
        return "calls"
    best = _best_peer_time(winners)
    return "slow" if best and own.seconds > COSTLY * best else None
