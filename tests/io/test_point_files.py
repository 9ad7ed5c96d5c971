"""Points as chemists, scanners and qhull write them."""

import struct

import numpy as np
import pytest

import relscale as rs
from tests.io.damage import damaged
from tests.io.files import CORNERS, POINT_FILES, read, written


def lines(*starts, end=""):
    starts = starts * (4 // len(starts))
    rows = zip(starts, CORNERS.tolist(), strict=True)
    return "".join(f"{start} {x:g} {y:g} {z:g} {end}\n" for start, (x, y, z) in rows)


def binary_ply(order):
    layout = {"<": "little", ">": "big"}[order]
    header = (
        f"ply\nformat binary_{layout}_endian 1.0\nelement vertex 4\nproperty uchar red\n"
        "property double x\nproperty float32 y\nproperty float z\n"
        "element face 2\nproperty list uchar int vertex_indices\nend_header\n"
    )
    points = b"".join(struct.pack(order + "Bdff", 9, *corner) for corner in CORNERS)
    return header.encode() + points + struct.pack(order + "B3iB4i", 3, 0, 1, 2, 4, 0, 1, 2, 3)


def pcd(encoding, points=CORNERS):
    pypcd4 = pytest.importorskip("pypcd4")
    cloud = pypcd4.PointCloud.from_xyzi_points(np.column_stack([points, np.ones(len(points))]))
    return written(cloud.save, pypcd4.Encoding(encoding))


MOLECULE = "4\nmethane\n" + lines("C", "H", "H", "H")
HULL = "3\n4 4 6\n" + lines("") + "3 0 1 2\n" * 4
PCD = "# .PCD v0.7\nFIELDS label x y z\nCOUNT 2 1 1 1\nPOINTS 5\nDATA ascii\n"
FILES = {
    "numbers.xyz": "4\ntetrahedron\n" + lines("6", "1", "1", "8"),
    "untitled.xyz": "4\n\n" + lines("6", "1", end="0.25"),
    "energy.xyz": "4\n-40.5\n" + lines("Na", "Cl"),
    "charges.xyz": "4\n\n" + lines("C 6.0", "H 1.0"),
    "extended.xyz": "4\nProperties=species:S:1:mass:R:1:pos:R:3\n" + lines("C 12.01"),
    "trailer.xyz": "4\nmol 1\n" + lines("C", end="-0.3") + "1200.5 1300.5 1400.5\nC C\n",
    "frames.xyz": MOLECULE + MOLECULE.replace("2", "7"),
    "counted.xyz": "4\n" + lines("", end="255"),
    "qconvex.off": HULL,
    "qconvex.txt": HULL,
    "little.ply": binary_ply("<"),
    "big.ply": binary_ply(">"),
    "text.pcd": PCD + "7 7 nan nan nan\n" + lines("7 7"),
}


@pytest.mark.parametrize("name", FILES)
def test_the_coordinates_are_found(name):
    assert np.array_equal(read(name, FILES[name], "enclose").problem.points, CORNERS)


@pytest.mark.parametrize("encoding", ["ascii", "binary", "binary_compressed"])
def test_a_cloud_from_the_pcd_library(encoding):
    points = np.tile(CORNERS, (20, 1))
    content = pcd(encoding, points)
    assert np.array_equal(read("cloud", b"# .PCD\n" + content).problem.points, points)
    with pytest.raises(rs.InputError, match="promises"):
        read("a.pcd", content.replace(b"POINTS 80", b"POINTS 9000000"))
    refusals = 0
    for seed in range(40):
        try:
            read("a.pcd", damaged(content, np.random.default_rng(seed)))
        except rs.InputError:
            refusals += 1
    assert refusals > 0


def test_text_keeps_the_digits_that_single_precision_would_lose():
    content = POINT_FILES["a.ply"].replace(b"\n2 ", b"\n4649001.125 ")
    assert read("a.ply", content).problem.points[1, 0] == 4649001.125


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xyz", "3\ntitle\n" + lines("C"), "line 6 has another"),
        ("a.xyz", MOLECULE.replace("4", "5", 1), "Line 1 promises 5"),
        ("a.xyz", MOLECULE.replace("3", "x"), "Row 5"),
        ("a.xyz", "6 0.1 0.2 0.3\n1 1.1 0.2 0.3\n", "atomic numbers.*--columns"),
        ("a.obj", "# mesh\nv 0 0 0\n\nv 1 2\n", "Line 4 has 2 numbers"),
        ("a.off", "OFF\n# mesh\n4 x 6\n", "Line 3: expected"),
        ("a.off", HULL[:-8], "Line 2 promises 8"),
        ("a.off", "2\n2 0 1\n-10.101 -10.101\n0 0\n", "Line 3 .* infinity"),
        ("a.ply", POINT_FILES["a.ply"].replace(b"1.5", b"1,5"), "Line 11: '1,5'"),
        ("a.stl", POINT_FILES["a.stl"].replace(b"1.5", b"?"), "Line 13: '\\?'"),
        ("a.qhull", "2\n2\n0 0\n1 x\n", "Line 4: 'x'"),
        ("a.pcd", PCD + lines("7 7") + "7 7 0 0\n", "Line 10 has 4 numbers"),
    ],
)
def test_a_refusal_gives_the_line(name, content, cause):
    with pytest.raises(rs.InputError, match=cause):
        read(name, content, "enclose")
