"""Names load on first use. Each program runs in a process that has imported nothing."""

import ast
import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from typer.testing import CliRunner

import relscale as rs
from relscale import cli
from relscale.io.saved.codec import allowed_records

ROOT = Path(__file__).parents[1]


def fresh(program, given=b""):
    command = [sys.executable, "-c", program]
    return subprocess.check_output(command, input=given, cwd=ROOT).decode()


def test_help_imports_neither_scipy_nor_a_solver():
    program = """
import runpy, sys
for words in ["--help"], ["-h"], ["--version"]:
    sys.argv[1:] = words
    try:
        runpy.run_module("relscale", run_name="__main__")
    except SystemExit as stop:
        assert stop.code == 0
print(*(name for name in sys.modules if name.startswith(("relscale.", "scipy", "numpy"))))
"""
    loaded = set(fresh(program).splitlines()[-1].split())
    assert loaded == {"relscale.cli", "relscale.core", "relscale.core.errors", "relscale.moved"}


def test_the_quick_help_is_the_whole_programs_help(capsys):
    assert cli.main(["--help"]) == 0
    quick = capsys.readouterr().out
    with pytest.raises(SystemExit):
        cli.commands(["--help"], prog_name="relscale")
    assert quick == capsys.readouterr().out
    assert "--delta" in CliRunner().invoke(cli.commands, ["solve", "--help"]).output


def test_the_command_line_keeps_its_names():
    assert cli.solve is cli.solving.solve
    assert cli.verify is cli.verifying.verify
    assert cli.say is cli.terminal.say
    assert cli.kind_named("game") in cli.KINDS
    assert cli.commands is cli.commands
    assert not hasattr(cli, "nothing")


def test_type_checkers_see_the_names_that_load():
    tree = ast.parse(Path(rs.__file__).read_text(encoding="utf-8"))
    typed = next(node for node in tree.body if isinstance(node, ast.If)).body
    homes = {alias.name: line.module for line in typed for alias in line.names}
    assert homes.keys() == set(rs.__all__)
    assert all(getattr(rs, n) is getattr(import_module(home), n) for n, home in homes.items())


def test_a_plain_import_reaches_every_module_and_name():
    fresh("""
import relscale
assert {*relscale.__all__, "api", "core", "__version__"} <= set(dir(relscale))
assert relscale.core.step.Step is relscale.Step
assert relscale.applications.lp.problem.LinearProgram is relscale.LinearProgram
assert relscale.api.solve is relscale.solve
assert not any(hasattr(relscale, name) for name in ("nothing", "__main__", "core.step", ""))
assert not hasattr(relscale.core, "nothing")
from relscale import *
assert {*relscale.__all__} <= {*globals()}
""")


def test_a_pickle_opens_before_any_import():
    problem = rs.MatrixGame([[3.0, 0.0], [0.0, 1.0]])
    program = """
import pickle, sys
problem, result = pickle.load(sys.stdin.buffer)
import relscale
assert relscale.verify(problem, result)
print(result.value)
"""
    value = fresh(program, pickle.dumps((problem, rs.solve(problem))))
    assert float(value) == pytest.approx(0.75, rel=1e-4)


def test_a_saved_run_opens_first_and_every_record_is_known():
    program = """
from relscale.io import open_run
assert open_run("tests/io/fixtures/format-1-run.npz").result.trace
from relscale.io.saved.codec import allowed_records
print(*allowed_records())
"""
    assert all(getattr(rs, name) for name in rs.__all__)
    assert set(fresh(program).split()) == set(allowed_records.__wrapped__())
