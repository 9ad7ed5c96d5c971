"""The local search page: descent and the two walks, in a set that the user draws."""

from relscale.views.pages.local_search.page import PAGE

__all__ = ["PAGE"]
