"""The words of an LP file, each with its line."""

import re
from typing import NamedTuple

from relscale.io.formats.words import LineError
from relscale.io.wording import quoted

# 3d+2x is a sum. Only a point or a leading zero shows that a D begins an exponent.
_FORTRAN = r"(?:\d+\.\d*[dD][+-]\d\d+|\d+[dD][+-]0\d+)(?!\S)"
_TOKEN = re.compile(
    rf"(?P<number>{_FORTRAN}|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)"
    r"|(?P<other>->|<->)|(?P<sense><=|=<|>=|=>|==|[<>=])|(?P<sign>[+-])|(?P<colon>:)"
    r"|(?P<name>[^\s<>=:*^\[\](),/;.+-](?:\[[^\[\]^*]*\]|\([^\s()]*\)|[^\s<>=:*^\[\]+-])*)"
    r"|(?P<mark>\S)",
    re.ASCII,
)
# A row's name may hold signs and start with a digit, if it opens the line.
_LABEL = re.compile(r"\s*([^\s:<>=+\[-][^\s:<>=\[]*)\s*:")
_TYPOGRAPHY = str.maketrans({"≤": "<=", "≥": ">=", "−": "-", "–": "-", "\xa0": " ", "\x1a": " "})


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Tokens:
    """Past the last word, every token is of the kind "end"."""

    def __init__(self, text: str) -> None:
        self._tokens: list[Token] = []
        self._at = 0
        for number, whole in enumerate(text.split("\n"), 1):
            line, start = whole.partition("\\")[0].translate(_TYPOGRAPHY), 0
            if line.rstrip().endswith(";") or line.lstrip().startswith("/*"):
                raise LineError(
                    number, "This is lp_solve's dialect of LP, not CPLEX's. Save it as MPS."
                )
            if label := _LABEL.match(line):
                self._tokens.append(Token("name", label[1], number))
                start = label.end(1)
            for found in _TOKEN.finditer(line, start):
                self._tokens.append(Token(found.lastgroup or "", found[0], number))
        self._end = Token("end", "", self._tokens[-1].line if self._tokens else 1)

    def peek(self, ahead: int = 0) -> Token:
        at = self._at + ahead
        return self._tokens[at] if 0 <= at < len(self._tokens) else self._end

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
