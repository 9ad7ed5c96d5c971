"""Chance constraints that maximise, have rows of either sense, or rows that hold for certain."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linprog, minimize

import relscale as rs
from tests.io.files import read

Z = stats.norm.ppf(0.9)
HEAD = "name,a,b,sense,mean,sd\n"


def checked(problem, *arguments, **settings):
    result = rs.solve(problem, *arguments, **settings)
    assert rs.verify(problem, result).reasons == ()
    return result


@pytest.mark.parametrize("method", ["auto", "descent", "random-greedy", "hit-and-run"])
@pytest.mark.parametrize("law", [stats.norm(50, 5), stats.uniform(40, 20), stats.expon(scale=50)])
def test_the_most_that_a_random_capacity_allows(method, law):
    problem = rs.ChanceConstrained([3, 2], [[1, 1]], law, 0.9, sense="max", at_most=True)
    result = checked(problem, method, delta=1e-2)
    assert result.success
    assert result.lower <= 3 * law.ppf(0.1) * (1 + 1e-12) <= result.upper * (1 + 2e-12)
    assert result.value == result.lower
    assert result.solution.probability == pytest.approx(law.sf(result.x.sum()))


@pytest.mark.parametrize("seed", range(8))
def test_certain_rows_match_scipy(seed):
    rng = np.random.default_rng(seed)
    rows, caps, equal = (rng.uniform(0.1, 1, (m, 5)) for m in (3, 2, 1))
    c, inside, signs = rng.uniform(1, 2, 5), rng.uniform(5, 9, 5), np.array([1, -1, 1])
    mean = rows @ inside - 4 * signs
    certain = {"A_ub": caps, "b_ub": caps @ inside + 0.3, "A_eq": equal, "b_eq": equal @ inside}
    sense, sign = ("max", -1) if seed % 2 else ("min", 1)
    problem = rs.ChanceConstrained(
        c, rows, rs.NormalDemand(mean, 1), 0.9, sense=sense, at_most=signs < 0, **certain
    )
    limits = [
        lambda x: stats.norm.logcdf(signs * (rows @ x - mean)).sum() - np.log(0.9),
        lambda x: certain["b_ub"] - caps @ x,
    ]
    constraints = [{"type": "ineq", "fun": limit} for limit in limits]
    constraints.append({"type": "eq", "fun": lambda x: equal @ (x - inside)})
    best = minimize(
        lambda x: sign * c @ x, inside, bounds=[(0, None)] * 5, constraints=constraints, tol=1e-11
    )
    result = checked(problem, delta=1e-7)
    assert result.success
    assert result.value == pytest.approx(sign * best.fun, rel=1e-6)
    assert rs.methods(problem) == ["auto"]


def test_a_sample_keeps_the_certain_rows_and_the_senses():
    samples = np.random.default_rng(0).normal([10, 30], 1, (200, 2))
    problem = rs.ChanceConstrained(
        [1, 3], [[1, 1], [1, 1]], samples, 0.9, at_most=[False, True], A_eq=[[1, -2]], b_eq=[0.1]
    )
    result, need = checked(problem), np.sort(samples[:, 0])[179]
    best = linprog([1, 3], [[-1, -1]], [-need], [[1, -2]], [0.1]).fun
    assert result.value == pytest.approx(best)


def test_a_point_that_fails_a_certain_row_is_refused():
    free = rs.ChanceConstrained([1, 2], [[1, 1]], rs.NormalDemand(10, 1), 0.9)
    capped = replace(free, A_ub=[[1, 0]], b_ub=[10 + Z - 1e-3])
    result = checked(capped, delta=1e-9)
    assert result.value == pytest.approx(10 + Z + 1e-3, rel=1e-8)
    assert not rs.verify(replace(capped, b_ub=capped.b_ub - 1e-12), result)
    assert not rs.verify(replace(capped, b_ub=capped.b_ub + 1e-4), result)


@pytest.mark.parametrize("sense", ["min", "max"])
def test_certain_rows_can_empty_or_bound_the_set(sense):
    c = [1.0] if sense == "max" else [-1.0]
    endless = rs.ChanceConstrained(c, [[1]], rs.NormalDemand(10, 1), 0.9, sense=sense)
    assert checked(endless).status == "unbounded"
    assert checked(replace(endless, A_ub=[[1]], b_ub=[11])).status == "infeasible"
    assert checked(replace(endless, A_ub=[[1]], b_ub=[12])).value == pytest.approx(12 * c[0])


@pytest.mark.parametrize(
    ("content", "value"),
    [
        (HEAD + "max,2,3,,,\ncap,1,1,<=,100,10\n", 3 * (100 - 10 * Z)),
        ("name,a,b,mean,variance\nmin,2,3,,\nr,1,1,100,100\n", 2 * (100 + 10 * Z)),
        ("name,a,b,min,max\nc,2,3,,\nr,1,1,0,100\n", 180),
        (HEAD + "min,2,3,,,\nr,1,0,>=,100,10\ns,0,1,>=,50,0\n", 350 + 20 * Z),
        (HEAD + "min,2,3,,,\ns,1,0,=,40,0\nr,1,1,>=,100,10\n", 260 + 30 * Z),
        ("n,x,y,sense,rhs,mean,sd\nmin,2,3,,,,\ns,1,0,<=,40,,\nr,1,1,>=,,100,10\n", 260 + 30 * Z),
    ],
)
def test_a_table_gives_every_part(content, value, tmp_path):
    problem = read("a.csv", content, "chance", level=0.9).problem
    result = checked(problem, delta=1e-7)
    assert result.value == pytest.approx(value, rel=1e-6)
    rs.save_run(tmp_path / "run.json", problem, result)
    run = rs.open_run(tmp_path / "run.json")
    assert rs.verify(run.problem, run.result)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEAD + "min,2,3,,,\nr,1,1,=,100,10\n", "Row 3 cannot equal"),
        (HEAD + "min,2,3,,,\nr,1,1,>=,100,\n", "Row 3, column 'sd' has no value"),
        (HEAD + "min,2,3,,,\nr,1,1,>=,100,0\n", "as lp"),
        ("name,a,mean,cv\nr,1,100,0.1\n", "'cv' .*--columns"),
        ("name,a,mean,sd,level\nmin,1,,,\nr,1,100,5,0.99\n", "'level' has no value"),
        ("name,a,law,mean,sd\nr,1,gamma,100,5\n", "'law' holds text"),
    ],
)
def test_a_part_that_cannot_be_read_is_refused(content, cause):
    with pytest.raises(rs.InputError, match=cause):
        read("a.csv", content, "chance")
