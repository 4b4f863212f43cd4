"""The summary tables and the performance profiles (Dolan and Moré 2002)."""

from collections.abc import Collection
from pathlib import Path
from statistics import geometric_mean

from matplotlib.figure import Figure

from peers.results import Run, Table

LABELS = {
    "trestle": "Trestle",
    "ipopt": "Ipopt",
    "galahad-direct": "GALAHAD, direct",
    "galahad-cg": "GALAHAD, CG",
    "tron": "TAO tron",
    "bntr": "TAO bntr",
    "bqnls": "TAO bqnls",
    "lbfgsb": "L-BFGS-B",
    "trestle-gradient": "Trestle, gradients only",
    "best": "best peer on each problem",
}
SOLVERS = [name for name in LABELS if name != "best"]
PEERS = [name for name in SOLVERS if not name.startswith("trestle")]
GRADIENT_PEERS = ("lbfgsb", "bqnls")
LARGE = 1000
WORST_SHOWN = 5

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


def _solver_table(table: Table, cap: float) -> str:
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
    return "\n".join(lines)


def _time_ratios(table: Table, solver: str, peers: Collection[str], cap: float) -> str:
    """On the large problems that one of these peers solved. A failure counts as the cap."""
    fastest: dict[str, float] = {}
    for run in table.values():
        if run.solver in peers and run.solved and run.n >= LARGE:
            fastest[run.problem] = min(run.seconds, fastest.get(run.problem, run.seconds))
    runs = [table[problem, solver] for problem in fastest if (problem, solver) in table]
    ratios = {run: (run.seconds if run.solved else cap) / fastest[run.problem] for run in runs}
    worst = (
        f"{run.problem} {ratios[run]:.1f}{'' if run.solved else ' (fails)'}"
        for run in sorted(runs, key=lambda run: -ratios[run])[:WORST_SHOWN]
    )
    mean, wins = _mean(list(ratios.values()), 2), sum(ratio < 1 for ratio in ratios.values())
    return f"{mean} on {len(runs)}, and faster on {wins}. Worst: {', '.join(worst) or 'none'}."


def _comparisons(table: Table, cap: float) -> str:
    solved = _solved(table)
    ours, theirs = solved.get("trestle-gradient", {}), solved.get("lbfgsb", {})
    evaluations = [
        run.f_evaluations / theirs[problem].f_evaluations
        for problem, run in ours.items()
        if run.n >= LARGE and problem in theirs
    ]
    return (
        "On the large problems, as geometric means:\n\n"
        f"- Trestle's time over the best peer's: {_time_ratios(table, 'trestle', PEERS, cap)}\n"
        "- With gradients alone, its time over the better of L-BFGS-B's and bqnls's: "
        f"{_time_ratios(table, 'trestle-gradient', GRADIENT_PEERS, cap)}\n"
        "- With gradients alone, its evaluations over L-BFGS-B's: "
        f"{_mean(evaluations, 2)} on the {len(evaluations)} that both solve."
    )


def without(table: Table, problems: Collection[str]) -> Table:
    return {key: run for key, run in table.items() if run.problem not in problems}


def summary(table: Table, held_out: Collection[str], cap: float) -> str:
    tuning = without(table, held_out)
    parts = {
        "Tuning problems": tuning,
        "Held-out problems": {key: run for key, run in table.items() if key not in tuning},
    }
    if all(parts.values()):
        parts["All problems"] = table
    paragraphs = []
    for title, part in parts.items():
        if part:
            paragraphs += [f"## {title}", _solver_table(part, cap), _comparisons(part, cap)]
    false = sorted({run.problem for run in table.values() if run.false_success})
    paragraphs.append(f"Reported as converged, but failing the test: {', '.join(false) or 'none'}.")
    return "\n\n".join(paragraphs)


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
