"""An answer in the user's terms: its parts, labelled with the file's own names."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from relscale.catalog import kind_of
from relscale.core.problem import Problem
from relscale.core.sketch import Largest
from relscale.geometry.ellipsoid import Ellipsoid, EllipsoidSketch
from relscale.io.contents import Labels
from relscale.io.saved import SavedRun

VALUE_NAMES = {
    "round": "ratio of outer to inner ellipsoid",
    "enclose": "log of the least volume",
    "inscribe": "log of the greatest volume",
    "line": "greatest multiple of the direction",
    "min-l1": "least ℓ1 norm",
    "sublinear": "least norm",
    "chebyshev": "largest absolute residual",
    "l1-fit": "sum of absolute residuals",
    "game": "value to the row player",
    "packing": "greatest total value",
    "covering": "least total cost",
    "truss": "compliance",
    "design": "design criterion",
    "lp": "objective",
    "chance": "least cost",
    "feasibility": "least total violation",
    "farthest": "greatest distance",
    "inclusion": "greatest distance",
    "farthest-polytope": "greatest distance",
    "subset-sum": "0 if a subset exists",
}
_MATRICES = ("points", "X", "F", "payoff", "centers", "A")
# Where the matrix is square, only its name says whether a vector runs down it or across.
_DOWN = ("weights", "residuals", "row", "dual", "multipliers", "prices", "slack", "certificate")


@dataclass(frozen=True, eq=False)
class Part:
    """A vector or a matrix of the answer. `item` names its rows, and `header` its columns."""

    name: str
    values: np.ndarray
    item: Callable[[int], str]
    header: tuple[str, ...] = ()

    def shown(self) -> np.ndarray:
        """The rows worth listing: all of a short part, and the non-zeros of a long vector."""
        is_long = self.values.ndim == 1 and len(self.values) > 200
        return np.flatnonzero(self.values) if is_long else np.arange(len(self.values))


def value_name(problem: Problem | None) -> str:
    return "value" if problem is None else VALUE_NAMES.get(kind_of(problem).name, "value")


def data_matrix(problem: Problem | None) -> Any:
    """The matrix whose rows and columns are those of the user's table."""
    found = (getattr(problem, name, None) for name in _MATRICES)
    return next((matrix for matrix in found if getattr(matrix, "ndim", 0) == 2), None)


def leaves(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """The numbers, strings, arrays and ellipsoids inside a record, by their paths."""
    if is_dataclass(value) and not isinstance(value, Ellipsoid | EllipsoidSketch | Largest):
        for part in fields(value):
            yield from leaves(getattr(value, part.name), f"{name} {part.name}".strip())
    elif isinstance(value, tuple) and all(isinstance(item, int | float) for item in value):
        yield name, np.array(value)
    elif isinstance(value, tuple):
        for index, item in enumerate(value):
            yield from leaves(item, f"{name} {index + 1}")
    elif value is not None:
        yield name, value


def scalars(record: Any) -> dict[str, Any]:
    found = {name.replace("_", " "): value for name, value in leaves(record)}
    return {n: v for n, v in found.items() if isinstance(v, str | int | float | np.generic)}


def parts_of(record: Any, problem: Problem | None, labels: Labels, name: str = "") -> list[Part]:
    parts = []
    for path, value in leaves(record):
        path = path.replace("_", " ") or name
        if isinstance(value, Ellipsoid | EllipsoidSketch):
            parts += _ellipsoid(value, path if path != name else "", labels)
        elif hasattr(value, "__array__") and (array := np.asarray(value)).ndim in (1, 2):
            header = tuple(map(str, range(1, array.shape[-1] + 1))) if array.ndim == 2 else ()
            parts.append(Part(path, array, _naming(path, len(array), problem, labels), header))
    return [part for part in parts if part.values.size]


def answer_parts(run: SavedRun) -> list[Part]:
    """The solution's parts, `x` unless it repeats one of them, and then the certificate's."""
    result, context = run.result, (run.problem, run.labels)
    parts = parts_of(result.solution, *context, "solution")
    x = np.empty(0) if result.x is None else result.x[int(getattr(run.problem, "intercept", 0)) :]
    if not any(np.array_equal(part.values, x) for part in parts):
        parts = parts_of(result.x, *context, "x") + parts
    proofs = parts_of(result.certificate, *context, "")
    return parts + [
        Part(f"certificate {p.name}".strip(), p.values, p.item, p.header) for p in proofs
    ]


def _ellipsoid(ellipsoid: Ellipsoid | EllipsoidSketch, prefix: str, labels: Labels) -> list[Part]:
    parts = [Part("centre", ellipsoid.center, labels.column)]
    if isinstance(ellipsoid, EllipsoidSketch):
        parts.append(Part("half-width", ellipsoid.half_widths, labels.column))
    elif np.isfinite(ellipsoid.factor).all():
        names = tuple(map(labels.column, range(ellipsoid.dimension)))
        parts += [
            Part("half-width", np.linalg.norm(ellipsoid.factor, axis=1), labels.column),
            Part("semi-axis length", ellipsoid.radii, _axis),
            Part("axis direction", ellipsoid.axes, _axis, names),
        ]
    return [replace(part, name=f"{prefix} {part.name}".strip()) for part in parts]


def _axis(index: int) -> str:
    return f"axis {index + 1}"


def _naming(name: str, size: int, problem: Problem | None, labels: Labels) -> Callable[[int], str]:
    matrix = data_matrix(problem)
    m, n = (-1, len(labels.columns)) if matrix is None else matrix.shape
    is_down = not name or any(word in name for word in _DOWN)
    if hasattr(problem, "A_ub"):
        return labels.row if is_down else labels.column
    if getattr(problem, "intercept", False) and size == n + 1 and not (is_down and size == m):
        return lambda index: labels.column(index - 1) if index else "intercept"
    if size == m and (size != n or is_down):
        return labels.row
    return labels.column if size == n else lambda index: str(index + 1)
