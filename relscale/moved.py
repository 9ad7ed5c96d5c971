"""Released import paths that have moved. They load on first use, as the very same objects.

After moving a module, a package or a name, add a line to one of the two tables.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType


def _into(package: str, names: str) -> dict[str, str]:
    """Modules that went one level down, into `package`."""
    parent = package.rpartition(".")[0]
    return {f"{parent}.{name}": f"{package}.{name}" for name in names.split()}


# Old path to new, below `relscale`. A package takes its modules with it.
MODULES = {
    **_into("io.formats", "arrays bundles cdd delimited gambit matlab matlab_child models orlib"),
    **_into("io.formats", "points spreadsheet tiny_entries truss_file words"),
    **_into("io.saved", "codec"),
    **_into("io.tables", "cells layout separators tabulate text"),
    **_into("views.pages", "balls descent design fit game hulls inequalities inscribed line"),
    **_into("views.pages", "local_search polytopes rounding subgradient truss"),
    **_into("views.stage", "assets convergence drawing encode export marks page scene settings"),
    **_into("views.stage", "shapes"),
    "applications.lp.inputs": "core.linear_inputs",
    "applications.lp.waiting": "geometry.waiting",
    "line.short_rows": "geometry.short_rows",
    "views.files": "loading",
}

# Names that left a module which still exists.
NAMES = {
    "ui.upload.results.inspector": "ui.upload.inspector.inspector",
    "io.contents.Labels": "core.labels.Labels",
    "io.formats.points.read_xyz": "io.formats.xyz.read_xyz",
    "io.observations.design": "io.experiments.design",
    "io.observations.fit": "io.regression.fit",
    "io.wording.counted": "core.wording.counted",
    "views.debug.subject.FitRows": "kinds.families.fits.FitRows",
    "balls.polytope.approximation.Obstruction": "balls.polytope.outline.Obstruction",
    "balls.polytope.approximation.outline": "balls.polytope.outline.outline",
    "line.methods.ANY_NORM_METHODS": "applications.sublinear.methods.ANY_NORM_METHODS",
    "line.methods.MAXIMUM_METHODS": "applications.sublinear.methods.MAXIMUM_METHODS",
    "line.methods.SUBLINEAR": "applications.sublinear.methods.SUBLINEAR",
}

_ROOT = "relscale."


def _new_path(path: str) -> str | None:
    for old, new in MODULES.items():
        if path == old or path.startswith(f"{old}."):
            return _ROOT + new + path.removeprefix(old)
    return None


def _moved_attribute(module: str, name: str) -> object:
    path = f"{module}.{name}"
    if path in NAMES:
        home, _, new_name = NAMES[path].rpartition(".")
        return getattr(import_module(_ROOT + home), new_name)
    return submodule(_ROOT + module, name)


def submodule(parent: str, name: str) -> ModuleType:
    """As an attribute: `import relscale` alone is enough for `relscale.core.step.Step`."""
    is_public = name.isidentifier() and not name.startswith("_")
    if is_public and hasattr(import_module(parent), "__path__") and find_spec(f"{parent}.{name}"):
        return import_module(f"{parent}.{name}")
    raise AttributeError(f"module {parent!r} has no attribute {name!r}")


class _Alias(Loader):
    def __init__(self, target: str) -> None:
        self.target = target

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self.target)


class _Forwarding(SourceFileLoader):
    """Loads a module as usual, and lets it find what it has lost or has not yet loaded."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_moved_attribute, self.name.removeprefix(_ROOT))
        super().exec_module(module)


class _Finder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not fullname.startswith(_ROOT):
            return None
        module = fullname.removeprefix(_ROOT)
        if new := _new_path(module):
            return ModuleSpec(fullname, _Alias(new))
        spec = PathFinder.find_spec(fullname, path)
        if not (spec and isinstance(spec.loader, SourceFileLoader)):
            return None
        has_lost = any(old.rpartition(".")[0] == module for old in NAMES)
        if not (has_lost or spec.submodule_search_locations):
            return None
        spec.loader = _Forwarding(fullname, spec.loader.path)
        return spec


# First in line, or the modules of a moved package would load a second time under their old names.
sys.meta_path.insert(0, _Finder())
