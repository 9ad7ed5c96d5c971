"""Factors, dates and formulas, against matrices built by hand."""

import io

import numpy as np
import pytest
from scipy import sparse

from relscale import InputError
from relscale.io.formats import read_file
from relscale.io.options import Options
from relscale.io.reader import Reader
from relscale.io.terms import chosen_variables, model_terms

TRIAL = """y,dose,Air.Flow,body mass,drug,day,site
1,1,5,60,none,2024-02-28,A
4,2,3,70,b10,2024-02-29,A
9,3,8,65,b2,2024-03-01,A
7,4,1,80,none,2024-03-02 12:00,A
2,5,2,75,b2,2024-03-04,A
3,6,4,72,NA,2024-03-05,A
"""
DOSE, FLOW = np.arange(1.0, 7), np.array([5.0, 3, 8, 1, 2, 4])
B2, B10, NONE = np.array([[0.0, 0, 1, 0, 1], [0, 1, 0, 0, 0], [1, 0, 0, 1, 0]])


def reader(text=TRIAL, **options):
    return Reader(read_file(io.BytesIO(text.encode()), Options()), Options(**options))


def assert_columns(terms, expected):
    assert terms.names == tuple(expected)
    np.testing.assert_allclose(terms.matrix, np.column_stack(list(expected.values())), rtol=1e-15)


def test_a_named_text_column_is_a_factor_and_its_gaps_are_left_out():
    read = reader(columns="dose,drug")
    terms = model_terms(read)
    assert_columns(terms, {"dose": DOSE[:5], "drug[b10]": B10, "drug[none]": NONE})
    assert list(terms.settings["drug"]) == ["none", "b10", "b2", "none", "b2"]
    assert "1 row with missing values, at 7 (in 'drug')" in read.notes[0]
    assert "'b2' for drug" in read.notes[1]


def test_without_an_intercept_the_first_factor_keeps_every_level():
    expected = {"drug[b2]": B2, "drug[b10]": B10, "drug[none]": NONE}
    for terms in (
        model_terms(reader(columns="drug"), intercept=False),
        model_terms(reader(), "~ drug - 1"),
        model_terms(reader(), "0 + drug"),
    ):
        assert not terms.intercept
        assert_columns(terms, expected)


def test_unnamed_text_is_left_out_and_the_note_says_how_to_bring_it_in():
    read = reader()
    assert model_terms(read).names == ("y", "dose", "Air.Flow", "body mass")
    read.note_unused()
    (note,) = read.notes
    assert "'drug', 'day', 'site'" in note
    assert "--columns" in note


def test_dates_count_in_days():
    read = reader(columns="day,drug")
    assert chosen_variables(read) == {"day": False, "drug": True}
    assert list(model_terms(read).matrix[:, 0] - 19781) == [0, 1, 2, 3.5, 5]


@pytest.mark.parametrize(
    "days",
    [
        ("31/01/2024", "1/2/2024"),
        ("1/31/2024", "2/1/2024"),
        ("31.01.2024", "1.2.2024 0:00"),
        ("31-Jan-2024", '"February 1, 2024"'),
        ("2024/1/31", "2024-02-01T02:00:00+02:00"),
    ],
)
def test_dates_in_other_spellings(days):
    text = "y,day\n" + "".join(f"1,{day}\n" for day in days)
    assert list(model_terms(reader(text, columns="day")).matrix[:, 0]) == [19753, 19754]


@pytest.mark.parametrize(
    ("days", "complaint"),
    [
        (("1/31/24", "2/1/24"), "where the year"),
        (("1/2/2024", "3/4/2024"), "day or the month"),
        (("2024-01-01", "2024-02-30"), "is not one"),
    ],
)
def test_doubtful_dates_are_refused(days, complaint):
    with pytest.raises(InputError, match=complaint):
        model_terms(reader("y,day\n" + "".join(f"1,{day}\n" for day in days), columns="day"))


def test_a_formula_crosses_and_transforms():
    terms = model_terms(reader(), "sqrt(y) ~ dose * drug + I(Air.Flow^2/2) + log(`body mass`)")
    dose = DOSE[:5]
    expected = {"dose": dose, "drug[b10]": B10, "drug[none]": NONE}
    expected["I(Air.Flow**2/2)"] = FLOW[:5] ** 2 / 2
    expected["log(body mass)"] = np.log([60, 70, 65, 80, 75])
    assert_columns(terms, expected | {"dose:drug[b10]": dose * B10, "dose:drug[none]": dose * NONE})
    np.testing.assert_allclose(terms.response**2, [1, 4, 9, 7, 2])


def test_the_dot_stands_for_the_chosen_columns():
    terms = model_terms(reader(columns="y,dose,Air.Flow"), "y ~ .**2")
    assert_columns(terms, {"dose": DOSE, "Air.Flow": FLOW, "dose:Air.Flow": DOSE * FLOW})


def test_polynomials_and_numbers_as_factors():
    raw = model_terms(reader(), "~ poly(dose, 2, raw=TRUE)").matrix
    np.testing.assert_array_equal(raw, np.c_[DOSE, DOSE**2])
    turn = np.linalg.qr(np.c_[np.ones(6), raw])[0][:, 1:]
    np.testing.assert_allclose(abs(model_terms(reader(), "~ poly(dose, 2)").matrix), abs(turn))
    expected = {f"C(dose)[{k}]": k == DOSE for k in range(2, 7)}
    assert_columns(model_terms(reader(), "~ C(dose)"), expected)


def test_levels_that_differ_only_in_case_are_pointed_out():
    read = reader("y,side\n1,North\n2,north\n3,south\n", columns="side")
    assert model_terms(read).names == ("side[north]", "side[south]")
    assert "'North' and 'north' are two levels" in read.notes[0]


def test_many_levels_stay_sparse():
    text = "x,firm\n" + "".join(f"{i + 1},firm {i % 200}\n" for i in range(1000))
    matrix = model_terms(reader(text, columns="x,firm")).matrix
    assert sparse.issparse(matrix)
    assert (matrix.shape, matrix.nnz) == ((1000, 200), 1995)


@pytest.mark.parametrize(
    ("formula", "complaint"),
    [
        ("y ~ site", "only one level, 'A'"),
        ("y ~ print(dose)", "cannot call 'print'"),
        ("y ~ np.log(dose)", "cannot call 'np.log'"),
        ("y ~ I(dose).dose", "cannot be read"),
        ("y ~ I(dose[0])", "cannot have"),
        ("y ~ {dose}", "cannot have"),
        ("y ~ C(drug, 'b2')", "cannot have"),
        ("y ~ dose | drug", "cannot have"),
        ("y ~ I(dose if y else y)", "names 'if'"),
        ("y ~ I((dose)(y))", "cannot have"),
        ("y ~ log(dose, 2)", "one argument"),
        ("y ~ I(9**9**9**9)", "no finite value"),
        ("y ~ log(dose - 1)", "no finite value in row 2"),
        ("y ~ log(drug)", "'drug' holds text"),
        ("drug ~ dose", "'drug' holds text"),
        ("y ~ dose**2", r"I\(x\*\*2\)"),
        ("y ~ 2 * dose", "inside I"),
        ("y ~ body mass", "backticks"),
        ("y ~ (dose", "brackets"),
        ("y ~ dose ~ drug", "only one ~"),
        ("y ~", "no terms"),
        ("y ~ poly(dose, 6)", "more than 6 different values"),
        ("y ~ poly(dose, 1e9)", "past the limit"),
        ("y ~ (dose + drug)**99", "too high"),
        ("y ~ " + "*".join(f"sin({k} * dose)" for k in range(40)), "past the limit"),
        ("y ~ C(dose):C(y):C(Air.Flow):C(day):C(`body mass`):poly(y, 4)", "past the limit"),
    ],
)
def test_refusals(formula, complaint):
    with pytest.raises(InputError, match=complaint):
        model_terms(reader(), formula)


@pytest.mark.parametrize(
    "text",
    [
        "y,ward\n1,1\n2,2b\n3,10\n4,\n5,1\n6,10\n",
        '{"y": [1, 2, 3, 4, 5, 6], "ward": ["1", "2b", "10", "", "1", "10"]}',
    ],
)
def test_codes_that_are_mostly_numbers_are_a_factor_only_when_asked(text):
    terms = model_terms(reader(text), "y ~ C(ward)")
    assert_columns(terms, {"C(ward)[2b]": [0, 1, 0, 0, 0], "C(ward)[10]": [0, 0, 1, 0, 1]})
    for formula, columns in ("y ~ ward", None), (None, "ward"):
        with pytest.raises(InputError, match=r"'2b' is not a finite number.*C\(ward\)"):
            model_terms(reader(text, columns=columns), formula)


def test_a_level_that_was_lost_with_its_rows_is_blamed_on_their_gaps():
    with pytest.raises(InputError, match=r"only one level.*Left out 1 row.*\(in 'x'\)"):
        model_terms(reader("y,x,g\n1,1,a\n2,3,a\n3,,b\n"), "y ~ x + g")


def test_a_function_that_goes_by_another_name_is_refused_with_that_name():
    with pytest.raises(InputError, match=r"cannot call 'factor'.*Write C\(x\)"):
        model_terms(reader(), "y ~ factor(dose)")


def test_a_column_that_is_named_like_a_call_is_a_term_of_its_own():
    text = "y,a,b,log(a),a*b\n1,1,2,5,7\n2,3,4,6,9\n"
    terms = model_terms(reader(text), "y ~ log(a) + `log(a)` + I(a*b) + I(`a*b`)")
    np.testing.assert_allclose(terms.matrix, [[0, 5, 2, 7], [np.log(3), 6, 12, 9]])
    assert terms.names[2:] == ("I(a*b)", "I(`a*b`)")


def test_a_column_that_is_taken_away_costs_no_rows_and_may_hold_anything():
    text = "y,x,gaps,slip,site\n1,1,,1,A\n2,3,4,2b,A\n3,4,5,3,A\n"
    assert_columns(model_terms(reader(text), "y ~ . - gaps - slip - site"), {"x": [1, 3, 4]})
