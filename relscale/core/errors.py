"""The two errors that relscale raises on purpose."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from relscale.core.result import Result


class InputError(ValueError):
    """The data or a setting is wrong. The message names the cause.

    If the fault shows only during a run (a callable that raises), `result` holds the best so far.
    """

    result: "Result | None" = None


class CertificateError(Exception):
    """An answer does not prove what it claims. `verify` reports these as its reasons."""


def require(condition: object, reason: str) -> None:
    """Reject an answer unless `condition` holds. State conditions so that NaN fails them."""
    if not condition:
        raise CertificateError(reason)
