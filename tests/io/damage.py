"""Seeded damage to a file's bytes."""

import re

_WORDS = [
    b"-1",
    b"0",
    b"1e999",
    b"nan",
    b"1/0",
    b"99999999999999",
    b"x",
    b'"',
    b"{",
    b"}",
    b"",
    b"1,5",
]


def damaged(content, rng):
    for _ in range(rng.integers(1, 4)):
        content = _HARMS[rng.integers(len(_HARMS))](content or b" ", rng)
    return content


def _cut(content, rng):
    return content[: rng.integers(len(content))]


def _flip(content, rng):
    place = rng.integers(len(content))
    return (
        content[:place]
        + bytes([rng.choice([0, 255, 127, rng.integers(256)])])
        + content[place + 1 :]
    )


def _delete(content, rng):
    place = rng.integers(len(content))
    return content[:place] + content[place + rng.integers(1, 9) :]


def _reword(content, rng):
    words = list(re.finditer(rb"[\w.]+", content))
    if not words:
        return content
    word = words[rng.integers(len(words))]
    return content[: word.start()] + _WORDS[rng.integers(len(_WORDS))] + content[word.end() :]


def _move_line(content, rng):
    lines = content.split(b"\n")
    line = lines[rng.integers(len(lines))]
    if rng.random() < 0.5:
        lines.remove(line)
    lines.insert(rng.integers(len(lines) + 1), line)
    return b"\n".join(lines)


_HARMS = (_cut, _flip, _flip, _delete, _reword, _reword, _move_line)
