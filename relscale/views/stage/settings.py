"""A page's controls, as data. The same description builds the widget and checks a saved scene."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from relscale.core.errors import InputError
from relscale.views.stage.scene import Scene, always, is_coordinate


@dataclass(frozen=True)
class Setting(ABC):
    name: str
    label: str
    default: Any
    _: KW_ONLY
    help: str = ""
    when: Callable[[Scene], bool] = always
    advanced: bool = False
    display_only: bool = False
    """Changing it draws again, but does not solve again."""
    reframes: bool = False
    """Changing it fits the view to the drawing again."""

    @abstractmethod
    def accepts(self, value: Any) -> bool: ...

    def checked(self, value: Any) -> Any:
        if not self.accepts(value):
            raise InputError(f"The setting '{self.name}' cannot be {str(value)[:40]}.")
        return value


@dataclass(frozen=True)
class Choice(Setting):
    options: Mapping[Any, str]
    """Each stored value, with the text that the user sees."""

    def accepts(self, value: Any) -> bool:
        return isinstance(value, str | int | float) and value in self.options


@dataclass(frozen=True)
class Slider(Setting):
    """It holds whole numbers if `step` is an int."""

    low: float
    high: float
    step: float

    def accepts(self, value: Any) -> bool:
        is_whole = isinstance(value, int) or not isinstance(self.step, int)
        return is_coordinate(value) and is_whole and self.low <= value <= self.high


@dataclass(frozen=True)
class Number(Slider):
    """Typed, not slid."""


@dataclass(frozen=True)
class Toggle(Setting):
    def accepts(self, value: Any) -> bool:
        return isinstance(value, bool)


@dataclass(frozen=True)
class Text(Setting):
    multiline: bool = False
    longest: int = 4000

    def accepts(self, value: Any) -> bool:
        return isinstance(value, str) and len(value) <= self.longest


@dataclass(frozen=True)
class Names(Setting):
    most: int = 2

    def accepts(self, value: Any) -> bool:
        is_list = isinstance(value, list) and len(value) <= self.most
        return is_list and all(isinstance(name, str) for name in value)


@dataclass(frozen=True)
class Table(Setting):
    """A matrix of numbers that the user can resize, such as a game's payoffs."""

    most: int = 8
    named_by: str = ""
    """The setting that lists names for the rows and columns."""

    def headings(self, scene: Scene) -> tuple[list[str], list[str]]:
        """Of the rows and of the columns: numbers and letters, unless there are enough names."""
        listed = scene[self.named_by].split(",") if self.named_by else []
        names = list(dict.fromkeys(filter(None, map(str.strip, listed))))
        # A table's widget keeps this name for itself.
        names = [] if "_index" in names else names
        m, n = len(scene[self.name]), len(scene[self.name][0])
        rows, columns = plain_headings(m, n)
        return names[:m] if m <= len(names) else rows, names[:n] if n <= len(names) else columns

    def accepts(self, value: Any) -> bool:
        if not isinstance(value, list) or not 0 < len(value) <= self.most:
            return False
        return all(
            isinstance(row, list)
            and 0 < len(row) == len(value[0]) <= self.most
            and all(map(is_coordinate, row))
            for row in value
        )


def plain_headings(m: int, n: int) -> tuple[list[str], list[str]]:
    return [str(row + 1) for row in range(m)], [chr(ord("A") + column) for column in range(n)]
