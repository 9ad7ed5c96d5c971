"""A page's problem in one line, and the shapes that its symbols stand for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from relscale.core.listing import Listing
from relscale.views.stage.encode import Json
from relscale.views.stage.shapes import Role


@dataclass(frozen=True)
class Symbol:
    """The shapes and handles of a role. Each of `kinds`, `names` and `view` narrows that."""

    role: Role
    kinds: str = ""
    """Names of shape classes, separated by spaces. Handles are of the kind "Layer"."""
    names: tuple[str, ...] = ()
    view: int | None = None
    is_cause: bool = False
    """Within a step, it appears at the first line that names it. The rest move at the last."""

    def covers(self, drawn: Json, view: int) -> bool:
        return (
            drawn["role"] == self.role
            and (not self.kinds or drawn.get("kind", "Layer") in self.kinds.split())
            and (not self.names or drawn["name"] in self.names)
            and self.view in (None, view)
        )


@dataclass(frozen=True)
class Notation:
    statement: str = ""
    """Typeset like a `Line` of a listing."""
    symbols: Mapping[str, Symbol] = field(default_factory=dict)
    """By their spelling in the statement and the listings, such as "E", "a_j" or "x^+"."""
    glossary: Mapping[str, str] = field(default_factory=dict)
    """A borrowed method speaks of its own problem. A listing with the symbol gets the note."""

    def notes_on(self, listing: Listing) -> list[str]:
        used = {word for line in listing for word in re.findall(r"\$(.+?)\$", line.text)}
        return [note for symbol, note in self.glossary.items() if symbol in used]

    def marked(self, drawn: Sequence[Json], view: int) -> list[Json]:
        """Encoded tracks or layers, each with the symbols that mean it."""
        return [self._marked(each, view) for each in drawn]

    def _marked(self, drawn: Json, view: int) -> Json:
        means = [name for name, symbol in self.symbols.items() if symbol.covers(drawn, view)]
        cause = next((name for name in means if self.symbols[name].is_cause), "")
        return {**drawn, "means": means, "cause": cause}
