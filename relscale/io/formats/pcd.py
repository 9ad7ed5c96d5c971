"""The Point Cloud Library's PCD files: text, binary or compressed."""

import re
import struct
from importlib import import_module

import numpy as np

from relscale.core.errors import InputError
from relscale.core.wording import counted
from relscale.io.contents import Table
from relscale.io.extras import require_library
from relscale.io.formats.vertices import Line, lines_of, point_table, require_promised, vertices
from relscale.io.limits import check_shape, check_unpacked_size
from relscale.io.options import Options
from relscale.io.source import Source, parsing
from relscale.io.tables.text import read_text
from relscale.io.wording import listed

_BINARY = re.compile(rb"^DATA +binary(_compressed)?[ \r]*\n", re.MULTILINE)
# LZF copies at most 264 bytes for 3.
_MOST_COMPRESSION = 88
_MOST_FIELDS = 10_000


def read_pcd(source: Source, options: Options, notes: list[str]) -> Table:
    """A camera's cloud has NaN wherever it saw nothing."""
    head = source.head(2**16)
    binary = _BINARY.search(head)
    text = head[: binary.end()].decode("latin-1") if binary else None
    lines = lines_of(text or read_text(source, options.encoding, notes))
    start = next((i + 1 for i, line in enumerate(lines) if line.words[0] == "DATA"), 0)
    header = {line.words[0]: Line(line.number, line.words[1:]) for line in lines[:start]}
    if lacking := [key for key in ("FIELDS", "POINTS", "DATA") if key not in header]:
        raise InputError(f"The PCD header that starts on line 1 lacks {listed(lacking)}.")
    fields, size = header["FIELDS"].words, header["POINTS"].size(0, "the number of points")
    counts = _sizes(header.get("COUNT"), len(fields))
    check_shape(size, sum(counts))
    if not {"x", "y"} <= set(fields) or sum(counts) > _MOST_FIELDS:
        raise InputError(f"Line {header['FIELDS'].number} must list x, y and a few other fields.")
    axes = [axis for axis in "xyz" if axis in fields]
    if others := [name for name in fields if name not in (*axes, "_")]:
        notes.append(f"Left out the fields {listed(others)}.")
    if binary:
        stride = np.dot(counts, _sizes(header.get("SIZE"), len(fields)))
        _require_bytes(source, binary, size * int(stride))
        return point_table(_binary_points(source, axes))
    require_promised(header["POINTS"], size, len(lines) - start, "points")
    places = [sum(counts[: fields.index(axis)]) for axis in axes]
    seen = [
        line for line in lines[start:] if "nan" not in "".join(line.words[places[0] :][:1]).lower()
    ]
    if len(seen) < size:
        notes.append(f"Left out {counted(size - len(seen), 'point')} with missing values.")
    # Read as written: the declared single precision would cut a survey's coordinates short.
    return vertices(seen, places)


def _sizes(line: Line | None, fields: int) -> list[int]:
    if line is None:
        return [1] * fields
    return [min(line.size(i, "a size for each field"), 2**31) for i in range(fields)]


def _require_bytes(source: Source, binary: re.Match[bytes], needed: int) -> None:
    check_unpacked_size(needed)
    held = source.size - binary.end()
    if binary[1]:
        source.stream.seek(binary.end())
        packed, unpacked = struct.unpack("<II", source.stream.read(8).ljust(8, b"\0"))
        is_sound = packed <= held - 8 and unpacked == needed
        held = _MOST_COMPRESSION * packed if is_sound else -1
    if needed > held:
        raise InputError("The PCD file's data are not of the size that its header promises.")


def _binary_points(source: Source, axes: list[str]) -> np.ndarray:
    require_library("pypcd4", "binary PCD")
    with parsing("PCD"), np.errstate(invalid="ignore"):
        cloud = import_module("pypcd4").PointCloud.from_fileobj(source.rewound())
        return np.column_stack([cloud.pc_data[axis].astype(float) for axis in axes])
