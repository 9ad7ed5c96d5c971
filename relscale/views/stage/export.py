"""A run as one HTML file that plays offline."""

import base64
import json
import os
from dataclasses import dataclass
from html import escape
from pathlib import Path

from relscale.views.stage.assets import STAGE, plotly_script
from relscale.views.stage.encode import Json


@dataclass(frozen=True, repr=False)
class Animation:
    """It plays as a notebook cell's output, and `save` writes it to a file."""

    html: str

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        style = "width:100%;height:680px;border:0"
        return f'<iframe title="relscale" style="{style}" srcdoc="{escape(self.html)}"></iframe>'


def standalone_html(picture: Json, title: str) -> str:
    # Escaping "<" keeps any text in the picture from closing the script element.
    data = json.dumps(picture, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<style>{(STAGE / "stage.css").read_text(encoding="utf-8")}</style>
<script>{plotly_script().read_text(encoding="utf-8")}</script>
<script type="importmap">{import_map()}</script>
</head><body class="rs-standalone"><h1>{escape(title)}</h1>
<script type="module">
import {{ Stage }} from "stage/stage.js";
new Stage(document.body, window.Plotly).update({data});
</script></body></html>"""


def import_map() -> str:
    """The stage's modules, for a page that cannot fetch them."""
    modules = {f"stage/{path.name}": _data_url(path) for path in sorted(STAGE.glob("*.js"))}
    return json.dumps({"imports": modules})


def _data_url(module: Path) -> str:
    """A module in a data: URL has no folder, so its imports go through the import map."""
    source = module.read_text(encoding="utf-8").replace('from "./', 'from "stage/')
    return "data:text/javascript;base64," + base64.b64encode(source.encode()).decode()
