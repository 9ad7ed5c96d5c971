"""Reading problems from files, and saving results and runs."""

from relscale.io.problems import LoadWarning, load
from relscale.io.saved import SavedRun, open_run, save_run

__all__ = ["LoadWarning", "SavedRun", "load", "open_run", "save_run"]
