"""How much a file may ask for. Readers check a promised size before they allocate it."""

import os

from relscale.core.errors import InputError

_MB = 2**20
DEFAULTS = {
    "RELSCALE_MAX_FILE_MB": 16_384,
    "RELSCALE_MAX_UNPACKED_MB": 8_192,
    "RELSCALE_MAX_ROWS": 100_000_000,
    "RELSCALE_MAX_COLUMNS": 10_000_000,
    "RELSCALE_MAX_CELLS": 1_000_000_000,
    "RELSCALE_MAX_DIMENSION": 10_000,
}


def from_environment(variable: str, default: float) -> float:
    text = os.environ.get(variable, "").strip()
    try:
        value = float(text) if text else float(default)
    except ValueError:
        value = 0
    if not 0 < value < float("inf"):
        raise InputError(f"{variable} must be a positive number, not {text!r}.")
    return value


def check_file_size(size: int) -> None:
    _check("RELSCALE_MAX_FILE_MB", size / _MB, "The file has {} MB")


def check_unpacked_size(size: int) -> None:
    _check("RELSCALE_MAX_UNPACKED_MB", size / _MB, "The file unpacks to at least {} MB")


def most_unpacked_bytes() -> int:
    variable = "RELSCALE_MAX_UNPACKED_MB"
    return int(from_environment(variable, DEFAULTS[variable]) * _MB)


def check_shape(rows: int, columns: int, stored: int | None = None) -> None:
    """`stored` counts the entries of a sparse matrix."""
    if min(rows, columns, stored or 0) < 0:
        raise InputError("The file gives a negative size.")
    _check("RELSCALE_MAX_ROWS", rows, "The file asks for {} rows")
    _check("RELSCALE_MAX_COLUMNS", columns, "The file asks for {} columns")
    cells = rows * columns if stored is None else stored
    _check("RELSCALE_MAX_CELLS", cells, "The file asks for {} numbers")


def check_sparse_shape(rows: int, columns: int, stored: int) -> None:
    """Even an empty row takes memory, so a few entries may not claim a vast shape."""
    check_shape(rows, columns, stored)
    if max(rows, columns) > 10**6 + 100 * stored:
        raise InputError(
            f"The header promises {rows:,} by {columns:,} for only {stored:,} entries."
        )


def check_dimension(dimension: int) -> None:
    """For problems whose methods hold dense square matrices of this order."""
    _check("RELSCALE_MAX_DIMENSION", dimension, "The problem has {} dimensions")


def check_expansion(columns: int) -> None:
    """For factors and formulas, before their columns are made."""
    _check("RELSCALE_MAX_DIMENSION", columns, "The terms expand to as many as {} columns")


def _check(variable: str, amount: float, fact: str) -> None:
    limit = from_environment(variable, DEFAULTS[variable])
    if amount > limit:
        shown = f"{amount:,.0f}" if amount < 1e30 else "over 1e30"
        raise InputError(f"{fact.format(shown)}, past the limit of {limit:,.0f} ({variable}).")
