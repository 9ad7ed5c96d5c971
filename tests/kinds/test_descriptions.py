"""Every kind has every piece, and nothing else guesses what a kind holds."""

import ast
import inspect
import subprocess
import sys
from dataclasses import fields, replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import relscale as rs
from relscale.catalog import DESCRIPTIONS, KINDS, describe, report_of
from relscale.cli.solving import solve
from relscale.core.method import Kind
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.io.options import Options
from relscale.kinds.parts import is_scalar, leaves
from tests.cases import all_cases
from tests.kinds.named import FROM_FRAMES, from_text, table

ROOT = Path(rs.__file__).parent
READABLE = [description.name for description in DESCRIPTIONS if description.reading]
CASES = {case.name: case for case in all_cases()}
FACING_USERS = ("cli", "io", "kinds", "ui", "views")


def undeclared(record, layout):
    """The arrays and ellipsoids whose axes the layout does not give."""
    return [
        path
        for path, value in leaves(record)
        if not is_scalar(value)
        and len(layout.get(path, ())) < (1 if isinstance(value, Ellipsoid) else np.ndim(value))
    ]


def test_every_kind_that_has_methods_is_in_the_catalogue_and_the_shared_tests():
    paths = (path.relative_to(ROOT).with_suffix("") for path in ROOT.rglob("methods.py"))
    modules = [import_module(".".join(("relscale", *path.parts))) for path in paths]
    found = {v.name for module in modules for v in vars(module).values() if isinstance(v, Kind)}
    assert found == {kind.name for kind in KINDS} == FROM_FRAMES.keys()
    assert found == {describe(case.problem()).name for case in CASES.values()}


@pytest.mark.parametrize("description", DESCRIPTIONS, ids=lambda description: description.name)
def test_a_kind_is_named_exported_and_documented(description):
    assert all([description.title, description.statement, description.value_name])
    assert description.kind.problem.__name__ in rs.__all__
    for page in ["problems.md", "files.md"][: 1 + bool(description.reading)]:
        manual = Path(__file__).parents[2] / "docs" / page
        assert f"`{description.name}`" in manual.read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", READABLE)
def test_a_kinds_options_exist_and_its_files_load(kind):
    reading = describe(kind).reading
    names = {option.name for option in reading.options}
    assert names <= {part.name for part in fields(Options)} & {*inspect.signature(solve).parameters}
    for sample, steps in (reading.example, 0), (reading.template, None):
        assert sample.kind == kind
        problem = from_text(sample.content().decode(), kind, sample.file_name, **sample.options)
        result = rs.solve(problem, sample.method, max_iter=steps)
    assert result.success
    assert report_of(result).tables[0].size
    assert report_of(result).reason.endswith(".")


@pytest.mark.parametrize("kind", FROM_FRAMES)
def test_every_array_of_every_method_has_declared_axes(kind):
    problem, description = FROM_FRAMES[kind](table(7, 2)), describe(kind)
    for method in rs.methods(problem):
        result = rs.solve(problem, method, delta=0.1, max_iter=3, record=True)
        assert not undeclared(result.solution, description.solution), method
        assert not undeclared(result.certificate, description.certificate), method
        for iterate in filter(None, (step.iterate for step in result.trace)):
            assert not undeclared(iterate, description.iterates[type(iterate)].layout), method


@pytest.mark.parametrize("name", CASES)
def test_a_result_shows_itself_however_its_run_ended(name):
    problem = CASES[name].problem()
    for steps in 0, 30:
        result = rs.solve(problem, delta=1e-2, max_iter=steps)
        description, report = describe(problem), report_of(result)
        assert not undeclared(result.solution, description.solution)
        assert not undeclared(result.certificate, description.certificate)
        assert report.reason in repr(result)
        assert report.reason
        assert all(table.title[1:] in result._repr_html_() for table in report.tables)
        assert all(len(frame.columns) for frame in result.tables().values())
    assert repr(replace(result, x=None, solution=None, certificate=None, status=rs.Status.LIMIT))


def test_nothing_asks_a_problem_or_its_answer_which_fields_it_has():
    """`getattr(result, name)` reads a field that must exist. A default or `hasattr` is a guess."""
    subjects = ("problem", "solution", "certificate", "iterate", "result", "proof")
    guesses = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in ROOT.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and isinstance(node.func, ast.Name)
        and (node.func.id, len(node.args)) in (("hasattr", 2), ("getattr", 3), ("vars", 1))
        and (node.func.id != "vars" or path.relative_to(ROOT).parts[0] in FACING_USERS)
        and any(word in ast.unparse(node.args[0]) for word in subjects)
    ]
    assert not guesses


def test_the_shared_code_that_faces_users_names_no_kind():
    shared = [*ROOT.glob("cli/*.py"), *ROOT.glob("views/debug/*.py"), *ROOT.glob("kinds/*.py")]
    shared += [ROOT / "io" / f"{name}.py" for name in ("problems", "report", "exports")]
    names = {kind.name for kind in KINDS}
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in shared
        for test in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(test, ast.Compare)
        for node in ast.walk(test)
        if isinstance(node, ast.Constant) and node.value in names
    ]
    assert not found


def test_printing_a_result_loads_no_pandas():
    program = """
import sys, relscale as rs
result = rs.solve(rs.MatrixGame([[1, 0], [0, 1]]))
assert "Row player" in repr(result) and result._repr_html_() and "pandas" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=ROOT.parent)
