from html.parser import HTMLParser
from pathlib import Path

import pytest

from relscale.core.errors import InputError
from relscale.lessons.parts import Exercise, Figure, Measurement, Prediction, Prose
from relscale.lessons.prose import inline
from relscale.lessons.reading import read_lesson
from relscale.views.links import to_link
from relscale.views.scenes import default_scene
from tests.lessons.sample import LESSON, SCENE


def elements(html):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(html)
    return found


def block(kind, text):
    return read_lesson(f"# Title\n\n```{kind}\n{text}\n```\n{SCENE}".encode()).parts[1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_lesson_is_read_as_any_editor_saves_it(encoding, newline):
    article = read_lesson(LESSON.replace("\n", newline).encode(encoding))
    assert article.title == "My <i>own</i> lesson"
    kinds = [Prose, Prediction, Figure, Measurement, Exercise]
    assert [type(part) for part in article.parts] == kinds
    assert "Costs $5 and $10." in article.parts[0].html
    assert [scene["gamma"] for scene in article.parts[2].scenes] == [1.5, 1.05]


@pytest.mark.parametrize(
    "text",
    [
        "<script>x</script> <b onclick='x'>b</b>",
        "[a](javascript:x) [b](data:image/png;base64,AA) [c](/upload) <javascript:x>",
        '![a"><b>](https://example.org/a.png)',
        r"$\href{javascript:x}{y} \style{position:fixed}{y} \class{x}{y}$",
        r"$\text{<b>&lt;b&gt;</b>} \textcolor{url(x)}{y}$",
    ],
)
def test_an_authors_markup_stays_text(text):
    for tag, attributes in elements(inline(text)):
        assert tag in ("a", "em") or tag.startswith("m")
        assert not attributes.keys() & {"href", "src", "style", "class", "onclick", "mathcolor"}


def test_formulas_links_and_colours():
    found = elements(inline(r"$\frac{\textcolor{inner}{a}}{b}$ [x](role:outer) [y](https://a.org)"))
    assert "mfrac" in dict(found)
    assert [a["data-role"] for _, a in found if "data-role" in a] == ["inner", "outer"]
    assert found[-1][1]["href"] == "https://a.org"


def test_display_formulas_as_lecturers_write_them():
    text = "# T\n\nSo\n$$\\begin{aligned} a &= b \\\\ c &= d \\end{aligned}$$\nholds."
    html = read_lesson(f"{text}\n\n```scheme\n(car x)\n```".encode()).parts[0].html
    assert ("math", {"display": "block"}) in elements(html)
    assert html.count("<mtr>") == 2
    assert not {"$", "&"} & set(html)


@pytest.mark.parametrize("text", [r"A $\gama$.", r"$$\gama$$", r"- A $\gama$."])
def test_a_faulty_formula_names_its_line(text):
    with pytest.raises(InputError, match=r"text at line 5: .*unknown command"):
        read_lesson(f"# Title\n\nFine.\n\n{text}".encode())


def test_a_matrixs_brackets_grow_with_it():
    found = elements(inline(r"$f(x) \begin{pmatrix} 1 \\ 2 \end{pmatrix}$"))
    assert [a["stretchy"] for tag, a in found if tag == "mo"] == ["false", "false", "true", "true"]


def test_a_scene_comes_from_a_link_or_the_gallery():
    scene = default_scene("line")
    linked = block("figure", f"scene = 'http://localhost:8501/line?scene={to_link(scene)}'")
    assert linked.scenes == (scene,)
    assert block("figure", "scene = 'line/stall'").scenes[0]["method"] == "multweight"


def test_the_manuals_example_opens():
    manual = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text(encoding="utf-8")
    article = read_lesson(manual.split("````markdown")[1].split("````")[0].encode())
    assert [type(part) for part in article.parts] == [Prose, Prediction, Figure, Exercise]


def test_the_last_slider_varies_fastest():
    figure = block(
        "figure",
        """scene = 'kite'
        slider = [{changes = 'seed', values = [1, 2]}, {changes = 'steps', values = [5, 6, 7]}]""",
    )
    assert [(s["seed"], s["steps"]) for s in figure.scenes[2:4]] == [(1, 7), (2, 5)]


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("figure", "", "needs 'scene'"),
        ("figure", "scene = 'kit'", "'kit' is not"),
        ("figure", "scene = 'kite'\ncaptoin = ''", "nothing called 'captoin'"),
        ("figure", "scene = 'kite'\nstep = 'first'", "whole number"),
        ("figure", "scene = 'kite'\nshow = [[]]", "Use problem, listing"),
        ("figure", "scene = 'kite'\nset = {gamma = 9}", "cannot be 9"),
        ("figure", "scene = 'kite'\nset = {points = [[1]]}", "needs 2 numbers"),
        ("figure", "scene = 'kite'\nslider = [{changes = 'gama', values = [1, 2]}]", "'gama'"),
        ("figure", "scene = 'kite'\nslider = [{changes = 'seed', values = [1]}]", "two or more"),
        ("figure", f"scene='kite'\nslider=[{{changes='seed', values={[*range(81)]}}}]", "than 80"),
        ("figure", r'caption = "$\gamma$"', "single"),
        ("figure", "scene = 'kite'\ncaption = '$\\gama$'", r"unknown command \\gama"),
        ("figure", "scene = 'kite'\ncaption = '$x^$'", "not TeX"),
        ("figure", "scene = 'kite'\n" + r'caption = "$\rho$"', "swallowed a backslash"),
        ("figure", "scene = 'kite'\n" + r'caption = "$a \times b$"', "swallowed a backslash"),
        ("figure", "scene = 'kite'\nset = {method = 'khachian'}", "'khachian' is unknown"),
        ("figure", "scene = 'kite'\nset = {compare = ['subbis']}", "'subbis' is unknown"),
        ("figure", "scene='kite'\n[[slider]]\nchanges='seed'\nvalues=[1,2]\nstep=0", "last"),
        ("exercise", "scene = 'kite'\ncheck = {steps_ratio = {most = 1}}", "second method"),
        ("Predict", "answer = 1", "Is it 'predict'"),
        ("figur", "", "Is it 'figure'"),
        ("experiment", "name = 'other'", "Use start"),
        ("predict", "question = ''\nchoices = ['a', 'b']\nanswer = 0", "from 1"),
        ("exercise", "scene = 'kite'\ncheck = {steps = 3}", "needs a range"),
        ("exercise", "scene = 'kite'\ncheck = {speed = {most = 3}}", "'speed' is unknown"),
        ("scene other", "{", "not valid JSON"),
        ("scene", "{}", "needs a name"),
    ],
)
def test_a_fault_names_its_line_and_cause(kind, text, cause):
    with pytest.raises(InputError, match=f"at line 3: .*{cause}"):
        block(kind, text)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "title"), (b"text", "title"), (b"# \xe9", "UTF-8"), (b"#" * 2**22, "at most 2 MB")],
    ids=["empty", "untitled", "latin", "large"],
)
def test_a_file_that_is_no_lesson(content, cause):
    with pytest.raises(InputError, match=cause):
        read_lesson(content)
