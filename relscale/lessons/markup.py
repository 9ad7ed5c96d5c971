"""A lesson's parts as HTML, which `assets/stage/article.js` brings to life."""

from collections.abc import Iterator

from relscale.lessons.parts import (
    Article,
    Exercise,
    Part,
    Pictured,
    Prediction,
    Prose,
)


def numbered(article: Article) -> Iterator[tuple[int, Part]]:
    """Each part, with the count of the figures so far."""
    count = 0
    for part in article.parts:
        count += isinstance(part, Pictured)
        yield count, part


def figure_html(caption: str, label: str = "", source: str = "", embed: str = "") -> str:
    """A static page names the script that holds the runs, and the page with this figure alone."""
    lead = f"<b>{label}.</b> " if label else ""
    return (
        f'<figure class="rs-figure" data-source="{source}" data-embed="{embed}">'
        f'<div class="rs-live"></div><figcaption>{lead}{caption}</figcaption></figure>'
    )


def text_html(part: Prose | Prediction | Exercise) -> str:
    """Of an exercise, only the task."""
    if isinstance(part, Prose):
        return f'<div class="rs-prose">{part.html}</div>'
    if isinstance(part, Exercise):
        hint = f"<details><summary>Hint</summary>{part.hint}</details>" if part.hint else ""
        return note_html("Exercise", f"<p>{part.task}</p>{hint}")
    # The script enables them, or a click made while it loads would be lost.
    choices = "".join(
        f'<button disabled data-right="{int(index == part.answer)}">{choice}</button>'
        for index, choice in enumerate(part.choices)
    )
    reply = f'<div role="status"><p class="rs-reply" hidden><b></b> {part.why}</p></div>'
    body = f'<p>{part.question}</p><div class="rs-choices">{choices}</div>{reply}'
    return note_html("Predict before you play", body, "rs-predict")


def note_html(heading: str, body: str, kind: str = "") -> str:
    return f'<aside class="rs-note {kind}"><header>{heading}</header>{body}</aside>'
