"""Small helpers for sentences."""

import re


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """Names from a file must not steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def natural_order(word: str) -> tuple[str, str]:
    """A key that sorts whatever the case, and with site 2 before site 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(30), word.casefold()), word
