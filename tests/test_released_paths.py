"""Each line of the fixture is a released module. Public names follow those that have moved."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import relscale as rs

RELEASED = (Path(__file__).parent / "fixtures/released-modules.txt").read_text().splitlines()


def test_released_modules_import_with_their_names():
    missing = []
    for path, *names in map(str.split, RELEASED):
        module = import_module(path)
        missing += [f"{path}.{name}" for name in names if not hasattr(module, name)]
    assert not missing


def test_old_paths_are_lazy_and_give_the_same_objects():
    program = """
import sys, relscale
relscale.solve
assert not [m for m in sys.modules if m.startswith(("relscale.io", "relscale.views", "pandas"))]
import relscale.io.truss_file, relscale.views.balls.frames as old
import relscale.views.pages.balls.frames as new
from relscale.line.methods import SUBLINEAR
from relscale.views.files import load
assert old is new and new.__spec__.name == new.__name__ == "relscale.views.pages.balls.frames"
assert relscale.io.truss_file is relscale.io.formats.truss_file
assert relscale.io.cells is relscale.io.tables.cells
assert load is relscale.load and SUBLINEAR.problem is relscale.SublinearMin
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=Path(__file__).parents[1])


def test_what_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        import_module("relscale.views.balls.nothing")
    assert not hasattr(import_module("relscale.line.methods"), "NOTHING")


def test_released_methods_of_the_problems_still_give_their_bounds():
    lens = rs.FarthestPoint([[-3, 0], [3, 0]], 5, [0, 20])
    result = rs.solve(lens)
    assert tuple(lens.bounds(result.x, result.certificate)) == pytest.approx((24, 24), rel=1e-4)
    fit = rs.ChebyshevFit([0, 1, 2], [0, 1, 0])
    assert fit.lower_bound(np.array([-1, 2, -1])) == pytest.approx(0.5)
    assert fit.upper_bound(np.zeros(2), fit.y) == 1
    assert fit.magnitudes(np.array([2, -3])).tolist() == [2, 3, 1]
    flat = rs.SublinearMin([[1, 1]], [1, 0], [1])
    assert flat.over_hyperplane(flat.C[0], np.eye(2)) == pytest.approx([1, -1])
