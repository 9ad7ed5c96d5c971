import json
import subprocess
import sys
from pathlib import Path

import pytest

import relscale as rs
from relscale.catalog import KINDS
from relscale.cli import main

INSTANCES = Path(__file__).resolve().parents[3] / "shared/instances"
TRIANGLE = "id,x,y\n1,0,0\n2,6,0\n3,0,3\n4,1,1\n5,2,1\n6,1,2\n"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text(TRIANGLE)

    def command(line, *more):
        code = main([*line.split(), *more])
        return code, *capsys.readouterr()

    return command


def test_the_module_prints_json_and_keeps_notes_apart(tmp_path):
    (tmp_path / "a.csv").write_text(TRIANGLE)
    command = [sys.executable, "-m", "relscale", "solve", "enclose", tmp_path / "a.csv", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    answer = json.loads(done.stdout)
    assert {"format", "status", "value", "lower", "upper", "method", "nit", "x"} <= answer.keys()
    assert answer["lower"] - 1e-9 <= 3.0803303913033457 <= answer["upper"] + 1e-9
    assert answer["x"] == pytest.approx([2, 1], rel=1e-2)
    assert done.stderr == "note: The row-name column 'id' labels the rows, and is not data.\n"


def test_the_answer_uses_the_files_names_but_not_its_control_codes(run):
    Path("b.csv").write_text(TRIANGLE.replace("x", "\x1b[31mwidth"))
    code, out, _ = run("solve enclose b.csv")
    assert code == 0
    assert "\\x1b[31mwidth" in out
    assert "\x1b" not in out


def test_a_file_that_implies_its_kind_needs_none(run):
    Path("p.csv").write_text("name,chairs,sense,b\nmax,3,,\nwood,2,<=,10\n")
    code, out, err = run("solve p.csv --out r.json")
    assert (code, run("verify r.json")[0]) == (0, 0)
    assert "read as lp" in err
    assert out.split("Binding constraints")[1].splitlines()[2].split() == [
        *("wood", "10", "≤", "10", "1.5")
    ]


def test_the_raw_certificate_is_one_flag_away(run):
    assert "\nCertificate" not in run("solve enclose a.csv")[1]
    rows = run("solve enclose a.csv --certificate")[1].split("\nCertificate")[1].splitlines()[2:]
    assert [float(row.split()[-1]) for row in rows] == json.loads(
        run("solve enclose a.csv --json")[1]
    )["certificate"]


@pytest.mark.parametrize("kind", ["design", "inclusion", "farthest-polytope", "truss"])
def test_describe_prints_a_file_and_the_command_that_solves_it(run, kind):
    *lines, command = (s[4:] for s in run(f"describe {kind}")[1].splitlines() if s[:4] == "    ")
    Path("FILE").write_text("\n".join(lines))
    assert run(command.removeprefix("relscale"))[0] == 0


def test_an_early_stop_exits_with_1(run):
    code, out, _ = run(
        "solve line a.csv --vector -1,2 --method incdec --option start=rounding --max-iter 0 --json"
    )
    assert (code, json.loads(out)["status"]) == (1, "limit")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve enclose absent.csv", "Cannot open 'absent.csv'"),
        ("solve enclose .", "Cannot open"),
        ("solve ellipse a.csv", "no kind of problem called 'ellipse'"),
        ("solve enclose a.csv --method fast", "Choose from auto, away"),
        ("solve enclose a.csv --option delta=1", "no option 'delta'"),
        ("solve enclose a.csv --delta -1", "delta must be"),
        ("solve enclose a.csv --delta tiny", "--delta"),
        ("solve subset-sum a.csv --target many", "--target must be a number"),
        ("solve enclose a.csv --out a.csv", "data file itself"),
        ("solve enclose a.csv --out nowhere/a.json", "Cannot write"),
        ("solve enclose a.csv --record", "--out run.npz"),
        ("solve a.csv", "Say which problem"),
        ("solve enclose", "Name the file too"),
        ("describe ellipse", "no kind"),
        ("methods ellipse", "no kind"),
        ("verify a.csv", "not a saved result"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(run, line, cause):
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert cause in err.splitlines()[-1]


def test_methods_lists_every_kind_and_a_kinds_options(run):
    assert all(kind.name in run("methods")[1] for kind in KINDS)
    assert "--option start=uniform" in run("methods line")[1]


@pytest.mark.parametrize("name", ["r.json", "r.npz"])
def test_verify_recomputes_from_the_data(run, name):
    run(f"solve enclose a.csv --columns y,x --out {name} --record")
    assert len(rs.open_run(name).result.trace) > 1
    assert run(f"verify {name}")[0] == 0
    Path("a.csv").write_text(TRIANGLE.replace("2,6,0", "2,7,0"))
    code, out, _ = run(f"verify {name}")
    assert code == 1
    assert "outside the ellipsoid" in out
    Path("a.csv").rename("moved.csv")
    assert run(f"verify {name} --data moved.csv")[0] == 1
    code, out, _ = run(f"verify {name}")
    assert code == 0
    assert "saved with the result" in out


def test_verify_reads_printed_json_and_rejects_a_forged_bound(run):
    answer = json.loads(run("solve enclose a.csv --json")[1])
    for lower, code in (answer["lower"], 0), (3.1, 1):
        Path("r.json").write_text(json.dumps(answer | {"lower": lower}))
        assert run("verify r.json")[0] == code


def test_app_passes_its_address_on(run, monkeypatch):
    monkeypatch.setattr("relscale.ui.launch.serve", lambda *address: print(*address) or 3)
    assert run("app --port 9000")[:2] == (3, "127.0.0.1 9000\n")


def known_cases():
    listing = INSTANCES / "cases.json"
    if not listing.exists():
        return [pytest.param(None, marks=pytest.mark.skip("no ../shared/instances"))]
    return [
        pytest.param(case, id=f"{case['kind']}-{case['file']}")
        for case in json.loads(listing.read_text())
    ]


@pytest.mark.parametrize("case", known_cases())
def test_an_instance_with_a_known_answer(run, case):
    file = str(INSTANCES / case["file"])
    code, out, err = run("solve --delta 1e-6 --json", case["kind"], file, *case.get("options", []))
    if "error" in case:
        assert code == 2
        assert case["error"] in err
        return
    answer = json.loads(out)
    assert (code, answer["status"]) == (0, case["status"])
    if "value" in case:
        right, tolerance = case["value"], case["tolerance"]
        assert answer["value"] == pytest.approx(right, rel=0, abs=tolerance)
        assert answer["lower"] - tolerance / 4 <= right <= answer["upper"] + tolerance / 4
