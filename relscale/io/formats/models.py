"""Linear programs in MPS and LP files, parsed by HiGHS."""

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.errors import InputError
from relscale.core.wording import counted
from relscale.io.contents import LinearModel
from relscale.io.formats.tiny_entries import SMALLEST_KEPT, disguise, restore
from relscale.io.limits import check_shape
from relscale.io.wording import listed, quoted

# After these warnings, HiGHS holds another model than the file's.
_CHANGED = re.compile(
    r"left-hand side .* ignored|at/below tolerance|less than or equal to .*ignored"
)
_LAST_WORD = {"mps": "ENDATA", "lp": "End"}
_MPS_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?|inf(inity)?)", re.IGNORECASE)


def read_model(text: str, suffix: str, notes: list[str]) -> LinearModel:
    lines = [line.rstrip() for line in text.replace("\0", " ").split("\n")]
    if not any(line.lower().split()[-1:] == [_LAST_WORD[suffix].lower()] for line in lines):
        raise InputError(
            f"There is no line {_LAST_WORD[suffix]!r}: the file is cut short or in another dialect."
        )
    if suffix == "mps":
        _check_mps_numbers(lines)
    text, hidden = disguise("\n".join(filter(None, lines)) + "\n", suffix)
    model = _parse(text, suffix, notes)
    lp = model.lp_
    if model.hessian_.dim_:
        raise InputError("The objective is quadratic. Only linear models can be read.")
    if not lp.num_col_:
        raise InputError(f"This {suffix.upper()} file has no variables.")
    stored = lp.a_matrix_
    check_shape(lp.num_row_, lp.num_col_, len(stored.value_))
    entries = np.array(stored.value_, float), np.array(stored.index_, int), np.array(stored.start_)
    matrix = sparse.csc_array(entries, shape=(lp.num_row_, lp.num_col_)).tocsr()
    cost = np.array(lp.col_cost_, float)
    restore(hidden, matrix.data, cost)
    lower, upper = _relaxed_bounds(lp, notes)
    return LinearModel(
        matrix,
        np.array(lp.row_lower_, float),
        np.array(lp.row_upper_, float),
        lower,
        upper,
        cost,
        "max" if lp.sense_.name == "kMaximize" else "min",
        float(lp.offset_),
        tuple(lp.col_names_),
        tuple(lp.row_names_),
    )


def _parse(text: str, suffix: str, notes: list[str]) -> Any:
    import highspy

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    with tempfile.TemporaryDirectory() as folder:
        path, log = Path(folder, f"model.{suffix}"), Path(folder, "log")
        path.write_text(text, encoding="utf-8")
        settings = {"log_to_console": False, "log_file": str(log), "large_matrix_value": np.inf}
        for name, value in {**settings, "small_matrix_value": SMALLEST_KEPT}.items():
            highs.setOptionValue(name, value)
        status = highs.readModel(str(path))
        highs.setOptionValue("log_file", "")
        report = log.read_text("utf-8", "replace").replace(str(path), "the file")
    remarks = [" ".join(line.split()) for line in re.findall(r"(?:WARNING|ERROR): *(.*)", report)]
    if status == highspy.HighsStatus.kError:
        cause = repr(remarks[0][:200]) if remarks else "its syntax is wrong"
        raise InputError(f"This is not a readable {suffix.upper()} file: {cause}.")
    if changed := next(filter(_CHANGED.search, remarks), None):
        raise InputError(
            f"The parser would change this model: {changed[:200]!r}. Rewrite that row."
        )
    notes += [f"The {suffix.upper()} parser says: {remark[:200]!r}." for remark in remarks[:5]]
    return highs.getModel()


def _check_mps_numbers(lines: list[str]) -> None:
    """HiGHS reads 1,5 as 1 and a word as 0, without a warning."""
    section = ""
    for number, line in enumerate(lines, 1):
        words = line.split()
        if not words or line.startswith("*"):
            continue
        if len(words) == 1 or not (line[0].isspace() or len(words) > 2):
            section = words[0].upper()
            continue
        is_valued = section == "BOUNDS" and words[0].upper() in ("UP", "LO", "FX", "LI", "UI")
        if (is_valued or section in ("COLUMNS", "RHS", "RANGES")) and "MARKER" not in line:
            # Fixed-format names may hold spaces, and then the first value has its own columns.
            is_pair = len(words) == 5 and not _MPS_NUMBER.fullmatch(line[24:36].strip())
            for word in words[2::2] if is_pair and not is_valued else words[-1:]:
                if not _MPS_NUMBER.fullmatch(word):
                    raise InputError(f"Line {number}: {quoted(word)} is not a number.")


def _relaxed_bounds(lp: Any, notes: list[str]) -> tuple[Any, Any]:
    lower, upper = np.array(lp.col_lower_, float), np.array(lp.col_upper_, float)
    kinds = [kind.name for kind in lp.integrality_]
    if whole := [j for j, kind in enumerate(kinds) if kind != "kContinuous"]:
        names = lp.col_names_
        named = f": {listed([names[j] for j in whole])}" if names else ""
        notes.append(f"Integrality is relaxed for {counted(len(whole), 'variable')}{named}.")
    # A semi-continuous variable may also be zero.
    semi = [j for j, kind in enumerate(kinds) if kind.startswith("kSemi")]
    lower[semi], upper[semi] = np.minimum(lower[semi], 0), np.maximum(upper[semi], 0)
    return lower, upper
