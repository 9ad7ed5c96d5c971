"""The steps that `incdec` takes on the thesis's three trusses, beside its Figure 3.13."""

import math

import relscale as rs
from tests.benchmarks.measure import header, row

ACCURACIES = 1e-1, 1e-4
THESIS_STEPS = {3: (413, 435), 5: (676, 7850), 9: (4450, 158_601)}


def steps_beside(truss, accuracy, thesis_steps):
    """The thesis's accuracy is on psi, and ours on the compliance, psi^2 / 2."""
    result = rs.solve(truss, "incdec", delta=(1 + accuracy) ** 2 - 1)
    assert result.success
    assert rs.verify(truss, result)
    return f"{result.nit:,} / {thesis_steps:,}"


def main():
    header("Truss", "n", "m", "ψ*", *(f"Ours / thesis, {each:g}" for each in ACCURACIES))
    for size, counts in THESIS_STEPS.items():
        truss = rs.Truss.grid(size, size)
        m, n = truss.strains.shape
        psi = math.sqrt(2 * rs.solve(truss, delta=1e-9).value)
        cells = (steps_beside(truss, *pair) for pair in zip(ACCURACIES, counts, strict=True))
        row(f"{size}×{size}", n, f"{m:,}", f"{psi:.8g}", *cells)


if __name__ == "__main__":
    main()
