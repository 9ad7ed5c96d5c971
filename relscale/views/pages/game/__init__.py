"""The game page: a payoff table, or a packing program, which is a game in disguise."""

from dataclasses import replace

import numpy as np

from relscale.applications.games.problem import MatrixGame
from relscale.applications.packing.problems import Packing
from relscale.core.arrays import as_dense
from relscale.views.pages import notations
from relscale.views.pages.descent import FULL_BUDGET, ROUND_FIRST, descent_options, theorem_curve
from relscale.views.pages.game.packing import draw_packing, packing_problem
from relscale.views.pages.game.strategies import draw_game
from relscale.views.stage.drawing import Drawing, Series
from relscale.views.stage.marks import coordinates, optimum
from relscale.views.stage.page import Page, Run
from relscale.views.stage.scene import Layer, Scene
from relscale.views.stage.settings import Choice, Table, Text, Toggle

_HOW = r"""
The column player mixes the actions by $x$ and pays at most $f(x) = \max_i \langle a_i, x\rangle$.
Once the payoffs are shifted to be non-negative, a **diagonal** ellipsoid rounds $f$ to within
$2\sqrt n$. In its metric, fast gradient steps on a smoothed $f$ reach relative accuracy $\delta$
in about $\sqrt{n \ln m}/\delta$ steps. The smoothing's weights, averaged, are the row player's
strategy, and they prove the lower bound. That is `smoothbis`; on a table this small, `auto` takes
a few Newton steps to the exact mixes.

A **packing** program, the greatest $c^\top x$ with $Ax \le b$ and $x \ge 0$, is the game with
payoffs $A_{ij}/(b_i c_j)$. Its optimum is the reciprocal of that game's value.

Nesterov, *Rounding of convex sets and efficient gradient methods for linear programming problems*,
§2.3 and §4. Richtárik, *Some algorithms for large-scale linear and convex minimization in relative
scale*, §2.4.3.
"""

_LARGEST_TABLE = 8
_STEPS, _RELEASED_STEPS = 2000, 600


def _is_packing(scene: Scene) -> bool:
    return bool(scene["form"] == "packing")


_PAYOFF = Table(
    "payoff",
    "Payoffs to the row player",
    [[0.0, -1.0, 1.0], [1.0, 0.0, -1.0], [-1.0, 1.0, 0.0]],
    _LARGEST_TABLE,
    named_by="actions",
    when=lambda scene: not _is_packing(scene),
)
_GO_ON = Toggle(
    "go_on",
    f"Go on to {_STEPS:,} steps",
    True,
    help=f"Older scenes have a limit of {_RELEASED_STEPS} steps, which suited a coarser meaning of "
    "δ: relative to the value after the payoffs are shifted.",
    advanced=True,
    when=lambda scene: scene["steps"] == _RELEASED_STEPS and not _is_packing(scene),
)


def _problem(scene: Scene) -> MatrixGame | Packing:
    return packing_problem(scene) if _is_packing(scene) else MatrixGame(scene["payoff"])


def _draw(scene: Scene, run: Run | None) -> Drawing:
    if run is None or _is_packing(scene):
        return draw_packing(scene, run)
    return draw_game(run, _PAYOFF.headings(scene))


def _answer(scene: Scene, run: Run) -> dict[str, str]:
    value = optimum(run.result.lower, run.result.upper)
    if _is_packing(scene):
        return {"Greatest gain": value, "At x": coordinates(run.result.solution.primal)}
    return {"Value to the row player": value}


def _guarantee(scene: Scene, run: Run) -> Series | None:
    rows = scene.layers["limits"] if _is_packing(scene) else scene["payoff"]
    return theorem_curve(run, "simplex", len(rows))


def _random(scene: Scene, rng: np.random.Generator) -> Scene:
    if not _is_packing(scene):
        return scene.with_settings(payoff=rng.integers(-5, 6, np.shape(scene["payoff"])).tolist())
    angles = np.sort(rng.uniform(0.05, 1.5, 4))
    feet = np.c_[np.cos(angles), np.sin(angles)] * rng.uniform(2.5, 3.5, (4, 1))
    return scene.with_layers(limits=feet.round(2), gain=rng.uniform(0.5, 1.5, (1, 2)).round(2))


def _scene_of(problem: object) -> Scene | None:
    if not isinstance(problem, MatrixGame) or max(problem.payoff.shape) > _LARGEST_TABLE:
        return None
    return Scene("game", 2, settings={"payoff": as_dense("payoff", problem.payoff).tolist()})


PAGE = Page(
    name="game",
    title="Games and packing",
    how=_HOW,
    notation=notations.game,
    dims=(2,),
    layers=(
        Layer("limits", "constraint", symbol="square", most=40, when=_is_packing),
        Layer("gain", "gain", "vector", "direction", least=1, most=1, label="c", when=_is_packing),
    ),
    settings=(
        Choice("form", "Problem", "game", {"game": "Game", "packing": "Packing"}, reframes=True),
        _PAYOFF,
        Text(
            "actions",
            "Names of the actions",
            "",
            longest=200,
            help="Separated by commas. They apply to a player who has no more actions than that.",
            advanced=True,
            when=_PAYOFF.when,
        ),
        replace(ROUND_FIRST, advanced=True),
        FULL_BUDGET,
        _GO_ON,
    ),
    problem=_problem,
    draw=_draw,
    answer=_answer,
    random=_random,
    preferred=("smoothbis",),
    options=descent_options,
    guarantee=_guarantee,
    scene_of=_scene_of,
    delta=1e-2,
    steps=_STEPS,
    step_limit=lambda scene: _STEPS if _GO_ON.when(scene) and scene["go_on"] else scene["steps"],
    iterates=120,
)
