"""Tables in Markdown. Means are geometric, and a ratio is over the cases that both get right."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from statistics import geometric_mean

from fits.case import show
from fits.contest import COBYQA_CALLS, TRESTLE, Contest, Run

# A right run is listed as costly above this many times the calls of the cheapest right peer or,
# if no peer is right, above the calls of this many forward-difference gradients.
COSTLY_RATIO = 3
COSTLY_GRADIENTS = 150

Contests = Sequence[Contest]


def by_solver(contests: Contests, false_flags: bool) -> str:
    rows = []
    for solver in contests[0].runs:
        runs = [contest.runs[solver] for contest in contests]
        ratio = "-" if solver == TRESTLE else _mean(_ratios(contests, solver))
        rows.append(
            {"solver": solver} | _score(runs, false_flags) | {"Trestle's over these": ratio}
        )
    within = sum(c.trestle.is_right and c.trestle.calls <= COBYQA_CALLS for c in contests)
    return (
        f"{_table(rows)}\n\nTrestle's calls over the thriftiest peer's: {_worst_ratio(contests)}. "
        f"Within COBYQA's {COBYQA_CALLS} calls, Trestle ends right on {within}."
    )


def by_group(contests: Contests, group: Callable[[Contest], str], false_flags: bool) -> str:
    """Trestle's score in each group, and how many each peer gets right."""
    groups = defaultdict(list)
    for contest in contests:
        groups[group(contest)].append(contest)
    return _table(
        [
            {"Trestle on": name}
            | _score([contest.trestle for contest in members], false_flags)
            | {"over the thriftiest": _worst_ratio(members)}
            | {peer: str(sum(c.peers[peer].is_right for c in members)) for peer in members[0].peers}
            for name, members in groups.items()
        ]
    )


def faults(contests: Contests) -> str:
    """A line for each case where Trestle is wrong, has the wrong flag, or is costly."""
    lines = []
    for contest in contests:
        right = [(run.calls, peer) for peer, run in contest.peers.items() if run.is_right]
        calls, peer = min(right, default=(0, None))
        allowance = COSTLY_RATIO * calls if peer else COSTLY_GRADIENTS * (contest.case.n + 1)
        if fault := _fault(contest.trestle, allowance):
            run, rival = contest.trestle, f"{peer} {calls}" if peer else "no peer"
            lines.append(
                f"{contest.case.name:21} n {contest.case.n:<2} {run.status:16} {run.calls:5} calls "
                f"({rival + ')':14} f {run.excess:+8.1e}  {fault}"
            )
    return "\n".join(lines)


def one_case(contest: Contest) -> str:
    run = contest.trestle
    rows = [
        {"solver": solver, "status": other.status, "calls": str(other.calls)}
        | {"f - minimum": f"{other.excess:.2e}", "fault": _fault(other, other.calls) or "-"}
        for solver, other in contest.runs.items()
    ]
    facts = f"{contest.case.describe()}\n{'minimum':22}{show(run.minimum)}"
    return f"{facts}\n{'Trestle returned':22}{show(run.x)}\n{run.message}\n\n{_table(rows)}"


def _fault(run: Run, allowance: int) -> str | None:
    if run.false_flag:
        return f"FALSE FLAG at {run.false_flag}"
    if not run.is_right:
        return "wrong"
    if not run.is_flagged:
        return "right, without a flag"
    return "costly" if run.calls > allowance else None


def _score(runs: Sequence[Run], false_flags: bool) -> dict[str, str]:
    right = [run for run in runs if run.is_right]
    score = {
        "right": _share(len(right), len(runs)),
        "of those, flagged": _share(sum(run.is_flagged for run in right), len(right)),
    }
    if false_flags:
        score["false flags"] = str(sum(run.false_flag is not None for run in runs))
    return score | {"calls when right": _mean([run.calls for run in right], digits=0)}


def _ratios(contests: Contests, peer: str) -> list[float]:
    pairs = ((contest.trestle, contest.peers[peer]) for contest in contests)
    return [
        ours.calls / theirs.calls for ours, theirs in pairs if ours.is_right and theirs.is_right
    ]


def _worst_ratio(contests: Contests) -> str:
    ratios = {peer: shared for peer in contests[0].peers if (shared := _ratios(contests, peer))}
    if not ratios:
        return "-"
    peer = max(ratios, key=lambda peer: geometric_mean(ratios[peer]))
    return f"{_mean(ratios[peer])} ({peer}, on {len(ratios[peer])})"


def _share(count: int, total: int) -> str:
    return f"{count}/{total} = {count / total:.1%}" if total else "-"


def _mean(values: Sequence[float], digits: int = 2) -> str:
    return f"{geometric_mean(values):.{digits}f}" if values else "-"


def _table(rows: Sequence[dict[str, str]]) -> str:
    """Padded, so that it reads in a terminal too."""
    widths = [max(3, len(title), *(len(row[title]) for row in rows)) for title in rows[0]]

    def line(cells: Iterable[str]) -> str:
        first, *rest = zip(cells, widths, strict=True)
        return f"| {' | '.join([str.ljust(*first), *(str.rjust(*cell) for cell in rest)])} |"

    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    return "\n".join(map(line, [rows[0], rule, *(row.values() for row in rows)]))
