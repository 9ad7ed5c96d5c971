"""Every kind of problem. The app, the command line and the shared tests read this table."""

from importlib import import_module
from pathlib import Path

from relscale.core.errors import InputError
from relscale.core.method import Kind


def _find_kinds() -> tuple[Kind, ...]:
    """The kinds that the packages' `methods.py` files define."""
    root = Path(__file__).parent
    tables = sorted(path.relative_to(root).with_suffix("") for path in root.rglob("methods.py"))
    modules = [import_module(".".join(("relscale", *table.parts))) for table in tables]
    values = [value for module in modules for value in vars(module).values()]
    return tuple({value.name: value for value in values if isinstance(value, Kind)}.values())


KINDS = _find_kinds()


def kind_named(name: str) -> Kind:
    for kind in KINDS:
        if kind.name == name:
            return kind
    names = ", ".join(kind.name for kind in KINDS)
    raise InputError(f"There is no kind of problem called {name!r}. Choose from {names}.")


def kind_of(problem: object) -> Kind:
    """By the problem's own class, or else its nearest base class."""
    by_class = {kind.problem: kind for kind in KINDS}
    for base in type(problem).__mro__:
        if base in by_class:
            return by_class[base]
    raise InputError(
        f"Expected a problem such as relscale.EnclosingEllipsoid(points), "
        f"not {type(problem).__name__}."
    )
