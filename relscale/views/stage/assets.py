"""Where the app's files are: beside the package in a checkout, and inside it in a wheel."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[2]
APP_ROOT = _PACKAGE / "_app" if (_PACKAGE / "_app" / "app.py").exists() else _PACKAGE.parent
ASSETS = APP_ROOT / "assets"
STAGE = ASSETS / "stage"


def plotly_script() -> Path:
    """The plotly.js that the Python package ships, so that the app needs no network."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("The stage needs the plotly package.")
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"
