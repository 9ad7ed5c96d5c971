"""The methods that work in relative scale on any `Roundable`."""

from relscale.core.method import Method
from relscale.sublinear import listings
from relscale.sublinear.smoothbis import smoothbis
from relscale.sublinear.smoothsearch import smoothsearch
from relscale.sublinear.subbis import subbis
from relscale.sublinear.subbis_nr import subbis_nr
from relscale.sublinear.subgradient import subgradient
from relscale.sublinear.subround import subround
from relscale.sublinear.subsearch import subsearch
from relscale.sublinear.subsearch_nr import subsearch_nr

RELATIVE_METHODS = (
    Method(
        "subgradient",
        subgradient,
        "Subgradient steps of one fixed length.",
        title="Fixed subgradient steps",
        listing=listings.SUBGRADIENT,
    ),
    Method(
        "subsearch",
        subsearch,
        "Restart with shorter steps while the value falls.",
        title="Subgradients, restarted",
        listing=listings.SUBSEARCH,
    ),
    Method(
        "subbis",
        subbis,
        "Bisect on the value with short runs, then make a long one.",
        title="Subgradients, bisected",
        listing=listings.SUBBIS,
    ),
    Method(
        "subsearch-nr",
        subsearch_nr,
        "As subsearch, but go on from the best point.",
        title="Subgradients, resumed",
        listing=listings.SUBSEARCH_NR,
    ),
    Method(
        "subbis-nr",
        subbis_nr,
        "As subbis, but go on from the best point.",
        title="Bisected and resumed",
        listing=listings.SUBBIS_NR,
    ),
    Method(
        "smoothsearch",
        smoothsearch,
        "Fast gradient steps on a smoothing, with restarts.",
        title="Smoothing, restarted",
        listing=listings.SMOOTHSEARCH,
    ),
    Method(
        "smoothbis",
        smoothbis,
        "Bisect with coarse smoothings, then smooth finely.",
        title="Smoothing, bisected",
        listing=listings.SMOOTHBIS,
    ),
)

SUBROUND = Method(
    "subround",
    subround,
    "Round only when a subgradient is too long.",
    title="Round while descending",
    listing=listings.SUBROUND,
)
