"""Turning the state of a weight method into a `Step` of any of the linked problems."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Known, Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.line.linked import Linked


@dataclass(frozen=True, eq=False)
class LineIterate:
    weights: Array
    ellipsoid: Ellipsoid
    """B(U(w)), which lies in Q. Its polar holds the polar of Q."""
    normal: Array
    """x, with <d, x> = 1."""
    coefficients: Array
    """v, with sum v_i a_i = d."""


@dataclass(frozen=True, eq=False)
class Reading:
    """What weights w say about the unit heading d: y solves U(w) y = d, and alpha is <d, y>."""

    weights: Array
    y: Array
    alpha: float
    products: Array
    """The paper's beta for every row: <a_i, y>."""
    outermost: int
    """j+, the row of the greatest |beta|."""
    ellipsoid: Callable[[], Ellipsoid]
    error: float = 0.0
    """|d - U(w) y|, where U(w) is too near singular for that to vanish."""

    @property
    def phi(self) -> float:
        return abs(float(self.products[self.outermost]))

    @property
    def excess(self) -> float:
        """delta+ = phi(y) / psi(w) - 1."""
        return self.phi / math.sqrt(self.alpha) - 1


def line_step(
    problem: Linked,
    reading: Reading,
    event: str,
    info: Mapping[str, float] | None = None,
    stage: str = "",
) -> Step:
    psi = (math.sqrt(reading.alpha) + reading.error) * problem.length
    return Step(
        *problem.bounds(psi, reading.phi / reading.alpha / problem.length),
        event=event,
        snapshot=partial(_iterate, problem, reading),
        primal=partial(_coefficients, problem, reading),
        dual=partial(problem.witness, reading.y),
        stage=stage,
        info=info or {},
    )


def unless_trivial(method: Callable[..., Steps]) -> Callable[..., Steps]:
    """Answer d = 0, and d outside the span, in one step. The methods assume neither."""

    @wraps(method)
    def run(problem: Linked, settings: Settings, **options: Any) -> Steps:
        m, n = problem.rows.shape
        if not problem.target.any():
            psi, phi, v, x = 0.0, math.inf, np.zeros(m), None
        elif problem.blind_normal is not None:
            psi, phi, v, x = math.inf, 0.0, None, problem.blind_normal
        else:
            return (yield from method(problem, settings, **options))

        def iterate() -> LineIterate:
            rank, weights = problem.frame.rank, problem.local_rows.whitening_weights()
            body = problem.frame.push(Ellipsoid(np.zeros(rank), np.eye(rank)))
            return LineIterate(weights, body, np.zeros(n) if x is None else x, np.zeros(m))

        yield Step(*problem.bounds(psi, phi), "start", iterate, Known(v), Known(x))
        return AT_FLOAT_LIMIT

    return run


def _coefficients(problem: Linked, reading: Reading) -> Array:
    """Lemma 3.2.12."""
    return reading.weights * reading.products * problem.length


def _iterate(problem: Linked, reading: Reading) -> LineIterate:
    return LineIterate(
        weights=reading.weights,
        ellipsoid=problem.frame.push(reading.ellipsoid()),
        normal=problem.normal(reading.y),
        coefficients=_coefficients(problem, reading),
    )
