"""What the pages of the subgradient and smoothing methods share: words, options and theorems."""

from typing import Any

import numpy as np

from relscale.core.step import Step
from relscale.sublinear.budgets import smoothing_constant, step_bound
from relscale.views.stage.drawing import Series
from relscale.views.stage.marks import figure
from relscale.views.stage.page import Run
from relscale.views.stage.scene import Scene
from relscale.views.stage.settings import Toggle

ROUND_FIRST = Toggle("rounding", "Round first", True, help="Off keeps the plain Euclidean metric.")
FULL_BUDGET = Toggle(
    "full_budget",
    "Run the theorem's full budget",
    False,
    help="Go on after the bounds have closed, as the papers do.",
    advanced=True,
)

_ACTIONS = {
    "start": "Start at the least-squares point.",
    "round": "A rounding step improves the metric.",
    "begin": "The descent begins.",
    "restart": "Restart from x₀, with shorter steps.",
    "resume": "Go on from the best point, with shorter steps.",
    "finish": "The bracket is narrow, so the long run begins.",
    "subgradient": "Step against a subgradient.",
    "gradient": "Take a gradient step.",
    "output": "This stage ends.",
    "increase": "A weight rises.",
    "decrease": "A weight falls.",
    "drop": "A weight drops to zero.",
    "vertex": "One vector takes all the weight.",
    "reweight": "Every weight is multiplied at once.",
    "smooth": "Take a Newton step on the smoothed sum.",
    "level": "Move to where the kept subgradients promise less.",
    "bound": "A mix of subgradients raises the lower bound.",
    "newton": "Take a Newton step.",
    "price": "Every row is checked.",
}


def action(step: Step) -> str:
    if step.event == "bisect":
        return f"Bisect: is the optimum below {figure(step.info['guess'])}?"
    return _ACTIONS.get(step.event, f"Step: {step.event}.")


def descent_options(scene: Scene, method: str) -> dict[str, Any]:
    return {"rounding": scene["rounding"], "full_budget": scene["full_budget"]}


def theorem_curve(run: Run, norm: str, m: int) -> Series | None:
    """The accuracy that the method's theorem promises after so many steps."""
    history = run.trace.history
    if "ratio" not in history.info or history.stage[-1] == "rounding":
        return None
    ratio, deltas = max(1.0, float(history.info["ratio"][-1])), np.geomspace(100, 1e-4, 120)
    steps = step_bound(run.method, deltas, ratio, smoothing_constant(norm, ratio, m))
    start = history.stage.count("rounding")
    return None if steps is None else Series("theorem", "guide", start + steps, deltas)
