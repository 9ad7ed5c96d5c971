"""The tables of methods for sets that callables describe."""

from relscale.core.method import Kind
from relscale.core.reduction import as_auto
from relscale.localsearch.level_landscape import through_level_set
from relscale.localsearch.level_set import LevelSet
from relscale.localsearch.oracle_set import OracleSet, through_oracle
from relscale.localsearch.table import searches

_LEVEL = searches(through_level_set)
_ORACLE = searches(through_oracle)

LEVEL_SET = Kind(
    "level-set",
    LevelSet,
    "A linear cost over a level set of a convex function.",
    (as_auto(_LEVEL.descent), *_LEVEL),
)

ORACLE = Kind(
    "oracle",
    OracleSet,
    "A linear cost over a convex set that answers only membership queries.",
    (
        as_auto(_ORACLE.hit_and_run),
        _ORACLE.random_greedy,
        _ORACLE.hit_and_run,
    ),
)
