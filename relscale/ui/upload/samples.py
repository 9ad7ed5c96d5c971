"""Files for those who have none: generated examples, and a template for each problem."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from relscale.core.arrays import Array

Table = tuple[Sequence[str], Array]


@dataclass(frozen=True)
class Sample:
    title: str
    kind: str
    about: str
    content: Callable[[], bytes]
    file_name: str
    options: Mapping[str, Any] = field(default_factory=dict)
    method: str = "auto"


def _csv(generate: Callable[[np.random.Generator], Table]) -> Callable[[], bytes]:
    def content() -> bytes:
        names, values = generate(np.random.default_rng(0))
        stream = io.BytesIO()
        np.savetxt(stream, values, "%.6g", ",", header=",".join(names), comments="")
        return stream.getvalue()

    return content


def _names(stem: str, count: int, *more: str) -> list[str]:
    return [f"{stem}{index + 1}" for index in range(count)] + list(more)


def _cloud(rng: np.random.Generator) -> Table:
    factors = rng.normal(size=(5000, 3)) @ rng.normal(size=(3, 50))
    return _names("sensor", 50), factors + rng.standard_t(8, size=(5000, 50))


def _regression(rng: np.random.Generator, noise: Array) -> Table:
    predictors = rng.normal(size=(len(noise), 20))
    response = 3 + predictors @ np.linspace(-2, 2, 20) + noise
    return _names("x", 20, "y"), np.column_stack([predictors, response])


def _polytope(rng: np.random.Generator) -> Table:
    normals = rng.normal(size=(300, 20)) * np.geomspace(1, 6, 20)
    return _names("x", 20, "b"), np.column_stack([normals, rng.uniform(1, 3, 300)])


def _balls(rng: np.random.Generator) -> Table:
    centers = rng.normal(size=(200, 10))
    radii = np.linalg.norm(centers, axis=1) + rng.uniform(1, 2, 200)
    return _names("x", 10, "radius"), np.column_stack([centers, radii])


EXAMPLES = (
    Sample(
        "Cloud in 50 dimensions",
        "enclose",
        "The least ellipsoid around 5,000 readings of 50 sensors.",
        _csv(_cloud),
        "sensors.csv",
    ),
    Sample(
        "Line in 12 dimensions",
        "line",
        "Weights rise and drop, one a step, among 400 points.",
        _csv(lambda rng: (_names("x", 12), rng.normal(size=(400, 12)))),
        "vectors.csv",
        {"vector": ",".join("1" * 12)},
        "incdec",
    ),
    Sample(
        "Minimax fit",
        "chebyshev",
        "20 predictors and 10,000 observations with bounded noise.",
        _csv(lambda rng: _regression(rng, rng.uniform(-1, 1, 10_000))),
        "bounded-noise.csv",
        {"response": "y"},
    ),
    Sample(
        "Robust fit",
        "l1-fit",
        "20 predictors and 10,000 observations with wild outliers.",
        _csv(lambda rng: _regression(rng, rng.standard_t(2, 10_000))),
        "outliers.csv",
        {"response": "y"},
    ),
    Sample(
        "Polytope in 20 dimensions",
        "inscribe",
        "The greatest ellipsoid inside 300 half-spaces.",
        _csv(_polytope),
        "polytope.csv",
    ),
    Sample(
        "Large game",
        "game",
        "Two players with 150 strategies each.",
        _csv(lambda rng: (_names("reply", 150), rng.random((150, 150)))),
        "payoffs.csv",
    ),
    Sample(
        "Experiment with 15 factors",
        "design",
        "Which of 3,000 candidate runs tell the most.",
        _csv(lambda rng: (_names("factor", 15), rng.uniform(-1, 1, (3000, 15)))),
        "candidates.csv",
        {"intercept": True},
    ),
    Sample(
        "Balls in 10 dimensions",
        "farthest",
        "The far side of the intersection of 200 balls.",
        _csv(_balls),
        "balls.csv",
        {"vector": "9" + ",0" * 9},
    ),
)


def _template(kind: str, about: str, lines: str, suffix: str = "csv", **options: Any) -> Sample:
    content = ("\n".join(lines.split(" / ")) + "\n").encode()
    return Sample(kind, kind, about, lambda: content, f"{kind}-template.{suffix}", options)


_POINTS = "x,y,z / 0,0,0 / 4,0,1 / 0,3,0 / 1,1,2 / 3,3,1 / 2,-1,0.5"
_FIT = "dose,age,y / 1,30,2.1 / 2,45,3.9 / 3,28,6.2 / 4,52,7.8 / 5,39,10.4 / 6,61,11.6"
_HALF_SPACES = "x,y,b / -1,0,0 / 0,-1,0 / 1,2,6 / 3,1,9"
_BALLS = "x,y,radius / -3,0,5 / 3,0,5 / 0,1,4.5"
_TRUSS = (
    '{"format": 1, "kind": "truss", /  "nodes": [[0, 0], [2, 0], [1, 1]], / '
    ' "supports": {"0": "xy", "1": "y"}, /  "loads": {"2": [0, -1]}}'
)

TEMPLATES = (
    _template("enclose", "One point on each row.", _POINTS),
    _template("round", "One point on each row.", _POINTS),
    _template("chebyshev", "One observation on each row; y is the response.", _FIT, response="y"),
    _template("l1-fit", "One observation on each row; y is the response.", _FIT, response="y"),
    _template(
        "design",
        "One candidate run on each row.",
        "x,x squared / -1,1 / -0.5,0.25 / 0,0 / 0.5,0.25 / 1,1",
        intercept=True,
    ),
    _template(
        "game",
        "What the column player pays the row player.",
        ",rock,paper,scissors / rock,0,-1,2 / paper,1,0,-1 / scissors,-1,1,0",
    ),
    _template("line", "One point on each row. The direction is typed.", _POINTS, vector="1,1,1"),
    _template(
        "min-l1",
        "One equation on each row; d is its right-hand side.",
        "v1,v2,v3,v4,d / 1,0,1,2,3 / 0,1,1,-1,1",
    ),
    _template("sublinear", "The rows of A. The c of c·x = 1 is typed.", _POINTS, vector="1,1,1"),
    _template(
        "lp",
        "The objective, labelled min or max, then one constraint on each row.",
        "name,chairs,tables,sense,b / max,30,50,, / wood,2,5,<=,100 / orders,1,0,>=,5",
    ),
    _template(
        "packing",
        "The values in row c, then one capacity on each row.",
        "name,chairs,tables,b / c,30,50, / wood,2,5,100 / hours,3,3,90",
    ),
    _template(
        "covering",
        "The costs in row c, then one need on each row.",
        "name,oats,milk,beans,b / c,2,3,4, / protein,4,8,14,55 / calcium,2,28,8,80",
    ),
    _template("inscribe", "One half-space a·x ≤ b on each row.", _HALF_SPACES),
    _template(
        "chance",
        "The costs in row c, then what each product needs, with its normal demand.",
        "name,frames,motors,mean,sd / c,2,5,, / bikes,1,0,100,15 / scooters,0.5,1,80,10",
        level=0.9,
    ),
    _template("feasibility", "One ball on each row, or half-spaces as for inscribe.", _BALLS),
    _template(
        "farthest-polytope",
        "Half-spaces as for inscribe. The point is typed.",
        _HALF_SPACES,
        vector="-5,-2",
    ),
    _template("farthest", "One ball on each row. The point is typed.", _BALLS, vector="0,20"),
    _template(
        "inclusion",
        "One ball on each row. The point and its radius are typed.",
        _BALLS,
        vector="0,0",
        target=4.5,
    ),
    _template(
        "subset-sum",
        "One whole weight on each row. The target is typed.",
        "weight / 15 / 22 / 14 / 26 / 32 / 9",
        target=55,
    ),
    _template("truss", "Nodes, supports and loads, as JSON.", _TRUSS, "json"),
)
