"""Calls a function in a process of its own, since a peer may crash or overrun."""

import multiprocessing
import os
import warnings
from collections.abc import Callable
from typing import TypeVar

_T = TypeVar("_T")


def run_apart(function: Callable[[], _T], seconds: float) -> _T | None:
    """Returns None if it has crashed, or has not returned in time."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def work() -> None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        warnings.simplefilter("ignore")
        sender.send(function())

    process = context.Process(target=work)
    process.start()
    process.join(seconds)
    process.kill()
    process.join()
    result: _T | None = receiver.recv() if receiver.poll() else None
    return result
