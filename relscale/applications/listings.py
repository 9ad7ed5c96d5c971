"""The applications' own methods, line by line. Borrowed methods keep their family's listing."""

from relscale.core.listing import Line

_LOOP = Line("Until the bounds close:")
_BOUNDS = "bounds {bounds}"

GAME_AUTO = (
    Line("Start both players from a mix of all their actions", "start"),
    Line("In a large game, take gradient steps while they are cheaper", "gradient", _BOUNDS),
    _LOOP,
    Line("  Take Newton steps on the actions in use", "newton", "{working_set} actions"),
    Line("  Check every action; better replies join", "price", _BOUNDS),
)

BY_HIGHS = Line("If it is infeasible or unbounded, let HiGHS prove that", "solve", is_aside=True)

HIGHS = (
    Line("Scale the rows and columns by powers of two", "start"),
    _LOOP,
    Line("  Let HiGHS solve it, magnified about the last answer", "solve"),
    Line("  Repair the point and the multipliers exactly", "solve", _BOUNDS),
)

LP_AUTO = (
    Line("Look for packing, covering or least-ℓ1 structure", "start"),
    Line("If there is one, run that problem's own method", "gradient newton price", _BOUNDS),
    Line("Otherwise let HiGHS solve it, and repair its answer exactly", "solve", _BOUNDS),
)

CHANCE_AUTO = (
    Line("Find a safe point", "start"),
    Line("With exact probabilities, until the bounds close:"),
    Line("  Add tangents of each row's risk; solve that relaxation", "cut"),
    Line("  $x$ ← its answer, pulled towards the safe point", "cut", _BOUNDS),
    Line("With a sample, bound the cost by a relaxation", "relax", _BOUNDS),
    Line("  Choose the scenarios to meet, by a smoothed quantile", "smooth", _BOUNDS),
    Line("  Swap scenarios while that is cheaper", "swap", _BOUNDS),
)

_CHOSEN = "$j$ = {item}, with variance {leverage}"

DESIGN_AUTO = (
    Line("$w$ ← equal; the candidates of greatest variance are the working set", "start"),
    _LOOP,
    Line("  For D and A, move weight from low variance to high", "away"),
    Line("  Settle all of $w$ by a Newton step", "newton", "on {working_set} candidates"),
    Line("  Check the variance $v$ everywhere; its peaks join", "price", _BOUNDS),
)

DESIGN_AWAY = (
    Line("$w$ ← equal on $n$ candidates far apart", "start"),
    _LOOP,
    Line(
        "  $f_j$ ← the candidate whose variance $v$ is most above its bound $b$, "
        "or the weighted one most below",
        "increase decrease drop",
        "$j$ = {item}",
    ),
    Line("  If above, raise $w_j$", "increase", "by {step_size}, before rescaling"),
    Line("  If below, lower $w_j$, perhaps to 0", "decrease drop", "a change of {step_size}"),
)

DESIGN_KHACHIYAN = (
    Line("$w$ ← equal; $M = Σ w_i f_i f_i^T$", "start"),
    _LOOP,
    Line("  $f_j$ ← the candidate of greatest variance $v = f^T M^{−1} f$", "increase", _CHOSEN),
    Line(
        "  $M ← (1 − α)M + α f_j f_j^T$, for the greatest $det M$", "increase", "$α$ = {step_size}"
    ),
)
