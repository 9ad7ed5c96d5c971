"""Reading a lesson's file, and the lessons that ship with the app."""

import codecs
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from functools import cache
from itertools import groupby
from pathlib import Path

from markdown_it.token import Token

from relscale.core.errors import InputError
from relscale.lessons.blocks import MOST_RUNS, READERS, read_block
from relscale.lessons.parts import Article, Exercise, Figure, Part, Prose
from relscale.lessons.prose import render, tokens_of
from relscale.views.scenes import loads
from relscale.views.stage.assets import ASSETS
from relscale.views.stage.scene import Scene

LARGEST_MB = 2
FOLDER = ASSETS / "lessons"
_MOST_PARTS = 200


def read_lesson(content: bytes) -> Article:
    """Nothing is solved yet, but every block is checked."""
    tokens = tokens_of(_text(content))
    if not tokens or tokens[0].tag != "h1":
        raise InputError("A lesson starts with its title, on a line such as '# My lesson'.")
    scenes = _named_scenes(tokens)
    parts: list[Part] = []
    for is_block, group in groupby(tokens, lambda token: bool(_kind(token))):
        if not is_block:
            parts.append(_prose(list(group)))
            continue
        for token in group:
            if _kind(token) != "scene":
                with _located(token):
                    parts.append(read_block(_kind(token), token.content, scenes))
    runs = sum(len(p.scenes) if isinstance(p, Figure) else isinstance(p, Exercise) for p in parts)
    if runs > MOST_RUNS or len(parts) > _MOST_PARTS:
        raise InputError(
            f"A lesson has at most {MOST_RUNS} scenes to solve in {_MOST_PARTS} parts."
        )
    has_summary = len(tokens) > 4 and tokens[3].type == "paragraph_open"
    return Article(_words(tokens[1]), _words(tokens[4]) if has_summary else "", tuple(parts))


def open_lesson(path: Path) -> Article:
    try:
        with path.open("rb") as file:
            return read_lesson(file.read(LARGEST_MB * 2**20 + 1))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def shipped() -> dict[str, Path]:
    """By name, in order. A file is called `<order>-<name>.md`, and its picture lies beside it."""
    return {path.stem.split("-", 1)[1]: path for path in sorted(FOLDER.glob("*.md"))}


@cache
def shipped_lesson(name: str) -> Article:
    return open_lesson(shipped()[name])


def _text(content: bytes) -> str:
    if len(content) > LARGEST_MB * 2**20:
        raise InputError(f"A lesson is at most {LARGEST_MB} MB.")
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError("A lesson is Markdown text. Save it as UTF-8.") from error


def _prose(tokens: Sequence[Token]) -> Prose:
    try:
        return Prose(render(tokens))
    except InputError:
        # One token at a time, to find the fault's line.
        for token in tokens:
            with _located(token):
                render([token])
        raise


def _kind(token: Token) -> str:
    kind = "".join(token.info.split()[:1]) if token.type == "fence" else ""
    if kind != "scene" and kind not in READERS:
        # Shown as code, a misspelt block would give its answer away.
        if meant := get_close_matches(kind.lower(), ["scene", *READERS], cutoff=0.8):
            with _located(token):
                raise InputError(f"There is no such block. Is it '{meant[0]}'?")
        return ""
    if token.level:
        with _located(token):
            raise InputError("It cannot stand inside a list or a quotation.")
    return kind


def _named_scenes(tokens: Sequence[Token]) -> dict[str, Scene]:
    scenes: dict[str, Scene] = {}
    for token in tokens:
        if _kind(token) == "scene":
            with _located(token):
                _, *names = token.info.split()
                if len(names) != 1 or names[0] in scenes:
                    raise InputError("It needs a name of its own, as in ```scene triangle.")
                scenes[names[0]] = loads(token.content)
    return scenes


@contextmanager
def _located(token: Token) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        line = token.map[0] + 1 if token.map else 1
        what = f"{token.info.split()[0]} block" if token.type == "fence" else "text"
        raise InputError(f"The {what} at line {line}: {error}") from error


def _words(token: Token) -> str:
    pieces = (" " if part.type == "softbreak" else part.content for part in token.children or ())
    return "".join(pieces)
