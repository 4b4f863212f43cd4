"""PETSc's C interface through ctypes, from the library that $PETSC_LIBRARY names.

It must be a build for real doubles and 32-bit indices. Every object is on one process.
"""

import os
from collections.abc import Callable
from contextlib import ExitStack
from ctypes import CDLL, byref, c_double, c_int, c_void_p
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from peers.library import Vector

Handle = c_void_p
Indices32 = NDArray[np.int32]
_T = TypeVar("_T")

LARGEST_INT = 2**31 - 1


@cache
def load() -> CDLL:
    library = CDLL(os.environ["PETSC_LIBRARY"])
    library.PetscOptionsSetValue(None, b"-no_signal_handler", None)
    if library.PetscInitializeNoArguments():
        raise RuntimeError("PETSc could not be initialised")
    # An error is then returned, and no traceback is printed.
    library.PetscPushErrorHandler(library.PetscReturnErrorHandler, None)
    return library


def call(name: str, *arguments: object) -> None:
    """Calls a function that must succeed. A float is passed as a double, a str as a C string, and
    an array by its address."""
    if code := getattr(load(), name)(*map(_to_c, arguments)):
        raise RuntimeError(f"{name} returned error {code}")


def _to_c(argument: object) -> object:
    if isinstance(argument, float):
        return c_double(argument)
    if isinstance(argument, str):
        return argument.encode()
    if isinstance(argument, np.ndarray):
        return c_void_p(argument.ctypes.data)
    return argument


def get(name: str, *arguments: object) -> Handle:
    """The object that a function returns through its last argument."""
    handle = Handle()
    call(name, *arguments, byref(handle))
    return handle


def count(name: str, owner: Handle) -> int:
    number = c_int()
    call(name, owner, byref(number))
    return number.value


class Objects(ExitStack):
    """Creates objects, and destroys them at the end of a `with` block."""

    def create(self, kind: str, variant: str = "", *arguments: object) -> Handle:
        world = c_void_p.in_dll(load(), "PETSC_COMM_WORLD")
        handle = get(f"{kind}Create{variant}", world, *arguments)
        self.callback(call, f"{kind}Destroy", byref(handle))
        return handle

    def keep(self, item: _T) -> _T:
        """Keeps alive something whose address PETSc holds."""
        self.callback(id, item)
        return item

    def vector(self, entries: Vector) -> Handle:
        """It shares its entries with the array."""
        return self.create("Vec", "SeqWithArray", 1, len(entries), self.keep(entries))

    def matrix(self, starts: Indices32, columns: Indices32, values: Vector) -> Handle:
        """A square AIJ matrix, which shares these compressed rows."""
        n = len(starts) - 1
        return self.create("Mat", "SeqAIJWithArrays", n, n, *self.keep((starts, columns, values)))


class Access:
    """Borrows the entries of a vector or a matrix, with as little work as a callback can do."""

    def __init__(self, kind: str, mode: str) -> None:
        self._get: Callable[..., int] = load()[f"{kind}GetArray{mode}"]
        self._restore: Callable[..., int] = load()[f"{kind}RestoreArray{mode}"]
        self._pointer = c_void_p()
        self._reference = byref(self._pointer)

    def open(self, owner: Handle) -> int:
        self._get(owner, self._reference)
        return self._pointer.value or 0

    def close(self, owner: Handle) -> None:
        self._restore(owner, self._reference)


class Borrowed(c_void_p):
    """A handle that a callback is given. As a subclass, ctypes does not turn it into an int."""


def use_multigrid(ksp: Handle) -> None:
    """Preconditions with hypre's BoomerAMG."""
    call("PCSetType", get("KSPGetPC", ksp), "hypre")
