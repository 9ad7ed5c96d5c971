"""Lessons: Markdown with live figures, read once for both the app and the static site."""
