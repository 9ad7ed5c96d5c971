"""Kinds whose iterate is a weight on each row: lines, designs, trusses and a game's strategies."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from relscale.applications.design.problem import OptimalDesign
from relscale.applications.design.steps import DesignIterate
from relscale.applications.games.problem import MatrixGame
from relscale.applications.truss.methods import TrussIterate
from relscale.applications.truss.problem import Truss
from relscale.core.arrays import Array
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.core.step import Known
from relscale.core.wording import counted
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.moment import factorize
from relscale.geometry.rows import as_rows
from relscale.kinds.axes import Axis
from relscale.kinds.natural import Appraisal, AuditedIterate, Breach, Natural
from relscale.kinds.naturals.judging import ROUNDING, concluded, numbers_of
from relscale.line.energy import Energy, Response
from relscale.line.problems import LineIntersection
from relscale.line.steps import LineIterate
from relscale.sublinear.simplex import GameIterate

P = TypeVar("P", bound=Problem)
# Weights that were printed with six digits, or kept as float32, miss their sum by this much.
_SUM_ROOM = 2e-6


def simplex_breaches(weights: Array, axis: Axis, noun: str = "weight") -> list[Breach]:
    total = float(weights.sum())
    wording = f"the {noun}s add up to {total:.7g}, which misses 1 by {{amount}}"
    return [
        Breach(f"the {noun} of {{name}} is negative by {{amount}}", axis, -weights, ROUNDING),
        Breach(wording, None, np.array([abs(total - 1)]), _SUM_ROOM),
    ]


def shares_of(weights: Array) -> Array:
    """The weights as they count: not negative, and with sum 1."""
    positive = np.maximum(weights, 0)
    return positive / (positive.sum() or 1.0)


def worthless(problem: Problem) -> Appraisal:
    """Of weights whose rows do not span what they must."""
    return Appraisal(-math.inf if problem.maximize else math.inf, lambda dual: ())


def weighed(
    problem: P, weights: Array, axis: Axis, appraise: Callable[[P, Array], Appraisal]
) -> Appraisal:
    shares = shares_of(weights)
    try:
        appraisal = appraise(problem, shares) if shares.any() else worthless(problem)
    except np.linalg.LinAlgError:
        appraisal = worthless(problem)
    return replace(appraisal, breaches=simplex_breaches(weights, axis))


def weights_wanted(count: int, axis: Axis) -> str:
    return f"{counted(count, 'weight')}, one for each {axis.name}"


def weights_on(
    axis: Axis,
    count: Callable[[P], int],
    appraise: Callable[[P, Array], Appraisal],
    total: Callable[[P], float] = lambda problem: 1.0,
) -> Natural[P]:
    """Weights may also add up to `total`, as those of `Result.x` do."""

    def read(problem: P, given: object) -> AuditedIterate | None:
        if (weights := numbers_of(given, count(problem))) is None:
            return None
        whole, found = total(problem), weights.sum()
        is_scaled = abs(found / whole - 1) < abs(found - 1)
        return AuditedIterate(weights=weights / whole if is_scaled else weights)

    return Natural(
        lambda problem: weights_wanted(count(problem), axis),
        read,
        lambda problem, at, _: weighed(problem, np.asarray(at.weights), axis, appraise),
    )


def _energy(line: Energy, shares: Array) -> tuple[Response, float, int]:
    """Also d' U(w)^- d, and the row that would gain most from more weight."""
    response = line.response_to(shares)
    if response is None:
        raise np.linalg.LinAlgError("The weighted rows do not reach the direction.")
    return response, float(response.energies), int(np.abs(line.rows.dot(response.y)).argmax())


def _line_iterate(line: Energy, response: Response) -> LineIterate:
    body = Ellipsoid.from_matrix(np.zeros(len(line.d)), line.rows.gram(response.weights))
    normal = response.y / (response.y @ line.d)
    return LineIterate(response.weights, body, normal, response.coefficients)


def _reach(problem: LineIntersection, shares: Array) -> Appraisal:
    response, energy, index = _energy(problem.energy, shares)
    native = _line_iterate(problem.energy, response)
    answers = concluded(problem, response.coefficients)
    return Appraisal(energy**-0.5, answers, (), index, native.ellipsoid, native=Known(native))


def _criterion(problem: OptimalDesign, shares: Array) -> Appraisal:
    if problem.c is not None:
        response, energy, index = _energy(problem.line, shares)
        line = _line_iterate(problem.line, response)
        answers = concluded(problem, response)
        return Appraisal(energy, answers, (), index, line.ellipsoid, native=Known(line))
    if problem.frame.is_flat:
        return worthless(problem)
    moment = factorize(problem.local_rows, shares)
    index = int(problem.local_rows.squared_norms(problem.merit.transform(moment)).argmax())
    body = problem.frame.push(moment.ellipsoid())
    native, answers = Known(DesignIterate(shares, body)), concluded(problem, shares)
    return Appraisal(problem.value_at(moment), answers, (), index, body, native=native)


def _compliance(truss: Truss, shares: Array) -> Appraisal:
    if (response := truss.line.response_to(shares)) is None:
        return worthless(truss)
    strains = truss.strains @ np.atleast_2d(response.y).T
    index = int(np.hypot.reduce(strains, axis=1, initial=0.0).argmax())
    native = partial(TrussIterate, shares, response.coefficients / truss.lengths)
    value = float(truss.lines[0].scale) * float(response.energies.sum())
    return Appraisal(value, concluded(truss, response), index=index, native=native)


def line_weights(points: Axis) -> Natural[LineIntersection]:
    return weights_on(points, lambda problem: problem.rows.shape[0], _reach)


def design_weights(candidates: Axis) -> Natural[OptimalDesign]:
    return weights_on(candidates, lambda problem: problem.F.shape[0], _criterion)


def bar_shares(bars: Axis) -> Natural[Truss]:
    return weights_on(bars, lambda frame: len(frame.bars), _compliance, lambda frame: frame.volume)


def _read_strategies(game: MatrixGame, given: object) -> AuditedIterate | None:
    """In a square game, one vector alone is the row player's."""
    m, n = game.payoff.shape
    if (row := numbers_of(given, m)) is not None:
        return AuditedIterate(row, row)
    if (column := numbers_of(given, n)) is not None:
        return AuditedIterate(reply=column)
    if (both := numbers_of(given, m + n)) is not None:
        return AuditedIterate(both[:m], both[:m], reply=both[m:])
    if not isinstance(given, tuple | list) and numbers_of(given, 2, m) is None:
        return None
    pair: Any = given
    if len(pair) != 2:
        return None
    row, column = numbers_of(pair[0], m), numbers_of(pair[1], n)
    fits = all(
        (part is None) == (own is None) for part, own in zip((row, column), pair, strict=True)
    )
    is_empty = row is None and column is None
    return AuditedIterate(row, row, reply=column) if fits and not is_empty else None


def strategies(rows: Axis, columns: Axis) -> Natural[MatrixGame]:
    def appraise(game: MatrixGame, iterate: AuditedIterate, reference: Result) -> Appraisal:
        payoff, row, column = as_rows(game.payoff), reference.x, reference.certificate
        value, bound, breaches = None, None, []
        if iterate.point is not None:
            row = shares_of(iterate.point)
            value = float(payoff.combine(row).min())
            breaches += simplex_breaches(iterate.point, rows, "row share")
        if iterate.reply is not None:
            column = shares_of(iterate.reply)
            bound = float(payoff.dot(column).max())
            breaches += simplex_breaches(iterate.reply, columns, "column share")
        native = Known(GameIterate(np.asarray(row), column))
        answers = concluded(game, row)
        return Appraisal(value, answers, breaches, bound=bound, dual=column, native=native)

    def wanted(game: MatrixGame) -> str:
        m, n = game.payoff.shape
        return f"the row player's {m} shares, the column player's {n}, or both as a pair"

    return Natural(wanted, _read_strategies, appraise, columns, is_two_sided=True)
