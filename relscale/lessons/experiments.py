"""What 2-D cannot show: measurements over dimension and accuracy, beside the theorems.

They take a minute, so the results are stored. `python -m relscale.lessons.experiments` renews them.
"""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from relscale.api import iterate, solve
from relscale.core.step import Step
from relscale.localsearch.oracle_set import OracleSet
from relscale.rounding.problem import Rounding
from relscale.sublinear.budgets import smoothing_constant, step_bound
from relscale.sublinear.problem import SublinearMin
from relscale.views.stage.assets import ASSETS
from relscale.views.stage.encode import Json
from relscale.views.stage.shapes import Role

SEEDS = range(5)
_STORED = ASSETS / "lessons" / "experiments.json"
_ROWS_PER_DIMENSION, _GAMMA = 10, 1.1


@dataclass(frozen=True)
class Curve:
    """Both functions take the dimension and the experiment's parameter."""

    name: str
    role: Role
    measure: Callable[[int, float, int], float]
    """Its last argument is a seed."""
    theorem: Callable[[int, float], float] | None = None

    def median(self, n: int, value: float) -> float:
        return float(f"{np.median([self.measure(n, value, seed) for seed in SEEDS]):.6g}")


@dataclass(frozen=True)
class Experiment:
    quantity: str
    parameter: str
    values: tuple[float, ...]
    """From easy to hard."""
    dimensions: tuple[int, ...]
    curves: tuple[Curve, ...]
    promise: str = "theorem"


def _random_problem(n: int, seed: int, stretch: float = 1.0) -> SublinearMin:
    """The columns grow evenly on a log scale, and the last is `stretch` times the first."""
    rng, units = np.random.default_rng(seed), np.geomspace(1, stretch, n)
    rows, normal = rng.normal(size=(_ROWS_PER_DIMENSION * n, n)), rng.normal(size=(1, n))
    return SublinearMin(rows * units, normal, np.ones(1))


def _start(name: str, role: Role, *, rounding: bool) -> Curve:
    def factor(n: int, stretch: float, seed: int) -> float:
        problem = _random_problem(n, seed, stretch)
        steps = iterate(problem, "subgradient", rounding=rounding, full_budget=True)
        first = next(step for step in steps if step.event == "begin")
        return first.upper / solve(problem, delta=1e-6).value

    return Curve(name, role, factor, (lambda n, _: _GAMMA * math.sqrt(n)) if rounding else None)


def _rounding_steps(n: int, slack: float, seed: int) -> float:
    points = np.random.default_rng(seed).standard_t(3, size=(_ROWS_PER_DIMENSION * n, n))
    return solve(Rounding(points, "central", 1 + slack), "khachiyan").nit


def _rounding_bound(n: int, slack: float) -> float:
    return n * math.log(_ROWS_PER_DIMENSION * n) / (2 * math.log1p(slack) - 1 + (1 + slack) ** -2)


def _descent(method: str, name: str, role: Role) -> Curve:
    def steps(n: int, delta: float, seed: int) -> float:
        stages: list[str] = []

        def note(step: Step) -> None:
            stages.append(step.stage)

        result = solve(_random_problem(n, seed), method, delta, callback=note)
        return len(stages) - stages.count("rounding") if result.success else math.inf

    def bound(n: int, delta: float) -> float:
        ratio = _GAMMA * math.sqrt(n)
        smoothing = smoothing_constant("max", ratio, _ROWS_PER_DIMENSION * n)
        return float(np.asarray(step_bound(method, np.array(delta), ratio, smoothing)))

    return Curve(name, role, steps, bound)


def _queries(n: int, error: float, seed: int) -> float:
    """On the unit ball, whose least cost is -1."""
    ball = OracleSet(np.ones(n) / n**0.5, lambda x: bool(x @ x <= 1), np.eye(n)[0] / 2, 2)
    steps = iterate(ball, "random-greedy", delta=1e-7, seed=seed)
    return next((step.info["oracle_calls"] for step in steps if step.upper <= error - 1), math.inf)


EXPERIMENTS = {
    "start": Experiment(
        "value at the start ÷ optimum",
        "stretch",
        (1, 3, 10, 30, 100, 1000),
        (2, 4, 8, 16, 32, 64),
        (_start("plain", "series-2", rounding=False), _start("rounded", "series-1", rounding=True)),
    ),
    "rounding": Experiment(
        "steps",
        "slack γ − 1",
        (0.2, 0.1, 0.05, 0.02, 0.01),
        (2, 4, 8, 16, 32, 64),
        (Curve("Khachiyan", "series-1", _rounding_steps, _rounding_bound),),
    ),
    "descent": Experiment(
        "steps after the rounding",
        "accuracy δ",
        (0.2, 0.1, 0.05, 0.02, 0.01),
        (2, 4, 8, 16, 32),
        (
            _descent("subbis", "subgradients", "series-1"),
            _descent("smoothbis", "smoothing", "series-2"),
        ),
    ),
    "walk": Experiment(
        "membership queries",
        "error ε",
        (0.3, 0.1, 0.03, 0.01, 0.003),
        (2, 4, 8, 16, 32, 64),
        # D^3 delta n / epsilon^2, where the unit ball has D = 2 and delta = 1/2.
        (Curve("random-greedy", "series-3", _queries, lambda n, error: 4 * n / error**2),),
        promise="theorem's order",
    ),
}


def encode_experiment(name: str) -> Json:
    """Each table has a row for each dimension, and a column for each value."""
    experiment = EXPERIMENTS[name]
    curves = [
        {
            "name": curve.name,
            "role": curve.role,
            "measured": stored()[name][curve.name],
            "theorem": curve.theorem and _table(experiment, curve.theorem),
        }
        for curve in experiment.curves
    ]
    return {**vars(experiment), "curves": curves}


@cache
def stored() -> Json:
    tables: Json = json.loads(_STORED.read_text(encoding="utf-8"))
    return tables


def _table(experiment: Experiment, entry: Callable[[int, float], float]) -> list[list[float]]:
    return [[entry(n, value) for value in experiment.values] for n in experiment.dimensions]


if __name__ == "__main__":
    measured = {
        name: {curve.name: _table(experiment, curve.median) for curve in experiment.curves}
        for name, experiment in EXPERIMENTS.items()
    }
    _STORED.write_text(json.dumps(measured, allow_nan=False) + "\n", encoding="utf-8")
