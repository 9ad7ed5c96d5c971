from dataclasses import replace
from threading import Event

import numpy as np
import pytest

import relscale as rs
from relscale.catalog import kind_named
from relscale.core.method import Method
from relscale.io.formats import read_file
from relscale.io.options import Options
from relscale.rounding.away import away
from relscale.ui.jobs import Job, Request, ServerLimits
from relscale.ui.presence import attend
from relscale.ui.upload.samples import EXAMPLES
from relscale.ui.upload.workspace import Order, Workspace
from tests.patience import PATIENCE

PROBLEM = rs.EnclosingEllipsoid(np.random.default_rng(0).normal(size=(60, 4)))
ENDLESS = rs.LineIntersection(np.random.default_rng(0).normal(size=(300, 20)), np.ones(20))


@pytest.fixture
def stuck(monkeypatch):
    """Makes `away` hang in its fourth step until released, and then meet bad input."""
    reached, release = Event(), Event()

    def hang(problem, settings):
        for k, step in enumerate(away(problem, settings)):
            if k == 3:
                reached.set()
                release.wait(PATIENCE)
                raise rs.InputError("Bad input.")
            yield step

    kind = kind_named("enclose")
    kind = replace(kind, methods=(*kind.methods, Method("hang", hang, "")))
    monkeypatch.setattr("relscale.api.kind_of", lambda problem: kind)

    def start():
        job = Job(PROBLEM, Request("hang"))
        assert reached.wait(PATIENCE)
        return job

    yield start, release
    release.set()


def test_a_job_gives_the_librarys_result_verified_and_recorded():
    ending = Job(PROBLEM, Request("away")).wait(PATIENCE)
    assert ending.result.value == rs.solve(PROBLEM, "away").value
    assert ending.verification
    assert ending.result.trace


def test_cancel_keeps_the_best_result_without_waiting_for_a_long_step(stuck):
    start, release = stuck
    job = start()
    assert job.progress.lower < job.progress.upper < np.inf
    job.cancel()
    ending = job.ending
    assert (ending.result.status, ending.result.nit) == ("cancelled", 2)
    assert ending.result.upper == pytest.approx(job.progress.upper)
    assert ending.verification
    release.set()
    assert job.wait(PATIENCE) is ending


def test_an_error_keeps_the_best_result(stuck):
    start, release = stuck
    release.set()
    ending = start().wait(PATIENCE)
    assert (ending.error, ending.result.nit) == ("Bad input.", 2)


def test_jobs_past_the_limit_wait_their_turn(stuck, monkeypatch):
    monkeypatch.setenv("RELSCALE_MAX_JOBS", "1")
    start, release = stuck
    start()
    waiting, cancelled = Job(PROBLEM, Request()), Job(PROBLEM, Request())
    cancelled.cancel()
    assert cancelled.ending.result is None
    assert waiting.started is None
    release.set()
    assert waiting.wait(PATIENCE).result.success


def test_a_visitor_who_has_left_gives_up_the_slot(monkeypatch):
    monkeypatch.setenv("RELSCALE_MAX_JOBS", "1")
    endless = Job(ENDLESS, Request("inc", 1e-12))
    # The connection drops twice and returns, before it is gone for good.
    looks = iter([False] * 4 + [True] + [False] * 4 + [True] + [False] * 5)
    attend(endless, lambda: next(looks), interval=0)
    assert not list(looks)
    assert Job(PROBLEM, Request()).wait(PATIENCE).result.success
    assert endless.wait(PATIENCE) is not None


def test_a_file_that_is_read_late_never_reaches_the_next_files_page(monkeypatch):
    """The page's run for the first file goes on after the run for the second has ended."""

    def solve(workspace):
        loaded = workspace.loaded(workspace.contents(Options()), "enclose", Options())
        workspace.start(Order(workspace.file_name, "enclose", Options(), Request()), loaded)
        workspace.collect(PATIENCE)

    def overtaken(stream, options):
        monkeypatch.undo()
        later.append(first.followed_by("small.csv", b"x\n0\n2\n"))
        solve(later[0])
        return read_file(stream, options)

    first, later = Workspace().followed_by("large.csv", b"x\n0\n500\n1000\n"), []
    monkeypatch.setattr("relscale.ui.upload.workspace.read_file", overtaken)
    solve(first)
    solve(second := later[0])
    assert (first.job, first.outcome) == (None, None)
    assert second.outcome.order.file_name == "small.csv"
    assert second.outcome.run.result.value == pytest.approx(np.log(2))


def test_the_servers_time_limit_overrides_the_visitors(monkeypatch):
    monkeypatch.setenv("RELSCALE_MAX_SECONDS", "1e-9")
    assert Job(PROBLEM, Request(time_limit=100)).wait(PATIENCE).result.status == "limit"


def test_a_bad_limit_is_named(monkeypatch):
    monkeypatch.setenv("RELSCALE_MAX_JOBS", "many")
    with pytest.raises(rs.InputError, match="RELSCALE_MAX_JOBS must be a positive number"):
        ServerLimits.from_environment()


def test_an_oversized_upload_leaves_the_earlier_file(monkeypatch):
    monkeypatch.setenv("RELSCALE_MAX_UPLOAD_MB", "0.001")
    workspace = Workspace()
    workspace.open("a.csv", b"1,2\n")
    workspace.open("b.csv", b"1,2\n" * 1000)
    assert workspace.file_name == "a.csv"
    assert "at most 0.001 MB" in workspace.error


@pytest.mark.filterwarnings("ignore::relscale.io.LoadWarning")
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.kind)
def test_an_example_solves_and_its_python_lines_reproduce_it(example, tmp_path, monkeypatch):
    workspace, options = Workspace(), Options(**example.options)
    workspace.open(example.file_name, example.content())
    loaded = workspace.loaded(workspace.contents(Options()), example.kind, options)
    order = Order(example.file_name, example.kind, options, Request(example.method, 1e-2))
    workspace.start(order, loaded)
    workspace.collect(PATIENCE)
    assert workspace.outcome.run.result.success
    monkeypatch.chdir(tmp_path)
    (tmp_path / example.file_name).write_bytes(workspace.content)
    exec(order.python_lines(), script := {})
    assert script["result"].value == pytest.approx(workspace.outcome.run.result.value, rel=1e-9)
