"""Linear programs as named arrays, in the words of SciPy, MATLAB, Gurobi, COBRA or SuiteSparse."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, as_matrix, as_vector
from relscale.core.errors import InputError
from relscale.io.contents import LinearModel
from relscale.io.formats.metabolic import BY_CONVENTION, FLUX_KINDS
from relscale.io.wording import listed, quoted

_SCIPY, _MATLAB = ("A_ub", "A_eq"), ("Aineq", "Aeq")
# What a table A, with its side b, has no place for.
_BEYOND_A_TABLE = (
    *("f", "lb", "ub", "LB", "UB", "lo", "hi", "bounds", "obj", "integrality"),
    *("sense", "csense", "modelsense", "maximize"),
)
_SENSES = {"L": -1, "<": -1, "<=": -1, "E": 0, "=": 0, "==": 0, "G": 1, ">": 1, ">=": 1}
_DIRECTIONS = ("osenseStr", "modelsense", "direction", "sense")
PROGRAM_PARTS = (
    *_SCIPY,
    *_MATLAB,
    *_BEYOND_A_TABLE,
    *_DIRECTIONS,
    *("b_ub", "b_eq", "bineq", "beq", "osense", "K"),
)
# A start, an answer, a solver's settings, or a collection's own records.
_HARMLESS = re.compile(
    r"(.*\.)?(x0?|x_?(opt|star|true|sol)|solution|fval|fun|exitflag|(options|output|lambda)(\..*)?|solver|id|\w*names?"
    r"|title|notes|description)",
    re.IGNORECASE,
)
# As single numbers, these are a size, a seed or a known optimum.
_RECORDS = re.compile(r"[mn]|n_?(rows|cols|vars)|seed|value|(f_?)?opt(imum|imal)?(_?val(ue)?)?")
_COBRA_REMARKS = re.compile(
    r"(met|rxn|gene|comp|protein|model|subSystem|gr|confidence)\w*|rev|rules|ctrs"
)
_LIMITING = re.compile(r"sense|bound|direction|goal|^(min|max)|^[lu]b$", re.IGNORECASE)


def leaf(name: str) -> str:
    """Without the struct that it is a field of."""
    return name.rpartition(".")[2]


def is_program(arrays: Mapping[str, Any]) -> bool:
    names = set(map(leaf, arrays))
    has_table = "A" in names and bool(names & {"b", "rhs"})
    return (
        bool(names & {*_SCIPY, *_MATLAB})
        or {"S", "lb", "ub"} <= names
        or (has_table and bool(names & {*_BEYOND_A_TABLE, *_DIRECTIONS}))
    )


def refuse_unread(names: Iterable[str]) -> None:
    if unread := [name for name in names if not _HARMLESS.fullmatch(name)]:
        raise InputError(
            f"The file also has {listed(unread)}, which is not read and could change the problem. "
            f"To do without, give --ignore {','.join(unread[:20])}."
        )


class _Fields:
    """Each array can be taken once, so that those that nothing took are known at the end."""

    def __init__(self, arrays: Mapping[str, Any]) -> None:
        self.left = {name: array for name, array in arrays.items() if 0 not in array.shape}
        self.names = set(map(leaf, self.left))

    def find(self, *wanted: str) -> str | None:
        return next((name for key in wanted for name in self.left if leaf(name) == key), None)

    def numbers(self, *wanted: str) -> Any:
        if (name := self.find(*wanted)) is None:
            return None
        if self.left[name].dtype.kind not in "fiub":
            raise InputError(f"{quoted(name)} must be a plain array of real numbers.")
        return self.left.pop(name)

    def flat(self, *wanted: str) -> Array | None:
        given = self.numbers(*wanted)
        given = given.toarray() if sparse.issparse(given) else given
        return None if given is None else np.ravel(given).astype(float)

    def words(self, *wanted: str) -> list[str]:
        name = self.find(*wanted)
        if name is None or self.left[name].dtype.kind != "U":
            return []
        return [str(word).strip() for word in self.left.pop(name).ravel()]


def linear_program(arrays: Mapping[str, Any], notes: list[str]) -> LinearModel:
    fields = _Fields(arrays)
    is_flux = {"S", "lb", "ub"} <= fields.names
    sense, source = _direction(fields, is_flux)
    matrix, row_lower, row_upper = _rows(fields, is_flux, notes)
    m, n = matrix.shape
    name = fields.find("c", "f", "obj", "cost")
    cost = None if name is None else as_vector(name, fields.numbers(leaf(name)), n)
    lower, upper = _bounds(fields, n, notes)
    offset = fields.flat("objcon", "z0", "f0")
    whole = fields.flat("integrality", "intcon")
    if (whole is not None and whole.max() > 1 and "integrality" in fields.names) or (
        set("".join(fields.words("vtype"))) - {"C", "I"}
    ):
        raise InputError("Binary and semi-continuous types are not read. Give them as bounds.")
    if (whole is not None and whole.any()) or "vtype" in fields.names:
        notes.append("Integrality is relaxed.")
    names = fields.words("rxns", "varnames")
    row_names = fields.words("mets", "constrnames") + fields.words("ctrs")
    _leave_out(fields.left, is_flux, notes)
    return LinearModel(
        *(matrix, row_lower, row_upper, lower, upper, cost, sense),
        offset=0.0 if offset is None else float(as_vector("The constant", offset, 1)[0]),
        names=tuple(names) if len(names) == n else (),
        row_names=tuple(row_names) if len(row_names) == m else (),
        suggests=FLUX_KINDS if is_flux else ("lp",) if cost is not None else ("inscribe", "lp"),
        sense_source=source,
    )


def _direction(fields: _Fields, is_flux: bool) -> tuple[str, str]:
    said = {}
    for key in _DIRECTIONS:
        name = fields.find(key)
        word = str(fields.left[name].ravel()[0]) if name and _is_text(fields.left[name]) else ""
        if word.lower().startswith(("max", "min")):
            said[key] = fields.words(key)[0].lower()[:3]
    if (sign := fields.flat("osense")) is not None:
        if sign.tolist() not in ([1], [-1]):
            raise InputError("'osense' must be -1, to maximise, or 1.")
        said["osense"] = "max" if sign[0] < 0 else "min"
    if (flag := fields.flat("maximize")) is not None:
        if flag.tolist() not in ([0], [1]):
            raise InputError("'maximize' must be true or false.")
        said["maximize"] = "max" if flag[0] else "min"
    if len(set(said.values())) > 1:
        raise InputError(f"{listed(list(said))} disagree. Leave out one with --ignore.")
    for key, sense in said.items():
        return sense, f"as {quoted(key)} says"
    return ("max", BY_CONVENTION) if is_flux else ("min", LinearModel.sense_source)


def _rows(fields: _Fields, is_flux: bool, notes: list[str]) -> tuple[Any, Array, Array]:
    # SuiteSparse's programs, which have `lo` and `hi`, are in standard form.
    plain = 0 if fields.find("lo") and fields.find("z0") else -1
    blocks: list[tuple[str, tuple[str, ...], tuple[str, ...], int]] = [
        ("A_ub", ("b_ub",), (), -1),
        ("Aineq", ("bineq",), (), -1),
        ("A", ("b", "rhs"), ("sense", "csense"), plain),
        ("A_eq", ("b_eq",), (), 0),
        ("Aeq", ("beq",), (), 0),
    ]
    if is_flux:
        blocks = [("S", ("b",), ("csense",), 0), ("C", ("d",), ("dsense",), -1)]
    matrices, sides, senses = [], [], []
    for name, side_names, sense_names, usual in blocks:
        if (given := fields.numbers(name)) is None:
            continue
        matrix = as_matrix(name, given if sparse.issparse(given) else np.atleast_2d(given))
        m, side = matrix.shape[0], fields.numbers(*side_names)
        if side is None and name != "S":
            raise InputError(f"The file has {name}, but not its right-hand side {side_names[0]}.")
        side = np.zeros(m) if side is None else side
        matrices.append(sparse.csr_array(matrix))
        sides.append(as_vector(side_names[0], side, m, f"{name} has {m} rows"))
        words = fields.words(*sense_names)
        if name in ("A", "C") and not words:
            notes.append(f"The rows are read as {name} x {'≤' if usual else '='} {side_names[0]}.")
        senses.append(_senses(words, m) if words else np.full(m, usual))
    if len({matrix.shape[1] for matrix in matrices}) != 1:
        raise InputError("The constraint matrices are empty, or differ in their number of columns.")
    side, sense = np.concatenate(sides), np.concatenate(senses)
    limits = np.where(sense >= 0, side, -np.inf), np.where(sense <= 0, side, np.inf)
    return sparse.vstack(matrices, format="csr"), *limits


def _senses(words: list[str], size: int) -> Any:
    """One for all rows, one for each, or a letter for each in one word."""
    words = list(words[0]) if len(words) == 1 and len(words[0]) == size else words
    if len(words) not in (1, size) or not all(word.upper() in _SENSES for word in words):
        raise InputError(f"The senses must be L, E, G or <, =, > for each of the {size} rows.")
    return np.broadcast_to([_SENSES[word.upper()] for word in words], size)


def _bounds(fields: _Fields, size: int, notes: list[str]) -> tuple[Array, Array]:
    if not fields.find("lb", "ub", "LB", "UB", "lo", "hi") and fields.find("bounds"):
        return _pairs(fields.numbers("bounds"), size)
    lower, upper = fields.flat("lb", "LB", "lo"), fields.flat("ub", "UB", "hi")
    if lower is None:
        lower = np.array([_usual_lower_bound(fields.names, notes)])
    upper = np.array([np.inf]) if upper is None else upper
    for name, values in ("lb", lower), ("ub", upper):
        if values.size not in (1, size) or np.isnan(values).any():
            raise InputError(f"{name} needs one number, or one for each of the {size} variables.")
    return np.broadcast_to(lower, size).copy(), np.broadcast_to(upper, size).copy()


def _pairs(given: Any, size: int) -> tuple[Array, Array]:
    """As in SciPy, where None becomes NaN in an array of floats."""
    if sparse.issparse(given) or given.shape not in ((2,), (1, 2), (2, 1), (size, 2)):
        raise InputError(f"bounds needs one pair, or a pair for each of the {size} variables.")
    lower, upper = np.broadcast_to(np.asarray(given, float).reshape(-1, 2), (size, 2)).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _usual_lower_bound(names: set[str], notes: list[str]) -> float:
    is_matlab, is_other = names & {"f", *_MATLAB}, names & {"c", "obj", "cost", *_SCIPY}
    if is_matlab and is_other:
        raise InputError(
            f"Without 'lb', x is free in MATLAB (which has {listed(sorted(is_matlab))}) and at "
            f"least 0 elsewhere ({listed(sorted(is_other))}). Add an array 'lb'."
        )
    if is_other:
        notes.append("There is no array 'lb' or 'bounds', so every variable is at least 0.")
        return 0.0
    notes.append("There is no array 'lb', so the variables have no lower bound, as in MATLAB.")
    return -np.inf


def _leave_out(left: Mapping[str, Any], is_flux: bool, notes: list[str]) -> None:
    rest = [name for name in left if not (is_flux and _COBRA_REMARKS.fullmatch(leaf(name)))]
    refuse_unread(name for name in rest if could_limit(name, left[name]))
    if rest:
        notes.append(f"Left out the arrays {listed(rest)}.")


def could_limit(name: str, array: Any) -> bool:
    """Text is a label, unless its name or its words speak of a sense or a bound."""
    if not _is_text(array):
        return not (set(array.shape) <= {1} and _RECORDS.fullmatch(leaf(name)))
    words = {str(word).strip().lower() for word in array.ravel()[:100]}
    is_sense = re.compile(r"[<>=]+|(max|min)(imi[sz]e)?").fullmatch
    return bool(_LIMITING.search(leaf(name))) or any(map(is_sense, words))


def _is_text(array: Any) -> bool:
    return bool(array.dtype.kind == "U")
