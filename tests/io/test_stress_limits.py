"""Stress limits as options, for a truss from any file."""

import json

import pytest

import relscale as rs
from relscale.cli import main
from relscale.io.formats.truss_file import truss_text

# The rafters push with a force of 1/√2 over √2 each, and the tie pulls with 1/2 over 2.
ROOF = rs.Truss([[0, 0], [2, 0], [1, 1]], {0: "pinned", 1: "y"}, {2: [0, -1]})


@pytest.fixture(params=["truss", "run"])
def roof(request, tmp_path):
    path = tmp_path / "roof.json"
    if request.param == "truss":
        path.write_text(truss_text(ROOF))
    else:
        rs.save_run(path, ROOF, rs.solve(ROOF))
    return str(path)


def test_the_limits_imply_the_lightest_truss_and_are_kept_for_verify(roof, tmp_path, capsys):
    out = str(tmp_path / "out.json")
    assert (
        main(["solve", roof, "--tension", "4", "--compression", "8", "--json", "--out", out]) == 0
    )
    printed = capsys.readouterr()
    assert json.loads(printed.out)["value"] == pytest.approx(1 / 4 + 2 / 8, rel=1e-4)
    assert "It takes tension 4.0 and compression 8.0" in printed.err
    assert main(["verify", out]) == 0
    assert roof in capsys.readouterr().out
    changed = rs.load(out, tension=2)
    assert (changed.tension, changed.compression) == (2, 8)


def test_limits_that_cannot_apply_are_refused(roof):
    with pytest.raises(rs.InputError, match="--tension does not apply to truss"):
        rs.load(roof, "truss", tension=2)
    with pytest.raises(rs.InputError, match="greater than 0"):
        rs.load(roof, compression=-2)
