import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.references import least_l1


def test_dragging_c_moves_the_runs_to_another_side_of_the_elfving_set(app):
    app.open("design", "elfving")
    scene = app.drag(app.scene.rows("c")[0], [-0.9, 1.1]).scene
    result = app.checked_result()
    psi = least_l1(scene.rows("points").T, scene.rows("c")[0])
    assert result.value == pytest.approx(psi**2, rel=2e-4)
    assert list(np.flatnonzero(result.x > 0.01)) == [2, 3]
    expect(app.stage).to_contain_text("Elfving set")


def test_one_drawn_candidate_cannot_estimate_c(app):
    app.open("design", "elfving").press("Clear").click([-1, 0.5])
    assert app.checked_result().status == "infeasible"
    expect(app.page.locator(".rs-caption")).to_contain_text("c cannot be estimated")


def test_choosing_a_model_and_a_criterion_and_downloading_the_runs(app):
    app.open("design").choose("Model", "Linear").press("A")
    assert app.checked_result().value == pytest.approx(3, rel=1e-3)
    app.unfold("Save, open and export")
    with app.page.expect_download() as download:
        app.page.get_by_role("button", name="Run sheet (CSV)").click()
    runs = pd.read_csv(download.value.path()).value_counts(["x", "y"]).to_dict()
    assert runs == {(x, y): 3 for x in (-1, 1) for y in (-1, 1)}


def test_three_factors_show_their_variances_beside_the_cube(app):
    app.open("design", "cube").drag([1, 1, 1], [1.2, 0.8, 1])
    assert app.scene.rows("range")[1] == pytest.approx([1.2, 0.8, 1], abs=0.1)
    assert app.checked_result().success
    expect(app.page.locator(".rs-title").last).to_have_text("Variance function")
