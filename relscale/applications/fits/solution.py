"""A fit's coefficients and residuals, and its predictions."""

import numbers
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from relscale.core.arrays import Array, as_matrix
from relscale.core.errors import InputError
from relscale.core.labels import labels_in
from relscale.rigorous import accurate_product, product
from relscale.sublinear.problem import as_table

# Up to this many entries, predictions are right to the last place. Beyond, to ten digits at least.
_FEW_ENTRIES = 2**20


@dataclass(frozen=True, eq=False)
class FitSolution:
    intercept: float
    """0 for a fit without one."""
    coefficients: Array
    """One for each column of X."""
    residuals: Array
    """y minus the fitted values."""
    weighted_residuals: Array | None = None
    """Each times its weight, if the fit has weights."""
    predictors: tuple[str, ...] = field(default=(), repr=False)
    """The names of X's columns, if it came with any."""

    def predict(self, X: object) -> Array:
        """The fitted value for each row of X.

        A data frame's columns are matched by name, and any others by position. A plain vector is
        a column if there is one predictor, and otherwise one row.
        """
        n = len(self.coefficients)
        rows = [X] if isinstance(X, numbers.Real) else self._by_name(X)
        table = as_matrix("X", as_table(rows, axis=int(n == 1)), in_blocks=True)
        if table.shape[1] != n:
            raise InputError(f"X needs a column for each predictor: {n}, not {table.shape[1]}.")
        multiply = accurate_product if table.size <= _FEW_ENTRIES else product
        return np.asarray(multiply(table, self.coefficients, self.intercept).mid)

    def _by_name(self, data: Any) -> Any:
        """A series is one row if its index holds the names."""
        wanted = self.predictors
        if not wanted or labels_in(data, is_table=True) is None:
            return data
        keys = list(data.columns if len(data.shape) == 2 else data.index)
        names = list(map(str, keys))
        missing = [name for name in wanted if name not in names]
        _require_no_raw_columns(missing, names)
        moved = [a for a, b in zip(wanted, names, strict=False) if a != b and a in names]
        if wanted == ("intercept",) and missing and not self.intercept:
            return np.ones((len(data) if len(data.shape) == 2 else 1, 1))
        if len(missing) == len(wanted) or (len(names) == len(wanted) and not moved):
            return data
        if missing:
            raise InputError(f"X has no column {missing[0]!r}, which is one of the predictors.")
        if repeated := [name for name in wanted if names.count(name) + wanted.count(name) > 2]:
            raise InputError(f"Several columns are called {repeated[0]!r}. Rename them.")
        return data[[keys[names.index(name)] for name in wanted]]


def _require_no_raw_columns(missing: list[str], names: list[str]) -> None:
    """Matched by position, a column x would pass for a term such as log(x) or x[b]."""
    for term in missing:
        is_made = re.search(r"\w\(|\w\[.*\]|\S:\S", term)
        whole = (
            rf"(?<![\w.]){re.escape(name)}(?![\w.(])" for name in names if not name.isdecimal()
        )
        if is_made and any(re.search(name, term) for name in whole):
            raise InputError(
                f"X has no column {term!r}. predict does not expand factors or formulas, so give "
                "it a column for each of the terms in solution.predictors."
            )
