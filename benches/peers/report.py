"""The summary table and the performance profiles (Dolan and Moré 2002)."""

from pathlib import Path
from statistics import geometric_mean

from matplotlib.figure import Figure

from results import Run, Table

LABELS = {
    "trestle": "Trestle",
    "ipopt": "Ipopt",
    "galahad-direct": "GALAHAD, direct",
    "galahad-cg": "GALAHAD, CG",
    "lbfgsb": "L-BFGS-B",
    "trestle-gradient": "Trestle, gradients only",
    "best": "best peer on each problem",
}
PEERS = ("ipopt", "galahad-direct", "galahad-cg", "lbfgsb")
LARGE = 1000

Runs = dict[str, Run]


def _solved(table: Table) -> dict[str, Runs]:
    """For each solver that was run, and for the fastest peer, the runs that succeeded."""
    solved: dict[str, Runs] = {solver: {} for _, solver in table}
    for run in sorted(table.values(), key=lambda run: -run.seconds):
        if run.solved:
            solved[run.solver][run.problem] = run
            if run.solver in PEERS:
                solved.setdefault("best", {})[run.problem] = run
    return {solver: solved[solver] for solver in LABELS if solver in solved}


def _mean(values: list[float], digits: int) -> str:
    return f"{geometric_mean(values):.{digits}f}" if values else "-"


def summary(table: Table, cap: float) -> str:
    solved = _solved(table)
    best, direct = solved.get("best", {}), solved.get("galahad-direct", {})
    large = [problem for problem, run in best.items() if run.n >= LARGE]
    lowest = {
        problem: min(solved[peer][problem].f for peer in PEERS if problem in solved.get(peer, {}))
        for problem in best
    }
    lines = [
        f"| solver | solved of {len({problem for problem, _ in table})} | of the {len(large)} large"
        " | time on those, ms | over the best peer's | evaluations over GALAHAD direct's"
        " | higher minimum |",
        "|---|--:|--:|--:|--:|--:|--:|",
    ]
    for solver, runs in solved.items():
        times = {problem: runs[problem].seconds if problem in runs else cap for problem in large}
        shared = runs.keys() & direct.keys()
        higher = sum(
            runs[problem].f > f + 1e-4 * max(1, abs(f))
            for problem, f in lowest.items()
            if problem in runs
        )
        cells = [
            LABELS[solver],
            str(len(runs)),
            str(len(runs.keys() & large)),
            _mean([1e3 * time for time in times.values()], 1),
            _mean([time / best[problem].seconds for problem, time in times.items()], 2),
            _mean([runs[p].f_evaluations / direct[p].f_evaluations for p in shared], 2),
            "-" if solver == "best" else str(higher),
        ]
        lines.append(f"| {' | '.join(cells)} |")
    false = sorted({run.problem for run in table.values() if run.false_success})
    lines += ["", f"Reported as converged, but failing the test: {', '.join(false) or 'none'}."]
    return "\n".join(lines)


def draw_profiles(table: Table, path: Path) -> None:
    solved = {name: runs for name, runs in _solved(table).items() if name in ("trestle", *PEERS)}
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    for axes, smallest in zip(figure.subplots(1, 2), (1, LARGE), strict=True):
        problems = {run.problem for run in table.values() if run.n >= smallest}
        for solver, runs in solved.items():
            ratios = sorted(
                runs[p].seconds / min(other[p].seconds for other in solved.values() if p in other)
                for p in problems & runs.keys()
            )
            shares = [k / max(1, len(problems)) for k in range(len(ratios) + 1)]
            axes.step([1, *ratios, 1e9], [*shares, shares[-1]], where="post", label=LABELS[solver])
        axes.set(xscale="log", xlim=(1, 1000), ylim=(0, 1), xlabel="time over the fastest solver's")
        axes.set(ylabel="share solved", title=f"{len(problems)} problems with n ≥ {smallest}")
        axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=90)
