"""The libraries of the `formats` extra, which load only when a file needs them."""

import json
import os
import shlex
import subprocess
import sys
from contextlib import suppress
from importlib import metadata, util
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from relscale.core.errors import InputError


def require_library(module: str, format_name: str) -> None:
    if util.find_spec(module) is None:
        words = [sys.executable, "-m", "pip", "install", *_requirement()]
        command = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
        raise InputError(f"Reading {format_name} files needs {module}. Install it with: {command}")


def _requirement() -> list[str]:
    """relscale is in no package index, so it is named by where it was installed from."""
    checkout = Path(__file__).parents[2]
    if (checkout / "pyproject.toml").is_file():
        return ["--editable", f"{checkout}[formats]"]
    with suppress(metadata.PackageNotFoundError, ValueError, KeyError):
        record = metadata.distribution("relscale").read_text("direct_url.json")
        origin = urlparse(json.loads(record or "")["url"])
        if origin.scheme == "file" and os.path.exists(path := url2pathname(origin.path)):
            return [f"{path}[formats]"]
    return ["PATH/TO/relscale[formats]"]
