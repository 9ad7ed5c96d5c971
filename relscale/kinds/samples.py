"""Files for those who have none: a template to fill in, and a generated example."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from relscale.core.arrays import Array

Generated: TypeAlias = tuple[Sequence[str], Array]
"""The names of a table's columns, and its numbers."""


@dataclass(frozen=True)
class Sample:
    title: str
    kind: str
    about: str
    content: Callable[[], bytes]
    file_name: str
    options: Mapping[str, Any] = field(default_factory=dict)
    method: str = "auto"
    is_featured: bool = False
    """Whether the app offers it to a visitor who has no file."""


def template(kind: str, about: str, lines: str, suffix: str = "csv", **options: Any) -> Sample:
    """`lines` has a slash between two lines."""
    content = ("\n".join(lines.split(" / ")) + "\n").encode()
    return Sample(kind, kind, about, lambda: content, f"{kind}-template.{suffix}", options)


def generated(generate: Callable[[np.random.Generator], Generated]) -> Callable[[], bytes]:
    def content() -> bytes:
        header, values = generate(np.random.default_rng(0))
        stream = io.BytesIO()
        np.savetxt(stream, values, "%.6g", ",", header=",".join(header), comments="")
        return stream.getvalue()

    return content


def names(stem: str, count: int, *more: str) -> list[str]:
    return [f"{stem}{index + 1}" for index in range(count)] + list(more)


def repeated(number: float, count: int) -> str:
    """A vector, as it is typed."""
    return ",".join([f"{number:g}"] * count)


def random_vectors(rng: np.random.Generator) -> Generated:
    return names("x", 12), rng.normal(size=(400, 12))


def random_polytope(rng: np.random.Generator, m: int = 300, n: int = 20) -> Generated:
    normals = rng.normal(size=(m, n)) * np.geomspace(1, 6, n)
    return names("x", n, "b"), np.column_stack([normals, rng.uniform(1, 3, m)])


def random_balls(rng: np.random.Generator) -> Generated:
    centers = rng.normal(size=(200, 10))
    radii = np.linalg.norm(centers, axis=1) + rng.uniform(1, 2, 200)
    return names("x", 10, "radius"), np.column_stack([centers, radii])


SOME_POINTS = "x,y,z / 0,0,0 / 4,0,1 / 0,3,0 / 1,1,2 / 3,3,1 / 2,-1,0.5"
SOME_HALF_SPACES = "x,y,b / -1,0,0 / 0,-1,0 / 1,2,6 / 3,1,9"
SOME_BALLS = "x,y,radius / -3,0,5 / 3,0,5 / 0,1,4.5"
