import numpy as np
import pytest

import relscale as rs
from relscale.geometry.corners import corners_of, facets_of
from relscale.views.pages.inequalities import format_inequalities, parse_inequalities
from relscale.views.picture import scene_picture
from relscale.views.runs import solve_scene
from relscale.views.scenes import default_scene, page_named


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("x + 2y >= 4", [[-1, -2, -4]]),
        ("2(X − 1) ≤ y/4  # a remark", [[2, -0.25, 2]]),
        ("-1 < x <= 1e1", [[-1, 0, 1], [1, 0, 10]]),
        ("x, y >= .5", [[-1, 0, -0.5], [0, -1, -0.5]]),
        ("y = 3*x;\n\n1/2x <= - -1", [[-3, 1, 0], [3, -1, 0], [0.5, 0, 1]]),
    ],
)
def test_inequalities_are_parsed(text, rows):
    assert np.column_stack(parse_inequalities(text, 2)).tolist() == rows


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("x >= 0\nx*y <= 1", "Line 2.*not linear"),
        ("z <= 1", "one of x, y, not “z”"),
        ("x^2 <= 1", "out of place"),
        ("x + y", "needs <="),
        ("x <=", "the line ends"),
        ("x/0 <= 1", "divides by zero"),
        ("x <= 1,5", "decimals with a point"),
        ("x <= 1e999", "may exceed"),
        ("(" * 999 + "x", "too deeply"),
        ("print(1) <= x", "not “print”"),
        ("x <= 1\n" * 201, "at most 200"),
    ],
)
def test_faults_name_their_line(text, complaint):
    with pytest.raises(rs.InputError, match=complaint):
        parse_inequalities(text, 2)


def test_formatted_inequalities_read_back_exactly():
    table = np.array([[1, -1, 0, 10], [0.1, 21, 1e-9, -2.05], [0, 0, 0, 1], [2.1, 0, -1e5, 0]])
    text = format_inequalities(table[:, :3], table[:, 3])
    assert text.startswith("x - y <= 10\n")
    assert np.array_equal(np.column_stack(parse_inequalities(text, 3)), table)


@pytest.mark.parametrize("rank", [0, 1, 2, 3])
def test_corners_and_facets_are_inverse_however_flat(rank):
    rng = np.random.default_rng(rank)
    simplex = rng.normal(size=(rank + 1, 3))
    points = np.vstack([simplex, rng.dirichlet(np.ones(rank + 1), 5) @ simplex])
    found = corners_of(*facets_of(points), np.array([[-9.0] * 3, [9.0] * 3]))
    distances = np.linalg.norm(found[:, None] - simplex, axis=2)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-9


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(
    ("text", "statuses"),
    [
        ("x >= 1; x <= 0", ("infeasible", "infeasible")),
        ("x <= 1", ("unbounded", "unbounded")),
        ("x, y, Z >= 0", ("solved", "unbounded")),
        ("x = y; -1 <= x, Z <= 1", ("solved", "solved")),
        ("x, y, Z = 1", ("solved", "solved")),
    ],
)
def test_empty_flat_and_unbounded_polytopes_are_normal_states(text, statuses, dim):
    text = text.replace("Z", "xyz"[dim - 1])
    modes = (
        ("local_search", {"set": "typed"}),
        ("rounding", {"goal": "inscribe", "polytope": "typed"}),
    )
    for (name, settings), status in zip(modes, statuses, strict=True):
        page = page_named(name)
        scene = default_scene(name, dim).with_settings(inequalities=text, **settings)
        outcome = solve_scene(page, scene)
        assert outcome.runs[0].result.status == status
        assert page.answer(scene, outcome.runs[0])
        assert scene_picture(page, scene, outcome)["timeline"]["captions"][-1]


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(
    "settings",
    [
        *({"set": name} for name in ("corners", "walls", "typed", "ellipse", "balls", "cube")),
        *({"set": "chance", "demand": name} for name in ("correlated", "uniform", "observed")),
        {"set": "chance", "demand": "exponential", "method": "descent"},
    ],
)
def test_the_search_ends_near_the_reference_in_every_set(settings, dim):
    page = page_named("local_search")
    scene = default_scene(page.name, dim).with_settings(side=0.1, steps=300, **settings)
    scene = page.checked(page.random(scene, np.random.default_rng(1)))
    run = solve_scene(page, scene).runs[0]
    reference = next(s for s in page.draw(scene, run).shapes if s.role == "optimum").points[0]
    assert run.result.value == pytest.approx(run.problem.c @ reference, abs=0.3)


@pytest.mark.parametrize(
    "problem",
    [
        rs.Rounding([[1, 0], [1, 3]], "sign", 1.5),
        rs.EnclosingEllipsoid([[0, 0], [1, 3], [2, 1]]),
        rs.InscribedEllipsoid([[-1, 0], [0, -1], [1 / 3, 0.7]], [0, 0, 1]),
    ],
)
def test_a_scripts_problem_becomes_a_scene(problem):
    page = page_named("rounding")
    assert (
        rs.solve(page.problem(page.checked(page.scene_of(problem)))).value
        == rs.solve(problem).value
    )
