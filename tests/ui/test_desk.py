from relscale.ui.desk import Desk
from relscale.ui.tables import edited
from relscale.views.scenes import default_scene, page_named


def fresh():
    return Desk(page_named("line"), default_scene("line"))


def test_a_drag_undoes_as_one_edit():
    desk = fresh()
    desk.apply([{"layers": {"direction": [[x, 1]]}, "gesture": "a"} for x in (1, 2, 3)])
    desk.apply([{"command": "undo"}])
    assert desk.scene == default_scene("line")
    desk.apply([{"command": "redo"}])
    assert desk.scene.layers["direction"] == [[3, 1]]


def test_a_bad_edit_warns_and_keeps_the_drawing():
    desk = fresh()
    desk.apply([{"layers": {"points": [[1e300, 0]]}}])
    assert desk.scene == default_scene("line")
    assert "none larger than" in desk.warning


def test_each_dimension_keeps_its_drawing_and_clear_keeps_the_direction():
    desk = fresh()
    desk.apply([{"command": "clear"}])
    cleared = desk.scene
    desk.switch_to(3)
    desk.switch_to(2)
    assert desk.scene == cleared
    assert (cleared.layers["points"], len(cleared.layers["direction"])) == ([], 1)


def test_an_unchanged_scene_is_not_solved_again():
    desk = fresh()
    first = desk.outcome()
    assert desk.outcome() is first
    desk.set("delta", 1e-2)
    assert desk.outcome() is not first


def test_table_edits():
    edits = {"edited_rows": {1: {"y": None}}, "deleted_rows": [0], "added_rows": [{"x": 7}]}
    assert edited([[1, 2], [3, 4]], ["x", "y"], edits, [0, 1]) == [[3, 0], [7, 1]]
