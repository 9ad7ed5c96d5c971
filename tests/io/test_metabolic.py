"""Metabolic models in COBRA's JSON and in SBML."""

import gzip
import json
import math
import re
from pathlib import Path

import pytest

import relscale as rs
from tests.io.files import COBRA_JSON, SBML, optimum, read

pytestmark = pytest.mark.filterwarnings("ignore::relscale.io.LoadWarning")
PUBLIC = Path(__file__).parents[3] / "shared/instances/metabolic"


def _without_fbc(reaction_end, model_end=""):
    """The same model, with its bounds and objective in another place."""
    text = re.sub(r' fbc:\w+FluxBound="\w+"', "", SBML)
    ends = iter(reaction_end)
    text = re.sub("</reaction>", lambda end: next(ends, "") + end[0], text)
    return text.replace("</model>", f"{model_end}</model>")


def _law(**values):
    parameters = "".join(f'<parameter id="{name}" value="{v}"/>' for name, v in values.items())
    return f"<kineticLaw><listOfParameters>{parameters}</listOfParameters></kineticLaw>"


_BOUNDS = "".join(
    f'<fbc:fluxBound fbc:reaction="{reaction}" fbc:operation="{side}" fbc:value="{value}"/>'
    for reaction, most in (("R_uptake", 10), ("R_grow__45__1", "INF"))
    for side, value in (("greaterEqual", 0), ("lessEqual", most))
)
_LAWS = (
    _law(LOWER_BOUND=0, UPPER_BOUND=10),
    _law(LOWER_BOUND=0, UPPER_BOUND="INF", OBJECTIVE_COEFFICIENT=1),
)
FILES = {
    "a.json": COBRA_JSON,
    "a.xml": SBML,
    "nameless": SBML.encode("utf-16").replace(*(e.encode("utf-16-le") for e in ("F-8", "F-16"))),
    "a.sbml.gz": gzip.compress(SBML.encode()),
    "version-1.xml": _without_fbc((), f"<fbc:listOfFluxBounds>{_BOUNDS}</fbc:listOfFluxBounds>"),
    "older.xml": re.sub(r"(?s)<fbc:listOfObj.*Objectives>", "", _without_fbc(_LAWS)),
}


@pytest.mark.parametrize("name", FILES)
def test_every_style_gives_the_same_model(name):
    loaded = read(name, FILES[name])
    assert loaded.labels.columns == ("uptake", "grow-1")
    assert optimum(loaded.problem) == pytest.approx(5)
    assert "maximise" in loaded.notes[-1]
    # The fluxes fill the segment from (0, 0) to (10, 5).
    volume = optimum(read(name, FILES[name], "inscribe").problem)
    assert volume == pytest.approx(math.log(math.hypot(10, 5)), rel=1e-6)


def changed(**parts):
    return json.dumps(json.loads(COBRA_JSON) | parts)


ENTITY = '?>\n<!DOCTYPE sbml [<!ENTITY ten "10">]>'
RULES = '<listOfRules><assignmentRule variable="ten"/></listOfRules></model>'


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xml", SBML.replace("?>", ENTITY).replace('"10"', '"&ten;"'), "Line 2: .* no entities"),
        ("a.xml", SBML.replace("</model>", RULES), r"Line \d+: .*--ignore listOfRules"),
        ("a.xml", SBML.replace('value="10"', 'value="1,5"'), r"Line \d+: '1,5'"),
        ("a.xml", SBML.replace(' fbc:upperFluxBound="ten"', ""), "'R_uptake' lacks a flux bound"),
        ("a.xml", SBML.replace('species="M_a"', 'species="M_z"'), "'M_z' is not known"),
        ("a.xml", SBML[:-20], r"line \d+"),
        ("a.xml", "<svg/>", "not an SBML model"),
        ("a.json", COBRA_JSON.replace("10", "null"), "'uptake' has no number for upper_bound"),
        ("a.json", changed(metabolites=[]), "'a', which is not a metabolite"),
        ("a.json", changed(user_defined_constraints=[1]), "--ignore user_defined_constraints"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_a_refusal_names_the_cause(name, content, cause):
    with pytest.raises(rs.InputError, match=cause):
        read(name, content)


@pytest.mark.parametrize("name", ["a.json", "a.xml"])
def test_the_limits_hold(name, monkeypatch):
    monkeypatch.setenv("RELSCALE_MAX_COLUMNS", "1")
    with pytest.raises(rs.InputError, match="RELSCALE_MAX_COLUMNS"):
        read(name, FILES[name])


@pytest.mark.skipif(not PUBLIC.exists(), reason="The public models are not part of the project.")
@pytest.mark.parametrize("suffix", ["json", "mat", "xml.gz"])
def test_the_core_of_e_coli(suffix):
    path = PUBLIC / f"e_coli_core.{suffix}"
    assert optimum(rs.load(path)) == pytest.approx(0.873921507, rel=1e-6)
    assert rs.solve(rs.load(path, "inscribe"), delta=1e-6).value == pytest.approx(42.93891, 1e-5)
