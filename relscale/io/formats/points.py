"""Point sets: the vertices of OBJ, OFF, PLY and STL meshes, and qhull's text."""

import io
import re
import warnings
from typing import Any, NamedTuple

import numpy as np

from relscale.core.errors import InputError
from relscale.io.contents import Table
from relscale.io.formats.vertices import Line, lines_of, point_table, require_promised, vertices
from relscale.io.formats.words import is_count, rationals
from relscale.io.limits import check_shape
from relscale.io.options import Options
from relscale.io.source import Source, parsing
from relscale.io.tables.text import read_text

_STL_HEADER, _STL_TRIANGLE = 84, 50
_PLY_BYTES = {"char": 1, "short": 2, "int": 4, "float": 4, "double": 8}
# Where qvoronoi puts its vertex at infinity.
_NOWHERE = -10.101


class _Element(NamedTuple):
    """Of a PLY header."""

    line: Line
    size: int
    properties: list[Line]


def read_obj(text: str) -> Table:
    return vertices(_marked(text, "v"), range(3))


def read_off(text: str) -> Table:
    """In place of the word OFF, qhull writes the dimension."""
    lines = lines_of(text)
    mark = re.match(r"(?:ST)?C?N?(n?)OFF(.*)", lines[0].words[0]) if lines else None
    if mark:
        lines[0].words[:1] = mark[2].split()
    has_dimension = bool(mark[1]) if mark else bool(lines) and len(lines[0].words) == 1
    header = Line(1, [])
    while lines and len(header.words) < 2 + has_dimension:
        header = Line(lines[0].number, header.words + lines.pop(0).words)
    dimension = header.size(0, "the dimension") if has_dimension else 3
    size = header.size(has_dimension, "the number of vertices")
    faces = header.size(has_dimension + 1, "the number of faces")
    check_shape(size, dimension)
    if len(lines) < size + faces:
        require_promised(header, size + faces, len(lines), "vertices and faces")
    table = vertices(lines[:size], range(dimension))
    if not mark and np.all(table.values[0] == _NOWHERE):
        raise InputError(f"Line {lines[0].number} is a Voronoi diagram's vertex at infinity.")
    return table


def read_ply(source: Source, options: Options, notes: list[str]) -> Table:
    head, end, _ = source.head(2**16).partition(b"end_header")
    if b"format binary" in head:
        return _binary_ply(source, head, len(head + end))
    lines = lines_of(read_text(source, options.encoding, notes))
    start = next((i + 1 for i, line in enumerate(lines) if line.words == ["end_header"]), None)
    if start is None:
        raise InputError("The PLY header that starts on line 1 has no end_header.")
    *before, own = _up_to_vertices(lines[:start])
    rows = lines[start + sum(element.size for element in before) :][: own.size]
    require_promised(own.line, own.size, len(rows), "vertices")
    names = [line.words[-1] for line in own.properties]
    places = [names.index(axis) for axis in "xyz" if axis in names]
    fixed = next((i for i, line in enumerate(own.properties) if "list" in line.words), None)
    if fixed is not None and fixed < max(places, default=0):
        raise InputError(f"Line {own.properties[fixed].number} puts a list before the coordinates.")
    for row in rows if fixed is None else ():
        if len(row.words) != len(names):
            raise InputError(f"Line {row.number} has {len(row.words)} numbers, not {len(names)}.")
    return vertices(rows, places)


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
            place = f" at line {len(text.splitlines())}" if "facet" in text else ""
            raise InputError(
                f"The STL file is cut short{place}, or its count of triangles is wrong."
            )
        points = vertices(_marked(text, "vertex"), range(3)).values
    return point_table(points[np.sort(np.unique(points, axis=0, return_index=True)[1])])


def read_counted(text: str) -> Table:
    """qhull's dimension, count and coordinates, or a matrix after a line with its shape."""
    lines = lines_of(text)
    is_one_line = bool(lines) and len(lines[0].words) == 2 and is_count(lines[0].words[1])
    rows = lines[1 if is_one_line else 2 :]
    if not rows:
        raise InputError("From line 1, a qhull file has the dimension, the count and the points.")
    header = lines[0 if is_one_line else 1]
    width = lines[0].size(0, "the dimension")
    height = header.size(is_one_line, "the number of points")
    if len(rows[0].words) == height != width:
        width, height = height, width
    check_shape(height, width)
    words = [word for row in rows for word in row.words]
    require_promised(header, height * width, len(words), "coordinates")
    numbers = np.repeat([row.number for row in rows], [len(row.words) for row in rows])
    return point_table(rationals(words, lambda i: f"Line {numbers[i]}").reshape(height, width))


def _marked(text: str, keyword: str) -> list[Line]:
    return [Line(number, words[1:]) for number, words in lines_of(text) if words[0] == keyword]


def _up_to_vertices(header: list[Line]) -> list[_Element]:
    elements: list[_Element] = []
    for line in header:
        if line.words[0] == "element":
            elements.append(_Element(line, line.size(2, "the element's count"), []))
            check_shape(elements[-1].size, 3)
        elif line.words[0] == "property" and elements:
            elements[-1].properties.append(line)
    names = [element.line.words[1] for element in elements]
    if "vertex" not in names:
        raise InputError(f"The PLY header, up to line {len(header)}, has no vertices.")
    return elements[: names.index("vertex") + 1]


def _binary_ply(source: Source, head: bytes, end: int) -> Table:
    """trimesh wants faces of one size, so it is shown only what ends with the vertices."""
    from trimesh.exchange.ply import load_ply

    header = lines_of(head.decode("latin-1"))
    elements = _up_to_vertices(header)
    own = elements[-1]
    source.stream.seek(end)
    source.stream.readline(8)
    body = source.stream.read()
    strides = [[_ply_bytes(line) for line in element.properties] for element in elements]
    needed = sum(e.size * max(sum(stride), 1) for e, stride in zip(elements, strides, strict=True))
    if needed > len(body):
        raise InputError(f"The file is too short for its {own.size:,} vertices.")
    if all(map(all, strides)) and own.properties:
        header, body = header[: header.index(own.properties[-1]) + 1], body[:needed]
    text = "".join(" ".join(line.words) + "\n" for line in header) + "end_header\n"
    with parsing("PLY"), warnings.catch_warnings(action="ignore"):
        mesh = load_ply(io.BytesIO(text.encode() + body), fix_texture=False, skip_materials=True)
        points = np.asarray(mesh.get("vertices", ()), dtype=float).reshape(-1, 3)
    require_promised(own.line, own.size, len(points), "vertices")
    return point_table(points)


def _ply_bytes(declaration: Line) -> int:
    """0 for a list, whose length only the data tell."""
    kind = "".join(declaration.words[1:2]).removeprefix("u")
    bits = re.fullmatch(r"(?:int|float)(8|16|32|64)", kind)
    return int(bits[1]) // 8 if bits else _PLY_BYTES.get(kind, 0)
