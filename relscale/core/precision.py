"""The switch between cheap error bounds and accurate arithmetic, for a whole check."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_sharp = ContextVar("is_sharp", default=False)


def is_sharp() -> bool:
    return _is_sharp.get()


@contextmanager
def sharply(on: bool = True) -> Iterator[None]:
    """Within it, `relscale.rigorous` spares no cost. Its bounds are true either way."""
    token = _is_sharp.set(on)
    try:
        yield
    finally:
        _is_sharp.reset(token)
