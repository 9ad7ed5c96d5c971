"""Linear programs in MPS, free or fixed."""

import math
import re
from collections.abc import Callable, Collection

from relscale.core.errors import InputError
from relscale.io.contents import LinearModel
from relscale.io.formats.draft import Draft
from relscale.io.formats.words import LineError, decimal
from relscale.io.wording import listed, quoted

_OPENING = ("NAME", "OBJSENSE", "OBJSENS", "OBJSENCE", "OBJNAME")
_READ = (*_OPENING, "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION")
_UNREAD = (*_QUADRATIC, "SOS", "SETS", "INDICATORS", "USERCUTS", "GENCONS", "PWLOBJ")
_SETS = {"RHS": "right-hand sides", "RANGES": "ranges", "BOUNDS": "bounds"}
_DIRECTION = re.compile(r"(max|min)(imi[sz]e|imum)?", re.IGNORECASE)
_PULP_SENSE = re.compile(
    r"\*\s*(?:OBJ(?:ECTIVE)?[ _]?)?(?:SENSE|DIRECTION)\s*[:= ]\s*(max|min)", re.IGNORECASE
)
_VALUED = ("UP", "LO", "FX", "LI", "UI", "SC", "SI")
_PLAIN = {
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "BV": (0.0, 1.0),
}
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 39), (39, 47), (49, 72))


def read_mps(text: str, notes: list[str], ignored: Collection[str] = ()) -> LinearModel:
    """Only fixed columns allow spaces in names, so they are tried if the words make no sense."""
    lines = text.split("\n")
    try:
        reader = _Reader(str.split, ignored).read(lines)
    except LineError as as_free:
        try:
            reader = _Reader(_fixed_fields, ignored).read(lines)
        except LineError as as_fixed:
            raise (as_fixed if as_fixed.line > as_free.line else as_free) from None
    return reader.model(notes)


def _fixed_fields(line: str) -> list[str]:
    line = line.partition(" $")[0].ljust(50)
    if (line[0] + line[3] + line[12:14] + line[22:24] + line[38] + line[47:49]).strip():
        raise InputError("The fields are not in the columns of fixed MPS.")
    return [field for start, end in _FIELDS if (field := line[start:end].strip())]


class _Reader:
    def __init__(self, split: Callable[[str], list[str]], ignored: Collection[str]) -> None:
        self.split, self.ignored = split, ignored
        self.draft = Draft()
        self.line = 0
        self.section = ""
        self.rows: dict[str, int] = {}
        self.kinds: list[str] = []
        self.free_rows: dict[str, dict[int, float]] = {}
        self.objective = ""
        self.objective_line = 0
        self.has_sense = False
        self.in_marker = False
        self.column = ""
        self.filled: set[tuple[str, str]] = set()
        self.values: dict[str, dict[str, float]] = {"RHS": {}, "RANGES": {}}
        self.set_name = ""
        self.sets: dict[str, dict[str, int]] = {section: {} for section in _SETS}
        self.bound_lines: dict[int, int] = {}

    def read(self, lines: list[str]) -> "_Reader":
        try:
            for self.line, line in enumerate(lines, 1):
                if line.startswith(("*", "$")):
                    self._comment(line)
                elif (words := line.split()) and not self._starts_section(line, words):
                    self._data(line, words)
            if self.section != "ENDATA":
                raise InputError("There is no line 'ENDATA': the file is cut short.")
        except InputError as error:
            raise LineError(self.line, str(error)) from None
        return self

    def _comment(self, line: str) -> None:
        """PuLP gives the direction nowhere else."""
        if self.has_sense:
            return
        if found := _PULP_SENSE.match(line):
            self._direct(found[1])
        elif re.search(r"(?i)\bmaxim[iu]", line):
            self.draft.sense_source = (
                f"{LinearModel.sense_source}, though the comment in line {self.line} may"
            )

    def _direct(self, word: str) -> None:
        if not _DIRECTION.fullmatch(word):
            raise InputError(f"The direction must be MAX or MIN, not {quoted(word)}.")
        self.draft.sense, self.draft.sense_source = word[:3].lower(), f"as line {self.line} says"
        self.has_sense = True

    def _starts_section(self, line: str, words: list[str]) -> bool:
        word, is_flush = words[0].upper(), not line[0].isspace()
        is_alone = len(words) == 1 or words[1] == "$"
        if word not in _READ and word not in _UNREAD:
            if is_alone and is_flush and self.section not in (*_OPENING, "ENDATA", ""):
                raise InputError(f"There is no section {quoted(words[0])} in a linear MPS file.")
            return False
        if self.section == "ENDATA":
            raise InputError(f"A section {word} follows ENDATA, and would be left out.")
        has_argument = (word in _OPENING and self.section in (*_OPENING, "")) or (
            is_flush and word in (*_OPENING[1:], *_QUADRATIC) and len(words) == 2
        )
        if not (is_alone or has_argument):
            return False
        self.section, self.set_name = word, ""
        if word in _OPENING[1:] and not is_alone:
            self._data(line, words[1:])
        return True

    def _data(self, line: str, words: list[str]) -> None:
        section = self.section
        if section == "ENDATA" or words[0] == "$":
            return
        if section in _UNREAD:
            what = "is quadratic" if section in _QUADRATIC else "cannot be read"
            raise InputError(f"The section {section} {what}. Only linear models can be.")
        if section == "OBJNAME":
            self.objective, self.objective_line = " ".join(words).partition(" $")[0], self.line
        elif section in _OPENING[1:]:
            self._direct(words[0])
        elif section in ("", "NAME"):
            raise InputError(f"Expected a section such as ROWS, but found {quoted(words[0])}.")
        else:
            words = words if self.split is str.split else self.split(line)
            readers = {"COLUMNS": self._entries, "BOUNDS": self._bound}
            other = self._sides if section in self.values else self._row
            readers.get(section, other)(self._uncommented(words) if "$" in line else words)

    def _uncommented(self, words: list[str]) -> list[str]:
        names = self.rows, self.free_rows, self.draft.columns
        for index in range(2, len(words)):
            if words[index][0] == "$" and not any(words[index] in known for known in names):
                return words[:index]
        return words

    def _row(self, words: list[str]) -> None:
        if len(words) != 2 or words[0].upper() not in ("N", "L", "G", "E"):
            raise InputError("A row is N, L, G or E, and then a name.")
        kind, name = words[0].upper(), words[1]
        if name in self.rows or name in self.free_rows:
            raise InputError(f"There is already a row {quoted(name)}.")
        if kind == "N":
            self.free_rows[name] = {}
        else:
            self.rows[name] = len(self.kinds)
            self.kinds.append(kind)

    def _entries(self, words: list[str]) -> None:
        if len(words) >= 3 and words[-2].strip("'\"") == "MARKER" and words[-2] not in self.rows:
            if (mark := words[-1].strip("'\"")) not in ("INTORG", "INTEND"):
                raise InputError(f"The marker {quoted(mark)} cannot be read.")
            self.in_marker = mark == "INTORG"
            return
        # In fixed columns a blank name repeats the last one.
        if len(words) % 2 or self.split is str.split or not self.column:
            self.column, words = words[0] if words else "", words[1:]
        column = self.draft.column(self.column)
        if self.in_marker:
            self.draft.whole.add(column)
        for name, value in self._pairs(words):
            if math.isinf(value):
                raise InputError("A coefficient must be finite.")
            if (self.column, name) in self.filled:
                raise InputError(f"{quoted(self.column)} has a second entry in row {quoted(name)}.")
            self.filled.add((self.column, name))
            if name in self.rows:
                self.draft.add_entry(self.rows[name], column, value)
            else:
                self.free_rows[name][column] = value

    def _pairs(self, words: list[str]) -> list[tuple[str, float]]:
        if not words or len(words) % 2:
            raise InputError("Expected a name, and then pairs of a row and a number.")
        for name in words[::2]:
            if name not in self.rows and name not in self.free_rows:
                raise InputError(f"There is no row {quoted(name)} in ROWS.")
        return [(words[i], decimal(words[i + 1])) for i in range(0, len(words), 2)]

    def _is_wanted(self, set_name: str | None) -> bool:
        """Whether this line is of the set that is read. `model` refuses any other."""
        self.set_name = set_name or self.set_name
        if self.set_name in self.ignored:
            return False
        known = self.sets[self.section]
        known.setdefault(self.set_name, self.line)
        return self.set_name == next(iter(known))

    def _sides(self, words: list[str]) -> None:
        is_named = len(words) % 2
        pairs, known = self._pairs(words[is_named:]), self.values[self.section]
        for name, value in pairs if self._is_wanted(words[0] if is_named else None) else ():
            if known.setdefault(name, value) != value:
                raise InputError(f"Row {quoted(name)} has a second entry in {self.section}.")

    def _bound(self, words: list[str]) -> None:
        kind, columns = "".join(words[:1]).upper(), self.draft.columns
        if (kind not in _VALUED and kind not in _PLAIN) or not 2 <= len(words) <= 4:
            raise InputError("A bound is a type such as UP, LO or FR, a set, a column and a value.")
        is_named = len(words) == 4 or (
            len(words) == 3
            and words[2] in columns
            and not (kind in _VALUED and words[1] in columns)
        )
        name, value = words[1 + is_named], "".join(words[2 + is_named :])
        if name not in columns:
            shown = words[-1] if kind in _PLAIN and len(words) == 3 else name
            raise InputError(f"There is no column {quoted(shown)} in COLUMNS.")
        if kind in _VALUED[:5] and not value:
            raise InputError(f"The bound {kind} needs a number.")
        number = decimal(value) if value else math.inf
        if self._is_wanted(words[1] if is_named else None):
            self._set_bound(kind, name, number)

    def _set_bound(self, kind: str, name: str, value: float) -> None:
        draft, column = self.draft, self.draft.columns[name]
        valued = value if kind in ("LO", "LI", "FX") else None, None if kind[0] == "L" else value
        for known, bound in zip((draft.lower, draft.upper), _PLAIN.get(kind, valued), strict=True):
            if bound is not None:
                if known.get(column, bound) != bound and math.isfinite(known[column]):
                    raise InputError(f"{quoted(name)} has another bound on this side already.")
                known[column] = bound
        self.bound_lines[column] = self.line
        if kind in ("BV", "LI", "UI"):
            draft.whole.add(column)
        if kind in ("SC", "SI"):
            draft.may_be_zero.add(column)

    def model(self, notes: list[str]) -> LinearModel:
        draft = self.draft
        self._require_one_reading()
        for name, kind in zip(self.rows, self.kinds, strict=True):
            side, width = self.values["RHS"].get(name, 0.0), self.values["RANGES"].get(name)
            draft.add_row(name, *_limits(kind, side, width))
        objective = self.objective or next(iter(self.free_rows), "")
        draft.cost = self.free_rows.get(objective, {})
        if others := [name for name in self.free_rows if name != objective]:
            notes.append(
                f"Row {quoted(objective)} is the objective. Left out the free rows "
                f"{listed(others)}, which limit nothing; a section OBJNAME can choose one."
            )
        if constant := self.values["RHS"].get(objective):
            draft.offset = -constant
            notes.append(f"The objective's right-hand side is read as a constant of {-constant:g}.")
        if binary := draft.whole - self.bound_lines.keys():
            draft.upper |= dict.fromkeys(binary, 1.0)
            notes.append(f"An integer with no bounds lies in [0, 1]: {draft.named(binary)}.")
        return draft.model(notes)

    def _require_one_reading(self) -> None:
        """Solvers differ on each of these."""
        draft = self.draft
        if not draft.columns:
            raise LineError(self.line, "This MPS file has no variables.")
        if self.objective and self.objective not in self.free_rows:
            raise LineError(self.objective_line, f"There is no N row {quoted(self.objective)}.")
        for section, known in self.sets.items():
            if len(known) > 1:
                raise LineError(
                    list(known.values())[1],
                    f"There are several sets of {_SETS[section]}: {listed(list(known))}. Leave out "
                    "all but one with --ignore, or give them one name if all apply.",
                )
        for column, upper in draft.upper.items():
            if upper < 0 and column not in draft.lower:
                raise LineError(
                    self.bound_lines[column],
                    "Under a negative upper bound, some solvers keep the lower bound 0 and others "
                    "drop it. Add a bound MI or LO for this column.",
                )


def _limits(kind: str, side: float, width: float | None) -> tuple[float, float]:
    if width is None:
        return -math.inf if kind == "L" else side, math.inf if kind == "G" else side
    is_below = kind == "L" or (kind == "E" and width < 0)
    return (side - abs(width), side) if is_below else (side, side + abs(width))
