"""Octave's text files, which its `save` writes by default."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.formats.arrays import UNREAD
from relscale.io.formats.words import LineError, count, decimal
from relscale.io.limits import check_shape, check_sparse_shape
from relscale.io.wording import quoted

OPENING = re.compile(rb"(?<![^\r\n])[#%] name: [^\r\n]*[\r\n]+[#%] type: ")
_KEYWORD = re.compile(r"[#%] (\w+): *(.*)")
_DENSE = re.compile(r"((float|bool|u?int\d+|null)[ _])?(scalar|matrix)|bool")
_MOST_NESTED = 32


def read_octave(text: str) -> dict[str, Any]:
    """The fields of a struct are named `struct.field`."""
    lines = _Lines(text)
    found: dict[str, Any] = {}
    try:
        while lines.skip_to_variable():
            found |= lines.variable(0)
    except InputError as error:
        raise LineError(max(lines.at, 1), str(error)) from None
    return found


class _Lines:
    def __init__(self, text: str) -> None:
        self.lines = text.split("\n")
        self.at = 0
        self.size = len(text)

    def skip_to_variable(self) -> bool:
        while self.at < len(self.lines) and self.lines[self.at][1:8] != " name: ":
            self.at += 1
        return self.at < len(self.lines)

    def variable(self, depth: int) -> dict[str, Any]:
        if not self.skip_to_variable() or depth > _MOST_NESTED:
            raise InputError("The file is cut short, or nested too deeply.")
        name, kind = self._keyword("name"), self._keyword("type").removeprefix("global ")
        if kind in ("scalar struct", "struct"):
            self._shape()
            fields = [self.variable(depth + 1) for _ in range(self._count("length"))]
            if kind == "struct":
                return {name: UNREAD}
            return {f"{name}.{key}": value for field in fields for key, value in field.items()}
        if kind == "cell":
            cells = [self.variable(depth + 1) for _ in range(math.prod(self._shape()))]
            texts = [value for cell in cells for value in cell.values()]
            is_text = all(text.dtype.kind == "U" and text.size <= 1 for text in texts)
            return {name: np.array(["".join(t) for t in texts], str) if is_text else UNREAD}
        return {name: self._value(kind)}

    def _value(self, kind: str) -> Any:
        if kind.endswith("string"):
            return self._strings()
        if kind in ("sparse matrix", "sparse bool matrix"):
            return self._sparse()
        if kind.endswith("diagonal matrix") and "complex" not in kind:
            m, n = self._count("rows"), self._count("columns")
            check_sparse_shape(m, n, min(m, n))
            return sparse.diags_array(self._numbers(min(m, n)), shape=(m, n), format="csr")
        if kind in ("range", "double_range"):
            return self._range()
        if not _DENSE.fullmatch(kind):
            return UNREAD
        if not kind.endswith("matrix"):
            return self._numbers(1).reshape(1, 1)
        is_by_columns = self._is_next("ndims")
        shape = self._shape()
        return self._numbers(math.prod(shape)).reshape(shape, order="F" if is_by_columns else "C")

    def _strings(self) -> Any:
        if not self._is_next("elements"):
            return UNREAD
        texts = []
        for _ in range(self._count("elements")):
            length, text = self._count("length"), self._take()
            while len(text.encode()) < length:
                text += "\n" + self._take()
            texts.append(text)
        return np.array(texts, str)

    def _sparse(self) -> sparse.csr_array:
        stored, m, n = self._count("nnz"), self._count("rows"), self._count("columns")
        check_sparse_shape(m, n, stored)
        entries = self._numbers(3 * stored).reshape(-1, 3)
        places = entries[:, :2]
        if not np.all((places >= 1) & (places <= (m, n)) & (places == np.floor(places))):
            raise InputError(f"An entry above lies outside the {m} by {n} matrix.")
        return sparse.csr_array((entries[:, 2], tuple(places.T.astype(np.intp) - 1)), (m, n))

    def _range(self) -> Array:
        self._take()
        first, last, step = map(float, self._numbers(3))
        steps = (last - first) / step if step else math.nan
        if not abs(steps) < 1e7:
            raise InputError("This range is too long.")
        return (first + step * np.arange(math.floor(steps * (1 + 1e-15)) + 1)).reshape(1, -1)

    def _shape(self) -> tuple[int, ...]:
        if self._is_next("ndims"):
            self._take()
            shape = tuple(count(word, "a size") for word in self._take().split())
        else:
            shape = self._count("rows"), self._count("columns")
        if not 0 < len(shape) <= _MOST_NESTED:
            raise InputError("Expected the array's sizes.")
        check_shape(shape[0], math.prod(filter(None, shape[1:])))
        return shape

    def _numbers(self, size: int) -> Array:
        if size > self.size:
            raise InputError(f"The header promises {size:,} numbers, but the file is too short.")
        values = np.fromiter(self._words(), float)
        if len(values) != size:
            raise InputError(f"The header promises {size:,} numbers, not {len(values):,}.")
        return values

    def _words(self) -> Iterator[float]:
        while self.at < len(self.lines) and not self.lines[self.at].startswith(("#", "%")):
            for word in self._take().split():
                yield math.nan if word in ("NaN", "NA") else decimal(word)

    def _is_next(self, keyword: str) -> bool:
        return "".join(self.lines[self.at : self.at + 1])[2:].startswith(f"{keyword}:")

    def _keyword(self, keyword: str) -> str:
        found = _KEYWORD.match(line := self._take())
        if not found or found[1] != keyword:
            raise InputError(f"Expected '# {keyword}:', but found {quoted(line)}.")
        return found[2].strip()

    def _count(self, keyword: str) -> int:
        return count(self._keyword(keyword), "a whole number")

    def _take(self) -> str:
        if self.at == len(self.lines):
            raise InputError("The file is cut short.")
        self.at += 1
        return self.lines[self.at - 1]
