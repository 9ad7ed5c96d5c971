"""Small files in every format, and reading them from memory."""

import gzip
import io
import struct
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import scipy.io
from scipy import sparse

import relscale as rs
from relscale.io.options import Options
from relscale.io.problems import read_problem

CORNERS = np.array([[0.0, 0, 0], [2, 0, 0], [0, 3, 0], [0, 0, 1.5]])
FACES = [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)]


def upload(name, content):
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    stream.name = name
    return stream


def read(name, content, kind=None, **options):
    return read_problem(upload(name, content), kind, Options(**options))


def optimum(problem):
    result = rs.solve(problem, delta=1e-7)
    assert result.status == "solved"
    return result.value


def written(write, *arguments, **keywords):
    stream = io.BytesIO()
    write(stream, *arguments, **keywords)
    return stream.getvalue()


def workbook(**sheets):
    """Each sheet is a list of rows, or a mapping from references such as "B2" to cells.

    A sheet called hidden is so, and a cell that starts with <f is the XML of a formula.
    """
    main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    package = 'xmlns="http://schemas.openxmlformats.org/package/2006/relationships"'
    entries = relations = ""
    members = {}
    for n, (name, cells) in enumerate(sheets.items(), 1):
        state = "hidden" if name == "hidden" else "visible"
        entries += f'<sheet name="{name}" sheetId="{n}" state="{state}" r:id="s{n}"/>'
        relations += (
            f'<Relationship Id="s{n}" Type="{links}/worksheet" Target="worksheets/{n}.xml"/>'
        )
        members[f"xl/worksheets/{n}.xml"] = f"<worksheet {main}>{_cells(cells)}</worksheet>"
    root = f'<Relationship Id="w" Type="{links}/officeDocument" Target="xl/workbook.xml"/>'
    members["_rels/.rels"] = f"<Relationships {package}>{root}</Relationships>"
    members["xl/_rels/workbook.xml.rels"] = f"<Relationships {package}>{relations}</Relationships>"
    members["xl/workbook.xml"] = (
        f'<workbook {main} xmlns:r="{links}"><sheets>{entries}</sheets>'
        '<calcPr fullCalcOnLoad="1"/></workbook>'
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text)
    return stream.getvalue()


def _cells(cells):
    if isinstance(cells, list):
        cells = {
            f"{chr(65 + j)}{i + 1}": v for i, row in enumerate(cells) for j, v in enumerate(row)
        }
    rows = {}
    for place, value in cells.items():
        if isinstance(value, str) and value.startswith("#"):
            cell = f'<c r="{place}" t="e"><v>{value}</v></c>'
        elif isinstance(value, str) and value.startswith("<f"):
            cell = f'<c r="{place}">{value}</c>'
        elif isinstance(value, str):
            cell = f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        else:
            cell = "" if value is None else f'<c r="{place}"><v>{value}</v></c>'
        rows.setdefault(place.lstrip("ABCDEFX"), []).append(cell)
    body = "".join(f'<row r="{n}">{"".join(row)}</row>' for n, row in rows.items())
    return f"<sheetData>{body}</sheetData>"


def _lines(rows, prefix="", separator=" "):
    return "".join(prefix + separator.join(f"{v:g}" for v in row) + "\n" for row in rows)


def _ply(layout):
    axes = "".join(f"property float {axis}\n" for axis in "xyz")
    return f"ply\nformat {layout} 1.0\nelement vertex 4\n{axes}end_header\n".encode()


_FACETS = "".join(
    f"facet normal 0 0 0\nouter loop\n{_lines(CORNERS[list(face)], 'vertex ')}endloop\nendfacet\n"
    for face in FACES
)
_TRIANGLES = b"".join(struct.pack("<12fH", 0, 0, 0, *CORNERS[list(f)].ravel(), 0) for f in FACES)
_CSV = "x,y,z\n" + _lines(CORNERS, separator=",")

POINT_FILES = {
    name: content.encode() if isinstance(content, str) else content
    for name, content in {
        "a.csv": _CSV,
        "a.csv.gz": gzip.compress(_CSV.encode(), mtime=0),
        "a.tsv": _CSV.replace(",", "\t"),
        "spaces.txt": "# x y z\n" + _lines(CORNERS, "  ", "   "),
        "a.xlsx": workbook(points=[["x", "y", "z"], *CORNERS.tolist()]),
        "a.npy": written(np.save, CORNERS),
        "a.npz": written(np.savez, points=CORNERS),
        "sparse.npz": written(sparse.save_npz, sparse.csr_array(CORNERS), compressed=False),
        "a.mat": written(scipy.io.savemat, {"model": {"X": CORNERS, "title": "corners"}}),
        "sparse.mat": written(
            scipy.io.savemat, {"X": sparse.csc_array(CORNERS)}, do_compression=True
        ),
        "a.mtx": written(scipy.io.mmwrite, sparse.coo_array(CORNERS)),
        "dense.mtx": written(scipy.io.mmwrite, CORNERS),
        "a.ext": "begin\n4 4 rational\n1 0 0 0\n1 2 0 0\n2 0 6 0\n1 0 0 3/2\nend\n",
        "a.obj": "# mesh\n" + _lines(CORNERS, "v ") + "vn 0 0 1\nf 1 2 3\n",
        "a.off": "OFF\n# mesh\n4 4 6\n" + _lines(CORNERS) + _lines(FACES, "3 "),
        "a.ply": _ply("ascii") + _lines(CORNERS).encode(),
        "binary.ply": _ply("binary_little_endian") + CORNERS.astype("<f4").tobytes(),
        "a.stl": f"solid mesh\n{_FACETS}endsolid mesh\n",
        "binary.STL": b"solid".ljust(80) + struct.pack("<I", 4) + _TRIANGLES,
        "a.xyz": _lines(np.hstack([CORNERS, np.full((4, 3), 255)])),
        "molecule.xyz": "4\nfour atoms\n" + _lines(CORNERS, "C "),
        "qhull.txt": "3 rbox 4 D3\n4\n" + _lines(CORNERS),
        "shape.txt": "4 3\n" + _lines(CORNERS),
    }.items()
}

MPS = """NAME TINY
OBJSENSE
    MAX
ROWS
 N gain
 L cap
 E band
COLUMNS
 m 'MARKER' 'INTORG'
 a gain 3 cap 1
 a band 1
 m 'MARKER' 'INTEND'
 b gain 2 cap 1
 b band -1
RHS
 rhs cap 10 band 2
 rhs gain -4
RANGES
 rng band -6
BOUNDS
 UP bnd a 100
ENDATA
"""
LP = """Minimize
 cost: x + y
Subject To
 tiny: 1e-10 x + 2e-10 y >= 4e-10
 huge: 3e10 x + 1e10 y >= 7e10
End
"""
INE = """* a segment of the line x + y = 1
H-representation
linearity 1 1
begin
3 3 rational
1 -1 -1
0 1 0
-1/4 0 1
end
maximize
5 2 1/2
"""
SET_COVERING = "3 4\n2 3 4 9\n2\n1 2\n3\n2 3 4\n2\n1 3\n"
NFG_PAYOFFS = 'NFG 1 R "game" { "A" "B" } { 2 3 }\n4 -4 0 0 0 0 4 -4 1/2 -1/2 1 -1\n'
NFG_OUTCOMES = """NFG 1 R "a { game }" { "A" "B" }
{ { "up" "down" } { "left" "mid" "right" } }
""
{ { "" 4, -4 } { "" 1/2, -1/2 } { "x" 1, -1 } }
1 0 0 1 2 3
"""
COBRA_JSON = """{"metabolites": [{"id": "a"}], "reactions": [
{"id": "uptake", "metabolites": {"a": 1}, "lower_bound": 0, "upper_bound": 10},
{"id": "grow-1", "metabolites": {"a": -2}, "lower_bound": 0, "upper_bound": "inf",
 "objective_coefficient": 1}]}
"""
SBML = """<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns:fbc="http://www.sbml.org/sbml/level3/version1/fbc/version2"><model>
<listOfSpecies><species id="M_a"/><species id="M_food" boundaryCondition="true"/></listOfSpecies>
<listOfParameters>
<parameter id="zero" value="0"/><parameter id="ten" value="10"/><parameter id="any" value="INF"/>
</listOfParameters>
<listOfReactions>
<reaction id="R_uptake" fbc:lowerFluxBound="zero" fbc:upperFluxBound="ten">
<listOfReactants><speciesReference species="M_food"/></listOfReactants>
<listOfProducts><speciesReference species="M_a"/></listOfProducts></reaction>
<reaction id="R_grow__45__1" fbc:lowerFluxBound="zero" fbc:upperFluxBound="any">
<listOfReactants><speciesReference species="M_a" stoichiometry="2"/></listOfReactants></reaction>
</listOfReactions>
<fbc:listOfObjectives fbc:activeObjective="growth">
<fbc:objective fbc:id="other" fbc:type="minimize"/>
<fbc:objective fbc:id="growth" fbc:type="maximize"><fbc:listOfFluxObjectives>
<fbc:fluxObjective fbc:reaction="R_grow__45__1" fbc:coefficient="1"/>
</fbc:listOfFluxObjectives></fbc:objective></fbc:listOfObjectives>
</model></sbml>
"""
OCTAVE = """# Created by Octave 8.4.0
# name: model|# type: scalar struct|# ndims: 2| 1 1|# length: 6
# name: S|# type: sparse matrix|# nnz: 2|# rows: 1|# columns: 2|1 1 1|1 2 -1||
# name: lb|# type: double_range|# base, limit, increment|1 2 1||
# name: ub|# type: matrix|# rows: 2|# columns: 1| 5| Inf||
# name: c|# type: bool matrix|# ndims: 2| 1 2| 0| 1||
# name: osenseStr|# type: sq_string|# elements: 1|# length: 3|min||
# name: rxns|# type: cell|# rows: 2|# columns: 1
# name: <cell-element>|# type: string|# elements: 1|# length: 2|in||
# name: <cell-element>|# type: string|# elements: 1|# length: 3|out||
""".replace("|", "\n")
MODEL_FILES = {
    "cobra.json": (COBRA_JSON, "lp"),
    "a.xml": (SBML, "lp"),
    "octave.txt": (OCTAVE, "lp"),
    "a.mps": (MPS, "lp"),
    "a.lp": (LP, "covering"),
    "a.ine": (INE, "lp"),
    "scp.txt": (SET_COVERING, "covering"),
    "a.nfg": (NFG_PAYOFFS, "game"),
    "outcomes.nfg": (NFG_OUTCOMES, "game"),
}
