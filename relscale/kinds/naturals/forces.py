"""The lightest truss, whose iterate is the bars' forces. The volumes follow from them."""

from functools import partial

import numpy as np

from relscale.applications.truss.inputs import AXES
from relscale.applications.truss.lightest import LightestTruss
from relscale.applications.truss.methods import TrussIterate
from relscale.core.result import Result
from relscale.core.wording import counted
from relscale.kinds.axes import Axis, Naming, numbered
from relscale.kinds.natural import Appraisal, AuditedIterate, Breach, Natural
from relscale.kinds.naturals.judging import ROUNDING, concluded, numbers_of


def _wanted(truss: LightestTruss) -> str:
    rows = f", in a row for each of {counted(len(truss.cases), 'load case')}" * truss.has_cases
    return f"{counted(len(truss.bars), 'force')}, one for each bar{rows}"


def _read(truss: LightestTruss, given: object) -> AuditedIterate | None:
    shape = len(truss.cases), len(truss.bars)
    for fitting in shape, (shape[0] * shape[1],):
        if (forces := numbers_of(given, *fitting)) is not None:
            with np.errstate(all="ignore"):
                volumes = truss.limits.cost(forces.reshape(shape) * truss.lengths)
            return AuditedIterate(weights=volumes, reply=forces.ravel())
    return None


def bar_forces(nodes: Axis) -> Natural[LightestTruss]:
    def appraise(truss: LightestTruss, iterate: AuditedIterate, reference: Result) -> Appraisal:
        forces = np.asarray(iterate.reply).reshape(len(truss.cases), -1)
        coefficients, volumes = forces * truss.lengths, np.asarray(iterate.weights)
        loads = np.array([line.d for line in truss.lines])
        terms = np.abs(coefficients) @ abs(truss.strains) + np.abs(loads)

        def place(naming: Naming, index: int) -> str:
            case, unknown = divmod(index, loads.shape[1])
            node, axis = np.argwhere(truss.free)[unknown]
            where = f"{nodes.label(naming, node)} along {AXES[axis]}"
            return where + f" in case {case + 1}" * truss.has_cases

        balance = Breach(
            "the forces on {name} are out of balance by {amount}",
            Axis("equation", place),
            np.abs(coefficients @ truss.strains - loads).ravel(),
            np.repeat(ROUNDING * terms.max(axis=1), loads.shape[1]),
        )
        total = float(volumes.sum())
        shown = forces if truss.has_cases else forces[0]
        native = partial(TrussIterate, volumes / (total or 1.0), shown)
        return Appraisal(total, concluded(truss, coefficients), [balance], native=native)

    return Natural(_wanted, _read, appraise, numbered("force", first=0))
