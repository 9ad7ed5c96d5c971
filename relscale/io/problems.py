"""From a file to a problem."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from relscale.catalog import DESCRIPTIONS, describe, kind_named, kind_of
from relscale.core.errors import InputError
from relscale.core.labels import Labels
from relscale.core.problem import Problem
from relscale.io.contents import Document, LinearModel, Table
from relscale.io.formats import Contents, read_file
from relscale.io.formats.truss_file import posed_as, read_truss, reposed
from relscale.io.options import READING, Options
from relscale.io.reader import Reader, clues_in
from relscale.io.saved import run_from
from relscale.io.source import File
from relscale.kinds.reading import Evidence

SceneReader: TypeAlias = Callable[[dict[str, Any]], Problem]
_LIMITS = "tension", "compression"


class LoadWarning(UserWarning):
    """Something in a file was left out, relaxed or assumed."""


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
    reading = None if kind is None else describe(kind_named(kind).name).reading
    contents = read_file(file, options, as_table=reading is not None and not reading.takes_models)
    return build_problem(contents, kind, options, from_scene)


def build_problem(
    contents: Contents, kind: str | None, options: Options, from_scene: SceneReader | None = None
) -> Loaded:
    if isinstance(contents.data, Document):
        limits = options.given(*_LIMITS)
        if limits:
            kind = kind or "lightest-truss"
            _refuse_unused(Options(**limits), _options_of(kind), kind)
        _refuse_unused(options, ("encoding", *_LIMITS), "a saved problem")
        return _from_document(contents.data, kind, from_scene, limits)
    description = describe(kind or _implied_kind(contents.data, options))
    name, reading = description.name, description.reading
    if reading is None or reading.arguments is None:
        where = f"a {name} file or a scene (JSON)" if reading else "Python, since it has functions"
        raise InputError(f"A {name} problem comes from {where}, not from a {contents.format} file.")
    _refuse_unused(options, _options_of(name), name)
    if "maximize" in _options_of(name):
        contents = _directed(contents, options)
    reader = Reader(contents, options)
    problem = description.kind.problem(**reading.arguments(reader))
    if reading.takes_models or reading.is_whole:
        reader.require_every_array()
    reader.note_unused()
    problem.keep_labels(reader.labels)
    return Loaded(problem, reader.labels, tuple(reader.notes))


def _directed(contents: Contents, options: Options) -> Contents:
    """A model file with the user's direction, and a note that says which one holds."""
    model = contents.data
    if not isinstance(model, LinearModel):
        return contents
    sense, why = options.direction or model.sense, model.sense_source
    if options.direction:
        note = f"The goal is to {sense}imise, as --{sense}imize asks."
    else:
        other = "min" if sense == "max" else "max"
        note = f"The goal is to {sense}imise, {why}. Change that with --{other}imize."
    return replace(contents, data=replace(model, sense=sense), notes=(*contents.notes, note))


def possible_kinds(data: Table | LinearModel) -> list[str]:
    """The problems that this file can be, the likeliest first."""
    evidence = _evidence(data)
    return list(dict.fromkeys((*data.suggests, *sorted(evidence, key=lambda k: -evidence[k]))))


def _evidence(data: Table | LinearModel) -> dict[str, Evidence]:
    """For each kind that can be read from such a file."""
    readings = {d.name: d.reading for d in DESCRIPTIONS if d.reading and d.reading.arguments}
    if isinstance(data, LinearModel):
        return {name: Evidence.NONE for name, each in readings.items() if each.takes_models}
    clues = clues_in(data)
    return {name: reading.evidence(clues) for name, reading in readings.items()}


def _options_of(kind: str) -> tuple[str, ...]:
    reading = describe(kind).reading
    return ("columns", *READING, *(each.name for each in (reading.options if reading else ())))


def _implied_kind(data: Table | LinearModel, options: Options) -> str:
    """Where the file leaves a choice, the options narrow it."""
    possible = possible_kinds(data)
    fitting = [kind for kind in possible if options.given().keys() <= set(_options_of(kind))]
    if data.suggests:
        return next((kind for kind in data.suggests if kind in fitting), data.suggests[0])
    decided = [name for name, found in _evidence(data).items() if found == Evidence.DECISIVE]
    for kinds in decided, fitting:
        if len(kinds) == 1:
            return kinds[0]
    raise InputError(
        "Say which problem this table is, with kind= in Python or before the file on the command "
        f"line. It can be {', '.join(fitting or possible)}."
    )


def _refuse_unused(options: Options, allowed: tuple[str, ...], subject: str) -> None:
    if unused := [name for name in options.given() if name not in allowed]:
        raise InputError(f"--{unused[0]} does not apply to {subject}.")


def _from_document(
    document: Document, kind: str | None, from_scene: SceneReader | None, limits: dict[str, float]
) -> Loaded:
    notes: list[str] = []
    if document.is_result:
        run = run_from(document)
        if run.problem is None:
            raise InputError("This result was saved without its problem's data.")
        problem = run.problem
    elif "nodes" in document.fields:
        fields, notes = posed_as(document.fields, kind, **limits)
        problem, limits = read_truss(fields), {}
    elif "page" not in document.fields:
        raise InputError("This JSON file is not a scene, a truss or a saved result.")
    elif from_scene is None:
        raise InputError("This file is a scene. Open it with relscale.load.")
    else:
        problem = from_scene(document.fields)
    labels = describe(problem).labels_of(problem)
    problem, changes = reposed(problem, kind, **limits)
    if kind not in (None, found := kind_of(problem).name):
        raise InputError(f"This file holds a problem of kind {found}, not {kind}.")
    problem.keep_labels(labels)
    return Loaded(problem, labels, (*notes, *changes))
