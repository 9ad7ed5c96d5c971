"""The words of an LP file, each with its line."""

import re
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from relscale.io.formats.words import LineError, Words
from relscale.io.wording import quoted

_SPELLINGS = {
    "objective": "max,maximize,maximise,maximum,min,minimize,minimise,minimum",
    "constraints": "subject to,such that,st,s.t.,st.,s.t,lazy constraints",
    "bounds": "bounds,bound",
    "whole": "general,generals,gen,integer,integers,int",
    "binary": "binary,binaries,bin",
    "semi": "semi - continuous,semi,semis",
    "unread": "sos,sos1,sos2,user cuts,pwlobj,general constraints,gencons",
    "end": "end",
}
SECTIONS = {word: name for name, words in _SPELLINGS.items() for word in words.split(",")}
FIRST_WORDS = {keyword.split()[0] for keyword in SECTIONS}

# 3d+2x is a sum. Only a point or a leading zero shows that a D begins an exponent.
_FORTRAN = r"(?:\d+\.\d*[dD][+-]\d\d+|\d+[dD][+-]0\d+)(?!\S)"
_TOKEN = re.compile(
    rf"(?P<number>{_FORTRAN}|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)"
    r"|(?P<other>->|<->)|(?P<sense><=|=<|>=|=>|==|[<>=])|(?P<sign>[+-])|(?P<colon>:)"
    r"|(?P<name>[^\s<>=:*^\[\](),/;.+-](?:\[[^\[\]^*]*\]|\([^\s()]*\)|[^\s<>=:*^\[\]+-])*)"
    r"|(?P<mark>\S)",
    re.ASCII,
)
_ANY_TOKEN = re.compile(re.sub(r"\?P<\w+>", "?:", _TOKEN.pattern), re.ASCII)
_PLAIN_NUMBER = re.compile(r"[0-9]{1,99}\.?[0-9]*([eE][+-]?[0-9]{1,2})?")
_SIGNS = ("+", "-")
# A row's name may hold signs and start with a digit, if it opens the line.
_LABEL = re.compile(r"\s*([^\s:<>=+\[-][^\s:<>=\[]*)\s*:")
_TYPOGRAPHY = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", "–": "-", "\xa0": " "})


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Tokens:
    """Past the last word, every token is of the kind "end"."""

    def __init__(self, text: str) -> None:
        self._words = Words(_split(*line) for line in enumerate(text.split("\n"), 1))
        self._at = 0
        self._token = lru_cache(8)(partial(_token, self._words))

    def peek(self, ahead: int = 0) -> Token:
        return self._token(self._at + ahead)

    def inner_terms(self) -> Iterator[tuple[str, float]]:
        """Takes each `+ 2.5 x` that another sign follows. Most of a large file is these."""
        words = self._words.all
        while len(term := words[self._at : self._at + 4]) == 4:
            sign, number, name, after = term
            if not (sign in _SIGNS and after in _SIGNS and name[0].isalpha()):
                return
            if not _PLAIN_NUMBER.fullmatch(number) or name.lower() in FIRST_WORDS:
                return
            self._at += 3
            yield name, float(sign + number)

    def take(self, count: int = 1) -> Token:
        self._at += count
        return self.peek(-1)

    def on_same_line(self, ahead: int = 0) -> bool:
        """Whether that token shares its line with the one before it."""
        token = self.peek(ahead)
        return token.kind != "end" and token.line == self.peek(ahead - 1).line

    def unexpected(self, wanted: str) -> LineError:
        token = self.peek()
        if token.kind == "end":
            return LineError(token.line, f"Expected {wanted}, but the file is cut short.")
        if token.text in ("[", "^") or (token.text == "*" and self.peek(1).kind == "name"):
            return LineError(token.line, "This term is quadratic. Only linear models can be read.")
        return LineError(token.line, f"Expected {wanted}, but found {quoted(token.text)}.")


def _split(number: int, whole: str) -> tuple[int, list[str]]:
    line = whole.partition("\\")[0].rstrip("\x1a")
    line = line if line.isascii() else line.translate(_TYPOGRAPHY)
    if line.rstrip().endswith(";") or line.lstrip().startswith("/*"):
        raise LineError(number, "This is lp_solve's dialect of LP, not CPLEX's. Save it as MPS.")
    if label := _LABEL.match(line):
        return number, [label[1], *_ANY_TOKEN.findall(line, label.end(1))]
    return number, _ANY_TOKEN.findall(line)


def _token(words: Words, at: int) -> Token:
    if not 0 <= at < len(words.all):
        return Token("end", "", words.line(len(words.all)))
    found = _TOKEN.fullmatch(text := words.all[at])
    return Token((found and found.lastgroup) or "name", text, words.line(at))
