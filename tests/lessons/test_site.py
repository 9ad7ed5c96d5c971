import re

import pytest

from relscale.cli import main
from tests.lessons.sample import LESSON


@pytest.fixture
def build(tmp_path):
    def run(*names, folder="site"):
        for name in names:
            (tmp_path / name).write_text(LESSON, encoding="utf-8")
        files = [str(tmp_path / name) for name in names]
        return main(["site", str(tmp_path / folder), *files, "--no-gallery"])

    return run


def test_every_address_is_a_file_of_the_site(build, tmp_path):
    assert build("Week 1.md", "two.md") == 0
    pages = list((tmp_path / "site").rglob("*.html"))
    assert {"index.html", "week-1.html", "two.html", "two.1.html"} <= {page.name for page in pages}
    for page in pages:
        html = page.read_text(encoding="utf-8")
        assert "<i>own" not in html
        for address in re.findall(r'(?:href|src|data-source|data-embed)="([^"]+)"', html):
            assert (page.parent / address).is_file(), (page, address)
    assert len(list((tmp_path / "site").rglob("plotly*"))) == 1


def test_a_second_build_replaces_only_its_own_files(build, tmp_path, capsys):
    site = tmp_path / "site"
    build("one.md")
    (site / "notes.html").write_text("mine")
    assert build("two.md") == 0
    assert not list(site.rglob("one.*"))
    assert build("notes.md") == 2
    assert "notes.html would be overwritten" in capsys.readouterr().err
    assert (site / "notes.html").read_text() == "mine"
    assert (site / "two.html").exists()


def test_bad_input_writes_nothing(build, tmp_path, capsys):
    assert build("index.md") == 2
    assert "Rename" in capsys.readouterr().err
    assert main(["site", str(tmp_path / "site"), "jhon"]) == 2
    assert "relative, john" in capsys.readouterr().err
    assert build("one.md", folder="one.md") == 2
    assert "needs a folder" in capsys.readouterr().err
    assert not (tmp_path / "site").exists()


def test_a_figure_that_cannot_be_solved_gets_a_warning(tmp_path, capsys):
    figure = '```figure\nscene = "rounding/hull"\nset = { points = [] }\n%s```\n'
    (tmp_path / "own.md").write_text("# Own\n\n" + figure % "still = true\n" + figure % "")
    main(["site", str(tmp_path / "site"), str(tmp_path / "own.md"), "--no-gallery"])
    (warning,) = re.findall("Warning.*", capsys.readouterr().err)
    assert re.match("Warning: figure 2 of own.md has no run. Click", warning)
