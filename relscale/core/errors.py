"""The two errors that relscale raises on purpose."""

from typing import Any


class InputError(ValueError):
    """The data or a setting is wrong. The message names the cause.

    If the fault shows only during a run (a callable that raises), `result` is the best `Result`
    so far.
    """

    result: Any = None


class CertificateError(Exception):
    """An answer does not prove what it claims. `verify` reports these as its reasons."""


def require(condition: object, reason: str) -> None:
    """Reject an answer unless `condition` holds. State conditions so that NaN fails them."""
    if not condition:
        raise CertificateError(reason)
