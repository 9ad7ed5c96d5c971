"""Tables and points that were once read as another problem. The values are independent."""

from pathlib import Path

import pytest

import relscale as rs

pytestmark = pytest.mark.filterwarnings("ignore::relscale.io.LoadWarning")
FOLDER = Path(__file__).with_name("reported")


@pytest.mark.parametrize(
    ("name", "kind", "value"),
    [
        ("chance-sense.csv", "chance", 303.65462),
        ("row-column.csv", "enclose", 7.1361944),
        ("atomic-number.xyz", "enclose", 4.1789427),
        ("game-fractions.csv", "game", 0.5),
        ("chance-variance.csv", "chance", 418.23016),
        ("chance-fixed-row.csv", "chance", 382.89707),
        ("xyz-trailer.xyz", "enclose", 4.1789427),
        ("pcd.pcd", "enclose", 4.1789427),
        ("variable-named-b.csv", "lp", 12),
        ("qconvex.off", "enclose", -0.3382778),
        ("yes-no.csv", "game", 0.2),
        ("row-named-total.csv", "lp", 12),
        ("reversed-sense.csv", "lp", 8),
        ("hidden-sheet.xlsx", "chebyshev", 0.25),
        ("mixed-faces.ply", "enclose", 0.5693657),
        ("max-z.csv", "lp", 12),
    ],
)
def test_the_file_gives_its_authors_value(name, kind, value):
    result = rs.solve(rs.load(FOLDER / name, kind), delta=1e-7)
    assert result.success
    assert result.value == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "kind", "cause"),
    [
        ("missing-cost.csv", "lp", "chairs"),
        ("formula-response.xlsx", "chebyshev", "formula"),
    ],
)
def test_a_missing_number_is_refused(name, kind, cause):
    with pytest.raises(rs.InputError, match=cause):
        rs.load(FOLDER / name, kind)
