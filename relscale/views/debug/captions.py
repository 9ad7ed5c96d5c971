"""A sentence for each step of a run."""

from relscale.core.digits import interval
from relscale.core.step import Step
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
    "round": "Rounds the data, to get a better metric",
    "bisect": "Narrows the bracket on the optimum",
    "center": "Moves to a point deep inside",
    "cut": "Cuts the search ellipsoid",
    "border": "Runs to the border",
    "accept": "Accepts a proposal",
    "reject": "Turns a proposal down",
    "solve": "Solves the whole problem",
}
_MOST_DETAILS = 3


def caption(subject: Subject, step: Step) -> str:
    row = chosen_row(step)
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


def chosen_row(step: Step) -> int | None:
    index = step.info.get("index", -1)
    return int(index) if 0 <= index < 2**53 else None


def _detail(name: str, value: float) -> str:
    if name == "working_set":
        return f"{value:,.0f} are being worked on"
    return f"{name.replace('_', ' ')} {figure(value)}"
