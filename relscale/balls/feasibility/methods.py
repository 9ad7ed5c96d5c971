"""The table of methods for convex feasibility."""

from dataclasses import replace

from relscale.balls import listings
from relscale.balls.feasibility.linear import linear
from relscale.balls.feasibility.newton import newton
from relscale.balls.feasibility.penalty import penalty
from relscale.balls.feasibility.problem import ConvexFeasibility
from relscale.core.method import Kind, Method, Settings, Steps
from relscale.core.reduction import map_steps


def auto(problem: ConvexFeasibility, settings: Settings) -> Steps:
    if problem.system.functions_at.size:
        return map_steps(penalty(problem, settings), lambda step: replace(step, route="penalty"))
    return (newton if problem.system.balls_at.size else linear)(problem, settings)


FEASIBILITY = Kind(
    "feasibility",
    ConvexFeasibility,
    "A point in all of some convex sets, or proof that there is none.",
    (
        Method(
            "auto",
            auto,
            "Newton steps on the smoothed total violation.",
            title="Smoothed violation",
            listing=listings.FEASIBILITY_AUTO,
        ),
        Method(
            "penalty",
            penalty,
            "Minimise the total violation by cuts or subgradient steps.",
            title="Cut down the violation",
            listing=listings.PENALTY,
        ),
    ),
)
