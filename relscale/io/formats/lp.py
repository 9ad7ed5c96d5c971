"""Linear programs in CPLEX's LP format, with the additions of Gurobi, Xpress and JuMP.

No word is reserved. A keyword opens a section only where a variable of that name could not stand.
"""

import math
import re

from relscale.io.contents import LinearModel
from relscale.io.formats.draft import Draft
from relscale.io.formats.lp_tokens import FIRST_WORDS, SECTIONS, Token, Tokens
from relscale.io.formats.words import LineError, decimal
from relscale.io.wording import quoted

_INFINITY = re.compile("inf(inity)?", re.IGNORECASE)


def read_lp(text: str, notes: list[str]) -> LinearModel:
    model = _Reader(Tokens(text), notes).read()
    _require_no_quotients(model.names, text)
    return model


def _require_no_quotients(names: tuple[str, ...], text: str) -> None:
    """The format allows a slash in a name, but beside a variable x, x/2 is hardly one."""
    known = set(names)
    for name in names:
        variable, _, divisor = name.rpartition("/")
        if variable in known and re.fullmatch(r"[\d.]+", divisor):
            lines = (line.partition("\\")[0] for line in text.split("\n"))
            number = next((n for n, line in enumerate(lines, 1) if name in line), 1)
            advice = "Put the coefficient first, as a decimal, or rename it."
            raise LineError(number, f"{quoted(name)} could be a name or a quotient. {advice}")


class _Reader:
    def __init__(self, tokens: Tokens, notes: list[str]) -> None:
        self.tokens, self.notes, self.draft = tokens, notes, Draft()
        self.binary: set[int] = set()
        self.unused: dict[int, Token] = {}

    def read(self) -> LinearModel:
        tokens = self.tokens
        if self._keyword()[0] == "objective":
            self._objective()
        elif self._keyword()[0] != "constraints":
            raise tokens.unexpected("'Maximize' or 'Minimize'")
        while (found := self._keyword())[0] != "end":
            if found[0] in ("", "objective"):
                raise tokens.unexpected("a sign, a section or 'End'")
            self._section(*found)
        if tokens.take() and tokens.peek().kind != "end":
            raise tokens.unexpected("nothing after 'End'")
        return self._model()

    def _section(self, section: str, length: int) -> None:
        tokens, heading = self.tokens, self.tokens.peek()
        tokens.take(length)
        if tokens.peek().kind == "colon":
            tokens.take()
        while not self._at_heading(section, heading) and tokens.peek().kind != "end":
            if section == "unread":
                what = f"The section {quoted(heading.text)} cannot be read."
                raise LineError(heading.line, f"{what} Only linear models can be.")
            if section == "constraints":
                self._constraint()
            elif section == "bounds":
                self._bound()
            else:
                sets = {"whole": self.draft.whole, "semi": self.draft.may_be_zero}
                sets.get(section, self.binary).add(self._declared())

    def _keyword(self, ahead: int = 0) -> tuple[str, int]:
        """The section that the next words would open, and their number."""
        if self.tokens.peek(ahead).text.lower() in FIRST_WORDS:
            words = [self.tokens.peek(ahead + index).text.lower() for index in range(3)]
            for length in 3, 2, 1:
                if section := SECTIONS.get(" ".join(words[:length])):
                    return section, length
        return "", 0

    def _at_heading(self, current: str, heading: Token) -> bool:
        tokens, (section, length) = self.tokens, self._keyword()
        if not section or length > 1:
            return bool(section)
        word, after = tokens.peek(), tokens.peek(1)
        if after.kind == "colon" and section == "bounds" and not tokens.on_same_line(2):
            raise self._either("a section or a row's name")
        is_known = word.text in self.draft.columns
        if current in ("constraints", "bounds"):
            is_term = after.kind in ("colon", "sense", "sign") or after.text.lower() == "free"
            return not (is_term and tokens.on_same_line(1)) and after.kind != "sense"
        if not is_known or after.kind == "end":
            return True
        # In a list of variables, only the style of the file's headings tells the two apart.
        if (
            tokens.on_same_line()
            or section == "end"
            or word.text.islower() > heading.text.islower()
        ):
            return False
        raise self._either("a section or a variable")

    def _either(self, meanings: str) -> LineError:
        word = self.tokens.peek()
        return LineError(word.line, f"{quoted(word.text)} could be {meanings}. Rename it.")

    def _objective(self) -> None:
        tokens, draft = self.tokens, self.draft
        word = tokens.take()
        draft.sense, draft.sense_source = word.text[:3].lower(), f"as line {word.line} says"
        if tokens.peek().kind == "colon":
            tokens.take()
        if not self._ends_objective() and tokens.peek(1).text in (":", "="):
            tokens.take(2)
        terms, constant = self._sum(is_objective=True)
        draft.offset = constant or 0.0
        for column, value in terms:
            draft.cost[column] = draft.cost.get(column, 0.0) + value

    def _ends_objective(self) -> bool:
        """At a word that could also be its first term, or follow a number."""
        tokens, (section, length) = self.tokens, self._keyword()
        if not section or length > 1:
            return bool(section)
        if tokens.on_same_line() or self._keyword(1)[0] == "constraints":
            return False
        return not (tokens.on_same_line(1) and tokens.peek(1).kind in ("sign", "colon"))

    def _sum(self, is_objective: bool = False) -> tuple[list[tuple[int, float]], float | None]:
        """Its terms, and its constant if it has one."""
        tokens, constant = self.tokens, None
        terms: list[tuple[int, float]] = []
        if tokens.peek().kind == "sense" or (is_objective and self._ends_objective()):
            return terms, constant
        while True:
            terms += [(self.draft.column(name), value) for name, value in tokens.inner_terms()]
            value, has_number = self._sign(), tokens.peek().kind == "number"
            if has_number:
                value *= decimal(tokens.take().text)
                if math.isinf(value):
                    raise LineError(tokens.peek(-1).line, "A coefficient must be finite.")
                if tokens.peek().text == "*" and tokens.peek(1).kind == "name":
                    tokens.take()
            is_name = tokens.peek().kind == "name"
            if has_number and (not is_name or (is_objective and self._ends_objective())):
                constant = (constant or 0.0) + value
            elif is_name:
                terms.append((self.draft.column(tokens.take().text), value))
            else:
                raise tokens.unexpected("a number or a variable")
            if tokens.peek().kind != "sign":
                return terms, constant

    def _sign(self) -> float:
        sign = 1.0
        while self.tokens.peek().kind == "sign":
            sign *= -1 if self.tokens.take().text == "-" else 1
        return sign

    def _is_number(self, ahead: int = 0) -> bool:
        token = self.tokens.peek(ahead)
        return token.kind == "number" or bool(_INFINITY.fullmatch(token.text))

    def _leading_limit(self) -> list[tuple[str, float]]:
        """The `1 <=` of `1 <= x`, as what it says of x."""
        tokens = self.tokens
        ahead = int(tokens.peek().kind == "sign")
        if not (self._is_number(ahead) and tokens.peek(ahead + 1).kind == "sense"):
            return []
        if not ahead and tokens.peek().text in self.draft.columns:
            return []
        value = self._sign() * decimal(tokens.take().text)
        return [({"<": ">", ">": "<", "=": "="}[_relation(tokens.take())], value)]

    def _limit(self) -> tuple[str, float]:
        tokens = self.tokens
        if tokens.peek().kind != "sense":
            raise tokens.unexpected("a sign, or <=, >= or =")
        relation, sign = _relation(tokens.take()), self._sign()
        if not self._is_number():
            raise tokens.unexpected("a number on the right-hand side")
        return relation, sign * decimal(tokens.take().text)

    def _constraint(self) -> None:
        tokens, name, line = self.tokens, "", self.tokens.peek().line
        if tokens.peek(1).kind == "colon":
            name = tokens.take().text
            tokens.take()
        limits = self._leading_limit()
        terms, constant = self._sum()
        limits.append(self._limit())
        if constant:
            raise LineError(line, "A constant stands on the left-hand side. Move it to the right.")
        if tokens.on_same_line() and tokens.peek(1).kind != "colon" and not self._keyword()[0]:
            raise tokens.unexpected("one number on the right-hand side, and then a new line")
        least, most = _interval(limits, line)
        row = self.draft.add_row(
            name, -math.inf if least is None else least, math.inf if most is None else most
        )
        for column, value in terms:
            self.draft.add_entry(row, column, value)

    def _declared(self) -> int:
        tokens = self.tokens
        if tokens.peek().kind != "name":
            raise tokens.unexpected("a variable")
        word = tokens.take()
        if word.text not in self.draft.columns:
            self.unused[len(self.draft.columns)] = word
        return self.draft.column(word.text)

    def _bound(self) -> None:
        tokens, draft, line = self.tokens, self.draft, self.tokens.peek().line
        limits = self._leading_limit()
        name, column = tokens.peek().text, self._declared()
        if not limits and tokens.peek().text.lower() == "free":
            tokens.take()
            limits = [(">", -math.inf), ("<", math.inf)]
        elif not limits or tokens.peek().kind == "sense":
            limits.append(self._limit())
        sides = zip((draft.lower, draft.upper), _interval(limits, line), (1, -1), strict=True)
        for known, bound, inwards in sides:
            if bound is not None:
                if inwards * bound < inwards * known.get(column, bound):
                    raise LineError(line, f"This would undo an earlier bound on {quoted(name)}.")
                known[column] = bound

    def _model(self) -> LinearModel:
        draft = self.draft
        if not draft.columns:
            raise LineError(self.tokens.peek().line, "This LP file has no variables.")
        used = {name.lower(): name for name, j in draft.columns.items() if j not in self.unused}
        for word in self.unused.values():
            if other := used.get(word.text.lower()):
                doubt = f"{quoted(word.text)} is in no row, but {quoted(other)} is."
                raise LineError(word.line, f"{doubt} Letter case matters.")
        if self.unused:
            self.notes.append(f"No row and no cost has {draft.named(self.unused)}.")
        if stuck := [j for j, most in draft.upper.items() if most < 0 and j not in draft.lower]:
            self.notes.append(
                f"The lower bound stays 0, above the upper bound, for {draft.named(stuck)}."
            )
        for column in self.binary:
            draft.lower[column] = max(draft.lower.get(column, 0.0), 0.0)
            draft.upper[column] = min(draft.upper.get(column, 1.0), 1.0)
        draft.whole |= self.binary
        return draft.model(self.notes)


def _relation(token: Token) -> str:
    return token.text.strip("=") or "="


def _interval(limits: list[tuple[str, float]], line: int) -> tuple[float | None, float | None]:
    lower = [value for relation, value in limits if relation != "<"]
    upper = [value for relation, value in limits if relation != ">"]
    if len(lower) > 1 or len(upper) > 1:
        raise LineError(line, "Two limits need the same sign twice, as in 1 <= x <= 4.")
    if math.inf in lower or -math.inf in upper:
        raise LineError(line, "No number lies beyond infinity.")
    return next(iter(lower), None), next(iter(upper), None)
