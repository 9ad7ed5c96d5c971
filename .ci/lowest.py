"""Prints constraints.txt with each of relscale's own requirements at its lowest allowed version."""

import re
import tomllib
from pathlib import Path

root = Path(__file__).parents[1]
project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
pins = dict(line.lower().split("==") for line in (root / "constraints.txt").read_text().split())
for requirement in project["dependencies"] + project["optional-dependencies"]["formats"]:
    name, version = re.match(r"([\w.-]+)>=([\w.]+)", requirement.lower()).groups()
    pins[name] = version
print("\n".join(f"{name}=={version}" for name, version in pins.items()))
