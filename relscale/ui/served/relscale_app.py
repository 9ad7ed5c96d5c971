"""What `relscale app` runs: app.py, and beside it the socket for previews."""

import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from threading import Thread

import streamlit as st

from relscale.ui.previews import PREVIEWS
from relscale.views.stage.assets import APP_ROOT


@asynccontextmanager
async def _opening_browser(_: st.App) -> AsyncIterator[None]:
    """Streamlit does this only for a bare script."""
    if not st.get_option("server.headless"):
        Thread(target=webbrowser.open, args=(_address(),), daemon=True).start()
    yield


def _address() -> str:
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host = st.get_option("server.address")
    if host in ("0.0.0.0", "::") or st.get_option("browser.serverAddress") != "localhost":
        host = st.get_option("browser.serverAddress")
    port, base = st.get_option("server.port"), st.get_option("server.baseUrlPath").strip("/")
    return f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}/{base}"


app = st.App(APP_ROOT / "app.py", routes=[PREVIEWS.route()], lifespan=_opening_browser)
