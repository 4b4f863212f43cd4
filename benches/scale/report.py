"""A line for each run, and the Markdown summary."""

from typing import NamedTuple

from scale.contest import TRESTLE, Run
from scale.suite import SUITE


class Result(NamedTuple):
    problem: str
    n: int
    runs: list[Run]
    # The seconds of each unconstrained multigrid solve that was made and succeeded.
    yardsticks: dict[str, float]

    @property
    def trestle(self) -> Run | None:
        return next((run for run in self.runs if run.solver == TRESTLE), None)


def _time(run: Run) -> str:
    if run.outcome.passes:
        return f"{run.outcome.seconds:.3g}"
    if run.was_stopped:
        return f"> {run.limits.seconds:.3g}"
    return f"fails at {run.outcome.seconds:.3g}"


def describe(run: Run) -> str:
    outcome = run.outcome
    line = f"  {run.solver:9}{_time(run):>16} s"
    if not outcome.f_evaluations:
        return line
    return (
        f"{line}  f {outcome.f:<17.11g} {outcome.optimality / run.limits.tolerance:8.2g} of the"
        f" tolerance  {outcome.f_evaluations} evaluations{outcome.work and ', '}{outcome.work}"
    )


def _best_peer(result: Result) -> list[str]:
    """Its name, its time, and Trestle's time over that."""
    peers = [run for run in result.runs if run.solver != TRESTLE]
    ours = result.trestle.outcome if result.trestle and result.trestle.outcome.passes else None
    if solved := [run for run in peers if run.outcome.passes]:
        best = min(solved, key=lambda run: run.outcome.seconds)
        ratio = f"{ours.seconds / best.outcome.seconds:.2f}" if ours else "-"
        return [best.solver, _time(best), ratio]
    if stopped := [run for run in peers if run.was_stopped]:
        ratio = f"< {ours.seconds / stopped[0].limits.seconds:.2f}" if ours else "-"
        return ["none in time", _time(stopped[0]), ratio]
    return ["all fail" if peers else "-", "-", "-"]


def _table(results: list[Result]) -> str:
    lines = [
        "| problem | n | Trestle, s | best peer | its time, s | ratio | Trestle's work |",
        "|---|--:|--:|---|--:|--:|---|",
    ]
    for result in results:
        ours = result.trestle
        time, work = (_time(ours), ours.outcome.work) if ours else ("-", "-")
        cells = [result.problem, f"{result.n:,}", time, *_best_peer(result), work]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def _against_multigrid(result: Result) -> str:
    times = ", ".join(f"{name} {seconds:.3g} s" for name, seconds in result.yardsticks.items())
    line = f"One multigrid solve of {result.problem}'s Hessian, n = {result.n:,}: {times}."
    if result.trestle and result.trestle.outcome.passes:
        multiple = result.trestle.outcome.seconds / min(result.yardsticks.values())
        line += f" Trestle takes {multiple:.1f} times the faster."
    return line


def summary(results: list[Result]) -> str:
    paragraphs = []
    for title, is_held_out in ("Tuning problems", False), ("Held-out problems", True):
        if part := [r for r in results if SUITE[r.problem].is_held_out == is_held_out]:
            paragraphs += [f"## {title}", _table(part)]
            paragraphs += [_against_multigrid(result) for result in part if result.yardsticks]
    return "\n\n".join(paragraphs)
