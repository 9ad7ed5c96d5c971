"""What each kind of problem reads from a table."""

import numpy as np
import pytest

import relscale as rs
from relscale.catalog import KINDS, kind_of
from relscale.io.formats import read_file
from relscale.io.options import Options
from relscale.io.problems import possible_kinds
from relscale.ui.upload.samples import TEMPLATES
from tests.io import files
from tests.io.files import read, upload, written
from tests.references import dense

NEED_FUNCTIONS = {"level-set", "oracle", "sublinear-function"}
BALLS = "x,y,radius\n-3,0,5\n3,0,5\n"


def test_every_kind_has_a_template():
    assert {template.kind for template in TEMPLATES} == {
        kind.name for kind in KINDS
    } - NEED_FUNCTIONS


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda template: template.kind)
def test_a_template_solves(template):
    problem = read(
        template.file_name, template.content(), template.kind, **template.options
    ).problem
    result = rs.solve(problem)
    assert kind_of(problem).name == template.kind
    assert result.success
    assert rs.verify(problem, result)


@pytest.mark.parametrize(
    ("kind", "content", "options", "value"),
    [
        ("chebyshev", "t,out\n0,0\n1,2\n2,0\n", {}, 1),
        ("l1-fit", "out,t\n1,1\n2,2\n9,3\n,4\n", {"response": "OUT", "intercept": False}, 6),
        ("design", "x\n-1\n0\n1\n", {"intercept": True, "vector": "0,1"}, 1),
        ("line", "x,y\n1,-1\n1,1\n", {"vector": [2, 0]}, 0.5),
        ("min-l1", "u,v,side\n1,0,3\n0,2,-1\n", {"vector": "side"}, 3.5),
        ("sublinear", "x,y\n1,0\n0,2\n", {"vector": "1,1", "target": 3, "norm": "sum"}, 3),
        ("lp", "n,x,y,s,b\nmax,3,2,,\nr,1,1,<=,4\ns,1,-1,=,1\nt,0,1,>=,1\n", {}, 10.5),
        ("lp", "x,y,b\n1,1,4\n", {"cost": "-1,-2"}, -8),
        ("packing", "x,y\n2,1\n1,2\n", {}, 2 / 3),
        ("packing", "max\n x + y\nst\n x + 2 y <= 4\nbounds\n x <= 1\nend\n", {}, 2.5),
        ("covering", "n,x,y,b\nc,1,3,\nr,1,1,2\ns,0,2,1\n", {}, 3),
        ("covering", "min\n x + y\nsubject to\n - x - 2 y <= -1\nbinary\n x y\nend\n", {}, 0.5),
        ("inscribe", "x,y,b\n1,0,2\n-1,0,2\n0,1,1\n0,-1,1\n", {}, np.log(2 * np.pi)),
        ("farthest", BALLS, {"vector": "0,20"}, 24),
        ("farthest", "x,y\n0,0\n", {"vector": "3,4", "radius": 2}, 7),
    ],
)
def test_the_value_is_that_of_the_problem_meant(kind, content, options, value):
    problem = read(
        "a.lp" if content.endswith("end\n") else "a.csv", content, kind, **options
    ).problem
    assert rs.solve(problem, delta=1e-6).value == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize("options", [{"radius": 4.1}, {"target": 4.1}])
def test_inclusion_takes_its_own_radius_either_way(options):
    problem = read("a.csv", BALLS, "inclusion", vector="0,0", **options).problem
    assert (problem.radius, problem.radii.tolist()) == (4.1, [5, 5])


def test_feasibility_reads_half_spaces_or_balls():
    for content, status in (BALLS, "solved"), ("x,b\n1,0\n-1,-1\n", "infeasible"):
        assert rs.solve(read("a.csv", content, "feasibility").problem).status == status


def test_long_weights_stay_exact():
    big = 2**60
    content = f"weight\n{big + 1}\n{big + 2}\n5\n"
    for target, status in (big + 6, "solved"), (big + 5, "infeasible"):
        assert (
            rs.solve(read("a.csv", content, "subset-sum", target=target).problem).status == status
        )


@pytest.mark.parametrize(
    ("columns", "law"),
    [
        ("mean,sd", "NormalDemand"),
        ("low,high", "UniformDemand"),
        ("mean,y", "ExponentialDemand"),
        ("y,z", "ObservedDemand"),
    ],
)
def test_the_demands_law_follows_the_columns(columns, law):
    problem = read("a.csv", f"x,{columns}\n" + "1,2,3\n2,3,5\n" * 20, "chance", level=0.9).problem
    assert type(problem.demand).__name__ == law


def test_arrays_are_found_by_their_usual_names():
    content = written(np.savez, A=np.eye(2), b=[1, 2], c=[3, 4], spare=[1])
    with pytest.raises(rs.InputError, match="--ignore spare"):
        read("a.npz", content, "covering")
    loaded = read("a.npz", content, "covering", ignore="spare")
    assert (dense(loaded.problem.A).tolist(), list(loaded.problem.b), list(loaded.problem.c)) == (
        [[1, 0], [0, 1]],
        [1, 2],
        [3, 4],
    )
    assert "Left out 'spare', as --ignore asks." in loaded.notes


@pytest.mark.filterwarnings("ignore::relscale.io.LoadWarning")
def test_only_a_file_on_disk_may_name_another(tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n1,-1\n1,1\n")
    (vector := tmp_path / "d.txt").write_text("2\n0\n")
    assert rs.load(tmp_path / "a.csv", "line", vector=vector).direction.tolist() == [2, 0]
    with pytest.raises(rs.InputError, match="is not a list of numbers"):
        read("a.csv", "x,y\n1,-1\n1,1\n", "line", vector=str(vector))


@pytest.mark.parametrize(
    ("kind", "content", "options", "cause"),
    [
        ("game", "a,b\n1,\n3,4\n", {}, "Row 2, column 'b' has no value"),
        ("enclose", BALLS, {"columns": "x,w"}, "no column 'w'. Choose from 'x', 'y', 'radius'"),
        ("enclose", "n,x\nA,1\nB,2\n", {"columns": "n"}, "'n' holds text"),
        ("enclose", BALLS, {"response": "y"}, "--response does not apply to enclose"),
        ("line", BALLS, {}, "direction with --vector"),
        ("farthest", "x,y\n0,0\n", {"vector": "1,1"}, "column called radius"),
        ("lp", "x,b\n1,2\n", {}, "no objective"),
        ("packing", "x,s,b\n1,>=,2\n1,<=,3\n", {}, "'row 2' is of another form"),
        ("covering", files.MPS, {}, "minimises"),
        ("enclose", files.MPS, {}, "linear constraints, not a table"),
        ("truss", BALLS, {}, "truss file"),
        (None, BALLS, {}, "Say which problem"),
    ],
)
def test_a_refusal_names_the_cause(kind, content, options, cause):
    with pytest.raises(rs.InputError, match=cause):
        read("file", content, kind, **options)


@pytest.mark.parametrize(
    ("name", "content", "first"),
    [
        ("a.csv", "x,y,z\n1,2,3\n", "enclose"),
        ("a.csv", "dose,age,y\n1,2,3\n", "chebyshev"),
        ("a.csv", BALLS, "feasibility"),
        ("a.csv", "x1,x2,b\n1,2,3\n", "inscribe"),
        ("a.csv", "weight\n1\n2\n", "subset-sum"),
        ("a.nfg", files.NFG_PAYOFFS, "game"),
        ("a.txt", files.SET_COVERING, "covering"),
    ],
)
def test_the_likeliest_problem_is_suggested_first(name, content, first):
    assert possible_kinds(read_file(upload(name, content), Options()).data)[0] == first
