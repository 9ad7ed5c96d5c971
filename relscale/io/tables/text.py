"""Bytes to text: byte-order marks, UTF-16, legacy code pages and line ends."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from relscale.core.errors import InputError
from relscale.io.source import Source
from relscale.io.wording import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "big5"]
_CHUNK = 2**20


@contextmanager
def open_text(source: Source, encoding: str | None, notes: list[str]) -> Iterator[TextIO]:
    """Every kind of line end reads as a newline."""
    name = encoding or _detect(source, notes)
    if name.lower().replace("-", "") == "utf8":
        name = "utf-8-sig"
    try:
        text = io.TextIOWrapper(source.rewound(), name, errors="replace")
    except LookupError as error:
        raise InputError(f"There is no text encoding called {quoted(name)}.") from error
    try:
        yield text
    except UnicodeError as error:
        raise InputError(f"The file is not {name} text ({error}).") from error
    finally:
        text.detach()


def read_text(source: Source, encoding: str | None, notes: list[str]) -> str:
    """For formats of words and numbers, in which a no-break space is just a space."""
    with open_text(source, encoding, notes) as text:
        return text.read().replace("\u00a0", " ").replace("\u2212", "-")


def _detect(source: Source, notes: list[str]) -> str:
    head = source.head(4096)
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > 2 + len(head) / 20:
        raise InputError("The file is binary, in no format that relscale reads.")
    sample = _first_non_utf8(source)
    if sample is None:
        return "utf-8"
    text = sample.decode(errors="replace")
    if 3 * text.count("\ufffd") <= sum(not letter.isascii() for letter in text):
        notes.append("Some bytes in the file are not UTF-8. They are read as \ufffd.")
        return "utf-8"
    name = _code_page(sample)
    notes.append(
        f"The file is not UTF-8, so it is read as {name}. If names look wrong, set --encoding."
    )
    return name


def _first_non_utf8(source: Source) -> bytes | None:
    stream, decoder = source.rewound(), codecs.getincrementaldecoder("utf-8")()
    while chunk := stream.read(_CHUNK) + stream.readline(_CHUNK):
        try:
            decoder.decode(chunk)
        except UnicodeDecodeError:
            return b"\n".join([line for line in chunk.splitlines() if not line.isascii()][:500])
    return None


def _code_page(sample: bytes) -> str:
    """Western text has a few accents among ASCII letters. Other scripts come in long runs."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in runs if len(run) > 2) <= sum(map(len, runs)) / 2:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
