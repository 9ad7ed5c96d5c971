"""Optimal design of experiments (Richtarik's thesis, section 3.5.2).

Weights w on the candidates f_i give the information matrix M = sum w_i f_i f_i'. Any matrix or
vector Z bounds the best design through r^2 = max |Z' f_i|^2, because trace Z'MZ <= r^2:

    D    ln det M <= n ln(r^2 / n) - 2 ln |det Z|
    A    trace M^-1 >= (trace Z / r)^2
    c    c' M^- c >= (c'Z / r)^2

A Z with r = 0 shows parameters that no candidate can tell from zero.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.applications.design.run_sheet import RunSheet, whole_runs
from relscale.applications.solutions import require_same_fields, support_of
from relscale.core.arrays import (
    Array,
    Indices,
    Matrix,
    as_choice,
    as_count,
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
from relscale.geometry.triangles import log_content
from relscale.line.energy import Energy

CRITERIA = ("D", "A", "c")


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


@dataclass(frozen=True, eq=False)
class OptimalDesign(Problem):
    """Share the runs of an experiment among the candidates, which are the rows of `F`.

    `value` is the greatest ln det M (D), the least trace M^-1 (A), or the least c' M^- c (c).
    `x` is the weights, and the certificate is the module's Z.
    """

    F: Matrix
    criterion: str = "D"
    c: Array | None = None

    def __post_init__(self) -> None:
        self._store(
            F=as_matrix("F", self.F, in_blocks=True),
            criterion=as_choice("criterion", self.criterion, CRITERIA),
        )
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

    @property
    def maximize(self) -> bool:
        return self.criterion == "D"

    @property
    def noise(self) -> float:
        return 1e-13 * self.F.shape[1] if self.maximize else 0.0

    @cached_property
    def rows(self) -> Rows:
        return as_rows(self.F)

    @cached_property
    def line(self) -> Energy:
        """Elfving's problem for c. For D and A, it takes a parameter that cannot be estimated."""
        if self.c is not None:
            return Energy(self.rows, self.c)
        dependent = np.setdiff1d(np.arange(self.F.shape[1]), self.frame.columns)
        return Energy(self.rows, np.eye(self.F.shape[1])[dependent[0]])

    @cached_property
    def frame(self) -> Frame:
        return whiten(self.rows, centered=False) if self.c is None else self.line.frame

    @cached_property
    def local_rows(self) -> LocalRows:
        return LocalRows(self.rows, self.frame)

    def gap(self, lower: float, upper: float) -> float:
        if self.maximize:
            return log_gap(lower, upper, self.F.shape[1])
        return super().gap(lower, upper)

    def proof_message(self, status: Status, gap: float) -> str:
        if status != Status.INFEASIBLE:
            return super().proof_message(status, gap)
        if self.c is not None:
            return "c cannot be estimated: it is not a combination of the candidates."
        return (
            f"No design can estimate all {self.F.shape[1]} parameters: the candidates have rank "
            f"{self.frame.rank}. Add candidates or remove terms from the model."
        )

    def value_at(self, moment: Moment) -> float:
        """The D or A criterion, from U(w) of the local rows."""
        if self.maximize:
            return moment.log_det + 2 * self.frame.log_scale
        return float(np.square(self.frame.to_local @ moment.root).sum())

    def efficiency(self, value: float, bound: float) -> float:
        """Of a design with this value, against a bound on the optimum."""
        ratio = math.exp((value - bound) / self.F.shape[1]) if self.maximize else bound / value
        return min(max(ratio, 0.0), 1.0)

    def run_sheet(self, result: Result, runs: int) -> RunSheet:
        """Round the weights of this problem's `result` to whole runs."""
        runs = as_count("runs", runs, least=1)
        if result.x is None or len(result.x) != self.F.shape[0]:
            raise InputError("The result holds no weights for these candidates.")
        wanted = None if self.maximize else self.frame.to_local
        if self.c is not None:
            wanted = self.c[None] @ self.frame.to_local
        rows, counts, value = whole_runs(self.local_rows, result.x, runs, wanted)
        if self.maximize:
            value += 2 * self.frame.log_scale
        bound = result.upper if self.maximize else result.lower
        return RunSheet(rows, counts, value, self.efficiency(value, bound))

    def conclude(self, primal: Array | None, dual: Array | None) -> Answer:
        if primal is None:
            return Answer(certificate=dual)
        weights, estimator = primal, None
        if self.c is not None:
            response = self.line.response(primal, dual)
            weights, estimator = response.weights, response.coefficients
        solution, _ = self._solution(weights, estimator, self._bound(dual))
        return Answer(weights, solution, dual)

    def check(self, answer: Answer) -> Bounds:
        bound = self._bound(answer.certificate)
        value = -math.inf if self.maximize else math.inf
        if answer.x is not None or answer.solution is not None:
            weights = claimed_weights("weights", answer.x, self.F.shape[0])
            solution, value = self._solution(weights, answer.solution.estimator, bound)
            require_same_fields(answer.solution, solution)
        return Bounds(value, bound) if self.maximize else Bounds(bound, value)

    def _solution(
        self, weights: Array, estimator: Array | None, bound: float
    ) -> tuple[DesignSolution, float]:
        if self.c is None:
            require(not self.frame.is_flat, "The candidates cannot estimate every parameter.")
            try:
                value, estimator = self.value_at(factorize(self.local_rows, weights)), None
            except np.linalg.LinAlgError as error:
                raise CertificateError("The design's information matrix is singular.") from error
        else:
            value = self.line.upper(weights, estimator)
        support = support_of(weights)
        efficiency = self.efficiency(value, bound)
        return DesignSolution(
            weights, support, self.rows.gram(weights), efficiency, estimator
        ), value

    def _bound(self, certificate: Array | None) -> float:
        """The value that no design can beat."""
        if certificate is None:
            return math.inf if self.maximize else -math.inf
        if self.c is not None:
            return self.line.lower(certificate)
        if self.frame.is_flat:
            require(self.line.lower(certificate) == math.inf, "A candidate sees the certificate.")
            return -math.inf if self.maximize else math.inf
        n = self.F.shape[1]
        matrix = claimed_vector("certificate", np.ravel(certificate), n * n).reshape(n, n)
        reach = float(self.rows.squared_norms(matrix).max())
        require(0 < reach < math.inf, "The certificate is zero or out of range.")
        if self.maximize:
            return len(matrix) * math.log(reach / n) - 2 * log_content(matrix)
        return float(np.trace(matrix)) ** 2 / reach
