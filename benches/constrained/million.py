"""One solver on the control problem, in a process of its own so that its memory shows.

Usage: python -m constrained.million SOLVER VARIABLES
"""

import resource
import sys

import numpy as np

from constrained import contest, report
from constrained.answer import Limits
from constrained.control import Oscillator


def main() -> None:
    solver, problem = sys.argv[1], Oscillator(int(sys.argv[2]))
    run = contest.judged(problem, contest.WITH_DERIVATIVES[solver], Limits(1000, np.inf), True)
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024e-9
    print(f"{report.describe(f'n = {problem.n} ', solver, run)} {gigabytes:.2f} GB")


if __name__ == "__main__":
    main()
