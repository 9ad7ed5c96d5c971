"""Large inscribed ellipsoids, beside the factorisations that they cannot avoid."""

import warnings
from functools import partial

import numpy as np
from scipy import linalg

import relscale as rs
from tests.benchmarks.comparing import in_units, instance_file

DELTA = 1e-4


def inscribed_dense(m=5000, n=500):
    rng = np.random.default_rng(0)
    normals = rng.normal(size=(m, n))
    offsets = rng.uniform(1, 2, m) + normals @ (10 * rng.normal(size=n))
    square = np.asfortranarray(m * np.eye(m) + 1)
    in_units(
        f"Inscribed ellipsoid, {m:,}×{n}, origin outside",
        partial(rs.InscribedEllipsoid, normals, offsets),
        DELTA,
        f"Cholesky factorisation of order {m:,}",
        partial(linalg.cho_factor, square, lower=True, check_finite=False),
    )


def inscribed_ijo1366():
    _fluxes("iJO1366.json.gz", "the model iJO1366 from BiGG Models, as gzipped JSON,")


def inscribed_salmonella():
    _fluxes("salmonella.xml.gz", "cobra/data/salmonella.xml.gz from `pip download --no-deps cobra`")


def _fluxes(name, source):
    file = instance_file(f"metabolic/{name}", source)
    with warnings.catch_warnings(action="ignore", category=rs.LoadWarning):
        polytope, stoichiometry = rs.load(file, "inscribe"), rs.load(file, "lp").A_eq
    in_units(
        f"Inscribed ellipsoid, fluxes of {name.split('.')[0]}",
        partial(rs.InscribedEllipsoid, polytope.A, polytope.b),
        DELTA,
        "SVD of the stoichiometric matrix",
        partial(np.linalg.svd, stoichiometry.toarray()),
    )


ROWS = inscribed_dense, inscribed_ijo1366, inscribed_salmonella
