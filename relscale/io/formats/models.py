"""Linear programs in MPS and LP files.

relscale parses both itself. Solvers' parsers drop what they do not know, round small entries to
zero, and seldom say in which line they failed.
"""

from collections.abc import Collection

from relscale.io.contents import LinearModel
from relscale.io.formats.lp import read_lp
from relscale.io.formats.mps import read_mps


def read_model(
    text: str, suffix: str, notes: list[str], ignored: Collection[str] = ()
) -> LinearModel:
    text = text.replace("\0", " ")
    return read_mps(text, notes, ignored) if suffix == "mps" else read_lp(text, notes)
