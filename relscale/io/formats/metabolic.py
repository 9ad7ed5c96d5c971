"""Metabolic models: fluxes v with S v = 0 and bounds on each. This file reads COBRA's JSON."""

import math
from dataclasses import replace
from typing import Any

from relscale.core.errors import InputError
from relscale.io.contents import LinearModel
from relscale.io.formats.draft import Draft
from relscale.io.formats.words import decimal
from relscale.io.source import parsing
from relscale.io.wording import quoted

FLUX_KINDS = ("lp", "inscribe")
BY_CONVENTION = "as is usual for metabolic models"
_DIRECTIONS = ("objective_direction", "objective_sense", "osenseStr")
_LIMITING = ("constraint", "objective", "variable", "coupl", "bound")


def flux_model(draft: Draft, notes: list[str]) -> LinearModel:
    if not draft.columns:
        raise InputError("This metabolic model has no reactions.")
    model = replace(draft.model(notes), suggests=FLUX_KINDS)
    if any(draft.cost.values()):
        return model
    return replace(model, cost=None, suggests=FLUX_KINDS[::-1])


def is_cobra(document: Any) -> bool:
    return isinstance(document, dict) and {"reactions", "metabolites"} <= document.keys()


def read_cobra(document: dict[str, Any], notes: list[str], ignored: set[str]) -> LinearModel:
    draft = Draft()
    draft.sense, draft.sense_source = "max", BY_CONVENTION
    for key, value in document.items():
        if key in _DIRECTIONS and str(value).lower()[:3] in ("max", "min"):
            draft.sense, draft.sense_source = value.lower()[:3], f"as {quoted(key)} says"
        elif value and key not in ignored and any(word in key.lower() for word in _LIMITING):
            raise InputError(
                f"The model's {quoted(key)} is not read, and could change the problem. "
                f"To do without it, give --ignore {key}."
            )
    with parsing("COBRA JSON"):
        rows = {}
        for metabolite in document["metabolites"]:
            name = str(metabolite["id"])
            side = _number(metabolite.get("_bound", 0), f"Metabolite {quoted(name)}", "_bound")
            least, most = {"E": (side, side), "L": (-math.inf, side), "G": (side, math.inf)}[
                metabolite.get("_constraint_sense", "E")
            ]
            if name not in rows:
                rows[name] = draft.add_row(name, least, most)
        for reaction in document["reactions"]:
            _add_reaction(draft, reaction, rows)
    return flux_model(draft, notes)


def _add_reaction(draft: Draft, reaction: dict[str, Any], rows: dict[str, int]) -> None:
    name = str(reaction["id"])
    place = f"Reaction {quoted(name)}"
    if name in draft.columns:
        raise InputError(f"{place} is listed twice.")
    column = draft.column(name)
    draft.lower[column] = _number(reaction.get("lower_bound"), place, "lower_bound")
    draft.upper[column] = _number(reaction.get("upper_bound"), place, "upper_bound")
    draft.cost[column] = _number(reaction.get("objective_coefficient", 0), place, "objective")
    if reaction.get("variable_kind", "continuous") != "continuous":
        draft.whole.add(column)
    for metabolite, amount in reaction["metabolites"].items():
        if metabolite not in rows:
            raise InputError(f"{place} uses {quoted(metabolite)}, which is not a metabolite.")
        if math.isinf(value := _number(amount, place, quoted(metabolite))):
            raise InputError(f"{place} has an infinite amount of {quoted(metabolite)}.")
        draft.add_entry(rows[metabolite], column, value)


def _number(value: Any, place: str, what: str) -> float:
    """COBRApy writes an infinite bound as text."""
    try:
        return decimal(str(value))
    except InputError:
        raise InputError(f"{place} has no number for {what}.") from None
