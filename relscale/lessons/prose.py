"""Markdown and TeX as HTML. Every tag is ours: an author's own HTML comes out as text."""

import re
from collections.abc import Sequence
from functools import cache
from html import escape, unescape
from typing import Any, get_args
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from relscale.core.errors import InputError
from relscale.views.stage.shapes import Role

_ROLES = get_args(Role)
_LONGEST_FORMULA = 2000
_MACRO = re.compile(r"\\(def|(re)?new(command|environment)|DeclareMathOperator)(?![a-zA-Z])")
_ALIGNED = re.compile(r"(\\(?:begin|end))\{aligned\}")
_UNKNOWN_COMMAND = re.compile(r"\\[a-zA-Z]+")
_LINK = re.compile(r"https?://|mailto:|#", re.IGNORECASE)
_PUNCTUATED = re.compile(r'<math display="inline">(?:(?!</math>).)*</math>[.,;:?!)]+')
_MATH_TAGS = re.compile(
    r"m(ath|[ino]|text|row|space|frac|sqrt|root|sub|sup|subsup|under|over|underover|table|tr|td"
    r"|style|padded|phantom)"
)
_MATH_ATTRIBUTES = re.compile(
    r"display(style)?|mathvariant|stretchy|fence|form|accent|movablelimits|scriptlevel|width"
    r"|linethickness|[lr]space|m(in|ax)size|columnalign"
)


def tokens_of(text: str) -> list[Token]:
    return _markdown().parse(text)


def render(tokens: Sequence[Token]) -> str:
    markdown = _markdown()
    return _unbroken(markdown.renderer.render(tokens, markdown.options, {}))


def inline(text: str) -> str:
    """One paragraph's worth, such as a caption."""
    return _unbroken(_markdown().renderInline(text.strip()))


def formula(tex: str, display: str) -> str:
    """MathML, which browsers set by themselves."""
    fault = f"The formula ${tex.strip()[:60]}$"
    if len(tex) > _LONGEST_FORMULA or _MACRO.search(tex):
        raise InputError(f"{fault} defines a macro, or has over {_LONGEST_FORMULA:,} characters.")
    try:
        root = convert_to_element(_ALIGNED.sub(r"\1{align*}", tex), display=display)
        markup = _math(root)
    except Exception as error:  # The converter's errors have no common base.
        raise InputError(f"{fault} is not TeX that can be read.") from error
    for node in root.iter("mi"):
        if _UNKNOWN_COMMAND.fullmatch(node.text or ""):
            raise InputError(f"{fault} has the unknown command {node.text}.")
    return markup


def _unbroken(html: str) -> str:
    """A browser may end a line between a formula and its full stop."""
    return _PUNCTUATED.sub(r'<span class="rs-unbroken">\g<0></span>', html)


def _math(node: Element) -> str:
    """The converter passes on links, styles and raw text, so only known parts are copied."""
    for before, table, after in zip(node, node[1:], node[2:], strict=False):
        if (before.tag, table.tag, after.tag) == ("mo", "mtable", "mo"):
            for bracket in before, after:
                bracket.attrib.setdefault("stretchy", "true")
    tag = node.tag if _MATH_TAGS.fullmatch(node.tag) else "mrow"
    text = unescape(node.text or "")
    kept = {name: value for name, value in node.items() if _MATH_ATTRIBUTES.fullmatch(name)}
    if node.get("mathcolor") in _ROLES:
        kept["data-role"] = node.attrib["mathcolor"]
    # As in TeX, a bare bar or bracket keeps its size, and bars have no space around them.
    if tag == "mo" and kept.get("stretchy") != "true" and text in tuple("|‖∥()[]{}⟨⟩/"):
        kept |= {"stretchy": "false", "lspace": "0", "rspace": "0"}
    if tag in ("mi", "mo") and len(text) > 1 and text.isalpha():
        tag, kept = "mo", kept | {"lspace": "0.17em", "rspace": "0.17em"}
    tag = "mo" if text in ("×", "·", "⋅", "±", ":") else tag
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in kept.items())
    return f"<{tag}{attributes}>{escape(text)}{''.join(map(_math, node))}</{tag}>"


def _link_open(_: Any, tokens: Sequence[Token], index: int, *__: Any) -> str:
    target = str(tokens[index].attrs["href"])
    if target.startswith("role:") and target[5:] in _ROLES:
        return f'<a data-role="{target[5:]}">'
    if not _LINK.match(target):
        return "<a>"
    away = "" if target.startswith("#") else ' target="_blank" rel="noopener noreferrer"'
    return f'<a href="{escape(target)}"{away}>'


def _image(_: Any, tokens: Sequence[Token], index: int, *__: Any) -> str:
    """Opening a lesson fetches nothing, so only a picture that the file itself holds is shown."""
    source, words = str(tokens[index].attrs["src"]), escape(tokens[index].content)
    if source.startswith("data:image/"):
        return f'<img src="{escape(source)}" alt="{words}">'
    return f"<em>[{words or 'picture'}]</em>"


def _display(_: Any, tokens: Sequence[Token], index: int, *__: Any) -> str:
    """A span, since it may stand inside a paragraph."""
    return f'<span class="rs-formula">{formula(tokens[index].content, "block")}</span>'


@cache
def _markdown() -> MarkdownIt:
    markdown = MarkdownIt("commonmark", {"html": False, "typographer": True})
    markdown.enable(["table", "smartquotes"])
    markdown.use(
        dollarmath_plugin,
        allow_labels=False,
        allow_space=False,
        allow_digits=False,
        double_inline=True,
    )
    markdown.add_render_rule("link_open", _link_open)
    markdown.add_render_rule("image", _image)
    markdown.add_render_rule(
        "math_inline", lambda _, tokens, i, *__: formula(tokens[i].content, "inline")
    )
    markdown.add_render_rule("math_block", _display)
    markdown.add_render_rule("math_inline_double", _display)
    return markdown
