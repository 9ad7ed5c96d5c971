"""From a file to a problem."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from relscale.catalog import kind_named, kind_of
from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.io import constraints, demand, observations
from relscale.io.contents import Document, Labels, LinearModel, Table
from relscale.io.formats import Contents, read_file
from relscale.io.formats.truss_file import read_truss
from relscale.io.observations import RADII, RESPONSES, SIDES, Arguments
from relscale.io.options import READING, Options
from relscale.io.saved import run_from
from relscale.io.selection import Selection
from relscale.io.source import File
from relscale.io.wording import folded

SceneReader: TypeAlias = Callable[[dict[str, Any]], Problem]


class LoadWarning(UserWarning):
    """Something in a file was left out, relaxed or assumed."""


class Recipe(NamedTuple):
    arguments: Callable[[Selection], Arguments]
    options: tuple[str, ...] = ()
    """What applies, besides `columns` and the options for reading."""


RECIPES = {
    "enclose": Recipe(observations.points),
    "round": Recipe(observations.points, ("symmetry", "gamma")),
    "chebyshev": Recipe(observations.fit, ("response", "intercept")),
    "l1-fit": Recipe(observations.fit, ("response", "intercept")),
    "design": Recipe(observations.design, ("criterion", "intercept", "vector")),
    "game": Recipe(observations.game),
    "line": Recipe(observations.line, ("vector",)),
    "min-l1": Recipe(observations.min_l1, ("vector",)),
    "sublinear": Recipe(observations.sublinear, ("vector", "target", "norm")),
    "lp": Recipe(constraints.linear_program, ("vector", "cost")),
    "packing": Recipe(constraints.packing, ("vector", "cost")),
    "covering": Recipe(constraints.covering, ("vector", "cost")),
    "inscribe": Recipe(constraints.polytope, ("vector",)),
    "chance": Recipe(demand.chance, ("cost", "vector", "level")),
    "feasibility": Recipe(constraints.feasibility, ("vector", "radius")),
    "farthest": Recipe(observations.farthest, ("vector", "radius")),
    "farthest-polytope": Recipe(constraints.farthest_in_polytope, ("vector", "radius")),
    "inclusion": Recipe(observations.inclusion, ("vector", "radius", "target")),
    "subset-sum": Recipe(observations.subset_sum, ("target",)),
}
_ON_MODELS = ("lp", "packing", "covering", "inscribe", "feasibility", "farthest-polytope")


@dataclass(frozen=True, eq=False)
class Loaded:
    problem: Problem
    labels: Labels
    notes: tuple[str, ...] = ()
    """What was left out, relaxed or assumed."""


def load(
    file: File, kind: str | None = None, *, from_scene: SceneReader | None = None, **options: Any
) -> Problem:
    """The problem in a file. Whatever is left out or assumed is reported as a `LoadWarning`."""
    return warned(read_problem(file, kind, Options.of(options), from_scene))


def warned(loaded: Loaded) -> Problem:
    """Warns on behalf of the caller's caller, which is the user's own line."""
    for note in loaded.notes:
        warnings.warn(note, LoadWarning, stacklevel=3)
    return loaded.problem


def read_problem(
    file: File, kind: str | None, options: Options, from_scene: SceneReader | None = None
) -> Loaded:
    """As `load`, with the notes and the user's names returned."""
    if kind is not None:
        kind_named(kind)
    return build_problem(read_file(file, options), kind, options, from_scene)


def build_problem(
    contents: Contents, kind: str | None, options: Options, from_scene: SceneReader | None = None
) -> Loaded:
    if isinstance(contents.data, Document):
        _refuse_unused(options, ("encoding",), "a saved problem")
        return _from_document(contents.data, kind, from_scene)
    kind = kind or _implied_kind(contents)
    problem_class: Any = kind_named(kind).problem
    if kind not in RECIPES:
        where = (
            "a truss file or a scene (JSON)"
            if kind == "truss"
            else "Python, since it has functions"
        )
        raise InputError(f"A {kind} problem comes from {where}, not from a {contents.format} file.")
    _refuse_unused(options, ("columns", *READING, *RECIPES[kind].options), kind)
    selection = Selection(contents, options)
    problem = problem_class(**RECIPES[kind].arguments(selection))
    selection.note_unused()
    return Loaded(problem, selection.labels, tuple(selection.notes))


def possible_kinds(data: Table | LinearModel) -> list[str]:
    """The problems that this file can be, the likeliest first."""
    offered = _ON_MODELS if isinstance(data, LinearModel) else (*_hinted(data), *RECIPES)
    return list(dict.fromkeys((*data.suggests, *offered)))


def _hinted(table: Table) -> list[str]:
    """By the names of its columns and rows."""
    names = {folded(name.rpartition(".")[2]) for name in (*table.names[:1000], *table.arrays)}
    words = {folded(word) for column in table.text.values() for word in column[:200]}
    has_objective = bool(words & set(constraints.OBJECTIVES)) or "c" in table.arrays
    has_side = bool(names & set(SIDES[:2])) and "a" not in names
    hints = {
        ("chance",): has_objective and bool(names & {"mean", "low"}),
        ("lp", "packing", "covering"): has_objective and has_side,
        ("inscribe", "min-l1", "feasibility"): has_side,
        ("feasibility", "farthest", "inclusion"): bool(names & set(RADII[:2])),
        ("chebyshev", "l1-fit"): bool(names & set(RESPONSES)) and not names & {"z", "x"},
        ("subset-sum",): len(table.numeric) == 1,
    }
    return [kind for kinds, applies in hints.items() if applies for kind in kinds]


def _implied_kind(contents: Contents) -> str:
    data = contents.data
    if isinstance(data, Document) or not data.suggests:
        raise InputError(
            f"Say which problem this table is, with kind= one of {', '.join(RECIPES)}."
        )
    return data.suggests[0]


def _refuse_unused(options: Options, allowed: tuple[str, ...], subject: str) -> None:
    if unused := [name for name in options.given() if name not in allowed]:
        raise InputError(f"--{unused[0]} does not apply to {subject}.")


def _from_document(document: Document, kind: str | None, from_scene: SceneReader | None) -> Loaded:
    labels = Labels()
    if document.is_result:
        run = run_from(document)
        if run.problem is None:
            raise InputError("This result was saved without its problem's data.")
        problem, labels = run.problem, run.labels
    elif "nodes" in document.fields:
        problem = read_truss(document.fields)
    elif "page" not in document.fields:
        raise InputError("This JSON file is not a scene, a truss or a saved result.")
    elif from_scene is None:
        raise InputError("This file is a scene. Open it with relscale.load.")
    else:
        problem = from_scene(document.fields)
    if kind not in (None, found := kind_of(problem).name):
        raise InputError(f"This file holds a problem of kind {found}, not {kind}.")
    return Loaded(problem, labels)
