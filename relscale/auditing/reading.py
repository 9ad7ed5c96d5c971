"""Taking iterates from the user, one at a time."""

import os
import time
import traceback
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.errors import InputError
from relscale.core.labels import labels_in
from relscale.core.problem import Problem
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.kinds.natural import AuditedIterate, Natural


class Source(Iterator[AuditedIterate]):
    """`seconds` is the time that the user's own code has taken."""

    def __init__(self, problem: Problem, natural: Natural[Any], iterates: Any) -> None:
        self._problem, self._natural, self._k, self.seconds = problem, natural, 0, 0.0
        if sparse.issparse(iterates):
            matrix = sparse.csr_array(iterates)
            iterates = (matrix[[k]].toarray()[0] for k in range(matrix.shape[0]))
        elif (labels := labels_in(iterates, is_table=True)) and labels.columns:
            iterates = np.asarray(iterates)
        if not isinstance(iterates, Iterable) or isinstance(iterates, str | bytes):
            raise InputError(
                f"iterates must be a list, an array or a generator, not {type(iterates).__name__}. "
                f"Each is {natural.wanted(problem)}.{_hint(iterates)}"
            )
        self._given = iter(iterates)

    def __next__(self) -> AuditedIterate:
        started = time.perf_counter()
        try:
            given = next(self._given)
        except (np.linalg.LinAlgError, ArithmeticError) as error:
            # The audit ends with what it has, and may even be solved, so its message is not enough.
            if self._k:
                _warn_of(error, self._k)
            raise
        self.seconds += time.perf_counter() - started
        with np.errstate(all="ignore"):
            iterate = self._natural.read(self._problem, given)
        if iterate is None:
            hint = " Put a single iterate in a list." * (not self._k and np.isscalar(given))
            raise InputError(
                f"Iterate {self._k} is {_described(given)}, but an iterate of this problem is "
                f"{self._natural.wanted(self._problem)}.{hint}"
            )
        self._k += 1
        return iterate


def _warn_of(error: Exception, k: int) -> None:
    """At the line of the user's generator that failed."""
    frames = traceback.extract_tb(error.__traceback__)
    place = frames[min(1, len(frames) - 1)]
    message = f"Your algorithm raised {error!r} in place of iterate {k}. The audit ends before it."
    warnings.warn_explicit(message, UserWarning, place.filename, place.lineno or 0)


def _hint(iterates: object) -> str:
    if isinstance(iterates, str | os.PathLike):
        return " load_iterates(file, problem) reads them from a file."
    return " Call the function, and pass what it returns." * callable(iterates)


def _described(given: Any) -> str:
    if isinstance(given, Ellipsoid):
        return f"an Ellipsoid with a factor of shape {np.shape(given.factor)}"
    try:
        array = np.asarray(given)
    except ValueError:
        return f"a {type(given).__name__} of {', '.join(map(_described, given[:3]))}"
    if array.dtype.kind not in "fiub":
        return f"of type {array.dtype.name if array.ndim else type(given).__name__}"
    return f"an array of shape {array.shape}" if array.ndim else "one number"
