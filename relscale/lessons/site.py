"""The lessons and the gallery as static pages, which play from a disk or from any web host."""

import json
import re
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

from relscale.core.errors import InputError
from relscale.lessons.figures import figure_data, notices
from relscale.lessons.markup import figure_html, note_html, numbered, text_html
from relscale.lessons.parts import Article, Exercise, Figure, Pictured
from relscale.lessons.reading import FOLDER, open_lesson, shipped, shipped_lesson
from relscale.views.course import lessons as chapters
from relscale.views.course import thumbnail
from relscale.views.scenes import examples
from relscale.views.stage.assets import ASSETS, STAGE, plotly_script
from relscale.views.stage.export import import_map

_MANIFEST = "relscale-site.json"
_OWN_FILE = re.compile(r"((figures|pictures|shared)/)?\w[\w.-]*")
_RESERVED = ("index", "gallery")
_BOOT = """// Modules cannot be fetched from a disk, so this file carries them.
const map = Object.assign(document.createElement("script"), { type: "importmap" });
map.textContent = JSON.stringify(%s);
document.head.append(map);
import("stage/article.js").then(({ awaken }) => awaken(document.querySelector(".rs-article")));
"""
_UNCHECKED = (
    "<p>Checking needs the solver. Run <code>relscale app</code>, open this lesson under "
    "<b>Lessons</b>, and the drawing above becomes yours to change.</p>"
)

Files = dict[str, str | Path]
"""By their place in the site: the text, or a file to copy."""


@dataclass(frozen=True)
class _Entry:
    name: str
    article: Article
    source: Path


def write_site(
    folder: Path,
    lessons: Sequence[str] = (),
    *,
    gallery: bool = True,
    report: Callable[[str], None] = lambda title: None,
) -> int:
    """Returns its size in bytes. `lessons` are shipped names or files; by default, the course."""
    entries, earlier = _entries(lessons or list(shipped())), _earlier_files(folder)
    files = _shared()
    for entry, following in zip(entries, [*entries[1:], None], strict=True):
        report(entry.article.title)
        files |= _lesson(entry, following, gallery)
        for count, part in numbered(entry.article):
            for notice in notices(part) if isinstance(part, Figure) else ():
                report(f"Warning: figure {count} of {entry.source.name} has no run. {notice}")
    if gallery:
        files |= _gallery(report)
    files |= _index(entries, gallery)
    if taken := [name for name in files.keys() - earlier if (folder / name).exists()]:
        raise InputError(f"{folder / min(taken)} would be overwritten. Choose another folder.")
    try:
        _write(folder, files, earlier)
    except OSError as error:
        raise InputError(f"Cannot write {error.filename or folder}: {error.strerror}.") from error
    return sum((folder / name).stat().st_size for name in files)


def _entries(lessons: Sequence[str]) -> list[_Entry]:
    entries: list[_Entry] = []
    for given in lessons:
        if given in shipped():
            entries.append(_Entry(given, shipped_lesson(given), shipped()[given]))
        elif not Path(given).exists():
            raise InputError(f"{given} is not a file, nor one of {', '.join(shipped())}.")
        else:
            name = re.sub(r"[\W_]+", "-", Path(given).stem.lower()).strip("-") or "lesson"
            entries.append(_Entry(name, open_lesson(Path(given)), Path(given)))
        if entries[-1].name in (*_RESERVED, *(entry.name for entry in entries[:-1])):
            raise InputError(f"Two pages would be called {entries[-1].name}.html. Rename {given}.")
    return entries


def _earlier_files(folder: Path) -> set[str]:
    """What an earlier build wrote. Nothing else is ever replaced or removed."""
    if folder.is_file():
        raise InputError(f"{folder} is a file, and the site needs a folder.")
    try:
        names = json.loads((folder / _MANIFEST).read_text(encoding="utf-8"))
        return {name for name in names if _OWN_FILE.fullmatch(name)}
    except (OSError, ValueError, TypeError):
        return set()


def _write(folder: Path, files: Files, earlier: set[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    # The list goes first, so that a build that is cut short can be run again.
    (folder / _MANIFEST).write_text(json.dumps(sorted(earlier | files.keys())), encoding="utf-8")
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        if isinstance(content, Path):
            shutil.copyfile(content, folder / name)
        else:
            (folder / name).write_text(content, encoding="utf-8")
    for name in earlier - files.keys():
        (folder / name).unlink(missing_ok=True)
    (folder / _MANIFEST).write_text(json.dumps(sorted(files)), encoding="utf-8")


def _shared() -> Files:
    sheets = STAGE / "stage.css", FOLDER / "article.css", FOLDER / "site.css"
    return {
        "shared/plotly.min.js": plotly_script(),
        "shared/relscale.js": _BOOT % import_map(),
        "shared/relscale.css": "".join(sheet.read_text(encoding="utf-8") for sheet in sheets),
        "shared/icon.svg": ASSETS / "icon.svg",
    }


def _page(title: str, body: str, menu: str = "", root: str = "") -> str:
    """Without a menu it is a page to embed."""
    scripts = "".join(
        f'<script defer src="{root}shared/{name}.js"></script>'
        for name in ("plotly.min", "relscale")
        if "rs-figure" in body or name == "relscale"
    )
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<link rel="icon" href="{root}shared/icon.svg">
<link rel="stylesheet" href="{root}shared/relscale.css">{scripts}
</head><body class="rs-standalone {"rs-site" if menu else "rs-embedded"}">{menu}
<main class="rs-article">{body}</main></body></html>
"""


def _menu(gallery: bool, root: str = "") -> str:
    more = f'<a href="{root}gallery.html">Gallery</a>' if gallery else ""
    return f'<nav><b>relscale</b><a href="{root}index.html">Lessons</a>{more}</nav>'


def _figure(name: str, part: Pictured, title: str) -> Files:
    """Its runs, as a script because a page on a disk may fetch nothing else, and its own page."""
    data = json.dumps(figure_data(part), allow_nan=False)
    return {
        f"figures/{name}.js": f"document.currentScript.figure = {data};\n",
        f"figures/{name}.html": _page(
            title, figure_html(part.caption, "", f"{name}.js"), "", "../"
        ),
    }


def _placed(name: str, caption: str, label: str = "") -> str:
    return figure_html(caption, label, f"figures/{name}.js", f"figures/{name}.html")


def _lesson(entry: _Entry, following: _Entry | None, gallery: bool) -> Files:
    files: Files = {f"{entry.name}.lesson.md": entry.source}
    title, body, exercises = entry.article.title, [], 0
    for count, part in numbered(entry.article):
        if isinstance(part, Pictured):
            name = f"{entry.name}.{count}"
            files |= _figure(name, part, f"{title}: figure {count}")
            body.append(_placed(name, part.caption, f"Figure {count}"))
            continue
        body.append(text_html(part))
        if isinstance(part, Exercise):
            exercises += 1
            name = f"{entry.name}.exercise-{exercises}"
            files |= _figure(name, Figure("", (part.scene,), show=()), f"{title}: exercise")
            why = f"<details><summary>What it shows</summary>{part.why}</details>" * bool(part.why)
            body += [_placed(name, ""), note_html("Check it in the app", _UNCHECKED + why)]
    links = f'<a href="{entry.name}.lesson.md" download>This lesson as a file</a>'
    if following:
        links += (
            f'<a href="{following.name}.html">Next: {escape(following.article.title)}&nbsp;→</a>'
        )
    page = _page(title, "\n".join([*body, f"<footer>{links}</footer>"]), _menu(gallery))
    return {**files, f"{entry.name}.html": page}


def _card(target: str, picture: Path, name: str, title: str, text: str) -> tuple[str, Files]:
    files: Files = {f"pictures/{name}.webp": picture} if picture.exists() else {}
    image = "".join(f'<img src="{place}" alt="" loading="lazy">' for place in files)
    return f'<a href="{target}">{image}<b>{escape(title)}</b><span>{escape(text)}</span></a>', files


def _gallery(report: Callable[[str], None]) -> Files:
    files: Files = {}
    body = "<h1>Gallery</h1><p>Each scene opens solved. Press play, or step through it.</p>"
    for chapter in chapters():
        report(f"Gallery: {chapter.title}")
        cards = ""
        for example in examples(chapter.page).values():
            name = f"gallery.{chapter.page}-{example.name}"
            caption = f"{escape(example.watch)} <b>Try in the app:</b> {escape(example.attempt)}"
            files |= _figure(name, Figure(caption, (example.scene,)), example.title)
            shown = f"<h1>{escape(example.title)}</h1>{_placed(name, caption)}"
            files[f"{name}.html"] = _page(example.title, shown, _menu(True))
            picture = thumbnail(chapter.page, example.name)
            card, pictures = _card(f"{name}.html", picture, name, example.title, example.watch)
            cards, files = cards + card, files | pictures
        body += f"<h2>{escape(chapter.title)}</h2><p>{escape(chapter.text)}</p>"
        body += f'<div class="rs-cards">{cards}</div>'
    return {**files, "gallery.html": _page("Gallery", body, _menu(True))}


def _index(entries: Sequence[_Entry], gallery: bool) -> Files:
    files: Files = {}
    cards = ""
    for number, entry in enumerate(entries, start=1):
        title, picture = f"{number}. {entry.article.title}", entry.source.with_suffix(".webp")
        card, image = _card(f"{entry.name}.html", picture, entry.name, title, entry.article.summary)
        cards, files = cards + card, files | image
    body = f'<h1>Lessons</h1><p>Every figure plays.</p><div class="rs-cards">{cards}</div>'
    return {**files, "index.html": _page("Lessons", body, _menu(gallery))}
