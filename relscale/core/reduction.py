"""Running one problem's methods on another problem that reduces to it."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial, wraps
from typing import Any

from relscale.core.method import Method, Settings, Steps
from relscale.core.step import Lazy, Step


def map_steps(steps: Steps, change: Callable[[Step], Step]) -> Steps:
    """Pass each step through `change`, and keep the method's closing sentence."""
    while True:
        try:
            step = next(steps)
        except StopIteration as end:
            reason: str | None = end.value
            return reason
        yield change(step)


def then(lazy: Lazy, convert: Callable[[Any], Any]) -> Lazy:
    """A `Lazy` for `convert(lazy())`. None stays None."""
    return partial(_convert, lazy, convert)


def reduced(methods: Iterable[Method], through: Callable[..., Steps]) -> tuple[Method, ...]:
    """The same methods, with the same options, for a problem that reduces to theirs.

    `through(problem, settings, run)` builds the inner problem, calls `run(inner, settings)`,
    and yields the steps in the outer problem's terms.
    """

    def outer(method: Method) -> Method:
        @wraps(method.run)
        def run(problem: Any, settings: Settings, **options: Any) -> Steps:
            return through(problem, settings, partial(method.run, **options))

        return Method(method.name, run, method.summary, title=method.title, listing=method.listing)

    return tuple(outer(method) for method in methods)


def routed(method: Method) -> Callable[..., Steps]:
    """A `run` for an `auto` that is simply `method`, and says so in the result."""

    @wraps(method.run)
    def run(problem: Any, settings: Settings, **options: Any) -> Steps:
        steps = method.run(problem, settings, **options)
        return map_steps(steps, lambda step: replace(step, route=method.name))

    return run


def as_auto(method: Method) -> Method:
    return replace(method, name="auto", run=routed(method))


def _convert(lazy: Lazy, convert: Callable[[Any], Any]) -> Any:
    value = lazy()
    return None if value is None else convert(value)
