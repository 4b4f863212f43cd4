"""Octave's solvers, in a process of their own that asks this one for each value of f.

benches/octave/serve_solvers.m is the other end, and describes the messages.
"""

import atexit
import os
import subprocess
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from fits.case import OutOfCalls
from peers.library import Vector

FMINUNC, SQP = 1, 2
_WANTS_VALUE, _RETURNED = 0, 1


class OctaveError(Exception):
    """The solver raised an error, as `sqp` does when its model holds a NaN."""


class Octave:
    def __init__(self) -> None:
        (their_input, output), (input_, their_output) = os.pipe(), os.pipe()
        self._process = subprocess.Popen(
            [
                "octave-cli", "--quiet", "--norc", "--no-history",
                "--path", Path(__file__).parents[1] / "octave",
                "--eval", f"serve_solvers('/dev/fd/{their_input}', '/dev/fd/{their_output}')",
            ],
            stdin=subprocess.DEVNULL,
            pass_fds=(their_input, their_output),
        )  # fmt: skip
        os.close(their_input)
        os.close(their_output)
        self._input, self._output = os.fdopen(input_, "rb"), os.fdopen(output, "wb", buffering=0)

    def close(self) -> None:
        self._output.close()
        self._input.close()
        self._process.wait()

    def solve(
        self, solver: int, f: Callable[[Vector], float], start: Vector, lower: Vector, upper: Vector
    ) -> tuple[Vector, int]:
        """Returns the solver's x and `info`."""
        self._send(solver, len(start), *start, *lower, *upper)
        failure: Exception = OctaveError()
        while (message := self._receive(2 + len(start)))[0] == _WANTS_VALUE:
            try:
                self._send(True, f(message[2:]))
            except OutOfCalls as refusal:
                failure = refusal
                self._send(False, 0)
        if message[0] != _RETURNED:
            raise failure
        return message[2:], int(message[1])

    def _send(self, *numbers: float) -> None:
        self._output.write(np.array(numbers, dtype=float).tobytes())

    def _receive(self, count: int) -> Vector:
        data = self._input.read(8 * count)
        if len(data) < 8 * count:
            raise RuntimeError(f"Octave ended with status {self._process.wait()} during a solve")
        return np.frombuffer(data).copy()


@cache
def octave() -> Octave:
    """The one process, which is started when it is first needed."""
    process = Octave()
    atexit.register(process.close)
    return process
