"""Quoting a file's own words in messages, and finding what a user names."""

import unicodedata
from collections.abc import Sequence
from typing import Any

from relscale.core.errors import InputError


def quoted(text: object) -> str:
    """Short, and with control characters escaped."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listed(items: Sequence[Any], most: int = 8) -> str:
    words = [quoted(item) if isinstance(item, str) else str(item) for item in items[:most]]
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(words) + rest


def folded(name: str) -> str:
    """What stays the same when a name is typed in another case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def position(wanted: str | int, names: Sequence[str]) -> int | None:
    """By exact name, then ignoring case, then by number from 1."""
    text = str(wanted)
    if isinstance(wanted, str):
        if text in names:
            return names.index(text)
        key = folded(text)
        alike = [index for index, name in enumerate(names) if folded(name) == key]
        if len(alike) > 1:
            raise InputError(f"{quoted(text)} could be {listed([names[i] for i in alike])}.")
        if alike:
            return alike[0]
    is_number = text.strip().isdecimal() and len(text) < 12
    return int(text) - 1 if is_number and 1 <= int(text) <= len(names) else None


def find(wanted: str | int, names: Sequence[str], noun: str) -> int:
    index = position(wanted, names)
    if index is None:
        raise InputError(
            f"There is no {noun} {quoted(wanted)}. Choose from {listed(names, 20)}, "
            "by name or by number from 1."
        )
    return index
