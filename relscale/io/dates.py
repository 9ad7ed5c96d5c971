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


def days_of(name: str, cells: Sequence[str]) -> dict[str, float] | None:
    """Since `ORIGIN`, for each different word. None unless most of them look like dates."""
    words = [word for word in dict.fromkeys(cells) if word.lower() not in _MISSING]
    matches = [_YEAR_FIRST.fullmatch(word) or _YEAR_LAST.fullmatch(word) for word in words]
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
