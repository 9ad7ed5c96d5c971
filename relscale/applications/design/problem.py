"""Optimal design of experiments (Richtarik's thesis, section 3.5.2).

Weights w on the candidates f_i give the information matrix M = sum w_i f_i f_i'. Any matrix or
vector Z bounds the best design through r^2 = max |Z' f_i|^2, because trace Z'MZ <= r^2:

    D    ln det M <= n ln(r^2 / n) - 2 ln |det Z|
    A    trace M^-1 >= (trace Z / r)^2
    I    trace M^-1 G >= (trace (Z'GZ)^1/2 / r)^2, where G is the mean of the f_i f_i'
    c    c' M^- c >= (c'Z / r)^2

A Z with r = 0 shows parameters that no candidate can tell from zero. Where the candidates are so
ill-conditioned that float64 cannot hold a good Z, the check also makes one from the weights.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relscale.applications.design import bounds
from relscale.applications.design.a_optimal import InverseTrace
from relscale.applications.design.deficiency import is_deficient, is_unseen
from relscale.applications.design.run_sheet import RESTARTS, RunPlan, RunSheet
from relscale.applications.design.sheet_proofs import ROUNDING, best_sheet, check_sheet
from relscale.applications.solutions import require_same_fields, support_of
from relscale.core.arrays import (
    EPS,
    Array,
    Indices,
    Matrix,
    as_choice,
    as_count,
    as_flag,
    as_matrix,
    as_vector,
    claimed_vector,
    claimed_weights,
)
from relscale.core.errors import CertificateError, InputError, require
from relscale.core.problem import Answer, Bounds, Problem, log_gap
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.geometry.frame import Frame, whiten
from relscale.geometry.local import LocalRows
from relscale.geometry.moment import Moment, factorize
from relscale.geometry.rows import Rows, as_rows
from relscale.geometry.span import dropped_note
from relscale.line.energy import Energy, Response
from relscale.rigorous import is_sharp
from relscale.rigorous.near import below
from relscale.rounding.criterion import DETERMINANT, Criterion
from relscale.rounding.remedies import coarse_data_remedy
from relscale.rounding.view import Cloud, View

CRITERIA = ("D", "A", "I", "c")
# What another machine's order of summation may change in M.
_SUMMATION = 1e-12
_MOST_LISTED_RUNS = 100_000
_UNPROVED = "Rounding errors may be all that makes the candidates look dependent."


@dataclass(frozen=True, eq=False)
class DesignSolution:
    weights: Array
    support: Indices
    """The candidates with more than a millionth of the greatest weight."""
    information: Array
    """M."""
    efficiency: float
    """Proved: an optimal design needs at least this share of the runs to do as well."""
    estimator: Array | None
    """For c: the best estimate of c'theta is the sum of v_i times the mean response at f_i."""
    certificate_tail: Array | None = None
    """For c, on ill-conditioned candidates: what rounding took from the certificate."""
    sheet: RunSheet | None = None
    """Whole runs, if the problem has `runs`."""


class _Elfving(Energy):
    keeps_tails = True


@dataclass(frozen=True, eq=False)
class OptimalDesign(Problem):
    """Share the runs of an experiment among the candidates, which are the rows of `F`.

    `value` is the greatest ln det M (D), the least trace M^-1 (A), the least mean of f' M^-1 f
    over the candidates (I), or the least c' M^- c (c). `x` is the weights, and the certificate is
    the module's Z. With `runs`, the solution also has the `run_sheet` of these three keywords.
    """

    F: Matrix
    criterion: str = "D"
    c: Array | None = None
    _: KW_ONLY
    runs: int | None = None
    made: Indices | None = None
    repeats: bool = True

    def __post_init__(self) -> None:
        self._store(
            F=as_matrix("F", self.F, in_blocks=True),
            criterion=as_choice("criterion", self.criterion, CRITERIA),
        )
        self._store_plan()
        if self.criterion != "c":
            if self.c is not None:
                raise InputError(
                    f"c belongs to criterion 'c', but criterion is {self.criterion!r}."
                )
            return
        if self.c is None:
            raise InputError("Criterion 'c' needs the vector c of the combination to estimate.")
        n = self.F.shape[1]
        self._store(c=(c := as_vector("c", self.c, n, f"F has {n} columns")))
        if not c.any():
            raise InputError("c is zero, so there is nothing to estimate.")

    def _store_plan(self) -> None:
        if self.runs is None:
            if self.made is not None or not as_flag("repeats", self.repeats):
                raise InputError("made and repeats describe a run sheet, so set runs too.")
            return
        (m, n), has_made = self.F.shape, self.made is not None
        plan = RunPlan.of(m, self.runs, self.made, self.repeats)
        if plan.runs > _MOST_LISTED_RUNS:
            raise InputError(
                f"A result lists at most {_MOST_LISTED_RUNS:,} runs, not {plan.runs:,}."
            )
        if self.criterion != "c" and plan.runs < n:
            raise InputError(f"The {n} parameters need at least {n} runs, not {plan.runs}.")
        self._store(runs=plan.runs, made=plan.made if has_made else None, repeats=plan.repeats)

    @property
    def maximize(self) -> bool:
        return self.criterion == "D"

    @property
    def noise(self) -> float:
        return 64 * EPS * self.F.shape[1] if self.maximize else 0.0

    @cached_property
    def rows(self) -> Rows:
        return as_rows(self.F)

    @cached_property
    def line(self) -> Energy:
        """Elfving's problem for c. Otherwise it takes a parameter that cannot be estimated."""
        if self.c is not None:
            return _Elfving(self.rows, self.c)
        return Energy(self.rows, np.eye(1, self.F.shape[1], self.frame.dropped[0])[0])

    @cached_property
    def frame(self) -> Frame:
        return whiten(self.rows, centered=False) if self.c is None else self.line.frame

    @cached_property
    def local_rows(self) -> LocalRows:
        return LocalRows(self.rows, self.frame)

    @cached_property
    def cloud(self) -> Cloud:
        return Cloud(self.rows, self.frame)

    @cached_property
    def is_deficient(self) -> bool:
        return is_deficient(self.cloud, self.c)

    @property
    def merit(self) -> Criterion:
        """D, A or I, as the weight methods see it."""
        return DETERMINANT if self.maximize else InverseTrace(self.wanted)

    @cached_property
    def wanted(self) -> Array:
        """For A, I and c, in local coordinates: the rows c whose c' M^- c add up to the criterion.

        The mean of the local f_i f_i' is the identity, so for I they are the unit vectors.
        """
        if self.c is not None:
            return self.frame.localize(self.c[None])
        return self.frame.to_local if self.criterion == "A" else np.eye(self.frame.rank)

    def remedy(self) -> str:
        if self.frame.is_flat and self.frame.is_refined:
            label = self.column_label(int(self.frame.dropped[0]))
            cause = f"Rounding hides whether {label} follows from the others."
        elif not coarse_data_remedy(self, self.frame):
            return ""
        else:
            cause = "The columns are close to dependent."
        return f"{cause} Centre the factors before multiplying them, as `coded=True` does."

    def gap(self, lower: float, upper: float) -> float:
        if self.maximize:
            return log_gap(lower, upper, self.F.shape[1])
        return super().gap(lower, upper)

    def proof_message(self, status: Status, gap: float) -> str:
        if status != Status.INFEASIBLE:
            return super().proof_message(status, gap)
        if self.c is not None:
            return "c cannot be estimated: it is not a combination of the candidates."
        label = self.column_label(int(self.frame.dropped[0]))
        return (
            f"No design can estimate all {self.F.shape[1]} parameters: the candidates have rank "
            f"{self.frame.rank}, and to within rounding {label} follows from the rest. "
            "Add candidates or remove terms from the model."
        )

    def value_at(self, moment: Moment) -> float:
        """The D, A or I criterion, from U(w) of the local rows."""
        if self.maximize:
            return moment.log_det + 2 * self.frame.log_scale
        return float(np.square(self.wanted @ moment.root).sum())

    def efficiency(self, value: float, bound: float) -> float:
        """Of a design with this value, against a bound on the optimum. It is rounded down."""
        if not self.maximize:
            return min(below(bound / value), 1.0) if value else 0.0
        loss = max(bound - value, 0.0) / self.F.shape[1]
        return below(math.exp(-loss), 8 + 2 * loss) if loss < math.inf else 0.0

    def run_sheet(
        self,
        result: Result,
        runs: int,
        *,
        made: ArrayLike | Mapping[int, int] | None = None,
        repeats: bool = True,
        restarts: int = RESTARTS,
        seed: int = 0,
    ) -> RunSheet:
        """Whole runs, found by exchanges that start from the weights of this problem's `result`.

        `made` counts the runs that each candidate has had already. They are kept, and are among
        the `runs`. Without `repeats`, no new run is of a candidate that has another.
        """
        plan = RunPlan.of(self.F.shape[0], runs, made, repeats)
        if result.x is None or len(result.x) != self.F.shape[0]:
            raise InputError("The result holds no weights for these candidates.")
        tail = result.solution and result.solution.certificate_tail
        try:
            bound = self.bound_from(result.certificate, result.x, tail)
        except CertificateError as error:
            raise InputError(f"No efficiency can be proved for these runs. {error}") from error
        search = as_count("restarts", restarts), as_count("seed", seed)
        return best_sheet(self, result.x, bound, plan, *search)

    @cached_property
    def plan(self) -> RunPlan | None:
        if self.runs is None:
            return None
        return RunPlan.of(self.F.shape[0], self.runs, self.made, self.repeats)

    def conclude(self, primal: Array | Response | None, dual: Array | None) -> Answer:
        note = "" if self.c is None else dropped_note(self, self.frame.dropped)
        certificate, tail = dual, None
        if self.c is not None and dual is not None and dual.ndim == 2:
            certificate, tail = dual
        if primal is None:
            return Answer(certificate=certificate, note=note)
        if self.c is not None and not isinstance(primal, Response):
            primal = self.line.response(primal, dual)
        weights, estimator = (
            (primal.weights, primal.coefficients)
            if isinstance(primal, Response)
            else (primal, None)
        )
        answer = Answer(weights, certificate=certificate)
        solution, _, bound = self._solution(answer, estimator, tail)
        if (plan := self.plan) is not None:
            try:
                solution = replace(solution, sheet=best_sheet(self, weights, bound, plan))
            except InputError as error:
                note = f"{note} There is no run sheet. {error}".strip()
        return Answer(weights, solution, certificate, note)

    def check(self, answer: Answer) -> Bounds:
        if answer.x is None and answer.solution is None:
            value, bound = -self._best_imaginable, self.bound_from(answer.certificate)
        else:
            claimed: DesignSolution = answer.solution
            for_c = (
                (None, None) if self.c is None else (claimed.estimator, claimed.certificate_tail)
            )
            solution, value, bound = self._solution(answer, *for_c)
            sizes = np.sqrt(np.diag(solution.information))
            size = 1 + abs(value) * self.maximize
            room = 64 * EPS if answer.is_rigorous else 2 * ROUNDING * size
            is_proved = claimed.efficiency <= solution.efficiency * (1 + room)
            require(is_proved, "solution.efficiency is more than the certificate proves.")
            rooms = {
                "weights": 0.0,
                "information": _SUMMATION * np.outer(sizes, sizes),
                # On ill-conditioned data, the first release may have proved less.
                "efficiency": ROUNDING if answer.is_rigorous else 1.0,
            }
            require_same_fields(claimed, replace(solution, sheet=claimed.sheet), rooms)
            if claimed.sheet is not None:
                check_sheet(self, claimed.sheet, bound)
        return Bounds(value, bound) if self.maximize else Bounds(bound, value)

    @property
    def _best_imaginable(self) -> float:
        return math.inf if self.maximize else -math.inf

    def _solution(
        self, answer: Answer, estimator: Array | None, tail: Array | None
    ) -> tuple[DesignSolution, float, float]:
        """Also the value of the answer's weights, and the bound."""
        weights = claimed_weights("weights", answer.x, self.F.shape[0])
        # The check that follows `conclude` asks the same, so the reply is kept for one use.
        witnesses = weights, estimator, answer.certificate, tail
        asked = answer.is_rigorous, is_sharp(), *map(_fingerprint, witnesses)
        known, value, bound = vars(self).pop("_latest", (None, 0.0, 0.0))
        if asked != known:
            value = self.value_of(weights, estimator, answer.is_rigorous)
            bound = self.bound_from(answer.certificate, weights, tail)
        if answer.solution is None:
            vars(self)["_latest"] = asked, value, bound
        with np.errstate(over="ignore", invalid="ignore"):
            information = self.rows.gram(weights)
        efficiency = self.efficiency(value, bound)
        given = np.asarray(answer.x)
        solution = DesignSolution(
            given, support_of(given), information, efficiency, estimator, tail
        )
        return solution, value, bound

    def value_of(self, weights: Array, estimator: Array | None, is_rigorous: bool) -> float:
        """The weights' own criterion, rounded to the worse side."""
        if self.c is not None:
            return self.line.upper(weights, estimator, is_rigorous)
        return bounds.OF_DESIGN[self.criterion](self.cloud, self.moment_of(weights), weights)

    def moment_of(self, weights: Array) -> Moment:
        require(not self.frame.is_flat, "The candidates cannot estimate every parameter.")
        try:
            return factorize(self.local_rows, weights)
        except np.linalg.LinAlgError as error:
            raise CertificateError("The design's information matrix is singular.") from error

    def estimator_for(self, weights: Array, c: Array) -> Array:
        """The coefficients of least variance under these weights."""
        used, estimator = np.flatnonzero(weights), np.zeros(len(weights))
        roots = np.sqrt(weights[used])
        edges = self.local_rows.take(used).T * roots
        estimator[used] = roots * np.linalg.lstsq(edges, self.frame.localize(c), rcond=1e-12)[0]
        return estimator

    def bound_from(
        self, certificate: Array | None, weights: Array | None = None, tail: Array | None = None
    ) -> float:
        """The value that no design can beat."""
        if certificate is None:
            return self._best_imaginable
        if self.c is not None:
            bound = self.line.lower(certificate if tail is None else np.array([certificate, tail]))
            require(bound < math.inf or self.is_deficient, _UNPROVED)
            return bound
        n = self.F.shape[1]
        if self.frame.is_flat:
            is_blind = is_unseen(self.cloud, claimed_vector("certificate", certificate, n))
            require(is_blind, "A candidate sees the certificate.")
            require(self.is_deficient, _UNPROVED)
            return -self._best_imaginable
        matrix = claimed_vector("certificate", np.ravel(certificate), n * n).reshape(n, n)
        require(matrix.any(), "The certificate is zero.")
        views = [View(self.cloud, None, [bounds.triangular(matrix) if self.maximize else matrix])]
        if weights is not None and self.frame.is_refined:
            with suppress(CertificateError):
                views.append(self.cloud.view(None, self.merit.transform(self.moment_of(weights))))
        return (min if self.maximize else max)(map(bounds.OF_OPTIMUM[self.criterion], views))


def _fingerprint(witness: Array | None) -> tuple[object, ...]:
    """All that an array holds. It is short where most entries are 0."""
    if witness is None:
        return ()
    array = np.asarray(witness)
    places = np.flatnonzero(array != 0)
    return array.shape, array.dtype, places.tobytes(), array.ravel()[places].tobytes()
