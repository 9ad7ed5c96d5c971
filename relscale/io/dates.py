"""A column of dates, counted in days."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta

from relscale.core.errors import InputError
from relscale.io.tables.cells import MISSING
from relscale.io.wording import quoted

ORIGIN = datetime(1970, 1, 1, tzinfo=UTC)

_MISSING = MISSING | {"nat"}
_TIME = r"(?:[T ]+(\d.*))?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}", re.ASCII)
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}){_TIME}", re.ASCII)
_SHORT_YEAR = re.compile(rf"\d\d?/\d\d?/\d\d{_TIME}", re.ASCII)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED = re.compile(
    rf"(?:(\d\d?)[ -])?({'|'.join(_MONTHS)})[a-z]*\.?(?: (\d\d?),?)?[ -](\d{{4}})( \d.*)?",
    re.ASCII | re.IGNORECASE,
)


def days_of(name: str, cells: Sequence[str]) -> dict[str, float] | None:
    """Since `ORIGIN`, for each different word. None unless most of them look like dates."""
    words = [word for word in dict.fromkeys(cells) if word.lower() not in _MISSING]
    if words and all(map(_SHORT_YEAR.fullmatch, words)):
        raise InputError(
            f"Column {quoted(name)} holds dates such as {quoted(words[0])}, which do not show "
            "where the year is. Write them as 2024-01-31."
        )
    spellings = map(_without_month_name, words)
    matches = [_YEAR_FIRST.fullmatch(word) or _YEAR_LAST.fullmatch(word) for word in spellings]
    if 2 * sum(map(bool, matches)) <= len(words):
        return None
    is_day_first = _is_day_first(name, [m for m in matches if m and m.re is _YEAR_LAST])
    days = {}
    for word, match in zip(words, matches, strict=True):
        try:
            days[word] = (_moment(match, is_day_first) - ORIGIN) / timedelta(days=1)
        except ValueError:
            raise InputError(
                f"Column {quoted(name)} holds dates, but {quoted(word)} is not one. "
                "Write it as 2024-01-31 or 2024-01-31 14:30."
            ) from None
    return days


def _without_month_name(word: str) -> str:
    """15 Jan 2024 and January 15, 2024 become 2024-1-15. A month without a day stays a word."""
    match = _NAMED.fullmatch(word)
    if not match or bool(match[1]) == bool(match[3]):
        return word
    month = _MONTHS.index(match[2].lower()) + 1
    return f"{match[4]}-{month}-{match[1] or match[3]}{match[5] or ''}"


def _is_day_first(name: str, matches: list[re.Match[str]]) -> bool:
    """Nobody writes the month first with dots."""
    if all(match[2] == "." for match in matches) or any(int(match[1]) > 12 for match in matches):
        return True
    if any(int(match[3]) > 12 for match in matches):
        return False
    raise InputError(
        f"Column {quoted(name)} does not show whether {quoted(matches[0][0])} has the day or the "
        "month first. Write the dates as 2024-01-31."
    )


def _moment(match: re.Match[str] | None, is_day_first: bool) -> datetime:
    if match is None:
        raise ValueError
    if match.re is _YEAR_FIRST:
        year, month, day, time = match.groups()
    else:
        first, _, second, year, time = match.groups()
        day, month = (first, second) if is_day_first else (second, first)
    clock = re.sub(r"^(?=\d:)", "0", time or "00:00").replace(" UTC", "Z")
    moment = datetime.fromisoformat(f"{date(int(year), int(month), int(day))}T{clock}")
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
