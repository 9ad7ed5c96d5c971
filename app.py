"""The app's entry point. Start it with `relscale app`."""

from relscale.ui.navigation import run_app

run_app()
