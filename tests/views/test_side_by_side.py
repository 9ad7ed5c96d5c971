"""Audited and compared runs on the stage."""

import json
import re

import numpy as np
import pytest

import relscale as rs
from relscale.views.stage.convergence import convergence_charts
from tests.auditing.test_audit import POINTS, diet

EVEN = np.full(12, 1 / 12)
BOX = np.vstack([np.eye(2), -np.eye(2)])
SMALL = {
    "enclose": (lambda: rs.EnclosingEllipsoid(POINTS), EVEN, "outer ellipsoid"),
    "ellipsoid": (
        lambda: rs.EnclosingEllipsoid(POINTS),
        rs.Ellipsoid(np.zeros(2), 4 * np.eye(2)),
        "body",
    ),
    "round": (lambda: rs.Rounding(POINTS), EVEN, "mirror image"),
    "inscribe": (lambda: rs.InscribedEllipsoid(BOX, np.ones(4)), np.full(4, 0.25), "polytope"),
    "line": (lambda: rs.LineIntersection(POINTS, [1, 2]), EVEN, "body"),
    "design": (lambda: rs.OptimalDesign(POINTS), EVEN, ""),
    "c-design": (lambda: rs.OptimalDesign(POINTS, "c", [1, 2]), EVEN, ""),
    "fit": (lambda: rs.ChebyshevFit(POINTS[:, :1], POINTS[:, 1]), np.ones(2), "least squares"),
    "game": (lambda: rs.MatrixGame(np.eye(3)), np.array([0.5, 0.3, 0.2]), ""),
    "sublinear": (lambda: rs.SublinearMin(POINTS, [[1, 1]], [1]), np.array([2.0, -1]), ""),
    "truss": (lambda: rs.Truss.grid(2, 2), None, ""),
    "balls": (
        lambda: rs.FarthestPoint([[0, 0], [1, 0]], 1, [4, 4]),
        np.array([0.5, 0]),
        "intersection",
    ),
    "inclusion": (
        lambda: rs.BallInclusion([[0, 0], [1, 0]], 1, [0, 0], 2),
        np.array([0.5, 0]),
        "intersection",
    ),
    "common": (
        lambda: rs.ConvexFeasibility([rs.Ball([0, 0], 1), rs.Ball([1, 0], 1)]),
        np.array([0.5, 2]),
        "intersection",
    ),
    "covering": (diet, np.array([9.0, 9]), ""),
}


def shown(animation):
    return json.loads(re.search(r"\.update\((.*)\);\n</script></body>", animation.html)[1])


@pytest.mark.parametrize("name", SMALL)
def test_homework_plays_beside_a_method(name):
    build, good, drawn = SMALL[name]
    problem = build()
    good = np.full(len(problem.bars), 1 / len(problem.bars)) if good is None else good
    scaled = good.scaled if isinstance(good, rs.Ellipsoid) else good.__mul__
    mine = rs.audit(problem, [good, scaled(0.3), scaled(np.nan), scaled(0), scaled(1e300), good])
    alone = [mine] * (name in ("enclose", "covering"))
    ours = rs.solve(problem, delta=0.01, record=True)
    data = [layer["rows"] for layer in shown(rs.animate(problem, ours))["layers"]]
    for results in *alone, [mine, ours]:
        picture = shown(rs.animate(problem, results))
        assert picture["views"][0]["ks"] == [0, 1, 2, 3, 4, 5]
        assert not drawn or drawn in {track["name"] for track in picture["views"][0]["tracks"]}
        assert [2, "finding"] in [mark[:2] for mark in picture["timeline"]["marks"]]
        assert [layer["rows"] for layer in picture["layers"]] == data
    assert [view["title"][:4] for view in picture["views"]] == ["your", "auto"]


def test_a_run_of_another_problem_is_refused():
    other = rs.solve(rs.EnclosingEllipsoid(2 * POINTS + 9), record=True)
    for given in other, [other, other]:
        with pytest.raises(rs.InputError, match="no run of this problem"):
            rs.animate(rs.EnclosingEllipsoid(POINTS), given)


def test_the_last_frame_of_a_fit_is_the_last_iterate_and_not_the_best():
    fit = rs.ChebyshevFit(POINTS[:, :1], POINTS[:, 1])

    def frames(iterates):
        (view,) = shown(rs.animate(fit, rs.audit(fit, iterates)))["views"]
        return next(track["frames"] for track in view["tracks"] if track["name"] == "Chebyshev")

    ending, passing = frames([[0, 0], [1, 3]]), frames([[0, 0], [1, 3], [0, 0]])
    assert ending[1] == passing[1] != ending[0]


@pytest.mark.parametrize("name", ["enclose", "inscribe", "design", "game", "balls"])
def test_homework_with_no_feasible_iterate_is_drawn_on_its_page(name):
    build, good, _ = SMALL[name]
    problem = build()

    def names(iterates):
        tracks = shown(rs.animate(problem, rs.audit(problem, iterates)))["views"][0]["tracks"]
        return {track["name"] for track in tracks}

    assert names([5 * good, 6 * good]) == names([good, good])


def test_two_alarms_at_one_step_share_its_caption():
    caption = shown(rs.animate(diet(), rs.audit(diet(), [[1, 6]] * 8)))["timeline"]["captions"][0]
    assert "protein is violated" in caption
    assert "does not move" in caption


def test_far_off_first_steps_do_not_squash_the_bounds():
    iterates = [[0, 7 + 1e6 * 0.3**k + 1 / (k + 1)] for k in range(100)]
    low, high = convergence_charts(rs.audit(diet(), iterates).trace.history)[0].y_range
    assert 20 < low < 20.625 < 21.1 < high < 23
