"""The fast route for a chance constraint depends on whether its probability is exact."""

import math

from relscale.applications.chance.models import ExactModel, SampledModel
from relscale.applications.chance.problem import ChanceConstrained
from relscale.applications.chance.scenarios import choose_scenarios
from relscale.applications.chance.tangents import cutting_planes
from relscale.core.method import Settings, Steps
from relscale.core.step import Step
from relscale.geometry.waiting import in_background


def auto(problem: ChanceConstrained, settings: Settings) -> Steps:
    yield Step(-math.inf, math.inf, "start")
    model = problem.model
    if isinstance(model, SampledModel):
        return (yield from in_background(choose_scenarios(problem, model), problem.entries))
    assert isinstance(model, ExactModel)
    return (yield from in_background(cutting_planes(problem, model), problem.entries))
