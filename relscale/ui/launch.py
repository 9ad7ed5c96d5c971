"""Starting the app's server."""

import gc
import math
import os
import signal
import sys
from pathlib import Path

from relscale.ui.jobs import ServerLimits
from relscale.views.scenes import page_named, page_names
from relscale.views.stage.assets import APP_ROOT

_WITH_PREVIEWS = Path(__file__).parent / "served" / "relscale_app.py"

# Streamlit's own environment variables still override these.
_DEFAULTS = {
    "browser.gatherUsageStats": ("STREAMLIT_BROWSER_GATHER_USAGE_STATS", "false"),
    "client.toolbarMode": ("STREAMLIT_CLIENT_TOOLBAR_MODE", "viewer"),
    "client.showErrorLinks": ("STREAMLIT_CLIENT_SHOW_ERROR_LINKS", "false"),
    "runner.magicEnabled": ("STREAMLIT_RUNNER_MAGIC_ENABLED", "false"),
    "runner.postScriptGC": ("STREAMLIT_RUNNER_POST_SCRIPT_GC", "false"),
    "server.fileWatcherType": ("STREAMLIT_SERVER_FILE_WATCHER_TYPE", "none"),
    "server.showEmailPrompt": ("STREAMLIT_SERVER_SHOW_EMAIL_PROMPT", "false"),
    "theme.light.primaryColor": ("STREAMLIT_THEME_LIGHT_PRIMARY_COLOR", "#0072b2"),
    "theme.dark.primaryColor": ("STREAMLIT_THEME_DARK_PRIMARY_COLOR", "#2b8fd0"),
}


def serve(host: str = "127.0.0.1", port: int = 8501) -> int:
    """Serve until interrupted, and return the exit code."""
    from streamlit.web.cli import main

    flags = {name: os.environ.get(variable, value) for name, (variable, value) in _DEFAULTS.items()}
    flags |= {"server.address": host, "server.port": str(port)}
    flags["server.maxUploadSize"] = str(math.ceil(ServerLimits.from_environment().upload_mb))
    if host in ("0.0.0.0", "::"):
        # Otherwise Streamlit asks an outside service for this machine's public address.
        flags["browser.serverAddress"] = os.environ.get(
            "STREAMLIT_BROWSER_SERVER_ADDRESS", "localhost"
        )
    _settle_modules()
    # Once it has shut down, the server raises again the signal that stopped it.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: sys.exit(0))
    # An `st.App` cannot listen on a Unix socket.
    script = APP_ROOT / "app.py" if host.startswith("unix://") else _WITH_PREVIEWS
    arguments = ["run", str(script), *(f"--{k}={v}" for k, v in flags.items())]
    return int(main(arguments, prog_name="relscale app", standalone_mode=False) or 0)


def _settle_modules() -> None:
    """A full collection would otherwise walk every module's objects, in the middle of an edit."""
    for name in page_names():
        page_named(name)
    gc.freeze()
