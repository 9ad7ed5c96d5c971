"""R's quantreg, in a process of its own. It times the fit alone, without reading the data."""

import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

from tests.benchmarks.comparing import MissingError, Peer

_INSTALL = "Install it with `apt-get install r-cran-quantreg`."
_NO_PACKAGE = 3
_SCRIPT = """
if (!suppressMessages(require(quantreg))) quit(status = {missing})
numbers <- function(name) readBin(name, "double", file.size(name) / 8)
y <- numbers("y")
X <- {matrix}
times <- c()
while (length(times) < 5 && sum(times) < 4) {{
  times <- c(times, system.time(fit <- {fit})[["elapsed"]])
}}
writeBin(c(min(times), as.vector(fit$coefficients)), "found")
"""
_SPARSE = """new("matrix.csr", ra = numbers("entries"), ja = as.integer(numbers("columns") + 1),
  ia = as.integer(numbers("starts") + 1), dimension = as.integer(numbers("shape")))"""
_DENSE = 'matrix(numbers("entries"), length(y), byrow = TRUE)'


def quantreg(predictors, response, quantile=None, *, intercept=True, control="list()"):
    """`sfn` for a sparse matrix and `pfn` for a dense one. With no quantile, the L1 fit."""
    name = "sfn" if sparse.issparse(predictors) else "pfn"
    measure = partial(_measure, predictors, response, quantile, intercept, control)
    return Peer(f"quantreg `{name}`", measure)


def _measure(predictors, response, quantile, intercept, control):
    if not shutil.which("Rscript"):
        raise MissingError(_INSTALL)
    ones, tau = [np.ones((len(response), 1))] * intercept, quantile or 0.5
    if sparse.issparse(predictors):
        table = sparse.hstack([*ones, predictors], format="csr")
        files = {"entries": table.data, "columns": table.indices, "starts": table.indptr}
        matrix, fit = _SPARSE, f"rq.fit.sfn(X, y, {tau}, control = {control})"
    else:
        table = np.hstack([*ones, predictors])
        files, matrix, fit = {"entries": table}, _DENSE, f"rq.fit.pfn(X, y, {tau})"
    with tempfile.TemporaryDirectory() as folder:
        for name, values in {**files, "y": response, "shape": table.shape}.items():
            np.asarray(values, dtype=float).tofile(Path(folder, name))
        script = _SCRIPT.format(missing=_NO_PACKAGE, matrix=matrix, fit=fit)
        Path(folder, "fit.R").write_text(script)
        run = subprocess.run(
            ["Rscript", "fit.R"], cwd=folder, capture_output=True, text=True, check=False
        )
        if run.returncode == _NO_PACKAGE:
            raise MissingError(_INSTALL)
        assert not run.returncode, run.stderr
        found = np.fromfile(Path(folder, "found"))
    residuals = response - table @ found[1:]
    loss = np.maximum(tau * residuals, (tau - 1) * residuals).sum()
    return found[0], loss if quantile else 2 * loss
