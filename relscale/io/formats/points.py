"""Point sets: the vertices of OBJ, OFF, PLY and STL meshes, XYZ clouds, and qhull's text."""

import io
import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.io.contents import Table, numbered
from relscale.io.formats.delimited import read_delimited
from relscale.io.formats.words import by_row, count, is_count, rationals, require_count
from relscale.io.limits import check_shape
from relscale.io.options import Options
from relscale.io.source import Source, parsing
from relscale.io.tables.text import read_text

_KINDS = ("enclose", "round", "line")
_STL_HEADER, _STL_TRIANGLE = 84, 50


def read_obj(text: str) -> Table:
    return _vertices(_marked(text.replace("\\\n", " "), "v"), 3)


def read_off(text: str) -> Table:
    lines = _lines(text)
    mark = re.match(r"(?:ST)?C?N?(n?)OFF(.*)", lines[0][0]) if lines else None
    if mark:
        lines[0] = [word for word in (mark[2], *lines[0][1:]) if word]
    needed = 3 if mark and mark[1] else 2
    header: list[str] = []
    while lines and len(header) < needed:
        header += lines.pop(0)
    if len(header) < needed:
        raise InputError("An OFF file starts with 'OFF' and its numbers of vertices and faces.")
    dimension = count(header.pop(0), "the dimension") if needed == 3 else 3
    size, faces = count(header[0], "the number of vertices"), count(header[1], "a face count")
    check_shape(size, dimension)
    if len(lines) < size + faces:
        require_count(len(lines), size + faces, "vertices and faces")
    return _vertices(lines[:size], dimension)


def read_ply(source: Source, options: Options, notes: list[str]) -> Table:
    from trimesh.exchange.ply import load_ply

    head = source.head(2**16).split(b"end_header")[0]
    is_binary = b"format binary" in head
    data = source.rewound().read() if is_binary else read_text(source, options.encoding, notes)
    if isinstance(data, str):
        data = "\n".join(filter(None, map(str.strip, data.splitlines()))).encode() + b"\n"
    sizes = dict(re.findall(rb"element\s+(\w+)\s+(\d{1,99})", data.split(b"end_header")[0]))
    for name, size in sizes.items():
        check_shape(int(size), 3)
        if int(size) > len(data):
            raise InputError(
                f"The file is too short for its {int(size):,} {name.decode()} entries."
            )
    with parsing("PLY"), warnings.catch_warnings(action="ignore"):
        mesh = load_ply(io.BytesIO(data), fix_texture=False, skip_materials=True)
        points = np.asarray(mesh.get("vertices", ()), dtype=float).reshape(-1, 3)
    require_count(len(points), int(sizes.get(b"vertex", 0)), "vertices")
    return _table(points)


def read_stl(source: Source, options: Options, notes: list[str]) -> Table:
    """STL repeats a vertex for each triangle that meets there. It is kept once."""
    head = source.head(_STL_HEADER)
    triangles = int.from_bytes(head[-4:], "little")
    if source.size == _STL_HEADER + _STL_TRIANGLE * triangles:
        from trimesh.exchange.stl import load_stl_binary

        with parsing("STL"), warnings.catch_warnings(action="ignore"):
            mesh: Any = load_stl_binary(source.rewound())
            points = np.asarray(mesh.get("vertices", ()), dtype=float).reshape(-1, 3)
    else:
        try:
            text = read_text(source, options.encoding, notes).lower()
        except InputError:
            text = ""
        if "endsolid" not in text:
            raise InputError("The STL file is cut short, or its count of triangles is wrong.")
        points = _vertices(_marked(text, "vertex"), 3).values
    return _table(points[np.sort(np.unique(points, axis=0, return_index=True)[1])])


def read_xyz(source: Source, options: Options, notes: list[str]) -> Table:
    """Three coordinates a line, then perhaps colours. Chemists put a count and a title first."""
    lines = read_text(source, options.encoding, notes).split("\n")
    promised = int(lines[0]) if is_count(lines[0].strip()) else None
    if promised is not None:
        skipped = 2 if sum(bool(line.strip()) for line in lines[2:]) >= promised else 1
        lines[:skipped] = [""] * min(skipped, len(lines))
    body = Source(io.BytesIO("\n".join(lines).encode()), "")
    table = read_delimited(body, replace(options, encoding="utf-8"), notes)
    if promised is not None:
        require_count(table.values.shape[0], promised, "points")
    extra = dict.fromkeys(table.numeric[3:], "colour or normal")
    return replace(table, spare={**table.spare, **extra}, suggests=_KINDS)


def read_counted(text: str) -> Table:
    """qhull's dimension, count and coordinates, or a matrix after a line with its shape."""
    lines = _lines(text)
    is_one_line = bool(lines) and len(lines[0]) == 2 and is_count(lines[0][1])
    header = lines[0] if is_one_line else [line[0] for line in lines[:2]]
    rows = lines[1 if is_one_line else 2 :]
    if not rows:
        raise InputError("A qhull file has the dimension, the number of points, and the points.")
    width, height = (count(word, "the dimension and the number of points") for word in header)
    if len(rows[0]) == height != width:
        width, height = height, width
    check_shape(height, width)
    words = [word for row in rows for word in row]
    require_count(len(words), height * width, "coordinates")
    return _table(rationals(words, by_row(width, "Point")).reshape(height, width))


def _lines(text: str) -> list[list[str]]:
    return [words for line in text.split("\n") if (words := line.partition("#")[0].split())]


def _marked(text: str, keyword: str) -> list[list[str]]:
    return [words[1:] for words in _lines(text) if words[0] == keyword]


def _vertices(rows: list[list[str]], dimension: int) -> Table:
    """Numbers after the coordinates are colours or normals."""
    if dimension == 0:
        raise InputError("The points have no coordinates.")
    check_shape(len(rows), dimension)
    for index, row in enumerate(rows):
        if len(row) < dimension:
            raise InputError(f"Vertex {index + 1} has {len(row)} coordinates, not {dimension}.")
    words = [word for row in rows for word in row[:dimension]]
    return _table(rationals(words, by_row(dimension, "Vertex")).reshape(-1, dimension))


def _table(points: Array) -> Table:
    if not points.size:
        raise InputError("The file has no vertices.")
    n = points.shape[1]
    return Table(points, tuple("xyz"[:n]) if n <= 3 else numbered(n), suggests=_KINDS)
