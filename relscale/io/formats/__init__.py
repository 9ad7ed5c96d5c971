"""Which reader a file goes to: by its first bytes, then its extension, then its first lines."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from relscale.core.errors import InputError
from relscale.io.contents import Data, Document, Table
from relscale.io.formats import arrays, frames, octave, points, xls
from relscale.io.formats.bundles import from_arrays, numeric_arrays
from relscale.io.formats.cdd import read_cdd
from relscale.io.formats.delimited import read_delimited
from relscale.io.formats.gambit import read_nfg
from relscale.io.formats.matlab import read_mat
from relscale.io.formats.metabolic import is_cobra, read_cobra
from relscale.io.formats.models import read_model
from relscale.io.formats.orlib import read_set_covering
from relscale.io.formats.pcd import read_pcd
from relscale.io.formats.records import json_table, parse_json
from relscale.io.formats.sbml import read_sbml
from relscale.io.formats.spreadsheet import read_spreadsheet, sheet_names
from relscale.io.formats.words import is_count
from relscale.io.formats.xyz import read_xyz
from relscale.io.options import Options
from relscale.io.source import File, Source, is_path, opened
from relscale.io.tables.text import open_text, read_text
from relscale.io.wording import find, listed

DOCUMENT_MEMBER = "relscale.json"
"""The array that holds the JSON text, in a result or run that is saved as npz."""

_SIGNATURES = {
    b"\x93NUMPY": "npy",
    b"MATLAB": "mat",
    b"ply\n": "ply",
    b"ply\r": "ply",
    xls.SIGNATURE: "xls",
    b"PAR1\x15": "parquet",
    b"ARROW1\0": "feather",
    b"FEA1\0": "feather",
    b"<stata_dta>": "dta",
    b"# .PCD": "pcd",
}
_OPENINGS = {
    r"\A\s*(\{|\[\s*[{[])": "json",
    r"\A\s*%%MatrixMarket": "mtx",
    r"\A\s*NFG\s": "nfg",
    r"\A\s*C?N?OFF\s": "off",
    r"<(\w+:)?sbml\b": "sbml",
    r"^ROWS\s*$": "mps",
    r"(?i)^\s*(subject to|such that|s\.t\.):?\s*$": "lp",
    r"^\s*([HV]-representation|begin)\s*$": "ine",
}
# Programs often give these names to plain text.
_SPREADSHEETS = ("xlsx", "xlsm", "xls")
_PICKLES = ("pkl", "pickle", "joblib")

_FROM_TEXT: dict[str, Callable[[str, list[str]], Data]] = {
    "lp": lambda text, notes: read_model(text, "lp", notes),
    "scp": read_set_covering,
    "nfg": read_nfg,
    "obj": lambda text, notes: points.read_obj(text),
    "off": lambda text, notes: points.read_off(text),
    "qhull": lambda text, notes: points.read_counted(text),
}
_WITH_PARTS: dict[str, Callable[[str, list[str], Options], Data]] = {
    "mps": lambda text, notes, options: read_model(text, "mps", notes, options.ignored),
    "ine": lambda text, notes, options: read_cdd(text, "ine", options.ignored),
    "ext": lambda text, notes, options: read_cdd(text, "ext", options.ignored),
    "json": lambda text, notes, options: _from_json(text, notes, options),
}
"""Text formats with named parts that `ignore` can leave out."""
_FROM_SOURCE: dict[str, Callable[[Source, Options, list[str]], Data]] = {
    "csv": read_delimited,
    "tsv": read_delimited,
    "xlsx": read_spreadsheet,
    "ply": points.read_ply,
    "stl": points.read_stl,
    "xyz": read_xyz,
    "pcd": read_pcd,
    "xls": read_spreadsheet,
    "parquet": frames.read_parquet,
    "feather": frames.read_feather,
    "dta": frames.read_stata,
    "sbml": lambda source, options, notes: read_sbml(source, notes, options.ignored),
}
_ARRAYS = ("npy", "npz", "mat", "mtx", "octave")
FORMATS = (*_FROM_SOURCE, *_ARRAYS, *_FROM_TEXT, *_WITH_PARTS)


@dataclass(frozen=True, eq=False)
class Contents:
    data: Data
    format: str
    notes: tuple[str, ...]
    is_local: bool
    """Only beside a file named by its path may options name other files. An upload cannot."""


def read_file(file: File, options: Options, *, as_table: bool = False) -> Contents:
    """With `as_table`, named arrays are never taken for a linear program."""
    notes: list[str] = []
    with opened(file) as source:
        name = _format(source, options)
        if options.sheet is not None and name not in _SPREADSHEETS:
            raise InputError(f"--sheet is for workbooks, and this file is read as {name}.")
        if options.array is not None and name not in _ARRAYS:
            raise InputError(f"--array is for npz and mat files, and this file is read as {name}.")
        if options.ignored:
            if name in _FROM_TEXT:
                raise InputError(f"--ignore is for columns, arrays and sets, which {name} has not.")
            notes.append(f"Left out {listed(sorted(options.ignored))}, as --ignore asks.")
        if name in _WITH_PARTS:
            text = read_text(source, options.encoding, notes)
            data = _WITH_PARTS[name](text, notes, options)
        elif name in _FROM_SOURCE:
            data = _FROM_SOURCE[name](source, options, notes)
        elif name in _FROM_TEXT:
            data = _FROM_TEXT[name](read_text(source, options.encoding, notes), notes)
        elif DOCUMENT_MEMBER in (found := _arrays(source, name, options)):
            text = found[DOCUMENT_MEMBER].tobytes().decode(errors="replace")
            data = Document(_json_object(parse_json(text)), found)
        else:
            data = from_arrays(found, options, notes, as_table=as_table)
    if isinstance(data, Table) and options.ignored and name not in _ARRAYS:
        data = data.without({find(each, data.names, "column") for each in options.ignored})
    return Contents(data, name, tuple(notes), is_path(file))


def parts(file: File) -> tuple[str, list[str]]:
    """The option that picks a part of this file, "sheet" or "array", and the parts' names."""
    with opened(file) as source:
        name = _format(source, Options())
        if name in _SPREADSHEETS:
            return "sheet", sheet_names(source)
        found = _arrays(source, name, Options()) if name in ("npz", "mat", "octave") else {}
    return "array", list(numeric_arrays(found)) if found and DOCUMENT_MEMBER not in found else []


def _arrays(source: Source, name: str, options: Options) -> dict[str, Any]:
    if name == "octave":
        return octave.read_octave(read_text(source, options.encoding, []))
    if name == "mtx":
        return arrays.read_matrix_market(read_text(source, options.encoding, []))
    return {"npy": arrays.read_npy, "npz": arrays.read_npz, "mat": read_mat}[name](source)


def _format(source: Source, options: Options) -> str:
    head, suffix = source.head(4096), source.suffix
    if suffix in _PICKLES or re.match(rb"\x80[\x02-\x05]", head):
        raise InputError("This is a pickle, which relscale never loads. Save it as CSV or npy.")
    if head.startswith(b"PK\x03\x04"):
        is_workbook = suffix in _SPREADSHEETS or b"[Content_Types]" in head or b"xl/" in head
        return "xlsx" if is_workbook and suffix != "npz" else "npz"
    for signature, name in _SIGNATURES.items():
        if head.startswith(signature) and (name != "mat" or b"MAT-file" in head):
            return name
    return _text_format(source, options)


def _text_format(source: Source, options: Options) -> str:
    head, suffix = source.head(4096), "sbml" if source.suffix == "xml" else source.suffix
    if octave.OPENING.search(head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")):
        return "octave"
    # MATLAB's `save -ascii` writes a plain table, whatever the name.
    if suffix == "mat" and re.fullmatch(rb"[-+.\deE\s]+", head):
        return "csv"
    if suffix in FORMATS and suffix not in _SPREADSHEETS:
        return suffix
    with open_text(source, options.encoding, []) as text:
        opening = text.read(2**16)
    for pattern, name in _OPENINGS.items():
        if re.search(pattern, opening, re.MULTILINE):
            return name
    return _by_counts([words for line in opening.split("\n")[:200] if (words := line.split())])


def _is_hull(lines: list[list[str]]) -> bool:
    """qhull's OFF: the dimension, three counts, the points, and faces that start with a size."""
    if len(lines[0]) != 1 or len(lines[1]) != 3 or not all(map(is_count, lines[1])):
        return False
    size, faces = map(int, lines[1][:2])
    is_long = len(lines) == 2 + size + faces or 190 < len(lines) < 2 + size + faces
    is_faces = all(line[0] == str(len(line) - 1) for line in lines[2 + size : -1])
    return is_long and is_faces and faces > 0 and len(lines[2]) == int(lines[0][0])


def _by_counts(lines: list[list[str]]) -> str:
    """qhull and OR-Library files open with sizes. A table has rows of one length."""
    if len(lines) < 3 or not is_count(lines[0][0]) or len({len(line) for line in lines[:-1]}) == 1:
        return "csv"
    if _is_hull(lines):
        return "off"
    first, widths = lines[0], {len(line) for line in lines[2:-1] or lines[2:]}
    if len(first) == 2 and is_count(first[1]):
        if widths == {2} and len(lines[1]) == 2:
            return "csv"
        width, height = sorted(map(int, first), key=lambda size: size != len(lines[1]))
        is_matrix = widths == {width} and len(lines) <= height + 1
        return "qhull" if is_matrix else "scp"
    return "qhull" if len(lines[1]) == 1 and is_count(lines[1][0]) and widths != {1} else "csv"


def _from_json(text: str, notes: list[str], options: Options) -> Data:
    value = parse_json(text)
    if isinstance(value, dict) and is_cobra(value):
        return read_cobra(value, notes, options.ignored)
    if table := json_table(value, options, notes):
        return table
    return Document(_json_object(value))


def _json_object(document: Any) -> dict[str, Any]:
    if not isinstance(document, dict):
        raise InputError("This JSON file is not a scene, a truss, a table or a saved result.")
    return document
