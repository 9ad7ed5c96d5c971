"""Metabolic models in SBML: with the flux balance package (fbc), or in COBRA's older style."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from xml.parsers import expat

from relscale.core.errors import InputError
from relscale.io.contents import LinearModel
from relscale.io.formats.draft import Draft
from relscale.io.formats.metabolic import BY_CONVENTION, flux_model
from relscale.io.formats.words import LineError, at_line, decimal
from relscale.io.source import Source, parsing
from relscale.io.wording import quoted

_REMARKS = ("annotation", "notes", "geneProductAssociation", "listOfGeneProducts", "math")
_UNREAD = (
    "listOfInitialAssignments",
    "listOfRules",
    "listOfConstraints",
    "listOfEvents",
    "listOfUserDefinedConstraints",
    "listOfSubmodels",
)


@dataclass(frozen=True)
class _Element:
    """Tags and attributes are without their namespaces."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["_Element"] = field(default_factory=list)

    def under(self, *path: str) -> Iterator["_Element"]:
        """A "*" stands for any tag."""
        for child in self.children:
            if path[0] in ("*", child.tag):
                yield from child.under(*path[1:]) if path[1:] else [child]

    def text(self, name: str) -> str:
        if name not in self.attributes:
            raise LineError(self.line, f"This {self.tag} has no {name}.")
        return self.attributes[name]

    def number(self, name: str) -> float:
        text = self.text(name)
        with at_line(self.line):
            return decimal(text.strip())

    def key(self, name: str, known: Collection[str]) -> str:
        if (key := self.text(name)) not in known:
            raise LineError(self.line, f"The {name} {quoted(key)} is not known.")
        return key


def read_sbml(source: Source, notes: list[str], ignored: Collection[str]) -> LinearModel:
    model = next(_tree(source).under("sbml", "model"), None)
    if model is None:
        raise InputError("This XML file is not an SBML model.")
    for part in model.children:
        if part.tag in _UNREAD and part.children and part.tag not in ignored:
            raise LineError(
                part.line,
                f"The {part.tag} is not read, and could change the problem. "
                f"To do without it, give --ignore {part.tag}.",
            )
    draft = Draft()
    draft.sense, draft.sense_source = "max", BY_CONVENTION
    rows = {s.text("id"): _balance(draft, s) for s in model.under("listOfSpecies", "species")}
    parameters = {p.text("id"): p for p in model.under("listOfParameters", "parameter")}
    reactions = list(model.under("listOfReactions", "reaction"))
    for reaction in reactions:
        _add_reaction(draft, reaction, rows, parameters)
    _add_listed_bounds(draft, model)
    _add_objective(draft, model)
    for column, reaction in enumerate(reactions):
        if column not in draft.lower or column not in draft.upper:
            lack = f"Reaction {quoted(reaction.text('id'))} lacks a flux bound."
            raise LineError(reaction.line, f"{lack} Only flux balance models can be read.")
    read = flux_model(draft, notes)
    return replace(read, names=_plain(read.names, "R_"), row_names=_plain(read.row_names, "M_"))


def _tree(source: Source) -> _Element:
    parser, path = expat.ParserCreate(), [_Element("", {}, 1)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        local = {name.rpartition(":")[2]: value for name, value in attributes.items()}
        element = _Element(tag.rpartition(":")[2], local, parser.CurrentLineNumber)
        if element.tag not in _REMARKS:
            path[-1].children.append(element)
        path.append(element)

    def refuse(*declaration: object) -> None:
        raise LineError(
            parser.CurrentLineNumber, "SBML has no DOCTYPE, and relscale expands no entities."
        )

    parser.StartElementHandler, parser.EndElementHandler = start, lambda tag: path.pop()
    parser.StartDoctypeDeclHandler = refuse
    with parsing("SBML"):
        parser.ParseFile(source.rewound())
    return path[0]


def _balance(draft: Draft, species: _Element) -> int | None:
    """A species on the boundary need not balance."""
    if species.attributes.get("boundaryCondition") in ("true", "1"):
        return None
    return draft.add_row(species.text("id"), 0.0, 0.0)


def _add_reaction(
    draft: Draft, reaction: _Element, rows: dict[str, int | None], parameters: dict[str, _Element]
) -> None:
    if (name := reaction.text("id")) in draft.columns:
        raise LineError(reaction.line, f"Reaction {quoted(name)} is listed twice.")
    column = draft.column(name)
    for side, sign in ("listOfReactants", -1), ("listOfProducts", 1):
        for part in reaction.under(side, "speciesReference"):
            if part.children:
                raise LineError(part.line, "This stoichiometry is a formula, not a number.")
            amount = part.number("stoichiometry") if "stoichiometry" in part.attributes else 1.0
            if (row := rows[part.key("species", rows)]) is not None:
                draft.add_entry(row, column, sign * amount)
    older = {
        "LOWER_BOUND": draft.lower,
        "UPPER_BOUND": draft.upper,
        "OBJECTIVE_COEFFICIENT": draft.cost,
    }
    for parameter in reaction.under("kineticLaw", "*", "*"):
        if (values := older.get(parameter.attributes.get("id", ""))) is not None:
            values[column] = parameter.number("value")
    for attribute, bounds in ("lowerFluxBound", draft.lower), ("upperFluxBound", draft.upper):
        if attribute in reaction.attributes:
            bounds[column] = parameters[reaction.key(attribute, parameters)].number("value")


def _add_listed_bounds(draft: Draft, model: _Element) -> None:
    """As in version 1 of fbc."""
    lower, upper = [(draft.lower, max)], [(draft.upper, min)]
    sides = {"greaterEqual": lower, "lessEqual": upper, "equal": lower + upper}
    for bound in model.under("listOfFluxBounds", "fluxBound"):
        column, value = draft.columns[bound.key("reaction", draft.columns)], bound.number("value")
        for known, tighter in sides[bound.key("operation", sides)]:
            known[column] = tighter(known.get(column, value), value)


def _add_objective(draft: Draft, model: _Element) -> None:
    for listing in model.under("listOfObjectives"):
        objectives = {each.text("id"): each for each in listing.under("objective")}
        if not objectives:
            continue
        objective = objectives[listing.key("activeObjective", objectives)]
        draft.sense = objective.key("type", ("maximize", "minimize"))[:3]
        draft.sense_source, draft.cost = f"as line {objective.line} says", {}
        for term in objective.under("*", "fluxObjective"):
            if term.attributes.get("variableType", "linear") != "linear":
                raise LineError(term.line, "The objective is quadratic. It must be linear.")
            column = draft.columns[term.key("reaction", draft.columns)]
            draft.cost[column] = draft.cost.get(column, 0.0) + term.number("coefficient")


def _plain(names: tuple[str, ...], prefix: str) -> tuple[str, ...]:
    """The names as COBRA shows them. SBML makes it add a prefix, and write signs by number."""
    if not all(name.startswith(prefix) for name in names):
        return names
    signs = re.compile(r"__(3[2-9]|[4-9]\d|1[01]\d|12[0-6])__")
    return tuple(signs.sub(lambda code: chr(int(code[1])), name[len(prefix) :]) for name in names)
