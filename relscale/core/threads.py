"""Running small linear algebra on one thread."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from threading import Lock

from threadpoolctl import LibController, ThreadpoolController

_lock = Lock()
_users = 0
_earlier: list[tuple[LibController, int]] = []


@cache
def _pools() -> list[LibController]:
    """Setting these directly takes a tenth of the time of threadpoolctl's own `limit`."""
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@contextmanager
def one_thread() -> Iterator[None]:
    """NumPy and SciPy each have a BLAS pool, and on small matrices the two fight for the cores.

    The limit is process-wide, so overlapping users share one. Never hold it across a `yield`.
    """
    global _users
    with _lock:
        if _users == 0:
            _earlier[:] = [(pool, count) for pool in _pools() if (count := pool.num_threads) != 1]
            for pool, _ in _earlier:
                pool.set_num_threads(1)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                for pool, count in _earlier:
                    pool.set_num_threads(count)
