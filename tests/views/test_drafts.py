"""What a drag shows must be the end of what its release shows."""

import pytest

from relscale.views.picture import draft_picture, scene_picture
from relscale.views.runs import solve_scene
from relscale.views.scenes import default_scene, examples, page_named, page_names

SCENES = {name: default_scene(name) for name in page_names()}
SCENES["comparison"] = examples("line")["zigzag"].scene


@pytest.mark.parametrize("name", SCENES)
def test_a_draft_ends_as_the_whole_run_does(name):
    scene = SCENES[name]
    page = page_named(scene.page)
    outcome = solve_scene(page, scene)
    draft, whole = draft_picture(page, scene, outcome), scene_picture(page, scene, outcome)
    assert all(len(view["ks"]) <= 2 for view in draft["views"])
    for part in "ks", "captions", "facts":
        assert draft["timeline"][part][-1] == whole["timeline"][part][-1]
    assert [view["extent"] for view in draft["views"]] == [v["extent"] for v in whole["views"]]
