"""A sentence for each step of a run."""

import math

from relscale.core.digits import interval
from relscale.core.step import Step
from relscale.kinds.natural import AuditedIterate
from relscale.views.debug.subject import Subject
from relscale.views.stage.marks import figure

# What the methods' events mean. `{item}` is the row, bar or candidate that the step chose.
_EVENTS = {
    "start": "The start",
    "answer": "The answer",
    "begin": "A stage begins",
    "restart": "Starts again from the best point",
    "finish": "A stage ends",
    "increase": "Gives more weight to {item}",
    "decrease": "Takes some weight from {item}",
    "drop": "Takes all weight from {item}",
    "reweight": "Changes all weights, most of all for {item}",
    "price": "Checks all the data",
    "facets": "Checks all the sides",
    "newton": "A Newton step",
    "prune": "Drops the weights that are fading away",
    "gradient": "A gradient step",
    "subgradient": "A subgradient step",
    "level": "Moves to where the known subgradients promise a lower value",
    "bound": "A mix of subgradients raises the lower bound",
    "round": "Rounds the data, to get a better metric",
    "bisect": "Narrows the bracket on the optimum",
    "center": "Moves to a point deep inside",
    "cut": "Cuts off a part that cannot hold the answer",
    "border": "Runs to the border",
    "accept": "Accepts a proposal",
    "reject": "Turns a proposal down",
    "solve": "Solves the whole problem",
}
_MOST_DETAILS = 3


def caption(subject: Subject, step: Step) -> str:
    row = chosen_row(step)
    if isinstance(step.iterate, AuditedIterate):
        return audit_caption(step, "" if row is None else subject.row_name(row))
    action = _EVENTS.get(step.event, "")
    if not action or (row is None and "{item}" in action):
        action = step.event.capitalize()
    if row is not None:
        action += " at {item}" * ("{item}" not in action and step.event not in ("start", "price"))
        action = action.replace("{item}", subject.row_name(row))
    details = [f"stage {step.stage}"] * (step.stage not in ("", step.event))
    details += [_detail(name, value) for name, value in step.info.items() if name != "index"]
    aside = f" ({', '.join(details[:_MOST_DETAILS])})" * bool(details)
    return f"{action}{aside}. Its bounds: {interval(step.lower, step.upper)}."


def audit_caption(step: Step, deciding: str = "") -> str:
    objective = figure(step.info.get("objective", math.nan), 6)
    if step.event == "not-finite":
        return f"Not finite: {step.iterate.fault}."
    if step.event == "infeasible":
        return f"Infeasible: {step.iterate.fault}. Its objective, {objective}, does not count."
    decided = f", decided by {deciding}" * bool(deciding)
    width = step.upper - step.lower
    distance = f" It is at most {figure(width, 3)} from the optimum." * (width < math.inf)
    return f"Feasible, with objective {objective}{decided}.{distance}"


def chosen_row(step: Step) -> int | None:
    index = step.info.get("index", -1)
    return int(index) if 0 <= index < 2**53 else None


def _detail(name: str, value: float) -> str:
    if name == "working_set":
        return f"a working set of {value:,.0f}"
    return f"{name.replace('_', ' ')} {figure(value)}"
