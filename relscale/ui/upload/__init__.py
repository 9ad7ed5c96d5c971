"""The page for the user's own files."""
