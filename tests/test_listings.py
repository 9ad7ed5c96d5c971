"""Every method's listing is held to the events that the method yields."""

from collections import defaultdict
from functools import cache

import numpy as np
import pytest

import relscale as rs
from relscale.catalog import KINDS, kind_of
from relscale.core.listing import Line, lines_run
from relscale.core.method import Method
from relscale.core.step import Step
from relscale.views.stage.algorithm import numbers_of
from tests.cases import all_cases

METHODS = {f"{kind.name}:{method.name}": method for kind in KINDS for method in kind.methods}
# Only large or unusual data reaches the lines that have no other events.
RARE = {"smooth", "relax", "swap", "climb", "restart", "resume", "center", "multipliers", "cut"}


def runs():
    """The shared cases, then the data and options that they lack."""
    for case in all_cases():
        problem = case.problem()
        for name in rs.methods(problem):
            yield problem, name, {"delta": case.delta, **case.settings.get(name, {})}
    rng = np.random.default_rng(0)
    cloud, box = rng.normal(size=(300, 4)), np.vstack([np.eye(2), -np.eye(2)])
    yield rs.EnclosingEllipsoid(cloud), "away", {}
    yield rs.EnclosingEllipsoid(cloud), "auto", {}
    yield rs.LineIntersection(cloud, np.ones(4)), "incdec", {"start": "rounding"}
    wide = rng.normal(size=(200, 400))
    yield rs.MinL1(wide, wide[:, :30].sum(axis=1)), "auto", {}
    yield rs.MatrixGame(rng.random((70, 70))), "auto", {}
    yield rs.SubsetSum([2, 4, 6, 8], 11), "auto", {}
    yield rs.InscribedEllipsoid(box, -np.ones(4)), "newton", {}
    yield rs.LinearProgram([1, 1], box, -np.ones(4)), "random-greedy", {}
    yield rs.LinearProgram([1, 2], box, np.ones(4)), "descent", {"schedule": "paper"}
    yield rs.LinearProgram(np.ones(4), -np.abs(cloud), -np.ones(300), bounds=(0, None)), "auto", {}
    yield rs.FarthestPoint([[0, 0], [1, 0]], [1, 1], [5, 4]), "bisection", {"inner": "subgradient"}


@cache
def steps_by_listing():
    """One step of each event and stage, from the first steps of every run."""
    found = defaultdict(dict)
    for problem, name, settings in runs():
        seen = found[kind_of(problem).choose(problem, name).listing]

        def note(step, seen=seen):
            seen.setdefault((step.event, step.stage), step)

        rs.solve(problem, name, callback=note, **{**settings, "max_iter": 150})
    return {listing: list(seen.values()) for listing, seen in found.items()}


@pytest.mark.parametrize("name", METHODS)
def test_every_step_runs_a_line_with_its_numbers(name):
    method = METHODS[name]
    assert all([method.title, method.listing]), "See 'Add a method' in docs/architecture.md."
    assert all((line.text + line.numbers).count("$") % 2 == 0 for line in method.listing)
    for step in steps_by_listing()[method.listing]:
        lines = [method.listing[at] for at in lines_run(method.listing, step)]
        assert lines or step.event == "wait", f"No line has the event {step.event!r}."
        assert all(numbers_of(line, step) for line in lines if line.numbers), step


def test_every_line_is_run():
    named, run = set(), set()
    for listing, steps in steps_by_listing().items():
        named |= {line for line in listing if set(line.events.split()) - RARE}
        run |= {listing[at] for step in steps for at in lines_run(listing, step)}
    assert {(line.events, line.text) for line in named - run} == set()


def test_titles_tell_a_kinds_methods_apart():
    for kind in KINDS:
        titles = [method.title for method in kind.methods[1:]]
        assert len(set(titles)) == len(titles)


def test_a_stage_with_lines_of_its_own_runs_only_those():
    listing = Line("a", "up", stage="first"), Line("b", "up down"), Line("c", "up")
    assert lines_run(listing, Step(0, 1, "up", stage="first")) == [0]
    assert lines_run(listing, Step(0, 1, "up", stage="second")) == [1, 2]


def test_a_method_needs_no_title():
    assert Method("mine", lambda problem, settings: iter(()), "Mine.").label == "mine"
