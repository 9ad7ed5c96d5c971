"""The methods that work in relative scale on any `Roundable`."""

from relscale.core.method import Method
from relscale.sublinear.smoothbis import smoothbis
from relscale.sublinear.smoothsearch import smoothsearch
from relscale.sublinear.subbis import subbis
from relscale.sublinear.subbis_nr import subbis_nr
from relscale.sublinear.subgradient import subgradient
from relscale.sublinear.subround import subround
from relscale.sublinear.subsearch import subsearch
from relscale.sublinear.subsearch_nr import subsearch_nr

RELATIVE_METHODS = (
    Method("subgradient", subgradient, "Subgradient steps of one fixed length."),
    Method("subsearch", subsearch, "Restart with shorter steps while the value falls."),
    Method("subbis", subbis, "Bisect on the value with short runs, then make a long one."),
    Method("subsearch-nr", subsearch_nr, "As subsearch, but go on from the best point."),
    Method("subbis-nr", subbis_nr, "As subbis, but go on from the best point."),
    Method("smoothsearch", smoothsearch, "Fast gradient steps on a smoothing, with restarts."),
    Method("smoothbis", smoothbis, "Bisect with coarse smoothings, then smooth finely."),
)

SUBROUND = Method("subround", subround, "Round only when a subgradient is too long.")
