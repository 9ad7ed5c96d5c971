"""A lesson's fenced blocks, which are TOML, as its parts."""

import math
import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any
from urllib.parse import parse_qs

from relscale.api import methods
from relscale.core.errors import InputError
from relscale.lessons.diagrams import DIAGRAMS
from relscale.lessons.exercises import MEASURES
from relscale.lessons.experiments import EXPERIMENTS
from relscale.lessons.parts import (
    EXTRAS,
    Exercise,
    Figure,
    Goal,
    Illustration,
    Measurement,
    Part,
    Prediction,
    Slider,
)
from relscale.lessons.prose import inline
from relscale.views.links import from_link
from relscale.views.scenes import examples, page_named, page_names
from relscale.views.stage.scene import Scene, is_coordinate

MOST_RUNS = 80
Scenes = Mapping[str, Scene]
# What TOML makes of \beta, \frac, \rho and \times between double quotes.
_LOST_BACKSLASH = re.compile(r"[\b\f\r]|\S ?\t[a-z]")
_NOUNS = {
    bool: "true or false",
    str: "text in quotes",
    int: "a whole number",
    list: "a list",
    dict: "a table",
}


class _Fields:
    """A table whose keys are each taken once, so that a misspelt one is noticed."""

    def __init__(self, table: object) -> None:
        if not isinstance(table, dict):
            raise InputError(f"Expected a table, not {str(table)[:40]}.")
        self.left = dict(table)

    def take(self, key: str, kind: type, default: Any = ...) -> Any:
        if key not in self.left:
            if default is ...:
                raise InputError(f"It needs '{key}'.")
            return default
        if type(value := self.left.pop(key)) is not kind:
            raise InputError(f"'{key}' must be {_NOUNS[kind]}.")
        return value

    def names(self, key: str, known: Any, default: list[str]) -> tuple[str, ...]:
        return tuple(_one_of(name, known, key) for name in self.take(key, list, default))

    def finish(self, advice: str = "") -> None:
        if self.left:
            raise InputError(f"It takes nothing called '{min(self.left)[:40]}'.{advice}")


def read_block(kind: str, text: str, scenes: Scenes) -> Part:
    try:
        fields = _Fields(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not valid TOML: {error}. Put TeX in 'single' quotes.") from error
    part = READERS[kind](fields, scenes)
    fields.finish()
    return part


def _text(markdown: str) -> str:
    if _LOST_BACKSLASH.search(markdown):
        raise InputError("Double quotes have swallowed a backslash. Put TeX in 'single' quotes.")
    return inline(markdown)


def _one_of(name: object, known: Any, what: str) -> str:
    if not isinstance(name, str) or name not in known:
        raise InputError(f"'{str(name)[:40]}' is unknown in '{what}'. Use {', '.join(known)}.")
    return name


def _scene(fields: _Fields, scenes: Scenes) -> Scene:
    name = fields.take("scene", str)
    page, _, example = name.partition("/")
    if name in scenes:
        scene = scenes[name]
    elif links := parse_qs(name.partition("?")[2]).get("scene"):
        scene = from_link(links[0])
    elif page in page_names() and example in examples(page):
        scene = examples(page)[example].scene
    else:
        raise InputError(f"'{name[:40]}' is not a scene block's name, a link, or PAGE/EXAMPLE.")
    return _changed(scene, fields.take("set", dict, {}))


def _changed(scene: Scene, changes: Mapping[str, Any]) -> Scene:
    layers = {name: rows for name, rows in changes.items() if name in scene.layers}
    settings = {name: value for name, value in changes.items() if name not in layers}
    changed = replace(scene.with_settings(**settings), layers={**scene.layers, **layers})
    page = page_named(scene.page)
    changed = page.checked(changed)
    # A page passes over a method that does not apply, and the caption would describe another.
    if named := [*changes.get("compare", ()), *filter(None, [changes.get("method")])]:
        offered = methods(page.problem(changed))
        for name in named:
            _one_of(name, offered, "method")
    return changed


def _slider(table: object) -> tuple[Slider, list[dict[str, Any]]]:
    fields = _Fields(table)
    name, values = fields.take("changes", str), fields.take("values", list)
    stops = tuple(map(str, fields.take("names", list, values)))
    slider = Slider(fields.take("label", str, name), stops, fields.take("first", int, 1) - 1)
    fields.finish(" All that follows [[slider]] belongs to it, so put sliders last.")
    if len(values) < 2 or len(stops) != len(values) or not 0 <= slider.first < len(values):
        raise InputError(
            "A slider needs two or more values, as many names, and 'first' among them."
        )
    return slider, [{name: value} for value in values]


def _figure(fields: _Fields, scenes: Scenes) -> Figure:
    scene, sliders = _scene(fields, scenes), list(map(_slider, fields.take("slider", list, [])))
    if math.prod(len(changes) for _, changes in sliders) > MOST_RUNS:
        raise InputError(f"Its sliders make more than {MOST_RUNS} combinations.")
    variants = [
        _changed(scene, {name: value for change in chosen for name, value in change.items()})
        for chosen in product(*(changes for _, changes in sliders))
    ]
    return Figure(
        _text(fields.take("caption", str, "")),
        tuple(variants),
        tuple(slider for slider, _ in sliders),
        fields.names("show", EXTRAS, list(EXTRAS)),
        fields.take("step", int, None),
        fields.take("still", bool, False),
    )


def _measurement(fields: _Fields, scenes: Scenes) -> Measurement:
    name = _one_of(fields.take("name", str), EXPERIMENTS, "name")
    return Measurement(_text(fields.take("caption", str, "")), name)


def _illustration(fields: _Fields, scenes: Scenes) -> Illustration:
    name = _one_of(fields.take("name", str), DIAGRAMS, "name")
    return Illustration(_text(fields.take("caption", str, "")), name)


def _prediction(fields: _Fields, scenes: Scenes) -> Prediction:
    choices, answer = fields.take("choices", list), fields.take("answer", int)
    if len(choices) < 2 or not 1 <= answer <= len(choices):
        raise InputError("It needs two or more choices, and an answer that counts them from 1.")
    question, why = _text(fields.take("question", str)), _text(fields.take("why", str, ""))
    return Prediction(question, tuple(_text(str(text)) for text in choices), answer - 1, why)


def _goal(name: str, wanted: object) -> Goal:
    if MEASURES[_one_of(name, MEASURES, "check")].is_yes_or_no:
        if not isinstance(wanted, bool):
            raise InputError(f"'{name}' must be true or false.")
        return Goal(name, wanted, wanted)
    ends = wanted if isinstance(wanted, dict) else {}
    if not ends or ends.keys() - {"least", "most"} or not all(map(is_coordinate, ends.values())):
        raise InputError(f"'{name}' needs a range, such as {{ least = 1, most = 2 }}.")
    goal = Goal(name, ends.get("least", -math.inf), ends.get("most", math.inf))
    if goal.least > goal.most:
        raise InputError(f"The range of '{name}' is empty.")
    return goal


def _exercise(fields: _Fields, scenes: Scenes) -> Exercise:
    scene = _scene(fields, scenes)
    goals = tuple(_goal(*item) for item in fields.take("check", dict).items())
    if not goals:
        raise InputError("'check' needs at least one measure.")
    if not scene["compare"] and any(goal.measure == "steps_ratio" for goal in goals):
        raise InputError("'steps_ratio' needs a second method: set = { compare = [...] }.")
    settings = [name for name in scene.settings if name not in ("method", "compare")]
    controls = tuple(dict.fromkeys(fields.names("controls", settings, [])))
    hint, why = (_text(fields.take(key, str, "")) for key in ("hint", "why"))
    return Exercise(_text(fields.take("task", str)), scene, goals, controls, hint, why)


READERS: dict[str, Callable[[_Fields, Scenes], Part]] = {
    "figure": _figure,
    "experiment": _measurement,
    "diagram": _illustration,
    "predict": _prediction,
    "exercise": _exercise,
}
